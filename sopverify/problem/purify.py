"""Rewrites measurement, reset and `if` as gates on more wires, by deferring every measurement."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sopverify.circuit.logic import Logic
from sopverify.circuit.model import ASSIGN, MEASURE, RESET, Circuit, Operation
from sopverify.circuit.sequences import is_columns, joined, joined_lines, touched_qubits
from sopverify.problem.lookahead import REWRITTEN, Lookahead, is_plain_swap, look_ahead
from sopverify.structs import NamedTuple

NO_WIRE = -1


class Signal(NamedTuple):
    """A classical value: the content of a wire, or 0 for NO_WIRE; the opposite when `negated`."""

    wire: int
    negated: bool = False

    def __invert__(self) -> Signal:
        return Signal(self.wire, not self.negated)


LOW = Signal(NO_WIRE)
HIGH = ~LOW


class Purified:
    """A circuit as gates alone. Qubit n starts on wire n, and further wires start in |0>.

    A wire that holds a classical value is in `dephased`, and no later gate changes its value. So its
    dephasing commutes with the rest of the circuit, and can wait until the end.
    """

    def __init__(
        self, circuit: Circuit, width: int, zero_qubits: Iterable[int], lookahead: Lookahead | None = None
    ) -> None:
        if circuit.has_loops:
            raise ValueError(f"{circuit.name} still has loops, which have no dilation")
        self._opening: tuple[Sequence[Operation], Sequence[int]] = [], []
        """The leading gates, which were taken over at once, and their lines."""
        self._gates: list[Operation] = []
        self._lines: list[int] = []
        self.wire_count = width
        self.qubit_wires = list(range(width))
        self.bit_signals: dict[int, Signal] = {}
        self.dephased: set[int] = set()
        self.blank = set(zero_qubits)
        """The wires that start in |0> and that nothing has touched."""
        self.names = {qubit: circuit.qubit_name(qubit) for qubit in range(width)}
        # Scratch qubits have negative numbers, so they count from the end of the list.
        self.qubit_wires += [self.new_wire("a loop's work qubit") for _ in range(circuit.scratch_qubit_count)]
        self._circuit = circuit
        self._line = 0
        self._computed: dict[tuple[str, frozenset[Signal]], int] = {}
        self._signals: dict[Logic, Signal] = {}
        self._run(lookahead or look_ahead(circuit))
        self._line = 0

    @property
    def gates(self) -> Sequence[Operation]:
        return joined(self._opening[0], self._gates)

    @property
    def lines(self) -> Sequence[int]:
        return joined_lines(self._opening[1], self._lines)

    def new_wire(self, name: str) -> int:
        self.names[self.wire_count] = name
        self.blank.add(self.wire_count)
        self.wire_count += 1
        return self.wire_count - 1

    def copy_of(self, signal: Signal, name: str) -> int:
        """A new dephased wire that holds the value of `signal`."""
        wire = self.new_wire(name)
        self._flip_if([signal], wire)
        self.dephased.add(wire)
        return wire

    def _run(self, lookahead: Lookahead) -> None:
        operations, lines = self._circuit.operations, self._circuit.lines
        plain = lookahead.plain_length
        opening, its_lines = (
            (operations[:plain], lines[:plain]) if plain < len(lines) else (operations, lines)
        )
        self._opening = opening, its_lines
        if is_columns(opening):
            from sopverify.problem.swaps import without_swaps

            self._opening = without_swaps(opening, its_lines, self.qubit_wires)
        if self.blank:
            self.blank -= touched_qubits(self._opening[0])
        wire_of, blank = self.qubit_wires.__getitem__, self.blank
        for index, operation in enumerate(operations[plain:], plain):
            name, qubits, angles, controls, _, _, condition = operation
            if condition is None and name not in REWRITTEN:
                # Nearly every operation comes this way, so `_emit` is written out.
                if (wires := tuple(map(wire_of, qubits))) != qubits:
                    operation = tuple.__new__(Operation, (name, wires, angles, controls, -1, None, None))
                self._gates.append(operation)
                self._lines.append(lines[index])
                if blank:
                    blank.difference_update(wires)
                continue
            self._line = lines[index]
            guard = HIGH if operation.condition is None else self._signal_of(operation.condition)
            if guard == LOW:
                continue
            if operation.name == MEASURE:
                self._measure(operation, guard, index in lookahead.copied)
            elif operation.name == RESET:
                self._reset(operation.qubits[0], guard)
            elif operation.name == ASSIGN:
                assert operation.value is not None
                self._write(operation.bit, self._signal_of(operation.value), guard)
            else:
                self._gate(operation, guard)

    def _gate(self, gate: Operation, guard: Signal) -> None:
        wires = tuple([self.qubit_wires[qubit] for qubit in gate.qubits])
        if is_plain_swap(gate):
            self.qubit_wires[gate.qubits[0]], self.qubit_wires[gate.qubits[1]] = wires[1], wires[0]
        elif guard == HIGH:
            self._emit(Operation(gate.name, wires, gate.angles, gate.controls))
        elif wires:  # A phase that depends on classical values alone cannot be observed.
            controls = (int(not guard.negated), *gate.controls)
            self._emit(Operation(gate.name, (guard.wire, *wires), gate.angles, controls))

    def _measure(self, measurement: Operation, guard: Signal, is_copied: bool) -> None:
        outcome = Signal(self.qubit_wires[measurement.qubits[0]])
        if guard != HIGH:
            # Copying under the guard dephases the qubit in that branch alone.
            wire = self.copy_of(LOW, self._circuit.bit_name(measurement.bit))
            self._flip_if([guard, outcome], wire)
            outcome = Signal(wire)
        elif is_copied:
            outcome = Signal(self.copy_of(outcome, self._circuit.bit_name(measurement.bit)))
        self.dephased.add(outcome.wire)
        self.blank.discard(outcome.wire)
        self._write(measurement.bit, outcome, guard)

    def _reset(self, qubit: int, guard: Signal) -> None:
        wire = self.qubit_wires[qubit]
        if wire in self.blank:
            return
        fresh = self.new_wire(self.names[qubit if qubit >= 0 else wire])
        if guard == HIGH:
            self.qubit_wires[qubit] = fresh
        else:
            self._emit(Operation("swap", (guard.wire, wire, fresh), (), (int(not guard.negated),)))

    def _write(self, bit: int, value: Signal, guard: Signal) -> None:
        if guard != HIGH:
            old = self.bit_signals.get(bit, LOW)
            value = self._parity([self._conjunction([guard, value]), self._conjunction([~guard, old])])
        self.bit_signals[bit] = value
        self._signals.clear()

    def _signal_of(self, logic: Logic) -> Signal:
        """Each part of an expression is computed once onto a wire, so wide conditions stay small."""
        signals = self._signals
        if logic not in signals:
            for part in logic.parts():
                if part.kind == "bit":
                    signal = self.bit_signals.get(part.bit, LOW)
                else:
                    combine = self._conjunction if part.kind == "and" else self._parity
                    signal = combine([signals[operand] for operand in part.operands])
                signals[part] = ~signal if part.negated else signal
        return signals[logic]

    def _conjunction(self, signals: list[Signal]) -> Signal:
        factors = frozenset(signals) - {HIGH}
        if LOW in factors or any(~factor in factors for factor in factors):
            return LOW
        if len(factors) < 2:
            return next(iter(factors), HIGH)
        return self._compute("and", factors)

    def _parity(self, signals: list[Signal]) -> Signal:
        summands: set[Signal] = set()
        for signal in signals:
            summands ^= {Signal(signal.wire)}
        summands.discard(LOW)
        total = self._compute("xor", frozenset(summands)) if len(summands) > 1 else next(iter(summands), LOW)
        return ~total if sum(signal.negated for signal in signals) % 2 else total

    def _compute(self, kind: str, operands: frozenset[Signal]) -> Signal:
        if (kind, operands) not in self._computed:
            wire = self._computed[kind, operands] = self.copy_of(LOW, "a condition")
            ordered = sorted(operands)
            for factors in [ordered] if kind == "and" else [[operand] for operand in ordered]:
                self._flip_if(factors, wire)
        return Signal(self._computed[kind, operands])

    def _flip_if(self, signals: list[Signal], target: int) -> None:
        if LOW not in signals:
            controls = [signal for signal in signals if signal != HIGH]
            wires = (*(signal.wire for signal in controls), target)
            self._emit(Operation("x", wires, (), tuple(int(not signal.negated) for signal in controls)))

    def _emit(self, gate: Operation) -> None:
        self._gates.append(gate)
        self._lines.append(self._line)
        if self.blank:
            self.blank.difference_update(gate.qubits)

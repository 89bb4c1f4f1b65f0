"""Reads Quipper's ASCII format: gives its wires qubits, and inlines its subroutines.

A classical wire is a qubit that has been measured, so classical gates and controls are quantum ones.
"""

from __future__ import annotations

from collections.abc import Sequence

from sopverify.circuit.gates import gate
from sopverify.circuit.model import MEASURE, RESET, Circuit, Operation
from sopverify.read import limits, listing, modifiers, rewiring
from sopverify.read.builder import Builder
from sopverify.read.formats.quipper_syntax import MAIN, Name, QuipperStatement, Routine, parse
from sopverify.read.refusal import Refusal
from sopverify.structs import NamedTuple

_OPPOSITES = {"Init0": "Term0", "Init1": "Term1", "Term0": "Init0", "Term1": "Init1"}


class _Controls(NamedTuple):
    qubits: tuple[int, ...] = ()
    states: tuple[int, ...] = ()


def read_quipper(text: str, name: str) -> Circuit:
    lines = text.split("\n")
    with listing.building(name, lines) as builder:
        _Inliner(builder, parse(lines, builder)).run_main()
    return builder.circuit


class _Inliner:
    def __init__(self, builder: Builder, routines: dict[Name, Routine]) -> None:
        self._builder, self._routines = builder, routines
        self._main = routines[MAIN]
        self._homes = {wire: k for k, wire in enumerate(sorted(self._main.inputs | self._main.outputs))}
        """The qubit of each input and output wire. Other wires borrow an ancilla."""
        self._vacant_homes = {self._homes[wire] for wire in self._homes if wire not in self._main.inputs}
        self._spare_ancillas: list[int] = []
        self._ended: set[int] = set()
        self._width = len(self._homes)
        self._sizes: dict[Name, tuple[int, int]] = {}

    def run_main(self) -> None:
        builder, main, homes = self._builder, self._main, self._homes
        self._size(MAIN, ())
        builder.line = main.first_line
        if any(list(wires) != sorted(wires) for wires in (main.inputs, main.outputs)):
            builder.warn("wires are matched in the order of their numbers, not in that of the lists")
        classical = sorted(wire for wire, is_classical in main.outputs.items() if is_classical)
        bits = builder.bit_register("c", len(classical)) if classical else range(0)
        for wire, is_classical in main.inputs.items():
            if is_classical:
                builder.measured(homes[wire])
        ends = self._run(main, [homes[wire] for wire in main.inputs], _Controls(), False)
        builder.line = main.last_line
        builder.extend(rewiring.moving(dict(zip(ends, (homes[wire] for wire in main.outputs), strict=True))))
        builder.extend([Operation(MEASURE, (homes[w],), bit=b) for w, b in zip(classical, bits, strict=True)])
        for register, size in (("q", len(homes)), ("ancilla", self._width - len(homes))):
            if size:
                builder.qubit_register(register, size)
        qubits = frozenset(range(self._width))
        builder.circuit.zero_qubits = qubits.difference(homes[wire] for wire in main.inputs)
        builder.circuit.garbage_qubits = qubits.difference(homes[wire] for wire in main.outputs)

    def _size(self, name: Name, callers: tuple[Name, ...]) -> tuple[int, int]:
        """The steps that a routine expands to, and how deep its calls go. Checks them ahead of the work."""
        if name in callers or name not in self._routines:
            fault = "calls itself" if name in callers else "is not defined with this shape"
            raise Refusal(f"the subroutine '{name[0]}' {fault}", "Check the subroutines at the end.", name[0])
        limits.NESTING.check(len(callers))
        if name not in self._sizes:
            steps, depth = 1, 0
            for line, statement in self._routines[name].body:
                self._builder.line = line
                steps += 1
                if statement.kind == "Call":
                    inner_steps, inner_depth = self._size(statement.callee, (*callers, name))
                    steps, depth = steps + inner_steps * statement.repetitions, max(depth, inner_depth + 1)
                limits.STEPS.check(steps)
                limits.NESTING.check(depth)
            self._sizes[name] = steps, depth
        return self._sizes[name]

    def _run(self, routine: Routine, qubits: Sequence[int], outer: _Controls, is_inverted: bool) -> list[int]:
        """Runs a routine on the qubits of its inputs, and gives the qubits of its outputs."""
        starts, ends = (routine.outputs, routine.inputs) if is_inverted else (routine.inputs, routine.outputs)
        listing.require_count("Subroutine", len(qubits), len(starts))
        live = dict(zip(starts, qubits, strict=True))
        for self._builder.line, statement in reversed(routine.body) if is_inverted else routine.body:
            inherited = outer if statement.takes_controls else _Controls()
            controls = _Controls(
                inherited.qubits + _qubits(statement.controls, live), inherited.states + statement.states
            )
            if statement.kind == "Gate":
                self._gate(statement, _qubits(statement.wires, live), controls, is_inverted)
            elif statement.kind == "Call":
                self._call(statement, live, controls, is_inverted)
            elif statement.kind not in _OPPOSITES and (is_inverted or outer.qubits):
                raise Refusal("a subroutine that does this cannot be inverted or controlled", "Move it out.")
            else:
                kind = _OPPOSITES[statement.kind] if is_inverted else statement.kind
                self._wire_action(kind, statement.wires[0], live, routine is self._main)
        self._builder.line = routine.first_line if is_inverted else routine.last_line
        if stray := live.keys() ^ ends.keys():
            raise Refusal(f"this list and the gates disagree on wire {min(stray)}", "List the open wires.")
        return [live[wire] for wire in ends]

    def _gate(
        self, statement: QuipperStatement, qubits: Sequence[int], controls: _Controls, is_inverted: bool
    ) -> None:
        operations = modifiers.inverted(statement.operations) if is_inverted else statement.operations
        if controls.qubits:
            operations = modifiers.controlled(operations, len(qubits), controls.states)
        self._builder.extend(modifiers.placed(operations, (*controls.qubits, *qubits)))

    def _call(
        self, call: QuipperStatement, live: dict[int, int], controls: _Controls, is_inverted: bool
    ) -> None:
        wires, results = (call.results, call.wires) if is_inverted else (call.wires, call.results)
        line, starts = self._builder.line, _qubits(wires, live)
        ends = list(starts)
        for _ in range(call.repetitions):
            self._builder.line = line
            ends = self._run(self._routines[call.callee], ends, controls, is_inverted != call.is_inverted)
        self._builder.line = line
        listing.require_count("Subroutine", len(results), len(ends))
        before = {wire: live.pop(wire) for wire in wires}
        for wire, qubit in zip(results, ends, strict=True):
            if controls.qubits and qubit in starts and before.get(wire) != qubit:
                raise Refusal("a controlled subroutine renames its wires", "Write the swaps as gates.")
            _require_new(wire, live)
            live[wire] = qubit

    def _wire_action(self, kind: str, wire: int, live: dict[int, int], is_main: bool) -> None:
        builder = self._builder
        if kind.startswith("Init"):
            _require_new(wire, live)
            live[wire] = self._fresh_qubit(self._homes.get(wire) if is_main else None)
        (qubit,) = _qubits([wire], live)
        if kind.endswith("1"):
            builder.add(gate("x", qubit))
        if kind == "Measure":
            builder.measured(qubit)
        if kind.startswith("Term"):
            builder.warn("a terminated wire is discarded; the value that it is said to hold is not checked")
        if kind.startswith(("Term", "Discard")):
            self._ended.add(live.pop(wire))
            (self._vacant_homes.add if qubit < len(self._homes) else self._spare_ancillas.append)(qubit)

    def _fresh_qubit(self, home: int | None) -> int:
        if home is not None and home in self._vacant_homes:
            self._vacant_homes.remove(qubit := home)
        elif self._spare_ancillas:
            qubit = self._spare_ancillas.pop()
        else:
            qubit, self._width = self._width, self._width + 1
            limits.QUBITS.check(self._width)
        if qubit in self._ended:
            self._builder.add(Operation(RESET, (qubit,)))
        return qubit


def _qubits(wires: Sequence[int], live: dict[int, int]) -> tuple[int, ...]:
    try:
        return tuple([live[wire] for wire in wires])
    except KeyError as wire:
        raise Refusal(f"wire {wire} is not open here", "Make it an input, or start it with QInit0.") from None


def _require_new(wire: int, live: dict[int, int]) -> None:
    if wire in live:
        raise Refusal(f"wire {wire} is open already", "End it first, or use another number.", str(wire))

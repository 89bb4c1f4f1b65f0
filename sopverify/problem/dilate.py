"""Builds the two dilations of a problem, once it is known which ends of the circuits go together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sopverify.circuit.model import Circuit
from sopverify.problem.lookahead import Lookahead
from sopverify.problem.problem import Dilation
from sopverify.problem.purify import LOW, NO_WIRE, Purified, Signal
from sopverify.problem.question import Port, Side


class SideBuilder:
    """Gives each output of one circuit a wire of its own."""

    def __init__(
        self,
        circuit: Circuit,
        inputs: Sequence[int],
        first_zeros: Sequence[int],
        width: int,
        lookahead: Lookahead,
    ) -> None:
        """`first_zeros` lead the list of zero wires, since their partners on the other side are known."""
        self._circuit = circuit
        self._inputs = tuple(inputs)
        self._first_zeros = first_zeros
        self._purified = Purified(circuit, width, set(range(width)).difference(inputs), lookahead)
        self._ports: list[Port] = []
        self._outputs: dict[int, int] = {}
        self._copied: set[int] = set()

    def signal_at(self, port: Port) -> Signal:
        if port.kind == "qubit":
            return Signal(self._purified.qubit_wires[port.position])
        return self._purified.bit_signals.get(port.position, LOW)

    def is_classical(self, port: Port) -> bool:
        wire = self.signal_at(port).wire
        return wire == NO_WIRE or wire in self._purified.dephased

    def is_untouched_zero(self, port: Port) -> bool:
        signal = self.signal_at(port)
        return signal == LOW or signal.wire in self._purified.blank

    def add_output(self, port: Port) -> None:
        signal = self.signal_at(port)
        wire = signal.wire
        if signal.negated or wire == NO_WIRE or wire in self._outputs:
            self._copied.add(wire)
            name = self._circuit.bit_name(port.position) if port.kind == "bit" else "a spare qubit"
            wire = self._purified.copy_of(signal, name)
        self._outputs[wire] = len(self._ports)
        self._ports.append(port)

    def finish(
        self, classical: frozenset[int], qubit_inputs: Sequence[int], selected_bits: Mapping[int, int]
    ) -> tuple[Dilation, Side]:
        purified = self._purified
        selected = self._selected_wires(selected_bits)
        for wire, output in self._outputs.items():
            # Only this side measures the output. A copy in a bit or in the garbage dephases it.
            is_undephased = output not in classical and wire not in self._copied
            if is_undephased and wire in purified.dephased and wire not in purified.blank:
                purified.copy_of(Signal(wire), purified.names[wire])
        idle = purified.blank.difference(self._outputs)
        ordered = dict.fromkeys([*self._inputs, *self._first_zeros, *range(purified.wire_count)])
        wires = [wire for wire in ordered if wire not in idle]
        dilation = Dilation(
            gates=purified.gates,
            lines=purified.lines,
            inputs=self._inputs,
            zeros=tuple(wires[len(self._inputs) :]),
            outputs=tuple(self._outputs),
            garbage=tuple(wire for wire in wires if wire not in self._outputs),
            names=purified.names,
            selected=selected,
        )
        return dilation, Side(self._circuit, tuple(qubit_inputs), tuple(self._ports), dict(selected_bits))

    def _selected_wires(self, bits: Mapping[int, int]) -> tuple[tuple[int, int], ...]:
        values = {NO_WIRE: 0}
        for bit, value in bits.items():
            wire, negated = self.signal_at(Port("bit", bit))
            if values.setdefault(wire, value ^ negated) != value ^ negated:
                from sopverify.problem.selection import never_succeeds

                raise never_succeeds(self._circuit.name)
        del values[NO_WIRE]
        copy_of, names = self._purified.copy_of, self._purified.names
        self._copied.update(values)
        return tuple(
            (copy_of(Signal(wire), names[wire]) if wire in self._outputs else wire, value)
            for wire, value in values.items()
        )

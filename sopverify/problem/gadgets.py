"""Replaces post-selection by Clifford gates, where that is exact, as it is in teleportation and injection.

Selecting a value is the projection (1 + M)/2, for M = ±Z on a wire at the end. M can be moved back through
Clifford gates, and past other gates that it commutes with. Suppose that at some such place a Pauli product
S fixes the state ψ for every input, and anticommutes with M. Then

    (1 + M)/2 · ψ = (1 + M·S)/2 · ψ = exp(π/4 · M·S) · ψ / √2,

which is a Clifford rotation with the chance ½. What is left is a channel, which every method can take.
"""

from __future__ import annotations

from collections import defaultdict

from sopverify.circuit.gates import Step, gate, inverse_gates, operation_of, steps_of
from sopverify.circuit.model import Operation
from sopverify.linalg.parity import highest, members
from sopverify.linalg.paulis import Pauli
from sopverify.problem.pauli_rows import PauliRows, axes_of
from sopverify.problem.problem import Dilation
from sopverify.structs import NamedTuple, replace

_TO_Z = {"x": ("h",), "y": ("sdg", "h"), "z": ()}


class Replaced(NamedTuple):
    dilation: Dilation
    """The same map. It selects only what could not be replaced."""
    halvings: int
    """What was replaced has the chance 2^−halvings, whatever the input."""


class Impossible(Exception):
    """The chance is exactly 0."""


def replace_selection(dilation: Dilation) -> Replaced:
    """Raises Impossible."""
    return _Sweep(dilation).run() if dilation.selected else Replaced(dilation, 0)


class _Sweep:
    """Goes through the gates, with the stabilisers that the zero wires give and the projections to come."""

    def __init__(self, dilation: Dilation) -> None:
        self._dilation = dilation
        self._wire_count = max(dilation.wires) + 1
        self._stabilisers, self._projections = PauliRows(self._wire_count), PauliRows(self._wire_count)
        for row, wire in enumerate(dilation.zeros):
            self._stabilisers.multiply(1 << row, Pauli(z=1 << wire))
        self._pending = {wire: row for row, (wire, _) in enumerate(dilation.selected)}
        self._halvings = 0
        self._left: set[int] = set()

    def run(self) -> Replaced:
        dilation = self._dilation
        order = _with_late_preparations(dilation)
        steps = [steps_of(dilation.gates[index]) for index in order]
        arrivals = self._earliest_places([step for own in steps for step in own])
        last_gate = {wire: index for index in order for wire in dilation.gates[index].qubits}
        gates: list[Operation] = []
        lines: list[int] = []
        place = 0
        self._arrive(self._uncertain(arrivals[0]))
        for index, own in zip(order, steps, strict=True):
            whole, parts = dilation.gates[index], []
            for step in own:
                parts += [*self._advance(step), operation_of(step)]
                place += 1
                self._arrive(arrivals.pop(place, []))
            gates += parts if len(parts) > len(own) else [whole]
            for wire in whole.qubits:
                gates += self._settle(wire) if last_gate[wire] == index else []
            lines += [dilation.lines[index]] * (len(gates) - len(lines))
        for wire in list(self._pending):
            gates += self._settle(wire)
        lines += [0] * (len(gates) - len(lines))
        left = tuple(entry for entry in dilation.selected if entry[0] in self._left)
        return Replaced(replace(dilation, gates=gates, lines=lines, selected=left), self._halvings)

    def _earliest_places(self, steps: list[Step]) -> dict[int, list[tuple[int, Pauli]]]:
        """For a number of steps, the projections that can be made after so many, as they look there."""
        moving = PauliRows(self._wire_count)
        for row, (wire, value) in enumerate(self._dilation.selected):
            moving.multiply(1 << row, Pauli(z=1 << wire, power=2 * value))
        places: dict[int, list[tuple[int, Pauli]]] = defaultdict(list)
        for place in range(len(steps), 0, -1):
            if not (axes := axes_of(steps[place - 1])):
                moving.conjugate(steps[place - 1], backwards=True)
            for axis in axes:
                places[place] += [(row, moving.take(row)) for row in members(moving.anticommuting(axis))]
        stopped = {row for rows in places.values() for row, _ in rows}
        places[0] = [(row, moving.row(row)) for row in self._pending.values() if row not in stopped]
        return places

    def _uncertain(self, at_start: list[tuple[int, Pauli]]) -> list[tuple[int, Pauli]]:
        """Settles the projections that only test zero wires, as the detectors of a code do."""
        inputs, others = sum(1 << wire for wire in self._dilation.inputs), []
        for row, pauli in at_start:
            if pauli.x or pauli.z & inputs:
                others.append((row, pauli))
            elif pauli.power:
                raise Impossible
            else:
                del self._pending[self._dilation.selected[row][0]]
        return others

    def _arrive(self, projections: list[tuple[int, Pauli]]) -> None:
        for row, pauli in projections:
            self._projections.multiply(1 << row, pauli)

    def _advance(self, step: Step) -> list[Operation]:
        """Returns the gates to put before the step: it may end a stabiliser that a projection needs."""
        stabilisers, gates = self._stabilisers, []
        if not (axes := axes_of(step)):
            stabilisers.conjugate(step)
            self._projections.conjugate(step)
        for axis in axes:
            while rows := stabilisers.anticommuting(axis):
                doomed = stabilisers.row(highest(rows))
                if waiting := self._projections.anticommuting(doomed):
                    del self._pending[self._dilation.selected[highest(waiting)][0]]
                    gates += self._rotate(self._projections.take(highest(waiting)), doomed)
                else:
                    # It becomes the identity, and the others then commute with the axis.
                    stabilisers.multiply(rows, doomed)
        return gates

    def _settle(self, wire: int) -> list[Operation]:
        """The gates that replace the wire's projection, if it is still to be made."""
        if wire not in self._pending:
            return []
        projection = self._projections.take(self._pending.pop(wire))
        if rows := self._stabilisers.anticommuting(projection):
            return self._rotate(projection, self._stabilisers.row(highest(rows)))
        sign = self._sign_as_stabiliser(projection)
        if sign < 0:
            raise Impossible
        if not sign:
            self._left.add(wire)
        return []

    def _rotate(self, projection: Pauli, stabiliser: Pauli) -> list[Operation]:
        product = projection.times(stabiliser)
        letters = product.letters()
        *others, last = letters
        frame = [gate(name, wire) for wire, letter in letters.items() for name in _TO_Z[letter]]
        frame += [gate("cx", wire, last) for wire in others]
        # The product is ±i times these letters, and exp(iπ/4·Z) is S† up to a phase.
        is_positive = (product.power - Pauli.hermitian(product.x, product.z).power) % 4 == 1
        gates = [*frame, gate("sdg" if is_positive else "s", last), *inverse_gates(frame)]
        for step in (step for own in gates for step in steps_of(own)):
            self._stabilisers.conjugate(step)
        self._halvings += 1
        return gates

    def _sign_as_stabiliser(self, pauli: Pauli) -> int:
        """By Gaussian elimination. It is 0 if neither it nor its negative is a stabiliser."""
        stabilisers, used = self._stabilisers, 0
        while pauli.x or pauli.z:
            probe = Pauli(z=1 << highest(pauli.x)) if pauli.x else Pauli(x=1 << highest(pauli.z))
            rows = stabilisers.anticommuting(probe) & ~used
            if not rows:
                return 0
            pivot = 1 << highest(rows)
            factor = stabilisers.row(highest(rows))
            stabilisers.multiply(rows ^ pivot, factor)
            pauli, used = pauli.times(factor), used | pivot
        return -1 if pauli.power else 1


def _with_late_preparations(dilation: Dilation) -> list[int]:
    """An order of the gates in which a magic state is prepared just before it is used."""
    held: dict[int, list[int]] = {wire: [] for wire in dilation.zeros}
    order: list[int] = []
    for index, operation in enumerate(dilation.gates):
        if len(operation.qubits) == 1 and operation.qubits[0] in held:
            held[operation.qubits[0]].append(index)
        else:
            order += [*(early for wire in operation.qubits for early in held.pop(wire, ())), index]
    return order + [index for indices in held.values() for index in indices]

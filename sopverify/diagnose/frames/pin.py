"""Moves an operator on two wires from gate to gate, to where one gate accounts for it."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import islice, product, takewhile

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.matrices import Array
from sopverify.diagnose.blocks.explain import Explanation, Fit, explain_by_gate, explain_operator
from sopverify.linalg import dense
from sopverify.methods.frames.pieces import gate_matrix
from sopverify.problem.problem import Dilation
from sopverify.structs import NamedTuple

_MAX_PAIRS = 200
"""Of places among the one-wire gates of two wires, where a missing two-wire gate is looked for."""


class Spot(NamedTuple):
    explanation: Explanation
    wires: tuple[int, ...]
    gates: tuple[int, ...]
    """The indices of the gate at fault, or else of those around the place."""


class Pinner:
    def __init__(self, side: Dilation, noise: float, budget: Budget) -> None:
        budget.spend(len(side.gates))
        self._side, self._noise, self._budget = side, noise, budget
        self._on: dict[int, list[int]] = {wire: [] for wire in side.wires}
        for index, gate in enumerate(side.gates):
            for wire in gate.qubits:
                self._on[wire].append(index)

    def spots(self, operator: Array, wires: Sequence[int], firsts: Sequence[int]) -> Iterator[Spot]:
        """For an operator that stands on each wire just before the gate with the index in `firsts`.

        It is moved on for as long as the gates are on these wires alone.
        """
        places = [bisect_left(self._on[wire], first) for wire, first in zip(wires, firsts, strict=True)]
        while True:
            runs = [self._run(wire, place) for wire, place in zip(wires, places, strict=True)]
            yield from self._among_runs(operator, wires, places, runs)
            places = [place + len(run) for place, run in zip(places, runs, strict=True)]
            nexts = [self._on[wire][place : place + 1] for wire, place in zip(wires, places, strict=True)]
            if len(wires) == 1 or not nexts[0] or nexts[0] != nexts[1]:
                return
            operator = self._past(operator, wires, [*runs[0], *runs[1], *nexts[0]])
            places = [place + 1 for place in places]
            gate = self._side.gates[nexts[0][0]]
            ordered = operator if gate.qubits == tuple(wires) else dense.exchanged(operator)
            if (said := explain_by_gate(ordered, gate, self._names(gate.qubits), self._noise)).fit:
                yield Spot(said, gate.qubits, tuple(nexts[0]))

    def first_on(self, wire: int, indices: Sequence[int]) -> int:
        """The first of these gates that is on a wire, or else an index after all gates."""
        gates = self._side.gates
        return next((index for index in indices if wire in gates[index].qubits), len(gates))

    def _run(self, wire: int, place: int) -> list[int]:
        """The one-wire gates that come next."""
        on = self._on[wire]
        later = (on[k] for k in range(place, len(on)))
        return list(takewhile(lambda index: len(self._side.gates[index].qubits) == 1, later))

    def _past(self, operator: Array, wires: Sequence[int], indices: Sequence[int]) -> Array:
        self._budget.spend(15 * len(indices))
        for index in indices:
            matrix = gate_matrix(self._side.gates[index], wires)
            operator = matrix @ operator @ dense.dagger(matrix)
        return operator

    def _among_runs(
        self, operator: Array, wires: Sequence[int], places: Sequence[int], runs: Sequence[list[int]]
    ) -> Iterator[Spot]:
        for k, wire in enumerate(wires):
            led = dense.exchanged(operator) if k else operator
            if np.abs(led - dense.kron(led[::2, ::2], dense.IDENTITY)).max() < 10 * self._noise:
                yield from self._on_one_wire(led, wire, places[k], runs[k])
                return
        for counts in islice(product(*(range(len(run) + 1) for run in runs)), _MAX_PAIRS):
            self._budget.spend(120)
            moved = self._past(operator, wires, runs[0][: counts[0]] + runs[1][: counts[1]])
            around = [self._around(*one) for one in zip(wires, np.add(places, counts).tolist(), strict=True)]
            said = explain_operator(moved, self._names(wires), self._noise)
            yield Spot(said, tuple(wires), around[0] + around[1])

    def _on_one_wire(self, operator: Array, wire: int, place: int, run: Sequence[int]) -> Iterator[Spot]:
        names = self._names([wire])
        for count in range(len(run) + 1):
            self._budget.spend(120)
            if count:
                operator = self._past(operator, [wire], run[count - 1 : count])
                said = explain_by_gate(
                    operator[::2, ::2], self._side.gates[run[count - 1]], names, self._noise
                )
                if said.fit > Fit.NONE:
                    yield Spot(said, (wire,), (run[count - 1],))
            said = explain_operator(operator[::2, ::2], names, self._noise)
            yield Spot(said, (wire,), self._around(wire, place + count))

    def _around(self, wire: int, place: int) -> tuple[int, ...]:
        return tuple(self._on[wire][max(0, place - 1) : place + 1])

    def _names(self, wires: Sequence[int]) -> list[str]:
        return [self._side.names.get(wire, "an ancilla") for wire in wires]

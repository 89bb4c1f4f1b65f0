"""A proof that is being written, and the pair of circuits that its steps have led to."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from heapq import heapify, heappop, heappush
from typing import Any

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.model import Operation
from sopverify.problem.problem import Dilation, Problem
from sopverify.proof.checker import Checker
from sopverify.proof.gates import Named
from sopverify.proof.pair import Network, Pair
from sopverify.structs import NamedTuple

GATES_PER_STEP = 4096


class View(NamedTuple):
    """One side of a draft as a dilation, and the way back."""

    dilation: Dilation
    numbers: list[int]
    """Those of the gates that have wires, in order."""
    starts: dict[int, int]
    ends: dict[int, int]
    """The first and the last edge of each wire."""


class ProofDraft:
    def __init__(self, problem: Problem, tolerance: float, budget: Budget) -> None:
        """The budget is for its deadline. A step that was found is taken, whatever work that is."""
        self._problem, self._tolerance, self._budget = problem, tolerance, budget
        self.steps: list[list[Any]] = []
        self._checker = Checker(problem)
        self._units = {atom: 2 + position for position, atom in enumerate(self.pair.atoms)}

    @property
    def pair(self) -> Pair:
        return self._checker.pair

    @property
    def allowance(self) -> float:
        """How much more error the proof can afford."""
        return max(0.0, self._tolerance - self.pair.error)

    def bound(self) -> float:
        """Raises Rejected unless the proof is complete, and within the tolerance."""
        return self._checker.bound(self._tolerance)

    def take(self, *step: Any) -> range:
        """Raises Rejected if it does not hold. Gives the numbers of the new gates, of whichever side."""
        self._budget.spend(0)
        a, b = self.pair.sides
        counts = a.gate_count, b.gate_count
        self.steps.append(list(step))
        self._checker.take(self.steps[-1])
        return range(counts[0], a.gate_count) or range(counts[1], b.gate_count)

    def take_gates(self, which: int, numbers: Sequence[int]) -> None:
        for start in range(0, len(numbers), GATES_PER_STEP):
            self.take("gates", which, list(numbers[start : start + GATES_PER_STEP]))

    def rewind(self, count: int) -> None:
        """Keeps only the first steps."""
        if len(self.steps) > count:
            kept, self.steps, self._checker = self.steps[:count], [], Checker(self._problem)
            for step in kept:
                self.take(*step)

    def written(self, gate: Operation) -> list[Any]:
        """A gate of the table, as a step has it."""
        return [list(gate.qubits), gate.name, list(map(self._parts, gate.angles)), list(gate.controls)]

    def _parts(self, angle: Angle) -> list[list[int]]:
        parts = [(0, angle.rational), (1, angle.pi), *((self._units[atom], c) for atom, c in angle.atoms)]
        return [[unit, *multiple.as_integer_ratio()] for unit, multiple in parts if multiple]

    def views(self) -> tuple[Problem, Sequence[View]]:
        """The pair as a problem for a method. It must have no matrices."""
        a, b = self.pair.sides
        if self.steps:
            outputs = list(a.outputs)
            views = (
                _view(a, list(a.inputs), outputs),
                _view(b, list(a.inputs.values()), list(a.outputs.values())),
            )
            classical = frozenset(j for j, edge in enumerate(outputs) if edge in a.classical)
            exact_phase, parameters = self._problem.exact_phase, self._problem.parameters
            return Problem(views[0].dilation, views[1].dilation, classical, exact_phase, parameters), views
        return self._problem, (_first_view(a, self._problem.a), _first_view(b, self._problem.b))


Tactic = Callable[[ProofDraft, Budget], bool]
"""Tries to finish a draft, and says whether it did. It may leave steps, and raise GaveUp or Rejected."""


def in_order(side: Network) -> list[int]:
    """The gates in an order in which they can act, with the lowest number first where there is a choice."""
    taker = {edge: number for number, gate in side.gates.items() for edge in gate.ins}
    waits = {number: len(gate.ins) for number, gate in side.gates.items()}
    ready = list(_freed([*side.inputs, *side.zeros], taker, waits))
    heapify(ready)
    order = []
    while ready:
        order.append(heappop(ready))
        for number in _freed(side.gates[order[-1]].outs, taker, waits):
            heappush(ready, number)
    return order


def _freed(edges: Iterable[int], taker: dict[int, int], waits: dict[int, int]) -> list[int]:
    freed = []
    for edge in edges:
        if (number := taker.get(edge)) is not None:
            waits[number] -= 1
            if not waits[number]:
                freed.append(number)
    return freed


def _first_view(side: Network, dilation: Dilation) -> View:
    starts = {wire: edge for edge, wire in enumerate(dilation.wires)}
    ends = dict(starts)
    for operation, gate in zip((g for g in dilation.gates if g.qubits), side.gates.values(), strict=True):
        ends.update(zip(operation.qubits, gate.outs, strict=True))
    return View(dilation, list(side.gates), starts, ends)


def _view(side: Network, inputs: list[int], outputs: list[int]) -> View:
    """A wire has the number of its first edge."""
    zeros, numbers = sorted(side.zeros), in_order(side)
    wire_of = {edge: edge for edge in inputs + zeros}
    gates = [Operation("gphase", (), (side.phase,))] if side.phase else []
    for kind, ins, outs in map(side.gates.__getitem__, numbers):
        assert isinstance(kind, Named)
        wires = tuple([wire_of.pop(edge) for edge in ins])
        wire_of.update(zip(outs, wires, strict=True))
        gates.append(Operation(kind.name, wires, kind.angles, kind.controls))
    kept, garbage = (tuple(map(wire_of.__getitem__, edges)) for edges in (outputs, sorted(side.garbage)))
    dilation = Dilation(gates, [0] * len(gates), tuple(inputs), tuple(zeros), kept, garbage)
    return View(
        dilation, numbers, {wire: wire for wire in dilation.wires}, {w: e for e, w in wire_of.items()}
    )

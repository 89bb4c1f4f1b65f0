"""Problems with one circuit undone on both sides, so that what the two have in common can cancel."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from sopverify.budget import Budget
from sopverify.circuit.gates import inverse_gates, renumbered
from sopverify.circuit.model import Operation
from sopverify.evidence.finding import Finding
from sopverify.evidence.witness import Witness
from sopverify.problem.problem import Dilation, Problem
from sopverify.structs import NamedTuple, replace


class Undoing(NamedTuple):
    """A problem in which one side has no gates. Its distance is at least that of the original."""

    problem: Problem
    is_a_undone: bool
    restore: Callable[[Witness], Witness]
    """Turns a witness for this problem, which has no references, into one for the original."""

    def carried_back(self, finding: Finding | None) -> Finding | None:
        """If the distances are equal, a finding about this problem is one about the original."""
        return finding and replace(finding, witness=finding.witness and self.restore(finding.witness))


def undone_exactly(problem: Problem, budget: Budget) -> Undoing | None:
    """One with the same distance. None when both sides discard something, or when anything is measured."""
    if problem.classical or (problem.a.garbage and problem.b.garbage):
        return None
    return undone_after(problem, not problem.a.garbage, budget)


def undone_after(problem: Problem, is_a_undone: bool, budget: Budget) -> Undoing:
    """U†·V against doing nothing. The outputs are U's wires as they start: first the inputs, then the zeros.

    Nothing is measured any more. U's garbage is kept as more outputs, for which V offers |0>.
    """
    undone, other = (problem.a, problem.b) if is_a_undone else (problem.b, problem.a)
    start = max(other.wires, default=0) + 1
    fresh = tuple(range(start, start + len(undone.garbage)))
    ends = undone.outputs + undone.garbage
    onto = dict(zip(ends, other.outputs + fresh, strict=True))
    gates = [*other.gates, *_inverse(undone, onto, budget)]
    outputs = tuple(onto[wire] for wire in undone.wires)
    busy = Dilation(gates, [0] * len(gates), other.inputs, other.zeros + fresh, outputs, other.garbage)
    idle = Dilation([], [], undone.inputs, undone.zeros, undone.wires, ())

    def restore(witness: Witness) -> Witness:
        numbers = {wire: number for number, wire in enumerate(ends)}
        places = [numbers[wire] for wire in undone.wires]
        undo = _inverse(undone.bound(witness.parameters), numbers, budget)
        analyse = undo + renumbered(witness.analyse, places)
        measured = tuple(places[index] for index in witness.measured)
        return replace(witness, analyse=analyse, measured=measured, references=len(undone.garbage))

    a, b = (idle, busy) if is_a_undone else (busy, idle)
    return Undoing(replace(problem, a=a, b=b, classical=frozenset()), is_a_undone, restore)


def undone_before(problem: Problem, is_a_undone: bool, budget: Budget) -> Undoing:
    """V·U† against doing nothing, for a U without zero wires. The distance is the same."""
    undone, other = (problem.a, problem.b) if is_a_undone else (problem.b, problem.a)
    ends = undone.outputs + undone.garbage
    onto = dict(zip(undone.inputs, other.inputs, strict=True))
    gates = [*_inverse(undone, onto, budget), *other.gates]
    inputs = tuple(onto[wire] for wire in ends)
    busy = Dilation(gates, [0] * len(gates), inputs, other.zeros, other.outputs, other.garbage)
    idle = Dilation([], [], ends, (), undone.outputs, undone.garbage)

    def restore(witness: Witness) -> Witness:
        numbers = {wire: number for number, wire in enumerate(undone.inputs)}
        undo = _inverse(undone.bound(witness.parameters), numbers, budget)
        prepare = renumbered(witness.prepare, [numbers[wire] for wire in ends]) + undo
        return replace(witness, kind="prepared" if undo else witness.kind, prepare=prepare)

    a, b = (idle, busy) if is_a_undone else (busy, idle)
    return Undoing(replace(problem, a=a, b=b), is_a_undone, restore)


def _inverse(side: Dilation, wires: Mapping[int, int], budget: Budget) -> tuple[Operation, ...]:
    budget.spend(5 * len(side.gates))
    return renumbered(inverse_gates(side.gates), wires)

"""Undoes a side that discards nothing after the other, so that what the two share can cancel."""

from __future__ import annotations

from dataclasses import dataclass, replace

from sopverify.circuit.gates import inverse_gates, renumbered
from sopverify.circuit.model import Operation
from sopverify.evidence.finding import Finding
from sopverify.problem.problem import Dilation, Problem


@dataclass(frozen=True)
class Miter:
    """A problem with the same distance as another, in which one side has no gates.

    Its outputs are the undone side's wires as they start: first the inputs, then the zero wires.
    """

    problem: Problem
    is_a_undone: bool
    undo: tuple[Operation, ...]
    """The gates that undo the side, on the original outputs."""
    places: tuple[int, ...]
    """The original output on which each output of the miter is found after those gates."""

    @staticmethod
    def of(problem: Problem) -> Miter | None:
        """None when both sides discard something, or when anything is measured."""
        is_a_undone = not problem.a.garbage
        undone, other = (problem.a, problem.b) if is_a_undone else (problem.b, problem.a)
        if problem.classical or undone.garbage:
            return None
        number = {wire: j for j, wire in enumerate(undone.outputs)}
        undo = renumbered(inverse_gates(undone.gates), number)
        places = tuple(number[wire] for wire in undone.wires)
        idle = Dilation([], [], undone.inputs, undone.zeros, undone.wires, ())
        gates = [*other.gates, *renumbered(undo, other.outputs)]
        lines = other.lines + [0] * len(undo)
        busy = replace(other, gates=gates, lines=lines, outputs=tuple(other.outputs[j] for j in places))
        sides = (idle, busy) if is_a_undone else (busy, idle)
        return Miter(Problem(*sides, exact_phase=problem.exact_phase), is_a_undone, undo, places)

    def carried_back(self, finding: Finding) -> Finding:
        """A finding about the miter, as one about the original problem."""
        if not (witness := finding.witness):
            return finding
        numbers = (*self.places, *range(len(self.places), len(self.places) + witness.references))
        analyse = self.undo + renumbered(witness.analyse, numbers)
        measured = tuple(numbers[j] for j in witness.measured)
        return replace(finding, witness=replace(witness, analyse=analyse, measured=measured))

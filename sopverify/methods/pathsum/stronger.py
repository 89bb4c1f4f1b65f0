"""Other problems that the miter may finish where it sticks on the one that was asked."""

from __future__ import annotations

from collections.abc import Iterator

from sopverify.circuit.sequences import joined, joined_lines
from sopverify.problem.problem import Dilation, Problem
from sopverify.structs import replace


def without_unseen_gates(problem: Problem) -> Problem:
    """The same problem, less the gates that act on garbage alone and so cannot change a channel."""
    return replace(problem, a=_seen_part(problem.a), b=_seen_part(problem.b))


def _seen_part(side: Dilation) -> Dilation:
    seen, width = set(side.outputs), len(side.wires)
    kept = []
    index = len(side.gates)
    while index and len(seen) < width:
        index -= 1
        qubits = side.gates[index].qubits
        if not seen.isdisjoint(qubits):
            seen.update(qubits)
            kept.append(index)
    if index + len(kept) == len(side.gates):
        return side
    kept.reverse()
    gates, lines = (
        joined(side.gates[:index], [side.gates[k] for k in kept]),
        joined_lines(side.lines[:index], [side.lines[k] for k in kept]),
    )
    return replace(side, gates=gates, lines=lines)


def stronger_claims(problem: Problem) -> Iterator[Problem]:
    """Problems whose distance is no less: the garbage is compared too, and the zero wires take any input.

    They have fewer open ends, so two circuits that mirror each other cancel from end to end.
    """
    a, b = problem.a, problem.b
    if len(a.zeros) != len(b.zeros) or problem.is_pure:
        return
    if a.garbage:
        a, b = (replace(side, outputs=side.outputs + side.garbage, garbage=()) for side in (a, b))
        yield replace(problem, a=a, b=b)
    if a.zeros:
        a, b = (replace(side, inputs=side.wires, zeros=()) for side in (a, b))
        yield replace(problem, a=a, b=b)

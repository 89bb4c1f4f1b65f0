"""The variants of a problem that are worth trying: as it is, and with one circuit undone on both sides."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from sopverify.budget import Budget
from sopverify.evidence.witness import Witness
from sopverify.problem.problem import Dilation, Problem
from sopverify.problem.undoing import undone_after, undone_before
from sopverify.structs import NamedTuple


class Variant(NamedTuple):
    """A problem whose distance is at least that of the original, and equal to it unless stated."""

    name: str
    problem: Problem
    restore: Callable[[Witness], Witness]
    """Turns a witness for this problem into one for the original."""
    can_refute: bool = True
    assumed_clean: Dilation | None = None
    """The distances are equal only if this side leaves all its garbage in |0>."""


def undone_variants(problem: Problem, budget: Budget) -> Iterator[Variant]:
    """The simpler side is undone. Each variant is made when it is asked for."""
    side = min(problem.a, problem.b, key=lambda one: (bool(one.garbage), bool(one.zeros), len(one.gates)))

    def at_outputs() -> Variant:
        undone, _, restore = undone_after(problem, side is problem.a, budget)
        clean = side if side.garbage else None
        return Variant("miter at the outputs", undone, restore, not problem.classical, clean)

    def at_inputs() -> Variant:
        undone, _, restore = undone_before(problem, side is problem.a, budget)
        return Variant("miter at the inputs", undone, restore)

    makers = [at_outputs] if side.zeros else [at_outputs, at_inputs]
    return (make() for make in (makers[::-1] if problem.classical or side.garbage else makers))

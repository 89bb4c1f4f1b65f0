"""The chance that a post-selection succeeds: exactly by a path sum where that is quick, else by arrays."""

from __future__ import annotations

from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING

from sopverify.budget import SECOND, Budget, DoesNotApply, OutOfTime, OutOfWork, TooLarge
from sopverify.circuit.angle import ONE, ZERO
from sopverify.evidence.chance import Chance, Chances
from sopverify.linalg.rounding import below
from sopverify.methods.pathsum.inner_products import Channel, StillSymbolic, trace_of
from sopverify.problem.problem import Dilation, Problem
from sopverify.problem.samples import bindings
from sopverify.problem.selection import deciding_part, never_succeeds

if TYPE_CHECKING:
    from sopverify.calculus.term import Term

_ACCURATE = 1e-9
_QUICK_SUM = 0.3 * SECOND
_LONG_SUM = 3 * SECOND
"""A pair whose chance is not known can still be proved exactly equal, so the search for it must end."""


def chances_of(problem: Problem, budget: Budget) -> Chances:
    first, second = chance_of(problem.a, "A", budget), chance_of(problem.b, "B", budget)
    if not (first and second):
        # A chance that is 0 at a random point is 0 everywhere.
        for _, bound in islice(bindings(problem), 1):
            chances_of(bound, budget)
    return first, second


def chance_of(side: Dilation | Term, name: str, budget: Budget) -> Chance | None:
    """None if it depends on free parameters, or is too hard for the budget. Raises InputError if it is 0."""
    if isinstance(side, Dilation) and not side.selected:
        return Chance.of_halvings(0)
    part = deciding_part(side) if isinstance(side, Dilation) else side
    one_pass = 100 * len(part.gates) if isinstance(part, Dilation) else 0
    with suppress(StillSymbolic, OutOfTime, MemoryError):
        with suppress(OutOfWork, TooLarge):
            return _by_sum(part, name, budget.share(_QUICK_SUM + one_pass))
        if isinstance(part, Dilation) and not any(a.parameters for g in part.gates for a in g.angles):
            from sopverify.methods.dense.windows import as_channel

            with suppress(OutOfWork, DoesNotApply):
                found = as_channel(part, budget)
                if found.error < _ACCURATE:
                    return found.chance
            with suppress(OutOfWork, TooLarge):
                return _by_arrays(part, name, budget)
        with suppress(OutOfWork, TooLarge):
            return _by_sum(part, name, budget.share(_LONG_SUM + one_pass))
    return None


def _by_sum(part: Dilation | Term, name: str, budget: Budget) -> Chance:
    trace = trace_of(Channel(part, frozenset()) if isinstance(part, Dilation) else part, budget)
    least, most = trace.real_range()
    if least <= 0:
        raise never_succeeds(name, 0.0 if trace.is_exactly_zero else float(most))
    formula, exact = trace.formula(), None
    if formula and trace.exact:
        parts = ((angle.apply("cos") if angle else ONE) * size for angle, size in trace.exact.items())
        exact = sum(parts, ZERO)
    return Chance(float(trace.value.real), below(float(least)), formula, exact)


def _by_arrays(part: Dilation, name: str, budget: Budget) -> Chance:
    from sopverify.methods.dense.selected import kept_runs

    runs = kept_runs(part, budget)
    least, most = runs.norm_range
    if not least:
        raise never_succeeds(name, most**2)
    return Chance(runs.chance, below(least**2))

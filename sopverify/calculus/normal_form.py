"""Normal forms, which decide the equality of Clifford terms."""

from __future__ import annotations

from sopverify.budget import Budget
from sopverify.calculus.strategy import reduce_term
from sopverify.calculus.sums import AnySum
from sopverify.evidence.trace import Stage
from sopverify.structs import replace


def normal_form(
    term: AnySum, budget: Budget | None = None, stage: Stage | None = None, *, keep_phase: bool = True
) -> AnySum:
    """The reduced term. Equal results always mean the same map.

    For two Clifford terms with no `factors` in their scalars, the same map also means equal results.
    A term with discards loses its global phase, so compare it with a pure term under `keep_phase=False`.
    """
    reduced = reduce_term(term, budget, stage)
    return reduced if keep_phase else without_global_phase(reduced)


def without_global_phase(term: AnySum) -> AnySum:
    if () not in term.phase:
        return term
    return replace(term, phase={monomial: angle for monomial, angle in term.phase.items() if monomial})

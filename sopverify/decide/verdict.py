"""Turns proved bounds into a verdict. Nothing else in sopverify makes one."""

from __future__ import annotations

import math

from sopverify.budget import Budget
from sopverify.decide.dossier import Dossier
from sopverify.decide.result import Result, Verdict
from sopverify.problem.question import Question

_CLOSE = 0.25
"""An upper bound up to this is worth offering as a tolerance."""


def result_of(dossier: Dossier, budget: Budget, question: Question | None = None) -> Result:
    """Raises RuntimeError when a method failed and no other decided, so that a fault is never "unknown"."""
    best, tolerance = dossier.best, dossier.tolerance
    if dossier.crashes and not dossier.is_settled:
        raise RuntimeError(
            f'the method "{dossier.crashes[0].method}" failed:\n{dossier.crashes[0].traceback}'
        )
    result = Result(
        verdict=Verdict.UNKNOWN,
        reason=best.reason,
        tolerance=tolerance,
        lower=best.lower,
        upper=best.upper,
        stages=best.stages,
        warnings=tuple(
            f'Internal fault in the method "{crash.method}"; another decided. Please report it: '
            + crash.traceback.strip().splitlines()[-1]
            for crash in dossier.crashes
        ),
    )
    if question:
        result.question, result.layout, result.assumptions = question, question.layout, question.assumptions
    if best.proves(tolerance):
        result.verdict, result.exact = Verdict.EQUIVALENT, best.upper == 0
        return result
    result.faults, result.residual = best.faults, best.residual
    if best.refutes(tolerance):
        result.verdict, result.witness = Verdict.NOT_EQUIVALENT, best.witness
    elif budget.remaining():
        result.reason = "No method could prove or refute this pair."
    else:
        result.reason = "The time ran out before any method proved or refuted this pair."
        result.hints += ("A longer --timeout may decide it.",)
    if best.hint and result.verdict is Verdict.UNKNOWN:
        result.hints += (best.hint,)
    if best.upper <= _CLOSE:
        passing = _two_digits_up(best.upper)
        result.hints = (f"The circuits are close: --tolerance {passing:g} would pass.", *result.hints)
    elif result.verdict is Verdict.UNKNOWN and result.faults and question and question.problem.classical:
        result.hints += (
            "Measurements may hide the difference. Without the final ones, it is easier to prove.",
        )
    return result


def _two_digits_up(bound: float) -> float:
    """With a little room, since another tolerance may lead the methods to round in other places."""
    if bound < 1e-9:
        return 1e-9
    unit = 10.0 ** (math.floor(math.log10(bound)) - 1)
    return float(f"{math.ceil(1.02 * bound / unit) * unit:.2g}")

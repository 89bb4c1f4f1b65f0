"""Turns proved bounds into a verdict. Nothing else in sopverify makes one."""

from __future__ import annotations

import math

from sopverify.decide.attempt import Cause
from sopverify.decide.dossier import Dossier
from sopverify.decide.registry import METHODS
from sopverify.decide.result import Result, Verdict
from sopverify.problem.question import Question

_CLOSE = 0.25
"""An upper bound up to this is worth offering as a tolerance."""


def result_of(dossier: Dossier, question: Question | None = None) -> Result:
    """Raises RuntimeError when a method failed and no other decided, so that a fault is never "unknown"."""
    best, tolerance = dossier.best, dossier.tolerance
    crashes = _ended_by(Cause.CRASHED, dossier)
    for title, traceback in crashes.items():
        if not dossier.is_settled:
            raise RuntimeError(f'the method "{title}" failed:\n{traceback}')
    result = Result(
        verdict=Verdict.UNKNOWN,
        reason=best.reason,
        tolerance=tolerance,
        lower=best.lower,
        upper=best.upper,
        stages=best.stages,
        warnings=tuple(
            f'Internal fault in the method "{title}"; another decided. Please report it: '
            + traceback.strip().splitlines()[-1]
            for title, traceback in crashes.items()
        ),
    )
    if question:
        result.question, result.layout, result.assumptions = question, question.layout, question.assumptions
        result.warnings += question.warnings
    result.chances = dossier.chances or (question.chances if question else None)
    if result.chances and not all(result.chances) and best.proves(tolerance):
        doubt = "This holds where the chance of success is not 0, but that chance"
        if question and question.problem.parameters:
            result.assumptions += (f"{doubt} may depend on the parameters.",)
        else:
            result.warnings += (f"{doubt} is too hard to work out.",)
    if best.proves(tolerance):
        result.verdict, result.exact = Verdict.EQUIVALENT, best.upper == 0
        return result
    result.residual = best.residual
    if best.refutes(tolerance):
        result.verdict, result.witness = Verdict.NOT_EQUIVALENT, best.witness
    elif not dossier.is_cut_short:
        result.reason = "No method could prove or refute this pair."
    else:
        result.reason = "The time ran out before any method proved or refuted this pair."
        result.hints += ("A longer --timeout may decide it.",)
    if result.verdict is Verdict.UNKNOWN:
        result.reason += _obstacles(dossier)
        result.hints += (best.hint,) if best.hint else ()
    if best.upper <= _CLOSE:
        passing = _two_digits_up(best.upper)
        result.hints = (f"The circuits are close: --tolerance {passing:g} would pass.", *result.hints)
    return result


def _ended_by(cause: Cause, dossier: Dossier) -> dict[str, str]:
    """The title of each method that ended so, with the details."""
    return {
        METHODS[name].title if name in METHODS else name: ending.detail
        for name, ending in dossier.endings.items()
        if ending.cause is cause
    }


def _obstacles(dossier: Dossier) -> str:
    """What more time would not have mended."""
    too_large = ", ".join(_ended_by(Cause.TOO_LARGE, dossier))
    sentences = [f" It is too large for {too_large}."] if too_large else []
    for title, signal in _ended_by(Cause.KILLED, dossier).items():
        sentences.append(f" The process for {title} was killed by {signal}, perhaps for want of memory.")
    return "".join(sentences)


def _two_digits_up(bound: float) -> float:
    """With a little room, since another tolerance may lead the methods to round in other places."""
    if bound < 1e-9:
        return 1e-9
    unit = 10.0 ** (math.floor(math.log10(bound)) - 1)
    return float(f"{math.ceil(1.02 * bound / unit) * unit:.2g}")

"""Carries the findings about a rest back to the problem that it was left of."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING

from sopverify.circuit.angle import UNDEFINED, Angle
from sopverify.evidence.finding import Finding
from sopverify.methods.method import Rest, Task
from sopverify.problem.problem import Problem
from sopverify.structs import replace

if TYPE_CHECKING:
    from fractions import Fraction

_LISTED_VALUES = 4


def task_for(rest: Rest, whole: Task) -> Task:
    """A rest whose error is near the tolerance can only refute, and must first get past that error."""
    can_prove = rest.error < whole.tolerance / 2
    tolerance = whole.tolerance + (-1 if can_prove else 1) * rest.error
    return replace(whole, problem=rest.problem, tolerance=tolerance / rest.factor)


def carried_back(found: Finding, rest: Rest, whole: Task) -> Finding:
    """The triangle inequality, as far as the rest allows it."""
    if rest.share < 1:
        return Finding()
    opening = f"At {_listed(rest.values)}" if rest.values else f"After {rest.origin}"
    finding = Finding(f"{opening}: {found.reason[:1].lower()}{found.reason[1:]}", hint=found.hint)
    if not rest.values:
        from sopverify.problem.selection import amplified

        finding.upper = min(1.0, amplified(found.upper, rest.factor) + rest.error)
        finding.stages = [replace(stage, name=f"{stage.name}, on the rest") for stage in found.stages]
        finding.residual = found.residual
    elif found.proves(whole.tolerance):
        finding.hint = "They agree at sampled values of the parameters, which is no proof."
    else:
        finding.stages = found.stages
    differs = found.differs and not rest.error
    if rest.lift and (found.lower > rest.error or differs):
        with suppress(*UNDEFINED):
            witness = found.witness and rest.lift(replace(found.witness, parameters=found.parameters))
            known = {**found.parameters, **(witness.parameters if witness else {}), **rest.values}
            finding.parameters = _completed(known, whole.problem) if known else {}
            finding.lower, finding.differs = max(0.0, found.lower - rest.error), differs
            if witness:
                finding.witness = replace(
                    witness, error=witness.error + rest.error, parameters=finding.parameters
                )
    return finding


class Cases:
    """The bounds found so far for the cases of one problem."""

    def __init__(self) -> None:
        self._covered: Fraction | int = 0
        self._count = 0
        self._upper = 0.0

    def add(self, found: Finding, case: Rest) -> Finding:
        """What is known of the whole once this case is finished. Each must be added only once."""
        self._covered += case.share
        self._count += 1
        self._upper = max(self._upper, min(1.0, found.upper + case.error))
        if self._covered < 1:
            return Finding()
        reason = f"They agree in each of {self._count} cases, by the signs of the arguments of abs and sign."
        return Finding(reason, upper=self._upper)


def _completed(values: Mapping[str, Angle], problem: Problem) -> dict[str, Angle]:
    """With values for the parameters that cancelled. Raises one of UNDEFINED if the circuits have none."""
    from sopverify.problem.samples import sample_values

    completed = {**next(sample_values(problem.parameters), {}), **values}
    problem.bound(completed).evaluate_angles()
    return completed


def _listed(values: Mapping[str, Angle]) -> str:
    shown = ", ".join(f"{name} = {value}" for name, value in islice(values.items(), _LISTED_VALUES))
    others = len(values) - _LISTED_VALUES
    return f"{shown} and values of {others} more parameters" if others > 0 else shown

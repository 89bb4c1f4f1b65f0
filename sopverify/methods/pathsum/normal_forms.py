"""Reduces each side on its own, and compares the results."""

from __future__ import annotations

import math
from collections.abc import Iterator

from sopverify.budget import Budget
from sopverify.circuit.angle import PHASE_ROUNDING, Angle
from sopverify.evidence.finding import Finding
from sopverify.evidence.trace import Stage
from sopverify.linalg.rounding import ANY_SUM, above
from sopverify.lower.channels import Lowered, lower_channel
from sopverify.methods.method import Task
from sopverify.methods.pathsum.miter import new_reducer
from sopverify.packed.canonical import NormalForm, normal_form
from sopverify.packed.rounding import EIGHTH_TURNS
from sopverify.problem.problem import Problem

_CLIFFORD_GAP = 0.5
"""Some Pauli observable is certain for one of two unequal Clifford channels, at best even for the other."""


def search(task: Task, budget: Budget) -> Iterator[Finding]:
    """Decides every Clifford pair. Beyond Clifford, equal forms prove and unequal ones show nothing."""
    problem, tolerance, trace = task.problem, task.tolerance, task.trace
    first, second = _lower_both(problem, tolerance, budget, trace)
    terms = first.reducer.term, second.reducer.term
    stages = [first.reducer.stage, second.reducer.stage]
    if not all(term.is_clifford for term in terms):
        yield Finding(stages=stages)
        yield _compare_in_calculus(problem, budget, trace)
        return
    error = above(sum(term.rounded for term in terms), ANY_SUM) * (1 if problem.exact_phase else 0.5)
    if form_of(first) != form_of(second):
        finding = Finding("The two Clifford normal forms differ.", lower=max(0.0, _CLIFFORD_GAP - error))
        finding.differs = not error
    elif problem.exact_phase:
        phase_a, phase_b = (term.phase + EIGHTH_TURNS[term.clifford.eighths % 8] for term in terms)
        finding = _phase_finding((phase_b - phase_a).wrapped(), error)
    else:
        finding = Finding("Both reduce to the same Clifford normal form.", upper=min(1.0, error))
    finding.stages = stages
    yield finding


def clifford_forms(
    problem: Problem, tolerance: float, budget: Budget
) -> tuple[NormalForm, NormalForm] | None:
    """The normal forms of both sides, with the inputs before the outputs, if both are Clifford."""
    first, second = _lower_both(problem, tolerance, budget, trace=False)
    if first.reducer.term.is_clifford and second.reducer.term.is_clifford:
        return form_of(first), form_of(second)
    return None


def form_of(lowered: Lowered) -> NormalForm:
    return normal_form(lowered.reducer, lowered.bra + lowered.ket)


def _lower_both(problem: Problem, tolerance: float, budget: Budget, trace: bool) -> list[Lowered]:
    return [
        lower_channel(
            new_reducer(f"normal form of {name}", problem, tolerance, budget, trace), side, problem.classical
        )
        for name, side in (("A", problem.a), ("B", problem.b))
    ]


def _phase_finding(phase: Angle, error: float) -> Finding:
    """For circuits that are equal but for a global phase φ, which under a control is a distance sin(φ/2)."""
    if phase.parameters:
        return Finding()
    if not phase:
        return Finding("Both reduce to the same Clifford normal form, phase included.", upper=min(1.0, error))
    distance = abs(math.sin(phase.phase() / 2))
    return Finding(
        f"The normal forms differ by a global phase of {phase}.",
        lower=max(0.0, distance - PHASE_ROUNDING - error),
        upper=min(1.0, distance + PHASE_ROUNDING + error),
        differs=not error and not phase.atoms,
    )


def _compare_in_calculus(problem: Problem, budget: Budget, trace: bool) -> Finding:
    from sopverify.calculus.normal_form import without_global_phase
    from sopverify.lower.terms import term_of

    stages = [Stage(f"non-linear form of {name}", steps=[] if trace else None) for name in "AB"]
    first, second = (
        term_of(side, problem.classical, budget, stage)
        for side, stage in zip((problem.a, problem.b), stages, strict=True)
    )
    if not problem.exact_phase:
        first, second = without_global_phase(first), without_global_phase(second)
    if first == second:
        return Finding("Both reduce to the same term.", upper=0.0, stages=stages)
    return Finding(stages=stages)

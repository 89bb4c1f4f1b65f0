"""Takes `abs` and `sign` of free parameters by cases: each argument is positive, negative or 0."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from sopverify.budget import Budget
from sopverify.circuit.angle import UNDEFINED
from sopverify.methods.method import Rest, Task
from sopverify.problem.cases import Case, cases_of

_WORK_PER_GATE = 100


def search(task: Task, budget: Budget) -> Iterator[Rest]:
    whole = task.problem
    for case in cases_of(Case(whole)):
        budget.spend(_WORK_PER_GATE * whole.gate_count)
        yield Rest("a split into cases", case.problem, 0.0, share=Fraction(1, 3 ** len(case.signs)))
    # A case may differ only at values that do not fall under it, so a refutation needs some that do.
    for case in cases_of(Case(whole)):
        budget.spend(_WORK_PER_GATE * whole.gate_count)
        if values := case.sample():
            with suppress(*UNDEFINED):
                bound = whole.bound(values)
                bound.evaluate_angles()
                yield Rest("sampling", bound, 0.0, lambda witness: witness, values)

"""Gives the free parameters values, so that the numerical methods can refute. Agreement proves nothing."""

from __future__ import annotations

from collections.abc import Iterator

from sopverify.budget import Budget
from sopverify.methods.method import Rest, Task
from sopverify.problem.samples import bindings


def search(task: Task, budget: Budget) -> Iterator[Rest]:
    for values, bound in bindings(task.problem):
        budget.spend(10 * bound.gate_count)
        yield Rest("sampling", bound, 0.0, lambda witness: witness, values)

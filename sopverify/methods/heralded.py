"""Proves two post-selected circuits close by showing that they are close before any run is thrown away.

That is so for a compiled circuit and its source. The converse fails, so this never refutes.
"""

from __future__ import annotations

from collections.abc import Iterator

from sopverify.budget import Budget
from sopverify.methods.method import Rest, Task
from sopverify.problem.selection import amplification_in, heralded


def search(task: Task, budget: Budget) -> Iterator[Rest]:
    budget.spend(task.problem.gate_count)
    if problem := heralded(task.problem):
        yield Rest("keeping every run", problem, 0.0, factor=amplification_in(task.problem, task.chances))

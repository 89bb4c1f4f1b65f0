"""Post-selected maps as path sums. A term need not be a channel, so a selection is just a constraint."""

from __future__ import annotations

from collections.abc import Iterator

from sopverify.budget import Budget
from sopverify.evidence.finding import Finding
from sopverify.methods.method import Task
from sopverify.methods.pathsum.inner_products import Channel, choi_distance


def search(task: Task, budget: Budget) -> Iterator[Finding]:
    problem = task.problem
    first, second = (Channel(side, problem.classical) for side in (problem.a, problem.b))
    yield choi_distance(first, second, False, budget, task.trace, divides=True)

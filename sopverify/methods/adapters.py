"""The methods that do not yet have the shape of a `Search`."""

from __future__ import annotations

from collections.abc import Iterator

from sopverify.budget import Budget
from sopverify.evidence.finding import Finding
from sopverify.methods.method import Task


def dense(task: Task, budget: Budget) -> Iterator[Finding]:
    from sopverify.methods.dense.dense import dense_findings

    return dense_findings(task.problem, task.tolerance, budget)


def diagrams(task: Task, budget: Budget) -> Iterator[Finding]:
    from sopverify.methods.diagrams.check import check

    yield check(task.problem, task.tolerance, budget, task.trace)


def sparse_states(task: Task, budget: Budget) -> Iterator[Finding]:
    from sopverify.simulation.states import sparse_state

    yield sparse_state(task.problem, task.tolerance, budget)


def low_rank(task: Task, budget: Budget) -> Iterator[Finding]:
    from sopverify.methods.states.low_rank import low_rank

    yield low_rank(task.problem, task.tolerance, budget)


def observables(task: Task, budget: Budget) -> Iterator[Finding]:
    from sopverify.methods.states.observables import pauli_observable

    yield pauli_observable(task.problem, task.tolerance, budget)


def state_vectors(task: Task, budget: Budget) -> Iterator[Finding]:
    from sopverify.simulation.states import state_vector

    yield state_vector(task.problem, task.tolerance, budget)

"""The method: which sweeps are tried, and in what order."""

from __future__ import annotations

from collections.abc import Iterator

from sopverify.budget import Budget, DoesNotApply
from sopverify.evidence.finding import Finding
from sopverify.evidence.trace import Stage
from sopverify.methods.frames.form import form_of
from sopverify.methods.frames.leftover import between, has_leftover, rest_of
from sopverify.methods.frames.pairing import Pairing
from sopverify.methods.frames.pieces import cut, narrowed
from sopverify.methods.frames.sweep import Sweep
from sopverify.methods.method import Rest, Task
from sopverify.problem.problem import Problem

_LEAST_SMALL, _MOST_SMALL = 3e-4, 5e-3
"""The angles that count as small follow the tolerance, within these. Qiskit drops some of about 1e-4."""
_SURPLUS = 30
"""A forced sweep gives up once it has added so many rows that nothing has cancelled."""


def search(task: Task, budget: Budget) -> Iterator[Finding | Rest]:
    problem = task.problem
    if problem.exact_phase:
        raise DoesNotApply("a frame has no global phase")
    for pairing in pairings(problem, task.tolerance, budget):
        front = pairing.sweep(budget)
        left = front.advance(pairing.target.pieces)
        whole = front.copy()
        if whole.force(left, _SURPLUS):
            whole.settle()
            if (upper := pairing.upper_bound(whole, budget)) < 1:
                yield _finding(pairing, whole, upper)
        if has_leftover(pairing) and not problem.parameters:
            leftover = between(pairing, front, left, budget)
            if leftover and (rest := rest_of(pairing, leftover, budget)):
                yield rest


def pairings(problem: Problem, tolerance: float, budget: Budget) -> Iterator[Pairing]:
    """The side with fewer gates is more likely the source."""
    has_parameters = bool(problem.parameters)
    sides = [narrowed(side, has_parameters, budget) for side in (problem.a, problem.b)]
    is_a_shorter = len(problem.a.gates) <= len(problem.b.gates)
    for is_source_a in (is_a_shorter, not is_a_shorter):
        source, target = sides if is_source_a else sides[::-1]
        form = form_of(source, budget)
        form.small = min(max(tolerance, _LEAST_SMALL), _MOST_SMALL)
        pieces = cut(target, has_parameters, budget)
        yield Pairing(source, form, source.outputs + source.garbage, pieces, problem.classical, is_source_a)


def _finding(pairing: Pairing, sweep: Sweep, upper: float) -> Finding:
    source, target = "AB" if pairing.is_source_a else "BA"
    count = len(pairing.form.stack)
    stage = Stage("frame sweep", "rotations", count, len(sweep.form.stack))
    stage.rules["block"] = len(pairing.target.pieces)
    reason = f"In a Clifford frame, the blocks of {target} hold the Pauli rotations of {source}."
    return Finding(reason, upper=upper, stages=[stage])

"""From a problem to a dossier: runs the scheduled methods, and hands what one leaves to the others."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from sopverify.budget import SECOND, Budget
from sopverify.decide.attempt import Cause
from sopverify.decide.dossier import Dossier
from sopverify.decide.features import features_of
from sopverify.decide.registry import METHODS, STRATEGIES
from sopverify.decide.rests import Cases, carried_back, task_for
from sopverify.decide.runner import Progress, run
from sopverify.decide.schedule import schedule
from sopverify.evidence.finding import Finding
from sopverify.methods.method import Rest, Task
from sopverify.problem.options import Options
from sopverify.problem.problem import Problem
from sopverify.structs import replace

if TYPE_CHECKING:
    from sopverify.evidence.witness import Witness

__all__ = ["Progress", "findings_of", "investigate", "task_of"]

_FIRST_LOOK = 1.0 * SECOND
"""The work that a rest gets before the method that left it goes on. It covers the openers of a small one."""
_SHOWING = ("dense", "observables")
"""The methods whose refutations come with a witness, at any size of fault."""
_WITNESS_WORK = 0.1 * SECOND


def investigate(
    problem: Problem, options: Options, budget: Budget, progress: Progress | None = None
) -> Dossier:
    """Gathers findings until they settle the question, no method has more to say, or the budget ends."""
    chances = None
    if problem.postselects:
        from sopverify.decide.chances import chances_of
        from sopverify.problem.selection import with_chances

        chances = chances_of(problem, budget)
        problem = with_chances(problem, chances)
    task = replace(task_of(problem, options), chances=chances or (None, None))
    dossier = Dossier(options.tolerance, problem.rounding, chances=chances)
    return _gather(dossier, task, STRATEGIES[options.strategy], budget, progress, may_fork=True)


def task_of(problem: Problem, options: Options) -> Task:
    return Task(problem, max(0.0, options.tolerance - problem.rounding), options.trace)


def _gather(
    dossier: Dossier,
    task: Task,
    allowed: Sequence[str],
    budget: Budget,
    progress: Progress | None = None,
    may_fork: bool = False,
) -> Dossier:
    def announce(name: str) -> None:
        if progress:
            progress(f"Trying {METHODS[name].title}")

    features = features_of(task)
    names = [name for name in allowed if METHODS[name].applies(features)]
    methods = {name: partial(findings_of, name, task, allowed) for name in names}
    return dossier.gather(run(schedule(features, names), methods, budget, announce, may_fork), budget)


def _witness_for(rest: Task, allowed: Sequence[str], budget: Budget) -> Witness | None:
    """The exact methods refute without one. On a small rest one is cheap, and for the whole it may not be."""
    if rest.problem.parameters:
        return None
    showing = [name for name in allowed if name in _SHOWING]
    return _gather(Dossier(rest.tolerance), rest, showing, budget.share(_WITNESS_WORK)).best.witness


def findings_of(name: str, task: Task, allowed: Sequence[str], budget: Budget) -> Iterator[Finding]:
    """What one method finds, and what the others find about the rests that it leaves."""

    def follow(rest: Rest, work: float) -> Finding:
        # A method would only stick again on its own rest.
        others = [other for other in allowed if other != name]
        smaller = task_for(rest, task)
        dossier = _gather(Dossier(smaller.tolerance), smaller, others, budget.share(work))
        for ending in dossier.endings.values():
            if ending.cause is Cause.CRASHED and not dossier.is_settled:
                raise RuntimeError(ending.detail)
        if rest.lift and dossier.is_refuted and not dossier.best.witness and budget.remaining():
            dossier.best.witness = _witness_for(smaller, others, budget)
        if dossier.is_cut_short:
            unfinished.append(rest)
        elif rest.share < 1:
            return cases.add(dossier.best, rest)
        return carried_back(dossier.best, rest, task)

    unfinished: list[Rest] = []
    cases = Cases()
    work = _FIRST_LOOK
    for found in METHODS[name].search(task, budget):
        yield follow(found, work) if isinstance(found, Rest) else found
    while unfinished:
        budget.spend(0)
        rests, unfinished, work = unfinished, [], 4 * work
        for rest in rests:
            yield follow(rest, work if len(rests) > 1 else math.inf)

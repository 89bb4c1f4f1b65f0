"""Runs the stints of a schedule, and reports in the order of the stints.

Children work ahead on the spare cores, but what they find waits until every earlier stint has ended. So the
reports are those that one core would give, however fast or busy the machine is.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain

from sopverify.budget import Budget
from sopverify.decide.attempt import Attempt, Ending, Report, Work
from sopverify.decide.schedule import Stint
from sopverify.evidence.finding import Finding

Progress = Callable[[str], None]

_STINTS_AHEAD = 200
_PATIENCE = 0.2
"""Of the time limit. A stint that takes longer is stuck in a native call, and holds up the rest no more."""


def run(
    stints: Iterable[Stint], methods: Mapping[str, Work], budget: Budget, progress: Progress, may_fork: bool
) -> Generator[tuple[str, Report]]:
    """Each report with the name of its method. Closing the generator stops the methods that still run."""
    attempts = {name: Attempt(work, budget) for name, work in methods.items()}
    stints = _unended(stints, attempts)
    for stint in stints:
        if may_fork and not stint.is_opener and len(attempts) > 1:
            from sopverify.decide.children import can_fork

            if can_fork():
                may_fork = False  # If the system refuses a child, the methods that are left take turns.
                yield from _in_children(chain([stint], stints), attempts, budget, progress)
                budget.spend(0)
                continue
        attempt = attempts[stint.method]
        work = stint.work if len(attempts) > 1 else math.inf
        # Here a method cannot be paused. Starting it again with twice the work costs a constant factor.
        if work >= 2 * attempt.wasted and work > attempt.spent:
            progress(stint.method)
            for report in attempt.within(work):
                if isinstance(report, Ending):
                    del attempts[stint.method]
                yield stint.method, report
                is_near = stint.follows_up and isinstance(report, Finding) and report.upper < 1
                if stint.is_brief and not is_near:
                    break
        budget.spend(0)


def _unended(stints: Iterable[Stint], attempts: Mapping[str, Attempt]) -> Iterator[Stint]:
    for stint in stints:
        if not attempts:
            return
        if stint.method in attempts:
            yield stint


class _Turn:
    """A stint that a child takes, with what it has said and that was not yet passed on."""

    def __init__(self, stint: Stint) -> None:
        self.stint = stint
        self.reports: deque[Report] = deque()
        self.spent = 0.0
        self.has_begun = self.is_over = False


def _in_children(
    stints: Iterator[Stint], attempts: dict[str, Attempt], budget: Budget, progress: Progress
) -> Generator[tuple[str, Report]]:
    from sopverify.decide.children import Children, NoChild, core_count

    turns: deque[_Turn] = deque()
    busy: dict[str, _Turn] = {}
    cores, patience = core_count(), _PATIENCE * budget.remaining()
    with suppress(NoChild), Children(attempts, budget) as children:
        while budget.remaining():
            for turn in chain(list(turns), _added(stints, turns)):
                name = turn.stint.method
                if len(busy) >= cores:
                    break
                if name not in attempts and not turn.has_begun:
                    turn.is_over = True
                elif not turn.has_begun and name not in busy:
                    busy[name], turn.has_begun = turn, True
                    children.advance(name, turn.stint.work)
            while turns and (turns[0].reports or turns[0].is_over):
                if turns[0].reports:
                    yield turns[0].stint.method, turns[0].reports.popleft()
                else:
                    budget.spend(turns.popleft().spent)
            if not busy:
                if not attempts and not turns:
                    return
                continue
            progress(turns[0].stint.method)
            is_held_up = any(turn.reports for turn in turns)
            seconds = min(patience if is_held_up else math.inf, budget.remaining())
            if message := children.receive(busy, seconds):
                name, report, spent = message
                busy[name].spent += spent
                if report:
                    busy[name].reports.append(report)
                if isinstance(report, Ending):
                    del attempts[name]
                if isinstance(report, Ending | None):
                    busy.pop(name).is_over = True
            else:
                yield from _withheld(turns)
    yield from _withheld(turns)


def _added(stints: Iterator[Stint], turns: deque[_Turn]) -> Iterator[_Turn]:
    while len(turns) < _STINTS_AHEAD and (stint := next(stints, None)):
        turns.append(_Turn(stint))
        yield turns[-1]


def _withheld(turns: Iterable[_Turn]) -> Iterator[tuple[str, Report]]:
    for turn in turns:
        while turn.reports:
            yield turn.stint.method, turn.reports.popleft()

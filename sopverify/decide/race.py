"""Runs slow methods side by side, so that one that is stuck cannot starve one that would answer."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable, Mapping
from time import monotonic
from typing import NamedTuple

from sopverify.budget import Budget, GaveUp
from sopverify.evidence.finding import Finding

Method = Callable[[Budget], Iterable[Finding]]

_FIRST_SLICE = 0.25


class Crash(NamedTuple):
    """A fault in one method. The others go on."""

    method: str
    traceback: str


Report = tuple[str, Finding | Crash]
"""What the named method had to say."""


def attempt(name: str, method: Method, budget: Budget) -> Generator[Report, None, bool]:
    """Runs a method in this process. Returns whether it ended by itself, and not for want of time."""
    try:
        for finding in method(budget):
            yield name, finding
    except (GaveUp, MemoryError):
        pass
    except Exception as error:
        # A timer that interrupts NumPy's import comes out as an ImportError, then and ever after.
        if isinstance(error, ImportError) and not budget.remaining():
            return False
        import traceback

        yield name, Crash(name, traceback.format_exc())
        return True
    return budget.remaining() > 0


def in_turns(methods: Mapping[str, Method], budget: Budget) -> Generator[Report]:
    """Starts each unfinished method again with twice the time, which costs at most a constant factor."""
    waiting, seconds = dict(methods), _FIRST_SLICE
    while waiting and budget.remaining():
        for name, method in list(waiting.items()):
            if (yield from attempt(name, method, budget.at_most(seconds) if len(waiting) > 1 else budget)):
                del waiting[name]
        seconds *= 2


class Race:
    """Methods in child processes. They start in order: when a core is idle, or after `stagger` seconds."""

    def __init__(self, methods: Mapping[str, Method], budget: Budget, stagger: float = 0.0) -> None:
        self._waiting = dict(methods)
        self._budget = budget
        self.stagger = stagger
        self._survivor: tuple[str, Budget] | None = None

    def wait_only_for(self, name: str, seconds: float) -> None:
        """Stops the other methods. The race ends with this one's next report, or after so long."""
        self._survivor = name, self._budget.at_most(seconds)

    def reports(self) -> Generator[Report]:
        """Closing the generator stops the methods that still run."""
        if hasattr(os, "fork") and len(self._waiting) > 1:
            yield from self._in_children()
            return
        for report in in_turns(self._waiting, self._budget):
            yield report
            if self._survivor:
                break
        if self._survivor and self._survivor[0] in self._waiting:
            name, budget = self._survivor
            for report in attempt(name, self._waiting[name], budget):
                yield report
                break

    def _in_children(self) -> Generator[Report]:
        from sopverify.decide.children import Children

        budget, cores = self._budget, min(len(self._waiting), max(2, os.cpu_count() or 1))
        with Children[Report](len(self._waiting)) as children:
            last_start = monotonic()
            while (self._waiting or children.running) and budget.remaining():
                next_start = last_start + self.stagger
                if self._waiting and (len(children.running) < cores or monotonic() >= next_start):
                    name = next(iter(self._waiting))
                    children.start(name, attempt(name, self._waiting.pop(name), budget), budget.remaining())
                    last_start = monotonic()
                    continue
                pause = min(next_start - monotonic() if self._waiting else 60, budget.remaining())
                report = children.receive(max(0.0, pause))
                if report:
                    yield report
                    if budget is not self._budget:
                        return
                if self._survivor and budget is self._budget:
                    name, budget = self._survivor
                    self._waiting = {name: self._waiting[name]} if name in self._waiting else {}
                    children.stop([other for other in children.running if other != name])

"""The time limit and the progress line of one command."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import TYPE_CHECKING

from sopverify.api.arguments import options_within
from sopverify.budget import Budget, GaveUp
from sopverify.problem.options import Options
from sopverify.report.progress import ProgressLine
from sopverify.worker.alarm import GRACE_FOR_TRACE, GRACE_FOR_WORK, Alarm

if TYPE_CHECKING:
    from sopverify.calculus.term import Term
    from sopverify.circuit.model import Circuit
    from sopverify.decide.one_circuit import Simulation
    from sopverify.decide.result import Result, Verdict


class Session:
    def __init__(self, started: float) -> None:
        """`started` is when the time limit began, on the monotonic clock."""
        self._started = started
        self.begin(Options())

    def begin(self, options: Options) -> None:
        self.options = options
        self._line = ProgressLine(sys.stderr, options.timeout)
        self.progress = self._line.update

    def announce(self, verdict: Verdict) -> None:
        self._line.announce(verdict.replace("_", " ").capitalize())

    @property
    def elapsed(self) -> float:
        return monotonic() - self._started

    def remaining_options(self) -> Options:
        return options_within(self.options, self.budget())

    def budget(self) -> Budget:
        return Budget(self.options.timeout - self.elapsed)

    def time_limit(self, grace: float = GRACE_FOR_WORK) -> Alarm:
        """Inside `with`, GaveUp interrupts whatever overruns the limit by `grace` seconds."""
        return Alarm(self._started + self.options.timeout + grace, self._line)

    def read(self, path: str) -> Circuit | Term:
        self.progress(f"Reading {path}")
        with _collector_paused():
            from sopverify.read.files import read_source

            return read_source(path)

    def report_in_time(self, answer: Result | Simulation, report: Callable[[], str]) -> str:
        """What `report` makes of `answer`, which loses its trace if that takes too long to lay out."""
        from sopverify.report.stages import drop_trace, has_trace

        answer.seconds = self.elapsed
        if has_trace(answer):
            with suppress(GaveUp, MemoryError), self.time_limit(GRACE_FOR_TRACE):
                return report()
            drop_trace(answer)
            answer.warnings += ("The trace is left out: the budget ran out first. Raise --timeout.",)
        return report()


@contextmanager
def _collector_paused() -> Iterator[None]:
    """What is read lives to the end, so the cycle collector need not walk it, now or later."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()

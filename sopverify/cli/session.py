"""The time limit and the progress line of one command."""

from __future__ import annotations

import gc
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from types import FrameType
from typing import TYPE_CHECKING

from sopverify.api.arguments import options_within
from sopverify.budget import Budget, GaveUp, OutOfTime
from sopverify.problem.options import Options
from sopverify.report.progress import ProgressLine

if TYPE_CHECKING:
    from sopverify.calculus.term import Term
    from sopverify.circuit.model import Circuit
    from sopverify.decide.result import Result, Simulation

# How many seconds past the time limit each step may run. The process must end within one.
_GRACE_FOR_WORK = 0.4
GRACE_FOR_FILES = 0.6
_GRACE_FOR_TRACE = 0.7
_EXTRA_FOR_IMPORT = 0.2
"""NumPy cannot be imported again once its import was interrupted."""

_TICK_SECONDS = 0.1
_SHORTEST_TIMER = 0.01
_LONGEST_TIMER = 1e8


class Session:
    def __init__(self, started: float) -> None:
        """`started` is when the time limit began, on the monotonic clock."""
        self._started = started
        self.begin(Options())

    def begin(self, options: Options) -> None:
        self.options = options
        self._line = ProgressLine(sys.stderr, options.timeout)
        self.progress = self._line.update

    @property
    def elapsed(self) -> float:
        return monotonic() - self._started

    def remaining_options(self) -> Options:
        return options_within(self.options, Budget(self.options.timeout - self.elapsed))

    def time_limit(self, grace: float = _GRACE_FOR_WORK) -> _Alarm:
        """Inside `with`, GaveUp interrupts whatever overruns the limit by `grace` seconds."""
        return _Alarm(self._started + self.options.timeout + grace, self._line)

    def read(self, path: str) -> Circuit | Term:
        self.progress(f"Reading {path}")
        with _collector_paused():
            from sopverify.read.files import read_source

            return read_source(path)

    def report_in_time(self, answer: Result | Simulation, report: Callable[[], str]) -> str:
        """What `report` makes of `answer`, which loses its trace if that takes too long to lay out."""
        answer.seconds = self.elapsed
        if any(stage.steps for stage in answer.stages):
            with suppress(GaveUp, MemoryError), self.time_limit(_GRACE_FOR_TRACE):
                return report()
            for stage in answer.stages:
                stage.steps = None
            answer.warnings += ("The trace is left out: the budget ran out first. Raise --timeout.",)
        return report()


class _Alarm:
    """A timer signal that draws the progress line and, past the deadline, raises GaveUp."""

    def __init__(self, deadline: float, line: ProgressLine) -> None:
        self._deadline = deadline
        self._line = line
        self._broke_import = False

    def __enter__(self) -> None:
        if hasattr(signal, "setitimer"):
            self._old_handler = signal.signal(signal.SIGALRM, self._tick)
            longest = _TICK_SECONDS if self._line.enabled else _LONGEST_TIMER
            first = min(max(self._deadline - monotonic(), _SHORTEST_TIMER), longest)
            signal.setitimer(signal.ITIMER_REAL, first, _TICK_SECONDS)

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, self._old_handler)
        self._line.erase()
        if self._broke_import and isinstance(error, Exception):
            raise OutOfTime from error

    def _tick(self, _: int, frame: FrameType | None) -> None:
        # Raising in either of these would leave the timer running, to interrupt the report later.
        if frame and frame.f_code in (_Alarm.__enter__.__code__, _Alarm.__exit__.__code__):
            return
        is_importing = _is_importing(frame)
        # It raises on every tick, because a method that is interrupted may hand over to another.
        if monotonic() >= self._deadline + (_EXTRA_FOR_IMPORT if is_importing else 0):
            self._broke_import |= is_importing
            raise OutOfTime
        self._line.draw()


def _is_importing(frame: FrameType | None) -> bool:
    while frame and "importlib._bootstrap" not in frame.f_code.co_filename:
        frame = frame.f_back
    return frame is not None


@contextmanager
def _collector_paused() -> Iterator[None]:
    """What is read lives to the end, so the cycle collector need not walk it, now or later."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()

"""The timer that holds all work, reading and reporting included, to the user's time limit."""

from __future__ import annotations

import signal
from time import monotonic
from types import FrameType

from sopverify.budget import OutOfTime
from sopverify.report.progress import ProgressLine

# How many seconds past the time limit each step may run. The answer is due within one.
GRACE_FOR_WORK = 0.4
GRACE_FOR_FILES = 0.6
GRACE_FOR_TRACE = 0.7
_EXTRA_FOR_IMPORT = 0.2
"""NumPy cannot be imported again once its import was interrupted."""

_TICK_SECONDS = 0.1
_SHORTEST_TIMER = 0.01
_LONGEST_TIMER = 1e8


class Alarm:
    """Inside `with`, on the main thread, a timer signal raises OutOfTime in whatever passes the deadline."""

    def __init__(self, deadline: float, line: ProgressLine | None = None) -> None:
        """`deadline` is on the monotonic clock. Until then, the timer also draws `line`."""
        self._deadline = deadline
        self._line = line
        self._broke_import = False

    def __enter__(self) -> None:
        if hasattr(signal, "setitimer"):
            self._old_handler = signal.signal(signal.SIGALRM, self._tick)
            longest = _TICK_SECONDS if self._line and self._line.enabled else _LONGEST_TIMER
            first = min(max(self._deadline - monotonic(), _SHORTEST_TIMER), longest)
            signal.setitimer(signal.ITIMER_REAL, first, _TICK_SECONDS)

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, self._old_handler)
        if self._line:
            self._line.erase()
        if self._broke_import and isinstance(error, Exception):
            raise OutOfTime from error

    def _tick(self, _: int, frame: FrameType | None) -> None:
        # Raising in either of these would leave the timer running, to interrupt the report later.
        if frame and frame.f_code in (Alarm.__enter__.__code__, Alarm.__exit__.__code__):
            return
        is_importing = _is_importing(frame)
        # It raises on every tick, because a method that is interrupted may hand over to another.
        if monotonic() >= self._deadline + (_EXTRA_FOR_IMPORT if is_importing else 0):
            self._broke_import |= is_importing
            raise OutOfTime
        if self._line:
            self._line.draw()


def _is_importing(frame: FrameType | None) -> bool:
    while frame and "importlib._bootstrap" not in frame.f_code.co_filename:
        frame = frame.f_back
    return frame is not None

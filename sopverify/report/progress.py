"""One line on a terminal that says what long work is doing."""

from __future__ import annotations

import os
from contextlib import suppress
from time import monotonic
from typing import TextIO

from sopverify.report.terminal import page_for

_QUIET_SECONDS = 0.5
_FRAMES_PER_SECOND = 10
_ERASE_LINE = "\r\x1b[K"


class ProgressLine:
    """Drawn by whoever calls `draw`. It has no thread, because the work that it watches forks."""

    def __init__(self, stream: TextIO, timeout: float | None = None) -> None:
        self.enabled = stream.isatty() and os.environ.get("TERM") != "dumb"
        self._stream = stream
        self._limit = "" if timeout is None else f" of {timeout:g}"
        self._started = monotonic()
        self._activity = ""
        self._verdict = ""
        self._drawn_frame = -1

    def update(self, activity: str) -> None:
        self._activity = activity
        self.draw()

    def announce(self, verdict: str) -> None:
        """Shows the verdict at once, and keeps it in view while the work on its explanation goes on."""
        self._verdict, self._activity, self._drawn_frame = f"{verdict}  ", "", -1
        self.draw()

    def draw(self) -> None:
        elapsed = monotonic() - self._started
        frame = int(elapsed * _FRAMES_PER_SECOND)
        is_quiet = elapsed < _QUIET_SECONDS and not self._verdict
        if not self.enabled or is_quiet or frame == self._drawn_frame:
            return
        self._drawn_frame = frame
        page = page_for(self._stream)
        spinner = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏" if page.has_unicode else "|/-\\"
        text = f"{spinner[frame % len(spinner)]} {elapsed:.0f} s{self._limit}  {self._activity}"
        self._write(page.printable(self._verdict + text)[: page.width - 1])

    def erase(self) -> None:
        if self._drawn_frame >= 0:
            self._drawn_frame = -1
            self._write("")

    def _write(self, text: str) -> None:
        # A signal handler draws too, and a buffered stream must not be entered twice.
        with suppress(OSError):
            os.write(self._stream.fileno(), (_ERASE_LINE + text).encode(self._stream.encoding))

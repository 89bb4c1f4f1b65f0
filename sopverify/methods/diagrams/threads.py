"""The threads that the library of diagrams starts. Waiting for them does not load that library."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from time import sleep

_MOST_WAITS = 200


@contextmanager
def leaving_no_threads() -> Iterator[None]:
    """Waits for the threads of dropped managers, which end a moment later. A process with any cannot fork."""
    before = _thread_count()
    yield
    for _ in range(_MOST_WAITS):
        if _thread_count() <= before:
            return
        sleep(0.001)


def _thread_count() -> int:
    try:
        return len(os.listdir("/proc/self/task"))
    except OSError:
        return 0

"""Workers for calls that may come from any thread, at any time."""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable
from time import monotonic
from typing import Any, TypeVar

from sopverify.budget import OutOfTime, TooLarge
from sopverify.worker.alarm import GRACE_FOR_WORK
from sopverify.worker.messages import packed
from sopverify.worker.process import Worker, WorkerDied

T = TypeVar("T")

_GRACE_FOR_REPLY = 0.8
_LONG_CALL_SECONDS = 10.0
"""A call this long may leave much memory behind, and beside it a new process costs little."""
_KILLED = -9


class Pool:
    """Each call under way has a worker to itself. Up to one for each core stays warm."""

    def __init__(self, warm_up: Callable[[], object]) -> None:
        self._warm_up = warm_up
        self._idle: list[Worker] = []  # `pop` and `append` are atomic, so a fork finds no lock held.

    def call(self, deadline: float, function: Callable[..., T], *arguments: object) -> T:
        """Runs `function` in this directory. Ends within a second of `deadline`, if need be with GaveUp."""
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = Worker(self._warm_up)
        try:
            return _call(worker, deadline, function, arguments)
        except WorkerDied as error:
            if error.status != _KILLED:
                raise
            raise TooLarge(f"{error}, as happens when the memory runs out") from None
        finally:
            if len(self._idle) < (os.cpu_count() or 1):
                self._idle.append(worker)
            else:
                worker.close()


def _call(worker: Worker, deadline: float, function: Callable[..., T], arguments: tuple[object, ...]) -> T:
    request = packed((function, arguments), deadline)
    worker.get_ready(deadline - monotonic())
    started = monotonic()
    if started >= deadline:
        raise OutOfTime
    seconds = deadline + _GRACE_FOR_REPLY - started
    try:
        result: T = worker.call(_run_in, _working_directory(), request, seconds=seconds)
        return result
    finally:
        # Work that an alarm cut short may have left a module half imported.
        if monotonic() > min(deadline + GRACE_FOR_WORK, started + _LONG_CALL_SECONDS):
            worker.retire()


def _working_directory() -> str:
    try:
        return os.getcwd()
    except OSError:  # It has been removed, and absolute paths still work.
        return os.sep


def _run_in(directory: str, request: bytes) -> Any:
    function, arguments = pickle.loads(request)
    os.chdir(directory)
    try:
        return function(*arguments)
    finally:
        os.chdir(os.sep)  # An idle worker must not keep the directory from being removed.

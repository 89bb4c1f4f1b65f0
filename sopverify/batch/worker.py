"""A warm process that runs one call at a time, and can be killed without harm to any other."""

from __future__ import annotations

import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import IO, Any, TypeVar

from sopverify.budget import OutOfTime, TooLarge

T = TypeVar("T")

_POLL_SECONDS = 0.05
_START_SECONDS = 120.0
_MEGABYTE = 1 << 20
_RETIRING_SHARE = 0.25
"""A process that grew to this share of the limit is replaced, so that it burdens no later call."""

_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from sopverify.batch.worker import serve; serve()"
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class WorkerDied(Exception):
    """The process ended in the middle of a call."""


class Worker:
    """Starts its process when first called, and again after losing one."""

    def __init__(self, warm_up: Callable[[], object] = os.getpid) -> None:
        """`warm_up` runs in each new process, outside the limits of any call."""
        self._warm_up = warm_up
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False
        self._lock = threading.Lock()

    def call(self, function: Callable[..., T], *arguments: object, seconds: float, memory_mb: float) -> T:
        """What `function` returns or raises there. Past a limit it is killed, and this raises GaveUp."""
        if self._process is None or self._process.poll() is not None:
            self._start()
            self._exchange(self._warm_up, (), _START_SECONDS, float("inf"))
        value: T = self._exchange(function, arguments, seconds, memory_mb)
        return value

    def close(self) -> None:
        """Safe from any thread. A call under way raises WorkerDied, as does every later one."""
        self._closed = True
        self._kill()

    def _start(self) -> None:
        self._kill()
        with self._lock:
            if self._closed:
                raise WorkerDied("the batch was stopped")
            # A session of its own keeps Ctrl-C from it, and lets its children be killed with it.
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=_ONE_THREAD | dict(os.environ),
                start_new_session=True,
            )
            self._replies: queue.SimpleQueue[tuple[bool, Any]] = queue.SimpleQueue()
            threading.Thread(target=_forward, args=(self._process.stdout, self._replies), daemon=True).start()

    def _exchange(self, function: object, arguments: object, seconds: float, memory_mb: float) -> Any:
        process = self._process
        if process is None or process.stdin is None:
            raise WorkerDied("the batch was stopped")
        with suppress(OSError, ValueError):
            process.stdin.write(pickle.dumps((function, arguments)))
            process.stdin.flush()
        try:
            succeeded, value = self._await(process, monotonic() + seconds, memory_mb)
        except BaseException:
            self._kill()
            raise
        if not succeeded:
            raise value
        return value

    def _await(self, process: subprocess.Popen[bytes], deadline: float, memory_mb: float) -> tuple[bool, Any]:
        used_mb = 0.0
        while True:
            with suppress(queue.Empty):
                reply = self._replies.get(timeout=_POLL_SECONDS)
                if used_mb > memory_mb * _RETIRING_SHARE:
                    self._kill()
                return reply
            if process.poll() is not None:
                raise WorkerDied(f"the worker process {ending(process.returncode)}")
            if monotonic() > deadline:
                raise OutOfTime
            used_mb = _megabytes_used(process.pid, memory_mb)
            if used_mb > memory_mb:
                raise TooLarge(f"it needs more than the memory limit of {memory_mb:g} MB")

    def _kill(self) -> None:
        with self._lock:
            process, self._process = self._process, None
            if process is None:
                return
            with suppress(OSError):
                if hasattr(os, "killpg"):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
            with suppress(OSError):
                if process.stdin:
                    process.stdin.close()


def ending(returncode: int) -> str:
    """How a process ended, to follow its name in a sentence."""
    if returncode >= 0:
        return f"exited with status {returncode}"
    return f"was ended by signal {-returncode} ({signal.strsignal(-returncode)})"


def _forward(stream: IO[bytes], replies: queue.SimpleQueue[tuple[bool, Any]]) -> None:
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            replies.put(pickle.load(stream))


def _megabytes_used(pid: int, limit_mb: float) -> float:
    """By a process and its descendants."""
    import psutil

    try:
        root = psutil.Process(pid)
        family = [root, *root.children(recursive=True)]
        used: int = sum(process.memory_info().rss for process in family)
        if used > limit_mb * _MEGABYTE:
            # Forked children share most of their pages. Counting those once is slower, so it comes second.
            reports = [process.memory_full_info() for process in family]
            used = sum(getattr(report, "pss", report.uss) for report in reports)
    except psutil.Error:
        return 0.0
    return used / _MEGABYTE


def serve() -> None:
    """The worker's side. It ends when its parent does."""
    gc.set_threshold(100_000)  # The work makes many objects and few cycles.
    # The pipes move to descriptors of their own, so that nothing a call reads or prints can touch them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError):
        while True:
            function, arguments = pickle.load(requests)
            try:
                reply = (True, function(*arguments))
            except Exception as error:
                reply = (False, error)
            replies.write(pickle.dumps(reply))
            replies.flush()
    os._exit(0)

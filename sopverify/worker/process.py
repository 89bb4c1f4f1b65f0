"""A warm process that runs one call at a time, and can be killed without harm to any other."""

from __future__ import annotations

import atexit
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any, TypeVar

from sopverify.budget import OutOfTime, TooLarge
from sopverify.worker.messages import packed, receive, send

T = TypeVar("T")

_POLL_SECONDS = 0.05
_START_SECONDS = 120.0
_MEGABYTE = 1 << 20
_RETIRING_SHARE = 0.25
"""A process that grew to this share of the limit is replaced, so that it burdens no later call."""

# A session of its own keeps Ctrl-C from it, and lets its children be killed with it.
_BOOT = (
    "import os, sys; os.name == 'posix' and os.setsid(); sys.path[:] = sys.argv[1:]; "
    "from sopverify.worker.serving import serve; serve()"
)
_HOME = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
_NO_THREADS = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
) | {"QISKIT_IN_PARALLEL": "TRUE", "QISKIT_FORCE_THREADS": "FALSE"}

_workers: weakref.WeakSet[Worker] = weakref.WeakSet()


class WorkerDied(RuntimeError):
    """The process ended in the middle of a call."""

    def __init__(self, status: int | None = None) -> None:
        """`status` is None if the worker was closed."""
        super().__init__("the work was stopped" if status is None else f"the worker process {ending(status)}")
        self.status = status


class _Exchange(threading.Thread):
    """Carries one call and its reply. The thread that waits can thus leave at any moment, however long a
    message is, and between calls the program has no thread of ours."""

    def __init__(self, process: subprocess.Popen[bytes], request: bytes) -> None:
        super().__init__(name="sopverify", daemon=True)
        self.process = process
        self.reply: queue.SimpleQueue[tuple[bool, Any]] = queue.SimpleQueue()
        self._request = request

    def run(self) -> None:
        requests, replies = self.process.stdin, self.process.stdout
        assert requests and replies
        try:
            send(requests, self._request)
            self._request = b""
            reply = receive(replies)
        except (EOFError, OSError, ValueError):
            return  # The thread that waits sees that the process has ended.
        try:
            self.reply.put(pickle.loads(reply))
        except Exception as error:
            self.reply.put((False, error))


class Worker:
    """Starts its process when first called, and again after losing one."""

    def __init__(self, warm_up: Callable[[], object] = os.getpid) -> None:
        """`warm_up` runs in each new process, outside the limits of any call."""
        self._warm_up = warm_up
        self._latest: _Exchange | None = None
        self._is_warm = self._is_closed = False
        self._lock = threading.RLock()
        _workers.add(self)

    def get_ready(self, seconds: float = _START_SECONDS) -> None:
        """Raises OutOfTime if that takes longer. The process then goes on getting ready for a later call."""
        deadline, latest = monotonic() + seconds, self._latest
        if latest is None or latest.process.poll() is not None:
            latest = self._start()
        if not self._is_warm:
            succeeded, error = self._await(latest, deadline, math.inf)
            if not succeeded:
                self.retire()
                raise error
            self._is_warm = True

    def call(
        self, function: Callable[..., T], *arguments: object, seconds: float, memory_mb: float = math.inf
    ) -> T:
        """What `function` returns or raises there. Past a limit it is killed, and this raises GaveUp."""
        request = packed((function, arguments))
        self.get_ready()
        try:
            with self._lock:
                if self._latest is None:
                    raise WorkerDied
                exchange = self._latest = _Exchange(self._latest.process, request)
                threads = _thread_count(exchange.process.pid)
                exchange.start()
            succeeded, value = self._await(exchange, monotonic() + seconds, memory_mb)
        except BaseException:
            self.retire()
            raise
        # Qiskit leaves threads behind when it decomposes a matrix. With those the process would not fork,
        # so its methods would take turns, and a later report would depend on this call.
        if _thread_count(exchange.process.pid) > threads:
            self.retire()
        if not succeeded:
            raise value
        result: T = value
        return result

    def retire(self) -> None:
        """Kills the process and its children. The next call starts another."""
        with self._lock:
            latest, self._latest = self._latest, None
            if latest is None:
                return
            latest.process.kill()
            with suppress(OSError):
                if hasattr(os, "killpg"):
                    os.killpg(latest.process.pid, signal.SIGKILL)
            latest.process.wait()
            if latest.is_alive():
                latest.join(_POLL_SECONDS)
            _close_pipes(latest.process)

    def close(self) -> None:
        """Safe from any thread. A call under way raises WorkerDied, as does every later one."""
        self._is_closed = True
        self.retire()

    def disown(self) -> None:
        """After a fork, leaves the process to the parent."""
        latest, self._latest, self._lock = self._latest, None, threading.RLock()
        if latest:
            latest.process.returncode = 0
            _close_pipes(latest.process)

    def _start(self) -> _Exchange:
        with self._lock:
            self.retire()
            if self._is_closed:
                raise WorkerDied
            # With these arguments Python spawns the process, and does not fork this one.
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT, *_module_path()],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                close_fds=os.name != "posix",
                env=dict(os.environ) | _NO_THREADS,
            )
            self._is_warm, self._latest = False, _Exchange(process, packed((self._warm_up, ())))
            self._latest.start()
            return self._latest

    def _await(self, exchange: _Exchange, deadline: float, memory_mb: float) -> tuple[bool, Any]:
        used_mb = 0.0
        while True:
            with suppress(queue.Empty):
                reply = exchange.reply.get(timeout=_POLL_SECONDS)
                exchange.join()
                if used_mb > memory_mb * _RETIRING_SHARE:
                    self.retire()
                return reply
            if (status := exchange.process.poll()) is not None:
                raise WorkerDied(None if self._is_closed else status)
            if monotonic() > deadline:
                raise OutOfTime
            if memory_mb < math.inf and (used_mb := _megabytes(exchange.process.pid, memory_mb)) > memory_mb:
                raise TooLarge(f"it needs more than the memory limit of {memory_mb:g} MB")


def ending(returncode: int) -> str:
    """How a process ended, to follow its name in a sentence."""
    if returncode >= 0:
        return f"exited with status {returncode}"
    return f"was ended by signal {-returncode} ({signal.strsignal(-returncode)})"


def _module_path() -> list[str]:
    """This very copy of sopverify may have been found from a directory that the program has since left."""
    folders = [folder for folder in sys.path if isinstance(folder, str) and os.path.isabs(folder)]
    return folders if _HOME in folders else [_HOME, *folders]


def _close_pipes(process: subprocess.Popen[bytes]) -> None:
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


def _thread_count(pid: int) -> int:
    """0 where the system does not say."""
    with suppress(OSError):
        return len(os.listdir(f"/proc/{pid}/task"))
    return 0


def _megabytes(pid: int, limit_mb: float) -> float:
    """What a process and its descendants use."""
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


def _for_each_worker(action: Callable[[Worker], None]) -> None:
    for worker in list(_workers):
        action(worker)


atexit.register(_for_each_worker, Worker.retire)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _for_each_worker(Worker.disown))

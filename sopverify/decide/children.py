"""A forked child for each method. It works as far as it is told to, and then waits."""

from __future__ import annotations

import os
import pickle
import select
import signal
import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NoReturn

from sopverify.budget import Budget
from sopverify.decide.attempt import Attempt, Cause, Ending, Report
from sopverify.structs import NamedTuple

_LENGTH_BYTES = 8
_LONGEST_WAIT = 1e6


class Message(NamedTuple):
    method: str
    report: Report | None
    """None when the child has gone as far as it was told to."""
    spent: float
    """The work since its last message."""


class NoChild(Exception):
    """The system has no room for another process."""


class _Child(NamedTuple):
    process: int
    orders: int
    answers: int

    def kill(self) -> None:
        with suppress(ProcessLookupError):  # Where SIGCHLD is ignored, a dead child is gone at once.
            os.kill(self.process, signal.SIGKILL)


def can_fork() -> bool:
    """A child would wait for ever on a lock that another thread held, as OpenBLAS's threads do."""
    if not hasattr(os, "fork"):
        return False
    with suppress(OSError):
        return len(os.listdir("/proc/self/task")) == 1
    return threading.active_count() == 1


def core_count() -> int:
    """At least 2, so that a method that is stuck in a native call cannot stop all the others."""
    return max(2, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


class Children:
    """Leaving the `with` block ends every child."""

    def __init__(self, attempts: Mapping[str, Attempt], budget: Budget) -> None:
        self._attempts = dict(attempts)
        self._budget = budget
        self._running: dict[str, _Child] = {}

    def __enter__(self) -> Children:
        return self

    def __exit__(self, *_: object) -> None:
        for child in self._running.values():
            child.kill()
        for name in list(self._running):
            self._bury(name)

    def advance(self, name: str, work: float) -> None:
        """Lets the method go on until it has done so much work in all."""
        if name in self._running:
            with suppress(BrokenPipeError):  # `receive` will tell of its death.
                _send(self._running[name].orders, work)
            return
        (orders_out, orders_in), (answers_out, answers_in) = os.pipe(), os.pipe()
        try:
            process = os.fork()
        except OSError as error:
            for pipe in (orders_out, orders_in, answers_out, answers_in):
                os.close(pipe)
            raise NoChild from error
        if not process:
            os.close(orders_in)
            self._serve(name, work, orders_out, answers_in)
        self._running[name] = _Child(process, orders_in, answers_out)
        os.close(orders_out)
        os.close(answers_in)

    def receive(self, working: Iterable[str], seconds: float) -> Message | None:
        """The next message from these, or None if the time passes first.

        A child that is killed while it waits is missed only when it is told to go on.
        """
        poller = select.poll()
        for name in working:
            poller.register(self._running[name].answers, select.POLLIN)
        ready = {pipe for pipe, _ in poller.poll(1000 * min(seconds, _LONGEST_WAIT))}
        for name, child in self._running.items():
            if child.answers in ready:
                message: Message | None = _receive(child.answers)
                if message is None or isinstance(message.report, Ending):
                    child.kill()
                    fate = self._bury(name)
                    return message or Message(name, Ending(Cause.KILLED, fate), 0.0)
                return message
        return None

    def _bury(self, name: str) -> str:
        """Waits for a child that is dead or dying, and says what ended it."""
        child = self._running.pop(name)
        os.close(child.orders)
        os.close(child.answers)
        with suppress(ChildProcessError, ValueError):
            return signal.Signals(os.WTERMSIG(os.waitpid(child.process, 0)[1])).name
        return "an unknown cause"

    def _serve(self, name: str, granted: float, orders: int, answers: int) -> NoReturn:
        """The life of a child. It never returns into the parent's code, and dies by itself if left behind."""
        attempt = self._attempts[name]
        told = attempt.spent

        def tell(report: Report | None, spent: float) -> None:
            nonlocal told
            _send(answers, Message(name, report, max(0.0, spent - told)))
            told = max(told, spent)

        def wait_for_more(spent: float) -> float:
            nonlocal granted
            while spent > granted:
                tell(None, granted)
                granted = _receive(orders) or os._exit(0)
            return granted

        try:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.setitimer(signal.ITIMER_REAL, min(self._budget.remaining() + 1, _LONGEST_WAIT))
            _limit_memory(len(self._attempts))
            for report in attempt.reports(wait_for_more):
                tell(report, attempt.spent)
        finally:
            os._exit(0)


def _send(pipe: int, value: object) -> None:
    body = pickle.dumps(value)
    data = memoryview(len(body).to_bytes(_LENGTH_BYTES) + body)
    while data:
        data = data[os.write(pipe, data) :]


def _receive(pipe: int) -> Any:
    """None if the pipe closes first."""
    header = _read(pipe, _LENGTH_BYTES)
    body = header and _read(pipe, int.from_bytes(header))
    return pickle.loads(body) if body else None


def _read(pipe: int, size: int) -> bytes | None:
    """None if the pipe closes first."""
    data = bytearray()
    while len(data) < size:
        if not (part := os.read(pipe, size - len(data))):
            return None
        data += part
    return bytes(data)


def _limit_memory(sharers: int) -> None:
    """Turns a child's greed into its own MemoryError, before the system picks a process to kill.

    Few methods are greedy at once, so each may have twice its share.
    """
    import resource

    with suppress(OSError, ValueError), open("/proc/self/status") as status:
        in_use = next(1024 * int(line.split()[1]) for line in status if line.startswith("VmData"))
        limit = in_use + 2 * _memory_size() // (sharers + 2)
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY or limit < soft:
            resource.setrlimit(resource.RLIMIT_DATA, (limit, hard))


def _memory_size() -> int:
    """Of the machine, or of the container if that has less."""
    size = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/memory.max") as limit:
        return min(size, int(limit.read()))
    return size

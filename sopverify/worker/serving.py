"""The life of a worker: it answers calls, and ends when its parent does."""

from __future__ import annotations

import gc
import os
import pickle
import select
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress

from sopverify.budget import GaveUp
from sopverify.errors import InputError
from sopverify.worker.messages import packed, receive, send

_chores: list[Callable[[], object]] = []


def after_next_call(chore: Callable[[], object]) -> None:
    """Lets a warm-up put off what the first call should not wait for, until that has its answer."""
    _chores.append(chore)


def serve() -> None:
    gc.set_threshold(100_000)  # The work makes many objects and few cycles.
    if os.name == "posix":
        os.closerange(3, min(os.sysconf("SC_OPEN_MAX"), 4096))  # A pipe of the parent's must be free to end.
        signal.pthread_sigmask(signal.SIG_SETMASK, ())  # The thread that started this may block the timer.
    # The pipes move to descriptors of their own, so that nothing a call reads or prints can touch them.
    requests, replies = os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError):
        while True:
            request, due = receive(requests), _chores[:]
            _chores.clear()
            with _ending_if_closed(requests.fileno()) if os.name == "posix" else nullcontext():
                reply = _reply(request)
            send(replies, reply)
            del request, reply
            for chore in due:
                with suppress(Exception):  # The call that needs what failed here will say so.
                    chore()
    os._exit(0)


def _reply(request: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(request)
        return packed((True, function(*arguments)))
    except Exception as error:
        if not isinstance(error, InputError | GaveUp | MemoryError):
            import traceback

            error.add_note(f"In the worker process:\n{traceback.format_exc()}")
        return packed((False, error))


@contextmanager
def _ending_if_closed(pipe: int) -> Iterator[None]:
    """A parent that is killed cannot stop a call. Its pipe closes, and a signal says so without a thread."""
    import fcntl

    def end_if_closed(*_: object) -> None:
        # The signal also comes for data, so it alone proves nothing.
        poller = select.poll()
        poller.register(pipe, select.POLLHUP)
        if poller.poll(0):
            os.killpg(os.getpid(), signal.SIGKILL)

    flags = fcntl.fcntl(pipe, fcntl.F_GETFL)
    signal.signal(signal.SIGIO, end_if_closed)
    with suppress(OSError):
        fcntl.fcntl(pipe, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(pipe, fcntl.F_SETFL, flags | os.O_ASYNC)
    end_if_closed()
    yield
    fcntl.fcntl(pipe, fcntl.F_SETFL, flags)

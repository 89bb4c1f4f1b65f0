"""Runs one command, and turns every way in which it can end into a message and an exit status."""

from __future__ import annotations

import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from sopverify.budget import GaveUp
from sopverify.cli.flags import COMPLETION_VARIABLE, plain_equiv
from sopverify.cli.session import Session
from sopverify.errors import InputError
from sopverify.report import failures
from sopverify.report.page import Span
from sopverify.report.records import error_record, json_line
from sopverify.report.terminal import page_for, show, write
from sopverify.status import Status


def prepare_process() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Unwinding, where the default is to die at once, lets a cancelled job stop its child processes.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(Status.TERMINATED))
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=lambda: signal.signal(signal.SIGTERM, signal.SIG_DFL))


def run(argv: Sequence[str], started: float) -> NoReturn:
    """Raises SystemExit with the status. `started` is when the time limit began, on the monotonic clock."""
    page, session = page_for(sys.stderr), Session(started)
    try:
        _dispatch(argv, session)
        sys.exit(Status.SUCCESS)
    except SystemExit:
        raise
    except InputError as error:
        failures.add_input_error(page, error)
        status, record = Status.BAD_INPUT, error_record("input", error)
    except (GaveUp, MemoryError) as error:
        reason = failures.exhaustion(error, session.options.timeout)
        page.paragraph(reason, Span("unknown: ", "bold yellow"))
        status, record = Status.UNKNOWN, error_record("budget", GaveUp(reason))
    except KeyboardInterrupt:
        page.line("Interrupted.")
        status, record = Status.INTERRUPTED, None
    except BaseException as error:
        failures.add_crash(page, error)
        status, record = Status.CRASH, error_record("internal", error)
    with suppress(InputError):
        show(page, sys.stderr)
        if record and "--json" in argv:
            write(json_line(record), sys.stdout)
    sys.exit(status)


def _dispatch(argv: Sequence[str], session: Session) -> None:
    if not os.environ.get(COMPLETION_VARIABLE) and (parameters := plain_equiv(argv)):
        from sopverify.cli.one_pair import run_equiv

        run_equiv(session, **parameters)
    from sopverify.cli.group import dispatch

    dispatch(argv, session)

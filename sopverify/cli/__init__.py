"""The command line, which imports what does the work only when it is needed. Start with `process`."""

from __future__ import annotations

import gc
import os
import sys
import time
from typing import NoReturn

from sopverify.status import Status

_ALLOCATIONS_BETWEEN_COLLECTIONS = 1_000_000
_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> NoReturn:
    """Runs the command in `sys.argv`, and ends the process."""
    started = time.monotonic() - time.process_time()
    # The work makes many objects and few cycles, so frequent collections would find nothing.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    # The matrices are small and the methods run side by side, and a process with threads may not fork.
    for variable in _THREAD_VARIABLES:
        os.environ[variable] = "1"
    try:
        from sopverify.cli.process import prepare_process, run

        prepare_process()
        run(sys.argv[1:], started)
    except SystemExit as ending:
        # The exception still holds the command's frames, so their circuits are never freed one by one.
        _exit_now(ending.code if isinstance(ending.code, int) else Status.CRASH)
    except KeyboardInterrupt:
        _exit_now(Status.INTERRUPTED)
    except BaseException as error:
        # Python's own status for an uncaught exception is 1, which would read as "not equivalent".
        sys.excepthook(type(error), error, error.__traceback__)
        _exit_now(Status.CRASH)


def _exit_now(status: int) -> NoReturn:
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    finally:
        os._exit(status)

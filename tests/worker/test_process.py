"""A call that hangs, dies or swells costs that call alone."""

import os
import subprocess
import sys
import threading
import time
from contextlib import closing

import pytest

from sopverify.api import work
from sopverify.budget import GaveUp
from sopverify.decide.children import can_fork
from sopverify.worker.process import Worker, WorkerDied
from sopverify.worker.serving import after_next_call
from tests.cli.harness import PATIENCE, has_ended, wait_for

AMPLE = {"seconds": PATIENCE, "memory_mb": 1000}


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.close()


def test_process_is_reused_and_errors_come_back(worker):
    pid = worker.call(os.getpid, **AMPLE)
    with pytest.raises(ZeroDivisionError):
        worker.call(divmod, 1, 0, **AMPLE)
    worker.call(print, "stray output", **AMPLE)
    assert worker.call(os.getpid, **AMPLE) == pid != os.getpid()


def put_off_a_mark():
    after_next_call(lambda: os.environ.update(MARK=os.environ.get("MARK", "") + "x"))
    after_next_call(lambda: 1 / 0)


def test_what_a_warm_up_puts_off_is_done_once_after_the_first_call():
    with closing(Worker(put_off_a_mark)) as worker:
        assert [worker.call(os.getenv, "MARK", **AMPLE) for _ in range(3)] == [None, "x", "x"]


def test_the_usual_modules_leave_a_process_that_can_fork():
    with closing(Worker(work.warm_up)) as worker:
        worker.call(os.getpid, **AMPLE)
        assert worker.call(eval, f"'sopverify.{work._USUAL[-1]}' in __import__('sys').modules", {}, **AMPLE)
        assert worker.call(can_fork, **AMPLE)


def start_a_thread():
    threading.Thread(target=time.sleep, args=(600,), daemon=True).start()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lists the threads of a process")
def test_threads_that_a_call_leaves_do_not_reach_the_next(worker):
    worker.call(start_a_thread, **AMPLE)
    assert worker.call(can_fork, **AMPLE)


def test_hang_is_killed_with_its_children(worker):
    child = worker.call(os.posix_spawnp, "sleep", ["sleep", "600"], dict(os.environ), **AMPLE)
    with pytest.raises(GaveUp, match="out of time"):
        worker.call(time.sleep, 600, seconds=0.1, memory_mb=1000)
    wait_for(lambda: has_ended(child))
    assert worker.call(abs, -1, **AMPLE) == 1


def test_death_is_reported(worker):
    with pytest.raises(WorkerDied, match="status 7"):
        worker.call(os._exit, 7, **AMPLE)
    assert worker.call(abs, -1, **AMPLE) == 1


def test_memory_of_children_counts(worker):
    swell = [sys.executable, "-c", "import time; held = b'x' * 150_000_000; time.sleep(600)"]
    with pytest.raises(GaveUp, match="memory limit of 100 MB"):
        worker.call(subprocess.call, swell, seconds=PATIENCE, memory_mb=100)


def test_closed_worker_starts_nothing(worker):
    worker.close()
    with pytest.raises(WorkerDied):
        worker.call(os.getpid, **AMPLE)


def test_messages_far_larger_than_a_pipe(worker):
    message = bytes(range(256)) * 100_000
    assert worker.call(bytes.swapcase, message, **AMPLE) == message.swapcase()

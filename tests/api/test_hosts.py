"""The library inside other people's programs: threaded, forking, interrupted or killed."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from enum import StrEnum

import psutil
import pytest
from qiskit import QuantumCircuit

from sopverify import Verdict, compare, load, reduce, simulate
from tests.cli.harness import PATIENCE, ROOT, SAMPLES, has_ended, wait_for

QFT, BUGGY = SAMPLES / "qft.qasm", SAMPLES / "qft_buggy.qasm"

ADDERS = """
import threading
import numpy, sopverify
from qiskit.synthesis import adder_qft_d00, adder_ripple_c04

def multiply():
    matrix = numpy.ones((400, 400))
    while not done.is_set():
        matrix @ matrix

def refuse_to_fork():
    print("forked", flush=True)

os.register_at_fork(before=refuse_to_fork)
done = threading.Event()
threading.Thread(target=multiply).start()
try:
    for size in (2, 3):
        a, b = adder_qft_d00(size, "fixed"), adder_ripple_c04(size, "fixed")
        print(sopverify.compare(a, b).verdict)
finally:
    done.set()
"""


@pytest.fixture
def endless(tmp_path):
    """A file whose reading never ends."""
    os.mkfifo(path := tmp_path / "endless.qasm")
    return path


@pytest.fixture
def program(tmp_path):
    """Starts a script that has no `__main__` guard."""
    started = []

    def start(text, *arguments):
        (script := tmp_path / "program.py").write_text(f"import os, sys\n{text}")
        environment = os.environ | {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "2"}
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, script, *arguments]
        started.append(subprocess.Popen(command, env=environment, text=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def test_beside_a_thread_inside_numpy(program):
    assert program(ADDERS).communicate(timeout=PATIENCE) == ("equivalent\n" * 2, "")


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(2) as threads:
        results = threads.map(lambda other: bool(compare(QFT, other)), [QFT, BUGGY, QFT] * 3)
    assert list(results) == [True, False, True] * 3
    assert "sopverify" not in [thread.name for thread in threading.enumerate()]


def test_the_time_limit_covers_reading_from_any_thread(endless):
    with ThreadPoolExecutor(3) as threads:
        compared = threads.submit(compare, QFT, endless, timeout=1)
        others = (
            threads.submit(reduce, endless, timeout=1),
            threads.submit(simulate, endless, "0", "0", timeout=1),
        )
        assert compared.result(PATIENCE).reason == "The time limit of 1 s ran out."
        assert [str(other.exception(PATIENCE)) for other in others] == [compared.result().reason] * 2
    assert compare(QFT, QFT)


def test_the_time_limit_covers_reading_a_qiskit_circuit():
    circuit = QuantumCircuit(1)
    with circuit.for_loop(range(1_000_000)):
        circuit.h(0)
    with pytest.raises(TimeoutError):
        reduce(circuit, timeout=0.05)


def test_paths_start_from_the_present_directory(monkeypatch):
    assert compare(QFT, QFT)
    monkeypatch.chdir(SAMPLES)
    assert "B  qft_buggy.qasm" in str(compare("qft.qasm", "qft_buggy.qasm"))


def test_an_open_descriptor_is_the_callers():
    with QFT.open() as file:
        assert compare(QFT, f"/dev/fd/{file.fileno()}")


def test_an_option_may_be_of_the_callers_own_class():
    modes = StrEnum("Modes", ["zero"])
    assert compare("qubit[1] q; z q[0];", "qubit[1] q;", input=modes.zero)


def test_circuits_come_back_only_for_a_witness():
    long = "qubit[1] q;" + "h q[0];" * 2000
    result = compare(long, "qubit[1] q;")
    assert "2,000 operations" in str(result)
    assert result.question is None
    assert not result._packed_question


def test_deep_conditions_reach_the_worker():
    deep = load("qubit[1] q; bit[900] c; c[0] = measure q[0]; if (c < 2**899 + 2**450 + 12345) x q[0];")
    assert compare(deep, "qubit[1] q; bit[900] c; c[0] = measure q[0]; x q[0];")


def test_a_forked_caller_gets_a_worker_of_its_own(program):
    text = """
import sopverify
a, b = sys.argv[1:]
assert sopverify.compare(a, a)
child = os.fork()
for _ in range(10):
    assert bool(sopverify.compare(a, a if child else b)) == bool(child)
if child:
    print(os.waitpid(child, 0)[1], bool(sopverify.compare(a, a)))
"""
    assert program(text, QFT, BUGGY).communicate(timeout=PATIENCE) == ("0 True\n", "")


@pytest.mark.parametrize("victim", ["interrupted caller", "killed caller", "killed worker"])
def test_a_signal_in_the_middle_of_a_call_leaves_no_process(victim, program, endless):
    text = """
import signal, sopverify
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    print(repr(result := sopverify.compare(sys.argv[1], sys.argv[2], timeout=1000)), result.reason)
except KeyboardInterrupt:
    print("interrupted")
print(sopverify.compare(sys.argv[1], sys.argv[1]).verdict)
"""
    caller = program(text, QFT, endless)
    with endless.open("w"):  # This waits until the worker reads.
        (worker,) = psutil.Process(caller.pid).children()
        target = worker if victim == "killed worker" else caller
        target.send_signal(signal.SIGINT if victim == "interrupted caller" else signal.SIGKILL)
        wait_for(lambda: has_ended(worker.pid))
    # Workers share the caller's standard error, so it ends only when the last of them has.
    printed, errors = caller.communicate(timeout=PATIENCE)
    assert not errors
    if victim != "killed caller":
        assert printed.endswith(f"\n{Verdict.EQUIVALENT}\n")
        assert ("interrupted" if target is caller else "ended by signal 9") in printed

import os
import shlex
import sys

import pytest
from qiskit import QuantumCircuit, qpy

from sopverify import Verdict, compare
from sopverify.shrink.in_qiskit import InQiskit
from sopverify.shrink.of_file import OfFile
from tests.cli.harness import sopverify
from tests.shrink import compilers
from tests.shrink.compilers import HEADER, cancels_t_across_h, random_circuit

PATTERN = "t q[0];\nh q[0];\ntdg q[0];\n"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def shrunk(text, slip, *options, name="big.qasm", output="out/small.qasm"):
    with open(name, "w") as file:
        file.write(text)
    words = [sys.executable, "-IS", compilers.__file__, slip, "{input}", "{output}", str(os.getpid())]
    return sopverify("shrink", name, "--compile", shlex.join(words), "--output", output, *options)


def small(name="out/small.qasm"):
    with open(name) as file:
        return file.read()


def test_it_writes_the_pattern_and_reports_it():
    ran = shrunk(random_circuit(3, 100, 5), "cancels")
    assert (ran.status, small()) == (0, f"{HEADER}qreg q[1];\n{PATTERN}")
    assert "from 100 gates on 5 qubits to 3 gates on 1 qubit" in ran.out
    assert ran.err.startswith("100 gates on 5 qubits after 1 compilation\n")
    assert os.listdir("out") == ["small.qasm"]


def test_a_failing_compiler_rejects_the_candidate_and_includes_are_written_out(tmp_path):
    (tmp_path / "own.inc").write_text("gate wx a { x a; }\ngate spare a { }\n")
    ran = shrunk(f'{HEADER}include "own.inc";\nqreg q[1];\nwx q[0];\ns q[0];\n{PATTERN}', "needs-x", "--json")
    assert small() == f"{HEADER}qreg q[1];\nx q[0];\n{PATTERN}"
    assert (ran.json["ending"], ran.json["after"]) == ("finished", {"gates": 4, "qubits": 1, "bits": 0})
    assert ran.json["unsettled"] > 0


def test_the_time_limit_leaves_the_smallest_so_far():
    text = f"{HEADER}qreg q[1];\nx q[0];\n{PATTERN}"
    ran = shrunk(text, "hangs", "--json", "--timeout", 5, "--candidate-timeout", 100)
    assert (ran.status, ran.json["ending"], small()) == (0, "timeout", text)


def test_ctrl_c_leaves_the_smallest_so_far():
    ran = shrunk(random_circuit(2, 200, 4), "interrupts")
    assert (ran.status, "Interrupted" in ran.out) == (130, True)
    assert 12 <= small().count(";") < 200
    assert compare(small(), cancels_t_across_h(small())).verdict is Verdict.NOT_EQUIVALENT


def test_a_stim_file_stays_one():
    ran = shrunk("H 0\nCX 0 1\nS 1\nH 1\n", "stim", name="big.stim", output="small.stim")
    assert (ran.status, small("small.stim").strip()) == (0, "S 1")


def test_a_qpy_file_stays_one_unless_the_output_is_named_as_openqasm(tmp_path):
    circuit = QuantumCircuit.from_qasm_str(f"{HEADER}qreg q[2];\nx q[1];\n{PATTERN}")
    with open("big.qpy", "wb") as file:
        qpy.dump(circuit, file)
    subject = OfFile("big.qpy", "small.qpy", None, None, tmp_path)
    medium = subject.medium(subject.original, subject.read(subject.original))
    assert medium.whole.wires == InQiskit(circuit).whole.wires
    cut = subject.read(medium.written(medium.whole.without_steps({0})))
    assert cut.source == PATTERN.replace(";", "")
    command = shlex.join([sys.executable, "-IS", compilers.__file__, "cancels", "{input}", "{output}"])
    assert sopverify("shrink", "big.qpy", "--compile", command, "-o", "small.qasm").status == 0
    assert small("small.qasm").endswith(f"qubit[1] q;\n{PATTERN}")


@pytest.mark.parametrize(
    ("slip", "output", "message"),
    [
        ("none", "small.qasm", "big.qasm: this circuit is not miscompiled"),
        ("needs-x", "small.qasm", "big.qasm: the compiler exited with status 1"),
        ("cancels", "./big.qasm", "would overwrite this input"),
        ("cancels", ".", "not a plain file"),
        ("cancels", "small.stim", "cannot be written in this format"),
    ],
)
def test_refusals_write_nothing(slip, output, message):
    text = f"{HEADER}qreg q[2];\n{PATTERN}"
    ran = shrunk(text, slip, output=output)
    assert (ran.status, message in ran.err) == (2, True)
    assert (os.listdir(), small("big.qasm")) == (["big.qasm"], text)

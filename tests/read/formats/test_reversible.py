"""`.qc` and RevLib files."""

import random

import numpy as np
import pytest
import pyzx

from sopverify.commands.compare import compare
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.read.formats.dotqc import read_qc
from sopverify.read.formats.revlib import read_real
from tests.read.running import read, same_up_to_phase, unitary


def qc(body, head=""):
    return read_qc(f".v a b c\n{head}\nBEGIN\n{body}\nEND\n", "c.qc")


def real(body, head=""):
    return read_real(f".variables a b c\n{head}\n.begin\n{body}\n.end\n", "c.real")


def qasm(body):
    return read(f"qubit a; qubit b; qubit c; {body}")


def test_qc_is_read_as_pyzx_reads_it():
    rng = random.Random(1)
    names = [
        ["H", "X", "not", "t1", "Z", "S", "P*", "T", "T*"],
        ["cnot", "Z", "t2", "swap"],
        ["Tof", "Z", "t3"],
    ]
    lines = [f"{name} {' '.join(rng.sample('abc', k + 1))}" for k in range(3) for name in names[k] * 2]
    text = "\n".join([".v a b c", "BEGIN", *rng.sample(lines, len(lines)), "END"])
    assert same_up_to_phase(unitary(read_qc(text, "c.qc")), pyzx.Circuit.from_qc(text).to_matrix())


@pytest.mark.parametrize(
    ("found", "meaning"),
    [
        (lambda: qc("Zd a b c; Y a; tof a' b c"), "ctrl(2) @ z a, b, c; y a; negctrl @ cx a, b, c;"),
        (lambda: qc("T^3 a\nRz(-3pi/2^3) b\nRx(0.25) c"), "pow(3) @ t a; p(-3*pi/8) b; h c; p(0.25) c; h c;"),
        (lambda: qc("g^2 c a", "BEGIN g(a x)\nH a\ntof a x b\nEND g"), "h c; ccx c, a, b;" * 2),
        (lambda: real("t1 a\nT2 a b # note\nt3 -c a b"), "x a; cx a, b; negctrl @ cx c, a, b;"),
        (lambda: real("f2 a b\nf3 c a b"), "swap a, b; cswap c, a, b;"),
        (lambda: real("p3 a b c"), "ccx a, b, c; cx a, b;"),
        (lambda: real("p a b c\npi a b c"), "id a;"),
        (lambda: real("v b c\nt2 a b\nv+ b c\nt2 a b\nv a c"), "ccx a, b, c;"),
        (lambda: real("v a c"), "ctrl @ sx a, c;"),
    ],
)
def test_meanings(found, meaning):
    assert np.allclose(unitary(found()), unitary(qasm(meaning)))


def test_constants_start_as_declared_and_garbage_is_discarded():
    nand = real("t2 c b\nt1 b\nt3 a b c\nt1 a", ".constants --1\n.garbage 1--")
    assert not nand.warnings
    for body, verdict in (("x c; ccx a, b, c;", "equivalent"), ("ccx a, b, c;", "not_equivalent")):
        assert compare(nand, qasm(body), Options()).verdict == verdict
    # Garbage that depends on an output takes away its coherence, which basis states do not show.
    other = qasm("x c; ccx a, b, c; cx b, a;")
    assert compare(nand, other, Options()).verdict == "not_equivalent"
    assert compare(nand, other, Options(observe="basis")).verdict == "equivalent"


def test_the_inputs_and_outputs_of_qc():
    found = qc("H a", ".i a\n.o b\n.c 0 1")
    assert (found.zero_qubits, found.garbage_qubits) == ({1, 2}, set())
    assert np.allclose(unitary(found), unitary(qasm("x c; h a;")))
    assert [warning[:8] for warning in found.warnings] == ["c.qc:2: ", "c.qc:3: "]
    assert not qc("H a", ".i c b a\n.o a b c").warnings
    assert "permutation" in qc("H a", ".i a b c\n.o c b a").warnings[0]


@pytest.mark.parametrize(
    ("head", "words"),
    [(".inputs a b c\n.outputs b a c", "permutation"), (".define p a b c\nt1 a\n.enddefine", "ignored")],
)
def test_warnings_of_real(head, words):
    (warning,) = real("t1 a", head).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("reader", "body", "head", "words", "line"),
    [
        (qc, "toff a b", "", "Did you mean 'tof'", 4),
        (qc, "H a b", "", "takes 1 operand", 4),
        (qc, "t3 a b", "", "takes 3 operands", 4),
        (qc, "tof", "", "takes 1 operand", 4),
        (qc, "Z a b a", "", "twice", 4),
        (qc, "tof a d", "", "unknown qubit 'd'", 4),
        (qc, "tof a b'", "", "only a control", 4),
        (qc, "Ry(0.5) a", "", "unknown rotation", 4),
        (qc, "Rz(pi/0) a", "", "angle", 4),
        (qc, "H^99999999999 a", "", "limit", 4),
        (qc, "g a", "BEGIN g(x); tof a x; END", "twice", 4),
        (qc, "H a\nEND\nH b", "", "expected BEGIN", 6),
        (qc, "H a", ".c 1", "0 or 1", 2),
        (qc, "H a", ".x a", "unknown header", 2),
        (real, "h1 a", "", "unknown gate", 4),
        (real, "t3 a b", "", "takes 3 operands", 4),
        (real, "f1 a", "", "takes 2 operands", 4),
        (real, "t2 a -b", "", "only a control", 4),
        (real, "t1 a\n.end\nt1 b", "", "after .end", 6),
        (real, "t1 a", ".constants -0", "each of the 3", 2),
        (real, "t1 a", ".garbage -0-", "each of the 3", 2),
        (real, "t1 a", ".numvars 4", "does not count", 3),
        (real, "t1 a", ".module m", "Flatten", 2),
    ],
)
def test_refusals(reader, body, head, words, line):
    with pytest.raises(InputError, match=words) as caught:
        reader(body, head)
    assert caught.value.line == line

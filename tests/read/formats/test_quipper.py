"""Quipper's ASCII format, against Quipper's definitions and PyZX's export."""

import random

import numpy as np
import pytest
import pyzx

from sopverify.commands.compare import compare
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.read.formats.quipper import read_quipper
from tests.read.running import read, same_up_to_phase, unitary

R = 0.5**0.5


def wires(count):
    return ", ".join(f"{wire}:Qbit" for wire in range(count))


def quipper(body, width=2, outputs=None, rest=""):
    return read_quipper(f"Inputs: {wires(width)}\n{body}\nOutputs: {outputs or wires(width)}\n{rest}", "c")


def subroutine(body):
    return f'\nSubroutine: "f"\nShape: "s"\nControllable: yes\nInputs: 0:Qbit\n{body}\nOutputs: 0:Qbit\n'


def test_pyzx_exports_are_read():
    random.seed(2)
    circuit = pyzx.generate.CNOT_HAD_PHASE_circuit(3, 20)
    for name, *operands in (("TOF", 0, 2, 1), ("CCZ", 0, 1, 2), ("XPhase", 1, 0.3), ("YPhase", 2, 0.7)):
        circuit.add_gate(name, *operands)
    assert same_up_to_phase(unitary(read_quipper(circuit.to_quipper(), "c")), circuit.to_matrix())


@pytest.mark.parametrize(
    ("line", "matrix"),
    [
        ('QGate["V"](1)', np.array([[1 - 1j, 1 + 1j], [1 + 1j, 1 - 1j]]) / 2),
        ('QGate["E"](1)', np.array([[-1 + 1j, 1 + 1j], [-1 + 1j, -1 - 1j]]) / 2),
        ('QGate["iX"]*(1)', [[0, -1j], [-1j, 0]]),
        ('QGate["Y"](1)', [[0, -1j], [1j, 0]]),
        ('QGate["omega"](1)', np.eye(2) * 1j**0.5),
        ('QGate["W"](1,2)', [[1, 0, 0, 0], [0, R, R, 0], [0, R, -R, 0], [0, 0, 0, 1]]),
        ("QMultinot(1, 2)", np.eye(4)[::-1]),
        ('QRot["exp(-i%Z)",2.5e-1](1)', np.diag(np.exp([-0.25j, 0.25j]))),
        ('QRot["R(2pi/%)",8.0]*(1)', np.diag([1, 1j**-0.5])),
        ("GPhase() with t=0.5", np.eye(2) * 1j),
    ],
)
def test_each_gate_under_a_negative_control(line, matrix):
    size = len(matrix)
    expected = np.block([[np.array(matrix), np.zeros((size, size))], [np.zeros((size, size)), np.eye(size)]])
    assert np.allclose(unitary(quipper(f"{line} with controls=[-0]", size.bit_length())), expected)


def same(found, body):
    return compare(read(body), found, Options()).verdict == "equivalent"


def test_subroutines_are_controlled_inverted_and_repeated():
    body = 'QGate["H"](0) with nocontrol\nQGate["T"](0)\nQGate["S"](0) with nocontrol'
    found = quipper('Subroutine(x2)["f", shape "s"]* (1) -> (1) with controls=[+0]', rest=subroutine(body))
    assert np.allclose(unitary(found), unitary(read("qubit a; qubit b;" + "sdg b; cp(-pi/4) a, b; h b;" * 2)))


def test_wires_start_end_and_are_renamed():
    borrow = 'QInit1(7)\nQNot(7) with controls=[+0]\nQGate["S"](7)\nQNot(7) with controls=[+0]\nQTerm1(7)'
    calls = 'Subroutine["f", shape "s"] (0) -> (5)\nSubroutine["f", shape "s"]* (1) -> (0)'
    found = quipper(calls, outputs="0:Qbit, 5:Qbit", rest=subroutine(borrow))
    assert (found.zero_qubits, found.garbage_qubits) == ({2, 3}, {1, 3})
    assert "not checked" in found.warnings[0]
    found = quipper(
        calls.replace("(5)", "(3)") + '\nSubroutine["f", shape "s"] (3) -> (1)', rest=subroutine(borrow)
    )
    assert same(found, "qubit a; qubit b; z a; s b; swap a, b;")
    assert not same(found, "qubit a; qubit b; z a; s b;")


def test_measurements_and_classical_controls():
    found = quipper('QGate["H"](0)\nQMeas(0)\nQGate["not"](1) with controls=[-0c]', outputs="0:Cbit, 1:Qbit")
    assert same(found, "qubit a; qubit b; bit[1] c; h a; c[0] = measure a; if (!c[0]) x b;")
    assert not same(found, "qubit a; qubit b; bit[1] c; h a; c[0] = measure a; if (c[0]) x b;")
    assert same(quipper("QDiscard(1)\nQInit1(1)"), "qubit a; qubit b; reset b; x b;")


@pytest.mark.parametrize(
    ("body", "rest", "words", "line"),
    [
        ('QGate["oracle"](0)', "", "unknown gate", 2),
        ('QGate["swap"](0)', "", "takes 2", 2),
        ('QGate["H"](2)', "", "not open", 2),
        ('QGate["H"](0) with controls=[+0]', "", "twice", 2),
        ('QGate["H"](0) with controls=[1]', "", "sign", 2),
        ('QGate["H"](0); [1]', "", "end of this line", 2),
        ('QRot["R(2pi/%)",0](0)', "", "no value", 2),
        ('CGate["xor"](2,0,1)', "", "cannot read", 2),
        ("QInit0(1)", "", "open already", 2),
        ("QInit0(2)", "", "disagree on wire 2", 3),
        ('Subroutine["f", shape "s"] (0) -> (0)', "", "not defined", 2),
        ('Subroutine["f", shape "s"]* (0) -> (0)', subroutine("QMeas(0)"), "cannot be inverted", 9),
        ('Subroutine(x99999999)["f", shape "s"] (0) -> (0)', subroutine(""), "limit", 2),
        (
            'Subroutine["f", shape "s"] (0) -> (0)',
            subroutine('Subroutine["f", shape "s"] (0) -> (0)'),
            "itself",
            9,
        ),
    ],
)
def test_refusals(body, rest, words, line):
    with pytest.raises(InputError, match=words) as caught:
        quipper(body, rest=rest)
    assert caught.value.line == line

"""The gates that exporters leave undefined, against the matrices in their documentation."""

import numpy as np
import pytest
import stim
from scipy.linalg import expm

from sopverify.read import dialects
from sopverify.read.files import read_text
from tests.read.running import read, same_channel, unitary

A, B, C = 0.3, 1.1, -2.2
ONE, X, Y, Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
XX, YY, ZZ = (np.kron(pauli, pauli) for pauli in (X, Y, Z))
ROOT_OF_X = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2


def turn(angle, axis):
    return expm(-0.5j * angle * axis)


def equator(angle):
    return np.cos(angle) * X + np.sin(angle) * Y


def raised(pauli, exponent):
    return turn(np.pi * exponent, pauli - ONE)


def phase_on(index, size):
    return np.diag(np.exp(1j * A * (np.arange(size) == index)))


def controlled(matrix, count=1):
    whole = np.eye(len(matrix) << count, dtype=complex)
    whole[-len(matrix) :, -len(matrix) :] = matrix
    return whole


MATRICES = {
    "CX": controlled(X),
    "phase": phase_on(1, 2),
    "cphase": phase_on(3, 4),
    "c3sx": controlled(ROOT_OF_X, 3),
    "mcphase": phase_on(7, 8),
    "U1q": turn(A, equator(B)),
    "Rz": turn(A, Z),
    "ZZ": turn(np.pi / 2, ZZ),
    "RZZ": turn(A, ZZ),
    "Rxxyyzz": turn(1, A * XX + B * YY + C * ZZ),
    "hyz": (Y + Z) / np.sqrt(2),
    "cccx": controlled(X, 3),
    "ccp": phase_on(7, 8),
    "ciswapdg": controlled(turn(np.pi / 2, XX + YY)),
    "i": ONE,
    "cnot": controlled(X),
    "ccnot": controlled(X, 2),
    "si": np.diag([1, -1j]),
    "ti": np.diag([1, (-1j) ** 0.5]),
    "v": ROOT_OF_X,
    "vi": ROOT_OF_X.conj(),
    "cv": controlled(ROOT_OF_X),
    "phaseshift": phase_on(1, 2),
    "cphaseshift": phase_on(3, 4),
    **{f"cphaseshift{index:02b}": phase_on(index, 4) for index in range(3)},
    "prx": turn(A, equator(B)),
    "xx": turn(A, XX),
    "yy": turn(A, YY),
    "zz": turn(A, ZZ),
    "xy": turn(-A / 2, XX + YY),
    "pswap": (phase_on(1, 4) @ phase_on(2, 4))[[0, 2, 1, 3]],
    "gpi": equator(A),
    "gpi2": turn(np.pi / 2, equator(A)),
    "ms": turn(C, np.kron(equator(A), equator(B))),
    "fsim": turn(A, XX + YY) @ np.diag([1, 1, 1, np.exp(-1j * B)]),
    "syc": turn(np.pi / 2, XX + YY) @ np.diag([1, 1, 1, np.exp(-1j * np.pi / 6)]),
    "sqisw": turn(-np.pi / 4, XX + YY),
    "pxz": raised(Z, B + C) @ raised(X, A) @ raised(Z, -C),
    "b": turn(-np.pi / 2, XX) @ turn(-np.pi / 4, YY),
    "st": raised(Z, 1 / 8),
    "iccx": controlled(1j * X, 2),
}


@pytest.mark.parametrize("name", MATRICES)
def test_a_dialect_gate(name):
    width = len(MATRICES[name]).bit_length() - 1
    angles = ", ".join(map(str, (A, B, C)[: dialects.built_in(name, -1, width).angle_count]))
    operands = ", ".join(f"${qubit}" for qubit in range(width))
    assert np.allclose(unitary(read(f"{name}({angles}) {operands};")), MATRICES[name])


def test_brakets_ms_with_two_angles_entangles_fully():
    assert np.allclose(
        unitary(read(f"ms({A}, {B}) $0, $1;")), turn(np.pi / 2, np.kron(equator(A), equator(B)))
    )


def test_brakets_unitary_pragma_is_a_gate():
    rows = "[[1.0, 0, 0, 0], [0, 1.0, 0, 0], [0, 0, 0, -1.0im], [0, 0, 0.6 - 0.8im, 0]]"
    circuit = read(
        f"qubit[2] q;\n#pragma braket verbatim\nbox{{\n#pragma braket unitary({rows}) q[1], q[0]\n}}"
    )
    order = [0, 2, 1, 3]
    assert np.allclose(unitary(circuit), controlled(np.array([[0, -1j], [0.6 - 0.8j, 0]]))[order][:, order])
    assert set(circuit.lines) == {6}
    assert "double precision" in circuit.warnings[0]


def test_stims_two_exports_agree():
    circuit = stim.Circuit("RX 0\nSQRT_X_DAG 1\nCY 0 1\nMZZ !0 1\nMRY 1\nMPP X0*Y1")
    assert same_channel(*(read_text(circuit.to_qasm(open_qasm_version=version)) for version in (2, 3)))


def test_tkets_classical_statements_under_a_version_2_header():
    wires = "qreg q[3]; creg c[2]; creg s[1]; measure q[0] -> c[0]; measure q[1] -> c[1];"
    written = "s[0] = (c[0] ^ c[1]); if(s[0]==1) h q[2]; if(c>=2) x q[2]; s = 0;"
    plain = "if(c==1) h q[2]; if(c==2) h q[2]; if(c==2) x q[2]; if(c==3) x q[2];"
    assert same_channel(read(wires + written, 2), read(wires + plain, 2))

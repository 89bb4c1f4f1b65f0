"""The oracle against Qiskit and against distances that are known in closed form."""

import math
import random

import numpy as np
import pytest
from qiskit import qasm2, qasm3
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from tests.oracle import (
    Condition,
    If,
    Op,
    Program,
    Refused,
    distance,
    distribution,
    program,
    random_program,
    unitary,
)
from tests.oracle.matrices import FIXED, WITH_ANGLES, gate_matrix

H, X, Z = (Op(name, (0,)) for name in "hxz")
MEASURE = Op("measure", (0,), bit=0)


def assert_distance(expected, a, b, **options):
    lower, upper = distance(a, b, **options)
    assert lower <= expected <= upper
    assert upper - lower <= 1e-11 + 2e-3 * expected


@pytest.mark.parametrize(
    "name", sorted({*FIXED, *WITH_ANGLES, "cx", "ccx", "crz", "cswap"} - {"gphase", "phased_u"})
)
def test_matrices_are_qiskits(name):
    standard = get_standard_gate_name_mapping()[name]
    angles = (0.3, 1.1, -2.5)[: len(standard.params)]
    assert np.allclose(gate_matrix(name, angles), Operator(standard.base_class(*angles)).reverse_qargs().data)


@pytest.mark.parametrize("seed", range(5))
def test_qiskit_reads_the_text_as_the_same_unitary(seed):
    source = random_program(random.Random(seed), 3, 20, "any")
    circuit = qasm2.loads(source.qasm(2), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    assert np.allclose(unitary(source), Operator(circuit).reverse_qargs().data)


def test_modifiers_take_operands_from_the_left():
    source = program(3, [Op("ry", (2, 0, 1), ("pi/3",), controls=(0, 1))])
    assert np.allclose(unitary(source), Operator(qasm3.loads(source.qasm())).reverse_qargs().data)


def test_a_condition_is_read_once_and_bit_0_is_least_significant():
    branch = If(Condition("number", (0, 1), 1), (X, MEASURE, X), (Op("reset", (0,)),))
    source = program(1, [X, MEASURE, branch, Op("measure", (0,), bit=1)], bits=2)
    assert distribution(source) == {(0, 1): pytest.approx(1)}


@pytest.mark.parametrize("angle", [1e-9, 1e-5, 0.3, 3.0])
def test_a_rotation_is_half_its_angle_away(angle):
    rotation, gap = Op("rz", (0,), (angle,)), math.sin(angle / 2)
    assert_distance(gap, program(1, []), program(1, [rotation]))
    assert_distance(gap, program(1, [H]), program(1, [H, rotation]), input="zero")
    assert_distance(gap, program(1, [H, MEASURE], 1), program(1, [rotation, H, MEASURE], 1))
    assert_distance(gap, program(1, []), program(1, [Op("gphase", (), (angle,))]), exact_phase=True)
    controlled = Op("p", (0, 1, 2), (angle,), controls=(1, 1))
    assert_distance(gap, program(3, []), program(4, [controlled]), clean_ancillas=True)


def test_an_ancilla_that_copies_dephases():
    copy = program(2, [Op("cx", (0, 1))])
    assert_distance(0.5, program(1, []), copy)
    assert_distance(1, program(1, []), copy, clean_ancillas=True)
    assert_distance(0, program(1, [MEASURE], 1), copy, ignore_bits=("c",))
    assert_distance(0, program(1, []), Program((("a", 1), ("q", 1)), (), (X,)), ancilla=("a",))


def test_qubits_follow_the_layout_or_else_their_measurements():
    swap = Op("swap", (0, 1))
    assert_distance(0, program(2, [H]), program(2, [H, swap]), layout=((0, 1), (1, 0)))
    moved = program(2, [H, swap, Op("measure", (1,), bit=0)], 1)
    assert_distance(0, program(2, [H, MEASURE], 1), moved)
    assert_distance(1, program(2, [H, MEASURE], 1), moved, layout=((0, 1), (0, 1)))


def test_bits_match_by_name_or_else_by_position():
    a = Program((("q", 1),), (("c", 1), ("d", 1)), (MEASURE,))
    assert_distance(1, a, Program(a.qregs, (("d", 1), ("c", 1)), a.body))
    assert_distance(0, a, Program(a.qregs, (("e", 1),), a.body))
    assert_distance(0, a, a.with_body([MEASURE, H]), observe="bits")


@pytest.mark.parametrize("options", [{"observe": "bits"}, {"exact_phase": True}, {"ancilla": ("z",)}])
def test_senseless_options_are_refused(options):
    with pytest.raises(Refused):
        distance(program(1, [Z]), program(2, [Op("cx", (0, 1))]), **options)


@pytest.mark.parametrize("seed", range(10))
def test_the_general_enclosure_holds_the_closed_form_for_unitaries(seed):
    rng = random.Random(seed)
    a = random_program(rng, 2, 8, "any")
    b = a.with_body([Op("ry", (0,), (rng.random(),)), *a.body, Op("cp", (0, 1), (rng.random(),))])
    exact = distance(a, b)
    lower, upper = distance(a, program(3, b.body), clean_ancillas=True)
    assert 0.97 * exact.lower <= lower <= exact.upper
    assert exact.lower <= upper <= 1.03 * exact.upper


def test_the_distance_of_unitaries_survives_a_stall_of_lapack(monkeypatch):
    eigvals, stalls = np.linalg.eigvals, [np.linalg.LinAlgError()]

    def stalling_once(matrix):
        if stalls:
            raise stalls.pop()
        return eigvals(matrix)

    monkeypatch.setattr(np.linalg, "eigvals", stalling_once)
    assert_distance(0.5**0.5, program(1, []), program(1, [Op("s", (0,))]))
    assert not stalls

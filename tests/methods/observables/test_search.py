"""Pauli observables reach wide pairs with short light cones."""

import random

from tests.oracle import random_program
from tests.simulation.methods import TOLERANCE, best_of, found, observables
from tests.simulation.pairs import nudged, qasm, question_of


def test_a_nudge_deep_in_a_scrambling_circuit_is_found():
    a = random_program(random.Random(0), 30, 900, "clifford+t")
    assert TOLERANCE < found(observables, a, a.with_body(nudged(a.body, 450))).lower <= 0.01


def test_a_wire_is_zero_again_once_the_rotations_that_flip_it_have_cancelled():
    detour = ["rx(0.3) q[0];", "rzz(0.5) q[0], q[1];", "rzz(-0.5) q[0], q[1];"]
    a = qasm(2, ["ry(1) q[1];", "rz(0.7) q[1];"])
    b = qasm(2, [*detour, "rx(-0.3) q[0];", "ry(1) q[1];", "cx q[0], q[1]; rz(0.7) q[1]; cx q[0], q[1];"])
    assert best_of(observables, question_of(a, b, input="zero").problem, 1e-5).lower == 0

import random

import pytest
from qiskit import qasm3, transpile
from qiskit.synthesis import synth_mcx_2_clean_kg24

from sopverify.budget import Budget
from sopverify.methods.diagrams.search import _Search, search
from sopverify.methods.diagrams.variants import Variant
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from tests.methods.diagrams import circuits
from tests.methods.diagrams.test_search import TOLERANCE, assert_sound
from tests.simulation.methods import best_of


def test_bounds_and_witnesses_match_dense_channels():
    settled = 0
    for seed in range(150):
        problem = circuits.random_problem(random.Random(seed))
        if not problem.parameters:
            attempt = _Search(problem, TOLERANCE, Budget(), False, {})
            plan = attempt._plan(Variant("each circuit", problem, lambda witness: witness), 6)
            plan.has_classical_side = True
            found = attempt._with_stand_ins(plan)
            assert_sound(problem, found)
            settled += found.settles(TOLERANCE)
    assert settled > 50


@pytest.mark.parametrize(
    ("level", "fault", "is_equal"), [(None, "", True), (2, "", True), (None, "cz q[3], q[40];", False)]
)
def test_controls_that_serve_as_ancillas(level, fault, is_equal):
    built = synth_mcx_2_clean_kg24(50)
    if level:
        built = transpile(built, basis_gates=["rz", "sx", "x", "cx"], optimization_level=level)
    operands = ", ".join(f"q[{k}]" for k in range(51))
    plain = read_text(f'OPENQASM 3; include "stdgates.inc"; qubit[51] q; ctrl(50) @ x {operands};')
    problem = align(plain, read_text(qasm3.dumps(built) + fault), Options()).problem
    found = best_of(search, problem, TOLERANCE)
    assert found.proves(TOLERANCE) if is_equal else found.refutes(TOLERANCE)

"""Every method's bounds enclose the true distance, and the dense one decides."""

import pytest

from sopverify.budget import Budget
from sopverify.methods.dense.dense import dense
from sopverify.methods.states.low_rank import low_rank
from sopverify.methods.states.observables import pauli_observable
from tests.oracle import distance
from tests.simulation.methods import METHODS
from tests.simulation.pairs import qasm, question_of, random_pair


@pytest.mark.parametrize("seed", range(50))
def test_bounds_enclose_the_distance(seed):
    a, b, options = random_pair(seed)
    problem = question_of(a, b, **options).problem
    lower, upper = distance(a, b, **options)
    for method in METHODS:
        finding = method(problem, 1e-5, Budget())
        assert finding.lower <= upper + 1e-13, method
        assert finding.upper >= lower - 1e-13, method
        assert finding.upper > 0, method
        assert type(finding.lower) is type(finding.upper) is float, method  # JSON takes no NumPy truth value.
    tolerances = [1e-9] if upper < 1e-10 else [lower / 1.2, upper * 1.2]
    for tolerance in tolerances:
        assert dense(problem, tolerance, Budget()).settles(tolerance)


def test_a_wire_is_zero_again_once_the_rotations_that_flip_it_have_cancelled():
    detour = ["rx(0.3) q[0];", "rzz(0.5) q[0], q[1];", "rzz(-0.5) q[0], q[1];"]
    a = qasm(2, ["ry(1) q[1];", "rz(0.7) q[1];"])
    b = qasm(2, [*detour, "rx(-0.3) q[0];", "ry(1) q[1];", "cx q[0], q[1]; rz(0.7) q[1]; cx q[0], q[1];"])
    assert pauli_observable(question_of(a, b, input="zero").problem, 1e-5, Budget()).lower == 0


def test_a_known_control_leaves_the_bounds_plain_floats():
    a, b = qasm(3, ["x q[0]; x q[1]; ccx q[0], q[1], q[2];"]), qasm(3, ["x q;"])
    finding = low_rank(question_of(a, b, input="zero").problem, 1e-5, Budget())
    assert finding.proves(1e-5) is True

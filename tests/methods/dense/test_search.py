"""Dense arrays decide pairs whose independent parts are narrow."""

import random

import pytest

from tests.oracle import Op, distance, program, random_program
from tests.simulation.methods import TOLERANCE, best_of, dense, found
from tests.simulation.pairs import qasm, question_of, random_pair, routed


def test_a_measured_routed_pair_of_nine_qubits_is_proved():
    rng = random.Random(0)
    a = random_program(rng, 9, 60, "clifford+t")
    b, layout = routed(a.body, 9, 5, rng)
    first = program(9, [*a.body, *(Op("measure", (k,), bit=k) for k in range(9))], 9)
    second = program(14, [*b.body, *(Op("measure", (q,), bit=k) for k, q in enumerate(layout.final))], 9)
    assert found(dense, first, second, layout=layout).upper < 1e-9


def test_many_measurements_of_few_qubits_are_proved():
    a = [f"t q[{k % 2}]; h q[{k % 2}]; cx q[0], q[1];" for k in range(60)]
    injected = "reset q[2]; h q[2]; t q[2]; cx q[{0}], q[2]; c[0] = measure q[2]; if (c[0]) s q[{0}];"
    b = [injected.format(k % 2) + f"h q[{k % 2}]; cx q[0], q[1];" for k in range(60)]
    assert found(dense, qasm(2, a), qasm(3, b, 1), ignore_bits=("c",)).upper < 1e-9


def test_a_rare_error_costs_its_probability_and_not_its_amplitude():
    a, b = program(1, []), program(2, [Op("ry", (1,), (2e-4,)), Op("cx", (1, 0))])
    finding = found(dense, a, b)
    assert finding.lower <= distance(a, b).upper <= 1.1e-8
    assert finding.upper <= 1.1e-8


def test_small_turns_add_up_over_independent_qubits():
    finding = found(dense, qasm(200, ["x q;"]), qasm(200, ["rz(2e-7) q; x q;"]))
    assert (finding.lower, finding.upper) == pytest.approx((2e-5, 2e-5), rel=1e-4)


def test_measured_parts_are_taken_together_when_no_part_decides():
    a, b = (qasm(4, [f"rx({angle}) q; c = measure q;"], 4) for angle in (0, 1.6e-5))
    assert found(dense, a, b).refutes(TOLERANCE)


@pytest.mark.parametrize("seed", range(50))
def test_any_tolerance_clear_of_the_distance_is_decided(seed):
    a, b, options = random_pair(seed)
    problem = question_of(a, b, **options).problem
    lower, upper = distance(a, b, **options)
    assert best_of(dense, problem, max(1e-9, upper * 1.2)).proves(max(1e-9, upper * 1.2))
    assert upper < 1e-10 or best_of(dense, problem, lower / 1.2).refutes(lower / 1.2)

import math
import pickle
import random
from collections import Counter
from fractions import Fraction

import pytest

from sopverify.budget import Budget, OutOfTime
from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import gate, inverse_gates
from sopverify.methods.diagrams.search import search
from sopverify.methods.method import Task
from sopverify.problem.problem import Problem
from sopverify.problem.samples import sample_values
from tests.methods.diagrams import circuits, dense
from tests.methods.diagrams.circuits import THETA, controlled, decomposed, phase
from tests.methods.diagrams.dense import dilation
from tests.simulation.methods import best_of

TOLERANCE = 1e-5


def checked(a, b, tolerance=TOLERANCE, **options):
    return best_of(search, Problem(a, b, **options), tolerance)


def ones(witness):
    return [step.qubits[0] for step in witness.prepare if step.name == "x" and not step.controls]


def assert_sound(problem, found):
    lower, upper = dense.distance(problem.bound(next(sample_values(problem.parameters), {})))
    assert found.lower <= upper + 1e-9
    assert found.upper >= lower - 1e-9
    assert not found.differs or upper > 1e-12
    if witness := found.witness:
        seen = [
            dense.witness_probability(side, problem.classical, witness) for side in (problem.a, problem.b)
        ]
        assert seen == pytest.approx([witness.probability_a, witness.probability_b], abs=1e-7)
        assert problem.exact_phase or abs(seen[0] - seen[1]) >= found.lower - 1e-9


def test_bounds_and_witnesses_match_dense_channels():
    outcomes = Counter()
    for seed in range(300):
        problem, tolerance = circuits.random_problem(random.Random(seed)), TOLERANCE if seed % 4 else 0
        found = best_of(search, problem, tolerance)
        assert_sound(problem, found)
        outcomes[found.proves(tolerance), found.refutes(tolerance)] += 1
    assert outcomes[True, False] > 70
    assert outcomes[False, True] > 70
    assert outcomes[False, False] < 45


def test_a_wide_control_equals_its_ladder():
    found = checked(dilation([controlled("x", *range(65))], 65), dilation(circuits.ladder_mcx(64), 65, 63))
    assert found.upper == 0


def test_a_missing_control_is_found_among_all_inputs():
    found = checked(dilation([controlled("x", *range(1, 41))], 41), dilation(circuits.ladder_mcx(40), 41, 39))
    assert (found.lower, found.witness.kind, ones(found.witness)) == (1, "basis", list(range(1, 40)))


def test_a_phase_on_one_basis_state_has_distance_one():
    found = checked(dilation([gate("h", 0)], 60), dilation([controlled("z", *range(60)), gate("h", 0)], 60))
    assert (found.lower, found.witness.kind) == (1, "product")


def test_a_ripple_adder_equals_a_fourier_adder():
    ripple = dilation(decomposed(circuits.ripple_adder(20)), 40, 1)
    found = checked(ripple, dilation(circuits.fourier_adder(20), 40), tolerance=0)
    assert found.upper == 0
    assert found.stages[0].rules["HH"] > 20


def test_rotations_dropped_from_an_adder_are_charged():
    ripple = dilation(circuits.ripple_adder(24), 48, 1)
    found = checked(ripple, dilation(circuits.fourier_adder(24, finest=22), 48), tolerance=0.1)
    assert math.pi / 2**23 <= found.upper < 1e-5


@pytest.mark.parametrize("seed", range(6))
def test_a_gate_dropped_from_a_decomposed_adder_is_noticed(seed):
    gates = decomposed(circuits.ripple_adder(12))
    faulty = list(gates)
    del faulty[random.Random(seed).randrange(20, len(gates) - 20)]
    found = checked(dilation(circuits.ripple_adder(12), 24, 1), dilation(faulty, 24, 1))
    assert found.refutes(TOLERANCE)
    assert found.witness


@pytest.mark.parametrize("corrected", [True, False])
def test_uncomputing_by_measurement_needs_its_correction(corrected):
    compute = [gate("ccx", 0, 1, 3), gate("cx", 3, 2)]
    measured = [*compute, gate("h", 3), *[gate("ccz", 3, 0, 1)] * corrected]
    found = checked(dilation([*compute, compute[0]], 3, 1), dilation(measured, 3, 1))
    assert (found.lower, found.upper) == ((0, 0) if corrected else (0.5, 1))


def test_garbage_may_differ_if_it_tells_the_same():
    a = dilation([gate("cx", 0, 2), gate("cx", 1, 3)], 2, 2)
    b = dilation([gate("cx", 0, 3), gate("cx", 0, 2), gate("cx", 1, 2), gate("t", 1), gate("h", 3)], 2, 2)
    assert checked(a, b).upper == 0


def test_a_phase_is_free_only_before_a_measurement():
    a, b = dilation([], 2), dilation([gate("t", 0)], 2)
    assert checked(a, b, classical=frozenset({0})).upper == 0
    assert checked(a, b, classical=frozenset({1})).lower == pytest.approx(math.sin(math.pi / 8))


def test_circuits_with_clean_ancillas_cancel_in_a_miter():
    layer = [gate("h", qubit) for qubit in range(4)]
    ladder = circuits.ladder_mcx(3)
    a = dilation([*layer, *ladder, *layer], 4, 2)
    b = dilation([*layer, *decomposed(circuits.ladder_mcx(3)), *layer], 4, 2)
    assert checked(a, b).upper == 0
    faulty = Problem(a, dilation([gate("cz", 0, 1), *b.gates], 4, 2))
    found = best_of(search, faulty, TOLERANCE)
    assert found.lower == 1
    assert_sound(faulty, found)


def test_garbage_that_is_not_clean_refutes_nothing_in_a_miter():
    a = dilation([gate("h", 0), gate("x", 1)], 1, 1)
    assert not checked(a, dilation([gate("h", 0), gate("t", 1), gate("t", 1)], 1, 1)).refutes(0)


def test_a_tiny_exact_difference_is_reported_without_a_bound():
    a, b = dilation([], 2), dilation([phase(PI / 2**70, 0, 1)], 2)
    found = checked(a, b, tolerance=0)
    assert (found.differs, found.lower) == (True, 0)
    assert 0 < checked(a, b).upper < 1e-20


def test_decimals_are_snapped_only_when_there_is_a_tolerance():
    a, b = dilation([phase(PI / 4, 0)], 1), dilation([phase(Angle.of(Fraction("0.7853981633974483")), 0)], 1)
    assert 0 < checked(a, b).upper < 1e-14
    assert checked(a, b, tolerance=0).refutes(0)


def test_global_phase_counts_only_when_asked():
    a, b = dilation([phase(PI, 0)], 1), dilation([gate("rz", 0, angles=[PI])], 1)
    assert checked(a, b).upper == 0
    found = checked(a, b, exact_phase=True)
    assert (found.lower, found.witness) == (pytest.approx(math.sin(math.pi / 4)), None)


def test_parameters_stay_symbolic():
    ladder = circuits.and_ladder(range(10), 10)
    a = dilation([phase(THETA, *range(10))], 10)
    b, wrong = (dilation([*ladder, phase(t, 18), *inverse_gates(ladder)], 10, 9) for t in (THETA, -THETA))
    assert checked(a, b, parameters=("theta",)).upper == 0
    assert checked(a, wrong, parameters=("theta",)).witness.parameters.keys() == {"theta"}


def test_an_angle_with_no_value_at_the_sampled_parameters_refutes_nothing():
    undefined = phase((THETA - Angle.of(10**20)).apply("log"), 0)
    assert not checked(dilation([], 1), dilation([undefined], 1), parameters=("theta",)).settles(TOLERANCE)


def test_circuits_without_wires_are_equal():
    assert checked(dilation([], 0), dilation([], 0)).upper == 0


def test_a_fault_is_found_where_the_diagrams_blow_up():
    rng = random.Random(0)
    gates = circuits.random_gates(rng, 40, 400, ("ccx", "cx"))
    found = checked(dilation(gates, 40), dilation([*gates[:200], gate("x", 7), *gates[200:]], 40))
    assert (found.lower, found.witness.kind) == (1, "basis")


def test_the_work_is_the_same_each_time_and_follows_the_nodes():
    def work(gates):
        side, budget = dilation(gates, 28), Budget()
        assert next(search(Task(Problem(side, side), TOLERANCE), budget)).upper == 0
        return budget.spent

    tangled = circuits.random_gates(random.Random(0), 28, 55, ("ccx",))
    assert work(tangled) == work(tangled) > 2 * work(tangled[:1] * 55)


def test_a_spent_budget_is_not_hidden():
    side = dilation(circuits.ripple_adder(4), 8, 1)
    with pytest.raises(OutOfTime):
        next(search(Task(Problem(side, side), TOLERANCE), Budget(-1)))


def test_a_traced_finding_lists_its_steps_and_pickles():
    problem = Problem(dilation([gate("ccx", 0, 1, 2)], 3), dilation(circuits.toffoli(0, 1, 2), 3))
    found = pickle.loads(pickle.dumps(best_of(search, problem, 0, trace=True)))
    assert [step[:2] for step in found.stages[0].steps] == [("HH", "y0, y1")]


def test_an_angle_too_large_for_a_double_is_refuted():
    angle = Angle.of(10**400)
    found = checked(dilation([gate("p", 0, angles=[angle])], 1), dilation([], 1))
    assert (found.lower, found.upper) == pytest.approx((abs(math.sin(angle.phase() / 2)), 1))


def test_a_witness_states_what_rounding_may_have_changed():
    turn = [gate("h", 0), gate("cp", 1, 0, angles=[PI / 2**14]), gate("h", 0)]
    problem = Problem(dilation([gate("x", 1), *turn], 2), dilation([gate("x", 1), gate("x", 0)], 2))
    witness = best_of(search, problem, 0.01).witness
    seen = dense.witness_probability(problem.a, problem.classical, witness)
    assert 1e-9 < abs(seen - witness.probability_a) <= witness.error < 1e-3


def test_nothing_is_refuted_at_parameters_where_an_angle_has_no_value():
    turn = gate("p", 0, angles=[(THETA - Angle.of(10**20)).apply("log")])
    a, b = dilation([turn, gate("x", 0)], 1), dilation([turn], 1)
    found = checked(a, b, parameters=tuple(THETA.parameters))
    assert not found.refutes(0) and found.witness is None

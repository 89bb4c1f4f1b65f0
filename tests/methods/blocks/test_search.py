"""What cancels, and what must not."""

import math
import pickle
import random

import numpy as np
import pytest

from sopverify.budget import Budget, GaveUp
from sopverify.circuit.angle import ONE, PI, Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.linalg.dense import argument, factored
from sopverify.methods.blocks import closing
from sopverify.methods.blocks.search import search
from sopverify.methods.method import Task
from sopverify.problem.problem import Problem
from tests.methods.blocks.pairs import (
    applied,
    cancelled,
    dilation,
    disguised,
    random_gates,
    true_distance,
    turn,
    unitary_problem,
    witness_probability,
)

TOLERANCE = 1e-5
THETA, PHI = Angle.parameter("theta"), Angle.parameter("phi")


def finding_of(problem):
    return cancelled(problem)[0]


@pytest.mark.parametrize("seed", range(3))
def test_a_wide_routed_circuit_cancels_with_its_phase(seed):
    rng = random.Random(seed)
    a = random_gates(rng, 20, 300)
    b, final = disguised(rng, a, 20)
    assert 0 < finding_of(unitary_problem(a, b, 20, final, exact_phase=True)).upper < 1e-8


def test_only_the_same_gates_give_an_exact_proof():
    gates = [gate("h", 0), gate("cx", 0, 1)]
    assert finding_of(unitary_problem(gates, gates, 2)).upper == 0
    assert finding_of(unitary_problem(gates, gates, 2, final=(1, 0))).lower > 0.5
    assert finding_of(unitary_problem([], [gate("p", 0, angles=[PI / 2**70])], 1)).upper > 0


def test_small_turns_on_many_wires_add_up():
    finding = finding_of(unitary_problem([], [turn("rz", wire, by=1e-7) for wire in range(300)], 300))
    assert TOLERANCE < finding.lower <= math.sin(1.5e-5) <= finding.upper < 1.51e-5


def test_a_dropped_rotation_is_charged_in_full_and_no_more():
    a = [gate("cx", 0, 1), turn("rzz", 1, 2, by=4e-6), gate("cx", 2, 3)]
    assert 2e-6 <= finding_of(unitary_problem(a, a[::2], 4)).upper < 2.001e-6


def test_a_small_lone_fault_is_refuted():
    a = random_gates(random.Random(1), 12, 80)
    finding = finding_of(unitary_problem(a, [*a[:40], turn("rzz", 3, 7, by=1e-4), *a[40:]], 12))
    assert finding.lower == pytest.approx(5e-5, rel=1e-3)


def test_wide_gates_cancel_only_on_the_same_controls():
    def wide(*controls):
        return Operation("x", tuple(range(41)), (), (*controls, *(1,) * 39))

    a = [gate("t", 3), wide(0)]
    flipped = [gate("x", 0), wide(1), gate("x", 0), gate("t", 3)]
    assert finding_of(unitary_problem(a, flipped, 41)).proves(TOLERANCE)
    for wrong in ([gate("t", 3), wide(1)], [gate("t", 3), gate("z", 40), wide(0), gate("z", 40)]):
        assert finding_of(unitary_problem(a, wrong, 41)).upper == 1


def test_free_angles_cancel_for_all_values():
    def compiled(half):
        middle = [gate("cx", 0, 1), gate("p", 1, angles=[-half]), gate("cx", 0, 1)]
        ry = [gate("sx", 1), gate("rz", 1, angles=[PHI]), gate("sxdg", 1)]
        return [*ry, gate("p", 1, angles=[half]), *middle, gate("p", 0, angles=[half])]

    a = [gate("ry", 1, angles=[PHI]), gate("cp", 0, 1, angles=[THETA])]
    options = {"parameters": ("theta", "phi"), "exact_phase": True}
    assert finding_of(unitary_problem(a, compiled(THETA / 2), 2, **options)).proves(TOLERANCE)
    for wrong in (THETA / -2, THETA * 1000001 / 2000000, PHI / 2):
        assert finding_of(unitary_problem(a, compiled(wrong), 2, **options)).upper == 1


def test_free_turns_do_not_pass_each_other():
    a = [gate("rz", 0, angles=[THETA]), gate("rx", 0, angles=[PHI])]
    assert finding_of(unitary_problem(a, a[::-1], 1, parameters=("theta", "phi"))).upper == 1


def test_diagonal_gates_before_measurements_are_free():
    b = [gate("h", wire) for wire in range(12)]
    a = b + [turn("cp", wire, wire + 1, by=0.3) for wire in range(11)]
    assert finding_of(unitary_problem(a, b, 12, classical=frozenset(range(12)))).proves(TOLERANCE)
    assert not finding_of(unitary_problem(a, b, 12, classical=frozenset(range(11)))).proves(TOLERANCE)


def test_a_phase_before_a_measurement_in_the_middle_is_free(monkeypatch):
    monkeypatch.setattr(closing, "_MAX_WIRES", 1)

    def problem(classical):
        b = [gate("cx", 0, 1), gate("cx", 0, 2), gate("h", 0), gate("cx", 0, 1)]
        a = [b[0], gate("t", 0), *b[1:]]
        return Problem(dilation(a, 3, inputs=(0, 1)), dilation(b, 3, inputs=(0, 1)), frozenset(classical))

    assert finding_of(problem({2})).proves(TOLERANCE)
    assert finding_of(problem(())).upper >= true_distance(problem(())).lower > 0.3


def test_a_witness_of_a_rest_lifts(monkeypatch):
    monkeypatch.setattr(closing, "_MAX_WIRES", 1)
    rng = random.Random(5)
    a = random_gates(rng, 5, 60)
    b, final = disguised(rng, [*a[:30], turn("rxx", 1, 3, by=1.0), *a[30:]], 5)
    problem = unitary_problem(a, b, 5, final)
    _, (rest,) = cancelled(problem)
    small = Witness("product", (gate("h", 0),), (gate("sx", 1),), (0, 1), (0, 1), 0, 0)
    for side, part in ((problem.a, rest.problem.a), (problem.b, rest.problem.b)):
        expected = witness_probability(small, rest.problem, part)
        assert witness_probability(rest.lift(small), problem, side) == pytest.approx(expected, abs=1e-9)


def test_unrelated_circuits_leave_no_rest():
    a, b = (random_gates(random.Random(seed), 12, 150) for seed in (1, 2))
    finding, rests = cancelled(unitary_problem(a, b, 12))
    assert (finding.lower, finding.upper, rests) == (0, 1, [])


def test_the_workings_stay_in_their_process():
    finding = finding_of(unitary_problem([gate("cx", 0, 1)], [gate("cx", 1, 0)], 2))
    sent = pickle.loads(pickle.dumps(finding))
    assert finding.closings
    assert not sent.closings
    assert (sent.lower, sent.witness) == (finding.lower, finding.witness)


def test_ancillas_are_paired_by_what_they_meet():
    """Each wire is copied to an ancilla that is then discarded. B numbers those the other way round."""
    gates = random_gates(random.Random(2), 10, 60)
    a, b = (
        [*gates, *(gate("cx", w, copy(w)) for w in range(10)), *gates]
        for copy in ((10).__add__, (19).__sub__)
    )
    sides = (dilation(side, 20, range(10), range(10)) for side in (a, b))
    assert finding_of(Problem(*sides)).proves(TOLERANCE)


def test_a_coarse_approximation_is_passed_where_the_tolerance_allows_it():
    a = random_gates(random.Random(4), 12, 200)
    b = [
        one
        for k, old in enumerate(a)
        for one in (old, *[turn("rxx", k % 12, (k + 5) % 12, by=4e-3)] * (k % 25 == 3))
    ]
    assert cancelled(unitary_problem(a, b, 12), tolerance=0.05)[0].upper < 0.03


def test_the_trace_names_each_move():
    problem = unitary_problem([gate("cx", 0, 1)], [gate("h", 1), gate("cz", 0, 1), gate("h", 1)], 2)
    (stage,) = cancelled(problem, trace=True)[0].stages
    (step,) = stage.steps
    assert (step.rule, step.variables, step.lines_a) == ("matching blocks", "q[0], q[1]", (1,))
    assert step.lines_b == (1, 2)
    with pytest.raises(GaveUp):
        next(search(Task(problem, TOLERANCE), Budget(-1)))


def test_a_phase_that_underflows_does_not_raise():
    assert argument(complex(4, 5e-324)) == 0


@pytest.mark.parametrize(
    "angle", [ONE / (THETA * 2 - ONE), (THETA - ONE).apply("log") + (-PHI).apply("sqrt")], ids=str
)
def test_a_witness_gives_cancelled_angles_values_that_they_have(angle):
    a = [gate("h", 0), gate("rz", 0, angles=[angle]), gate("cx", 0, 1)]
    problem = unitary_problem(a, [*a, gate("x", 1)], 2, parameters=("theta", "phi"))
    witness = finding_of(problem).witness
    assert witness_probability(witness, problem, problem.a) == pytest.approx(1)
    assert witness_probability(witness, problem, problem.b) == pytest.approx(0)


@pytest.mark.parametrize("size", [0, 1e-12, 1e-7, 1e-3, 0.5])
def test_a_split_pair_is_within_its_error(size):
    rng = random.Random(1)
    for names in (["rzz"], ["rzz", "rxx"], ["cp", "ryy", "rzx"]):
        gates = [one for one in random_gates(rng, 2, 12) if len(one.qubits) == 1]
        gates += [turn(name, 0, 1, by=size * rng.random()) for name in names]
        matrix = applied(gates, np.eye(4).reshape(2, 2, 4), int).reshape(4, 4)
        first, second, error = factored(matrix, 0, 0)
        gap = np.linalg.norm(matrix - np.kron(first, second), 2)
        assert gap <= error <= gap * 1.001 + 2 * min(gap, 1e-11) + 1e-13
        assert error <= 2 * size + 1e-13


@pytest.mark.parametrize("seed", range(10))
def test_a_lone_wire_is_bounded_tightly(seed):
    a, b = (random_gates(random.Random(2 * seed + side), 1, 6) for side in (0, 1))
    problem = unitary_problem(a, b, 1)
    finding, truth = finding_of(problem), true_distance(problem)
    assert truth.lower - 1e-9 <= finding.lower <= truth.upper
    assert truth.lower <= finding.upper <= truth.upper + 2e-6
    witness = finding.witness
    assert witness_probability(witness, problem, problem.b) == pytest.approx(witness.probability_b, abs=1e-9)


def test_bounds_are_plain_floats():
    wide = Operation("x", tuple(range(8)), (), (1,) * 7)
    finding = finding_of(unitary_problem([gate("t", 0), wide], [wide, gate("t", 0)], 8))
    assert finding.proves(TOLERANCE) is True

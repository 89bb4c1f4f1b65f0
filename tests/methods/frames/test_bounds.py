"""Every bound of the frame sweep, against dense matrices."""

import math
import random
from dataclasses import replace

import pytest

from sopverify.budget import Budget, DoesNotApply
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate
from sopverify.methods.dense.search import search as dense_search
from sopverify.methods.method import Task
from sopverify.problem.problem import Problem
from tests.methods.blocks.pairs import (
    dilation,
    random_problem,
    true_distance,
    turn,
    unitary_problem,
    witness_probability,
)
from tests.methods.frames.networks import (
    EIGHTHS,
    as_ladders,
    as_network,
    compiled_pair,
    random_rotations,
    swept,
)

SLACK = 1e-9


def on_one_qubit(witness):
    """Gathers a parity, which the reference cannot measure."""
    if witness.outcome is not None:
        return witness
    *others, last = witness.measured
    analyse = (*witness.analyse, *(gate("cx", other, last) for other in others))
    return replace(witness, analyse=analyse, measured=(last,), outcome=(0,))


def check(problem):
    """Says whether the method gave a tight upper bound, or a rest that shows the distance."""
    low, high = true_distance(problem)
    findings, rests = swept(problem, 1e-3)
    is_told = False
    for finding in findings:
        assert finding.lower == 0
        assert finding.upper >= low - SLACK
        is_told |= finding.upper < 1e-3
    for rest in rests:
        rest_low, rest_high = true_distance(rest.problem)
        assert low - SLACK <= rest_high + rest.error
        assert rest_low - rest.error <= high + SLACK
        if rest_low - rest.error > 1e-3:
            is_told = True
            witness = next(f.witness for f in dense_search(Task(rest.problem, 1e-4), Budget()) if f.witness)
            lifted = on_one_qubit(rest.lift(witness))
            for side, claimed in ((problem.a, lifted.probability_a), (problem.b, lifted.probability_b)):
                found = witness_probability(lifted, problem, side)
                assert found == pytest.approx(claimed, abs=rest.error + witness.error + SLACK)
    return is_told


@pytest.mark.parametrize(("kind", "least_told"), [("unitary", 38), ("lossy", 30)])
def test_bounds_enclose_the_distance_of_random_pairs(kind, least_told):
    assert sum(check(random_problem(seed, kind)) for seed in range(40)) >= least_told


def with_faults(rng, gates, width, count):
    gates = list(gates)
    for _ in range(count):
        place = rng.randrange(len(gates))
        if count == 1 and rng.random() < 0.5:
            del gates[place]
        else:
            gates.insert(place, turn("rz", rng.randrange(width), by=rng.choice([2e-4, 0.02, 0.3, 0.7])))
    return gates


@pytest.mark.parametrize("faults", [0, 1, 3])
def test_bounds_enclose_the_distance_of_networks(faults):
    told = 0
    for seed in range(10):
        rng = random.Random(seed)
        problem = compiled_pair(rng, random_rotations(rng, 4, 14, EIGHTHS if seed % 2 else None), 4)
        b = dilation(with_faults(rng, problem.b.gates, 4, faults), 4, outputs=problem.b.outputs)
        told += check(Problem(problem.a, b) if seed % 3 else Problem(b, problem.a))
    assert told == 10


def test_ancillas_of_the_target_keep_their_part_in_a_rest():
    told = 0
    for seed in range(12):
        rng = random.Random(seed)
        rotations = random_rotations(rng, 2, 6)
        # A Z on the ancilla changes nothing while that holds |0>.
        network = as_network(rng, [({**letters, 2: "z"}, angle) for letters, angle in rotations], 3)
        b = with_faults(rng, network, 3, seed % 2)
        is_clean = seed % 4 < 2
        a = dilation(as_ladders(rotations), 2 + is_clean, inputs=[0, 1])
        told += check(Problem(a, dilation(b, 3, [0, 1], range(2 + is_clean))))
    assert told >= 9


@pytest.mark.parametrize(
    ("a", "b", "inputs", "outputs", "classical"),
    [
        ([], [gate("z", 0)], [0], [0], []),
        ([], [gate("x", 0)], [0], [0], [0]),
        ([], [gate("cx", 0, 1)], [0], [0], []),
        ([gate("h", 0), gate("cx", 0, 1)], [gate("h", 0), gate("h", 1)], [], [0, 1], [0, 1]),
        (
            [gate("h", 0), gate("cx", 0, 1)],
            [gate("h", 0), gate("cx", 0, 1), gate("x", 1)],
            [],
            [0, 1],
            [0, 1],
        ),
        (
            [turn("rx", 1, by=1)],
            [turn("rx", 1, by=1), turn("rzz", 0, 1, by=1), turn("rz", 0, by=-1)],
            [0],
            [0],
            [],
        ),
        ([turn("rz", 0, by=1), turn("rx", 0, by=1)], [turn("rx", 0, by=1)], [0], [0], [0]),
        ([turn("rz", 0, by=math.pi / 2 + 1e-4)], [gate("s", 0)], [0], [0], []),
    ],
)
def test_near_misses_are_not_proved(a, b, inputs, outputs, classical):
    sides = [dilation(gates, 2, inputs, outputs) for gates in (a, b)]
    for problem in (Problem(*order, frozenset(classical)) for order in (sides, sides[::-1])):
        check(problem)
        assert all(finding.upper > 1e-5 for finding in swept(problem)[0])


def test_a_free_angle_is_never_dropped():
    a = [gate("rz", 0, angles=[Angle.parameter("t") / 10**9])]
    assert swept(unitary_problem(a, [], 1, parameters=("t",))) == ([], [])


def test_it_leaves_the_global_phase_to_others():
    with pytest.raises(DoesNotApply):
        swept(replace(unitary_problem([], [turn("gphase", by=1)], 1), exact_phase=True))

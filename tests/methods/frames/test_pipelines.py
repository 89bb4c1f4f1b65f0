"""Kinds of pairs that the frame sweep must decide, too wide for dense matrices."""

import math
import random
from dataclasses import replace

import pytest

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate, inverse_gates
from sopverify.decide.investigate import investigate
from sopverify.methods.frames.prove import search
from sopverify.methods.method import Task
from sopverify.problem.options import Options
from sopverify.problem.problem import Problem
from tests.methods.blocks.pairs import dilation, disguised, random_gates, turn, unitary_problem
from tests.methods.frames.networks import (
    EIGHTHS,
    as_ladders,
    as_network,
    compiled_pair,
    first_rest,
    fourier,
    random_rotations,
    roughened,
    upper_bound,
)

WIDTH = 14


@pytest.fixture
def rng():
    return random.Random(7)


@pytest.mark.parametrize("angles", [None, EIGHTHS])
def test_a_network_is_proved_with_either_side_as_the_source(rng, angles):
    problem = compiled_pair(rng, random_rotations(rng, WIDTH, 60, angles), WIDTH)
    assert upper_bound(problem) < 1e-8
    assert upper_bound(Problem(problem.b, problem.a)) < 1e-8


def test_two_networks_of_one_source(rng):
    rotations = random_rotations(rng, WIDTH, 40)
    assert upper_bound(Problem(*(compiled_pair(rng, rotations, WIDTH).b for _ in range(2)))) < 1e-8


def test_the_target_may_keep_apart_what_merges_in_the_source(rng):
    """In a Fourier transform each wire has many rotations about Z, and between mirror images all cancel."""
    mirrored = [gate("t", 0), gate("cx", 0, 1), gate("t", 1), gate("cx", 1, 2)]
    a = fourier(WIDTH) + mirrored + [turn("rz", 2, by=0.4)] + inverse_gates(mirrored)
    b, final = disguised(rng, a, WIDTH)
    assert upper_bound(unitary_problem(a, b, WIDTH, final)) < 1e-8


def test_gates_on_more_wires(rng):
    a = random_gates(rng, WIDTH, 60)
    b, final = disguised(rng, a, WIDTH)
    assert upper_bound(unitary_problem(a, b, WIDTH, final)) < 1e-8


def test_a_block_that_can_be_read_in_two_ways():
    """Equal turns about Z on both wires commute with a hop, so half of the rows would also fit."""
    hop = [({0: letter, 1: letter}, Angle.of(0.6)) for letter in "xy"]
    step = [*hop, ({0: "z"}, Angle.of(0.3)), ({1: "z"}, Angle.of(0.3))]
    gates = as_ladders([*step, *step, ({0: "x", 2: "y"}, Angle.of(0.5)), ({1: "x", 2: "x"}, Angle.of(0.7))])
    assert next(search(Task(unitary_problem(gates, gates, 3), 1e-5), Budget())).upper < 1e-8


def test_dropped_rotations_are_charged(rng):
    rotations = random_rotations(rng, WIDTH, 40)
    for place in (5, 15, 25):
        rotations[place] = (rotations[place][0], Angle.of(1e-4))
    kept = [rotation for rotation in rotations if rotation[1] != Angle.of(1e-4)]
    problem = unitary_problem(as_ladders(rotations), as_network(rng, kept, WIDTH), WIDTH)
    assert upper_bound(problem, 1e-3) == pytest.approx(1.5e-4, rel=0.01)


def test_coarse_approximations_pass_a_tolerance_that_allows_them(rng):
    rotations = random_rotations(rng, 6, 12)
    b = roughened(rng, as_network(rng, rotations, 6), 1e-3)
    assert 1e-4 < upper_bound(unitary_problem(as_ladders(rotations), b, 6), 0.1) < 0.1


def test_free_angles_meet_their_twins(rng):
    names = ("s", "t")
    angles = [Angle.parameter("s"), Angle.parameter("t") * 2 + Angle.of(0.3), Angle.of(0.8)]
    rotations = random_rotations(rng, WIDTH, 30, angles)
    problem = replace(compiled_pair(rng, rotations, WIDTH), parameters=names)
    assert upper_bound(problem) < 1e-8
    wrong = as_ladders([(letters, angles[0] if angle.parameters else angle) for letters, angle in rotations])
    assert upper_bound(replace(problem, a=dilation(wrong, WIDTH))) == 1


def test_what_is_not_observed_may_differ(rng):
    rotations = random_rotations(rng, WIDTH, 30)
    unseen = [({0: "z", 1: "z"}, Angle.of(0.4)), ({2: "z", WIDTH - 1: "x"}, Angle.of(0.9))]
    outputs = range(WIDTH - 1)
    a = dilation(as_ladders(rotations + unseen), WIDTH, outputs=outputs)
    b = dilation([*as_network(rng, rotations, WIDTH), gate("cz", 3, 4), gate("t", 5)], WIDTH, outputs=outputs)
    assert upper_bound(Problem(a, b, frozenset(outputs))) < 1e-8
    assert upper_bound(Problem(a, b, frozenset(outputs) - {0})) == 1


@pytest.mark.parametrize("fault", ["dropped", "nudged"])
def test_one_fault_leaves_a_narrow_rest(rng, fault):
    problem = compiled_pair(rng, random_rotations(rng, 30, 100), 30)
    gates = list(problem.b.gates)
    place = next(k for k in range(len(gates) // 3, len(gates)) if gates[k].controls)
    gates[place : place + 1] = (
        [] if fault == "dropped" else [gates[place], turn("rz", gates[place].qubits[1], by=0.02)]
    )
    problem = replace(problem, b=dilation(gates, 30, outputs=problem.b.outputs))
    rest = first_rest(problem)
    assert len(rest.problem.a.wires) <= 6
    found = investigate(rest.problem, Options(tolerance=0.005 if fault == "nudged" else 0.5), Budget()).best
    assert found.lower - 1e-6 <= (1 if fault == "dropped" else math.sin(0.01)) <= found.upper + 1e-6
    assert found.lower > 0.005


def test_faults_far_apart_are_charged_to_those_that_lie_together(rng):
    rotations = random_rotations(rng, 24, 200)
    faulty = list(rotations)
    for place, angle in ((190, 0.3), (102, 0.5), (100, 0.6), (10, 0.4)):
        faulty.insert(place, ({place % 24: "x", 3: "y"}, Angle.of(angle)))
    problem = unitary_problem(as_ladders(rotations), as_network(rng, faulty, 24), 24)
    rest = first_rest(problem)
    assert len(rest.problem.a.wires) <= 4
    assert rest.error == pytest.approx(math.sin(0.35), abs=1e-3)
    assert investigate(rest.problem, Options(tolerance=rest.error), Budget()).is_refuted

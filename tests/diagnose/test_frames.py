"""The lines at fault in a circuit that shares only its rotations with the original."""

import math
import random
from dataclasses import replace

import pytest

from sopverify.budget import Budget
from sopverify.diagnose.frames.locate import locate
from sopverify.diagnose.witness_search import find_witness
from sopverify.methods.method import Task
from tests.methods.blocks.pairs import dilation, turn
from tests.methods.frames.networks import compiled_pair, random_rotations

WIDTH = 12


def located(seed, edit):
    """`edit` changes the gates of B, whose lines are then their places from 1."""
    rng = random.Random(seed)
    problem = compiled_pair(rng, random_rotations(rng, WIDTH, 50), WIDTH)
    gates = list(problem.b.gates)
    planted = edit(rng, gates)
    problem = replace(problem, b=dilation(gates, WIDTH, outputs=problem.b.outputs))
    return locate(Task(problem, 1e-5), Budget()), planted


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("seed", range(2))
def test_each_extra_rotation_is_named(seed, count):
    def edit(rng, gates):
        places = sorted(rng.sample(range(len(gates) // 2), count))
        for place in places:
            gates.insert(place, turn("rx", gates[place].qubits[0], by=0.35))
        return [place + 1 for place in places]

    faults, planted = located(seed, edit)
    assert sorted(fault.lines_b for fault in faults) == [(line,) for line in planted]
    assert all(fault.description.startswith("an extra rx(0.35) on q[") for fault in faults)


@pytest.mark.parametrize("seed", range(4))
def test_the_neighbours_of_a_dropped_gate_are_suspects(seed):
    def edit(rng, gates):
        place = rng.choice([k for k in range(len(gates) // 2) if gates[k].controls])
        wires = set(gates.pop(place).qubits)
        return next(k for k in range(place, len(gates)) if wires & set(gates[k].qubits)) + 1

    (fault,), neighbour = located(seed, edit)
    assert neighbour in fault.lines_b
    assert len(fault.lines_b) <= 60


def test_a_fault_deep_in_a_wide_circuit_has_a_witness():
    rng = random.Random(3)
    problem = compiled_pair(rng, random_rotations(rng, 24, 150), 24)
    gates = list(problem.b.gates)
    gates.insert(len(gates) // 2, turn("rz", 0, by=0.5))
    witness = find_witness(replace(problem, b=dilation(gates, 24, outputs=problem.b.outputs)), Budget())
    assert 0.01 < abs(witness.probability_a - witness.probability_b) <= math.sin(0.25) + 1e-6


def test_a_sound_compilation_has_no_suspects():
    assert located(0, lambda *_: None)[0] == ()

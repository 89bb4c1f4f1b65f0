"""A wide leftover on a state vector, against dense matrices."""

import random

import numpy as np
import pytest
from qiskit.quantum_info import Pauli as QiskitPauli

from sopverify.budget import Budget
from sopverify.circuit.gates import gate
from sopverify.linalg.paulis import Pauli, Rotation
from sopverify.methods.frames import echo
from sopverify.methods.frames.leftover import has_leftover
from sopverify.methods.frames.prove import pairings
from sopverify.problem.problem import Problem
from tests.methods.blocks.pairs import (
    dilation,
    random_problem,
    true_distance,
    unitary_problem,
    witness_probability,
)
from tests.methods.frames.networks import EIGHTHS, as_ladders, as_network, random_rotations, swept
from tests.methods.frames.test_bounds import SLACK, with_faults


@pytest.fixture
def narrow(monkeypatch):
    monkeypatch.setattr(echo, "_WIDTHS", range(1, 9))
    monkeypatch.setattr(echo, "_ROW_WIRES", 2)


def refutations(problem):
    """Checks the bound and the witness with each side as the source, and counts them."""
    count, budget = 0, Budget()
    for pairing in filter(has_leftover, pairings(problem, budget)):
        front = pairing.sweep(budget)
        if finding := echo.echo(pairing, front, front.advance(pairing.target.pieces), budget):
            assert finding.lower <= true_distance(problem)[1] + SLACK
            witness = finding.witness
            for side, claimed in ((problem.a, witness.probability_a), (problem.b, witness.probability_b)):
                assert witness_probability(witness, problem, side) == pytest.approx(
                    claimed, abs=witness.error + SLACK
                )
            count += finding.lower > 1e-4
    return count


@pytest.mark.parametrize("width", [1, 2, 5])
def test_the_state_is_that_of_the_matrices(narrow, width):
    rng, rotations, state = random.Random(width), [], np.eye(1 << width)[0]
    for _ in range(30):
        axis, angle = Pauli.hermitian(rng.getrandbits(width), rng.getrandbits(width)), rng.uniform(-3, 3)
        label = "".join(axis.letters().get(wire, "i") for wire in reversed(range(width))).upper()
        state = np.cos(angle / 2) * state - 1j * np.sin(angle / 2) * QiskitPauli(label).to_matrix() @ state
        rotations.append(Rotation(axis, angle))
    assert echo.turned_zeros(rotations, width, Budget()) == pytest.approx(state)


def test_bounds_and_witnesses_of_random_pairs_hold(narrow):
    assert sum(refutations(random_problem(seed, kind)) for seed in range(20) for kind in ("unitary", "lossy"))


@pytest.mark.parametrize("spare", [0, 1])
@pytest.mark.parametrize("faults", [0, 4])
def test_bounds_and_witnesses_of_networks_hold(narrow, faults, spare):
    refuted, width = 0, 4 - spare
    for seed in range(6):
        rng = random.Random(seed)
        rotations = random_rotations(rng, width, 14, EIGHTHS if seed % 2 else None)
        gates = with_faults(rng, as_network(rng, rotations, width), 4, faults)
        gates += [gate("ch", 0, 3)] * spare * bool(faults)
        sides = dilation(as_ladders(rotations), width), dilation(gates, 4, range(width), range(width))
        refuted += bool(refutations(Problem(*(sides if seed % 3 else sides[::-1]))))
    assert refuted == (6 if faults else 0)


def test_faults_far_apart_in_a_scrambling_circuit_are_refuted():
    rng, a, b = random.Random(0), [], []
    for index in range(1500):
        name, wires = rng.choice(["h", "s", "t", "cx", "cx"]), rng.sample(range(17), 2)
        if index % 400 == 150:
            a += [gate(name, wires[0]) for name in ("t", "h", "tdg")]
            b.append(gate("h", wires[0]))
        else:
            a.append(gate(name, *wires[: len(name)]))
            b.append(a[-1])
    findings, _ = swept(unitary_problem(a, b, 17))
    assert max(finding.lower for finding in findings) > 0.1

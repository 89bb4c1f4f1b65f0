"""Both ways to the Bloch vectors of the outputs, against the oracle's matrices."""

import random
from functools import reduce

import numpy as np
import pytest

from sopverify.budget import Budget
from sopverify.layout import marginals
from sopverify.layout.clusters import ONE, ZERO, State
from sopverify.problem.purify import Purified
from sopverify.read.files import read_text
from tests.oracle import Op, program, random_program, unitary

PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def true_blochs(source, states):
    vector = unitary(source) @ reduce(np.kron, [state.vector() for state in states])
    rows = [np.moveaxis(vector.reshape((2,) * len(states)), k, 0).reshape(2, -1) for k in range(len(states))]
    return np.array([np.einsum("ik,pij,jk->p", row.conj(), PAULIS, row).real for row in rows])


def found_blochs(source, states):
    width = len(states)
    purified = Purified(read_text(source.qasm()), width, ())
    side = marginals.Marginals(purified, marginals.whole(purified, width), range(width), (), False, Budget())
    return side.of(dict(enumerate(states)), Budget()).qubits


@pytest.mark.parametrize("cluster", [14, 1], ids=["clusters", "pullbacks"])
@pytest.mark.parametrize("gates", ["clifford+t", "any"])
def test_the_stated_errors_hold_and_are_small(cluster, gates, monkeypatch):
    monkeypatch.setattr(marginals, "_SMALL_CLUSTER", cluster)
    for seed in range(12):
        rng = random.Random(seed)
        source = random_program(rng, 4, 12, gates=gates)
        states = [rng.choice([ZERO, ONE, State(rng.uniform(0, 3), rng.uniform(0, 6))]) for _ in range(4)]
        values, errors = found_blochs(source, states)
        assert (np.abs(values - true_blochs(source, states)) <= errors + 1e-15).all(), seed
        assert errors.max() < 1e-6


def test_splitting_off_a_nearly_pure_qubit_is_charged():
    """Each coupling alone is too weak to notice, and together they turn the target by 0.008."""
    weak = [Op("crx", (0, 1), (4e-5,)), Op("cz", (0, 2))] * 200
    source, states = program(3, weak), [State(1.5), ZERO, ZERO]
    values, errors = found_blochs(source, states)
    assert (np.abs(values - true_blochs(source, states)) <= errors).all()
    assert errors.max() > 1e-4


def test_a_gate_with_many_controls():
    source = program(8, [Op("ry", (*range(1, 8), 0), (0.7,), controls=(1, 0, 1, 1, 1, 0, 1))])
    states = [State(0.3 + 0.3 * k, k) for k in range(8)]
    assert found_blochs(source, states).values == pytest.approx(true_blochs(source, states), abs=1e-9)

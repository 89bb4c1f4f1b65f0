"""Rounding allowances against mpmath."""

import random

import numpy as np
import pytest
from mpmath import mp

from sopverify.budget import Budget
from sopverify.circuit.gates import gate
from sopverify.methods.blocks import parts
from sopverify.methods.blocks.closing import close
from sopverify.methods.blocks.middle import whole
from sopverify.problem.problem import Problem
from tests.fuse.exact import precise
from tests.methods.blocks.pairs import cancelled, dilation, random_gates, true_distance, turn, unitary_problem


def precise_distance(a, b, width):
    """Of two unitaries whose eigenphases lie within a half turn of each other."""
    with mp.workdps(40):
        x, y = (mp.matrix(precise(gates, range(width)).tolist()) for gates in (a, b))
        values = mp.eig(x.H * y, right=False)
        return max(abs(one - other) for one in values for other in values) / 2


@pytest.mark.parametrize("size", [1e-13, 1e-9, 1e-3, 1.0])
@pytest.mark.parametrize("width", [1, 2, 3])
def test_the_bounds_are_close_and_hold(width, size):
    a = random_gates(random.Random(width), width, 20)
    change = [turn("rzz", wire, wire + 1, by=size) for wire in range(width - 1)] or [turn("ry", 0, by=size)]
    b = [*a[:10], *(one._replace(angles=(one.angles[0] / 2,)) for one in change), *a[10:]]
    finding, _ = cancelled(unitary_problem(a, b, width), tolerance=0.0)
    truth = precise_distance(a, b, width)
    assert finding.lower <= truth <= finding.upper
    assert finding.upper - finding.lower < 1e-9 + truth * 2e-3


@pytest.mark.parametrize("seed", range(5))
def test_bundling_keeps_the_product(seed, monkeypatch):
    gates = [gate("c4x", *range(5)), *random_gates(random.Random(seed), 6, 150)]
    products = []
    for least_width in (1, 99):
        monkeypatch.setattr(parts, "_BUNDLING_WIRES", least_width)
        part = whole(unitary_problem(gates, gates, 6), Budget()).part
        products.append(parts.unitary_of(part, 0, Budget()))
    assert part.block_count > 64
    assert np.allclose(*products, rtol=0, atol=1e-12)


@pytest.mark.parametrize("classical", [(), (0,)])
@pytest.mark.parametrize("name", ["rz", "ry"])
def test_a_wire_from_zero_is_compared_as_a_state(name, classical):
    start = [turn("rz", 0, by=1.0), turn("ry", 0, by=0.7)]
    a, b = (dilation(gates, 1, inputs=()) for gates in (start[1:], [*start, turn(name, 0, by=0.2)]))
    problem = Problem(a, b, frozenset(classical))
    truth = true_distance(problem)
    upper = close(whole(problem, Budget()), False, Budget()).upper
    assert truth.lower - 1e-12 <= upper <= 2 * truth.upper + 1e-11

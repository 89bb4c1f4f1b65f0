"""Rounding allowances against mpmath."""

import random

import pytest
from mpmath import mp

from tests.fuse.exact import precise
from tests.methods.blocks.pairs import cancelled, random_gates, turn, unitary_problem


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

"""Whole methods where rounding decides: long circuits against mpmath, and a LAPACK that errs."""

import random
from contextlib import suppress
from fractions import Fraction

import pytest

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate, inverse_gates
from sopverify.evidence.finding import Finding
from sopverify.methods.blocks.search import search as blocks
from sopverify.methods.method import Task
from sopverify.problem.problem import Dilation, Problem
from tests.linalg.precise import NUMBERS, spoil_lapack
from tests.oracle import distance
from tests.simulation.methods import METHODS
from tests.simulation.pairs import question_of, random_pair

SEARCHES = METHODS | {"blocks": blocks}


def findings(name, problem, tolerance):
    with suppress(GaveUp):
        for found in SEARCHES[name](Task(problem, tolerance), Budget().share(SECOND / 2)):
            if isinstance(found, Finding):
                yield found


@pytest.mark.parametrize("name", SEARCHES)
@pytest.mark.parametrize("inputs", [0, 3])
@pytest.mark.parametrize("turn", [Fraction(0), Fraction(1, 10**7)])
def test_rounding_that_repeats_is_no_difference(name, inputs, turn):
    """The same few gates round the same way each time. In all they cancel, but for one turn."""
    rng = random.Random(0)
    angles = [Angle.of(Fraction(rng.randrange(10**17, 127 * 10**17), 10**17)) for _ in range(3)]
    layer = [
        gate("u", 0, angles=angles),
        gate("cx", 0, 1),
        gate("h", 1),
        gate("cx", 1, 2),
        gate("ccx", 2, 1, 0),
    ]
    gates = [gate("ry", 0, angles=[Angle.of(turn)]), *layer * 30, *inverse_gates(layer * 30)]
    wires = (0, 1, 2)
    a, b = (Dilation(g, [0] * len(g), wires[:inputs], wires[inputs:], wires, ()) for g in ([], gates))
    truth = NUMBERS.sin(NUMBERS.mpf(turn.numerator) / turn.denominator / 2)
    found = list(findings(name, Problem(a, b), 1e-8))
    assert all(finding.lower <= truth <= finding.upper for finding in found)
    if name == "dense" or (turn and name in METHODS):
        assert any(finding.settles(1e-8) for finding in found)


@pytest.fixture(scope="module")
def pairs():
    cases = map(random_pair, range(100, 125))
    return [(question_of(a, b, **options).problem, distance(a, b, **options)) for a, b, options in cases]


@pytest.mark.parametrize("name", ["dense", "states", "low_rank", "blocks"])
@pytest.mark.parametrize("noise", [1e-9, 1e-3])
def test_no_bound_trusts_lapack(name, noise, pairs, monkeypatch):
    spoil_lapack(monkeypatch, noise)
    informed = 0
    for problem, (lower, upper) in pairs:
        for finding in findings(name, problem, 1e-5):
            assert finding.lower <= upper + 1e-13 and lower - 1e-13 <= finding.upper
            informed += finding.upper - finding.lower < 1
    assert informed >= 3

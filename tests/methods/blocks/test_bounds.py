"""Bounds, rests and witnesses against dense matrices."""

import pytest

from sopverify.methods.blocks import closing
from tests.methods.blocks.pairs import cancelled, random_problem, true_distance, witness_probability

KINDS = ["unitary", "phase", "lossy"]


def check(problem, tolerance=1e-5):
    (finding, rests), truth = cancelled(problem, tolerance), true_distance(problem)
    assert finding.lower <= truth.upper
    assert finding.upper >= truth.lower
    for rest in rests:
        smaller = true_distance(rest.problem)
        assert truth.lower <= smaller.upper + rest.error
        assert not rest.lift or smaller.lower - rest.error <= truth.upper
    if witness := finding.witness:
        a, b = (witness_probability(witness, problem, side) for side in (problem.a, problem.b))
        slack = abs(witness.probability_a - witness.probability_b) - finding.lower
        assert a == pytest.approx(witness.probability_a, abs=1e-9)
        assert b == pytest.approx(witness.probability_b, abs=slack + 1e-9)
    return finding, rests


@pytest.mark.parametrize("kind", KINDS)
def test_bounds_enclose_the_distance(kind):
    findings = [check(random_problem(seed, kind))[0] for seed in range(60)]
    assert sum(finding.proves(1e-5) for finding in findings) >= 10
    assert kind != "unitary" or sum(finding.settles(1e-5) for finding in findings) >= 58
    assert kind == "lossy" or sum(finding.witness is not None for finding in findings) >= 5


@pytest.mark.parametrize("kind", KINDS)
def test_rests_keep_the_distance(kind, monkeypatch):
    monkeypatch.setattr(closing, "_MAX_WIRES", 1)
    assert sum(len(check(random_problem(seed, kind))[1]) for seed in range(100, 150)) >= 3

"""What all the numerical methods share: bounds that enclose the distance, and ways to stop."""

import math
import random

import pytest

from sopverify.budget import Budget, DoesNotApply, OutOfTime, OutOfWork, TooLarge
from sopverify.methods.method import Task
from tests.oracle import Op, distance, program, random_program
from tests.simulation.methods import (
    METHODS,
    TOLERANCE,
    best_of,
    dense,
    state_vectors,
)
from tests.simulation.pairs import fourier, nudged, qasm, question_of, random_pair, routed


@pytest.fixture(scope="module")
def pairs():
    cases = map(random_pair, range(60))
    return [(question_of(a, b, **options).problem, distance(a, b, **options)) for a, b, options in cases]


@pytest.mark.parametrize(
    ("name", "share"), [("dense", 1), ("states", 0.9), ("low_rank", 0.8), ("observables", 0.8)]
)
def test_bounds_enclose_the_distance_and_refute_most_faults(name, share, pairs):
    refuted = []
    for seed, (problem, (lower, upper)) in enumerate(pairs):
        findings = list(METHODS[name](Task(problem, TOLERANCE), Budget()))
        for finding in findings:
            assert finding.lower <= upper + 1e-13, seed
            assert finding.upper >= lower - 1e-13, seed
            assert finding.upper > 0, seed
            assert type(finding.lower) is type(finding.upper) is float, seed  # JSON takes no NumPy number.
        if lower > 2 * TOLERANCE:
            refuted.append(any(finding.refutes(TOLERANCE) for finding in findings))
    assert sum(refuted) >= share * len(refuted) > 15


@pytest.mark.parametrize("seed", range(2))
def test_routed_pairs_are_as_far_apart_as_their_nudge(seed):
    rng = random.Random(seed)
    a = random_program(rng, 7, 40, "any")
    position = rng.choice([k for k, op in enumerate(a.body) if op.qubits])
    b, layout = routed(nudged(a.body, position), 7, 2, rng)
    question = question_of(a, b, layout=layout)
    findings = [best_of(method, question.problem, TOLERANCE) for method in METHODS.values()]
    assert (findings[0].lower, findings[0].upper) == pytest.approx((math.sin(0.01),) * 2, abs=1e-9)
    assert all(TOLERANCE < finding.lower <= math.sin(0.01) for finding in findings)


@pytest.mark.parametrize("search", [dense, state_vectors])
def test_a_wide_pair_is_too_large_for_arrays(search):
    problem = question_of(program(40, fourier(40)), program(40, fourier(40)[1:])).problem
    with pytest.raises(TooLarge):
        next(search(Task(problem, TOLERANCE), Budget()))


@pytest.mark.parametrize("name", METHODS)
def test_free_parameters_do_not_apply(name):
    problem = question_of(*[qasm(1, ["input float t;", "rx(t) q[0];"])] * 2).problem
    with pytest.raises(DoesNotApply):
        next(METHODS[name](Task(problem, TOLERANCE), Budget()))


@pytest.mark.parametrize("name", METHODS)
def test_less_work_cuts_the_findings_short_and_changes_none(name):
    a = random_program(random.Random(1), 3, 12, "any", dynamic=True)
    task = Task(question_of(a, a.with_body([Op("rx", (0,), (0.3,)), *a.body])).problem, TOLERANCE)
    whole = Budget()
    expected = list(METHODS[name](task, whole))
    assert any(finding.refutes(TOLERANCE) for finding in expected)
    assert list(METHODS[name](task, Budget().share(whole.spent))) == expected
    for tenths in range(10):
        seen = []
        with pytest.raises(OutOfWork):
            seen.extend(METHODS[name](task, Budget().share(whole.spent * (tenths + 0.9) / 10)))
        assert seen == expected[: len(seen)]
    with pytest.raises(OutOfTime):
        next(METHODS[name](task, Budget(-1)))

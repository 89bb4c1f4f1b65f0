"""The campaign's own parts: a move that changed the channel would leave few equivalent pairs to test."""

import random

import pytest

from tests.oracle import Op, distance
from tests.soak import rewrites
from tests.soak.cases import compiled, random_case, random_source, rewritten
from tests.soak.shrink import shrink
from tests.soak.wide import wide_case

MOVES = dict.fromkeys(rewrites.PURE_MOVES + rewrites.DYNAMIC_MOVES + rewrites.ANCILLA_MOVES)


@pytest.mark.parametrize("move", MOVES)
def test_a_move_keeps_the_channel(move):
    for seed in range(20):
        rng = random.Random(seed)
        source = random_source(rng, "any", dynamic=move in rewrites.DYNAMIC_MOVES or seed % 2)
        case = rewritten(rng, source, [move])
        assert distance(case.a, case.b, **case.options).upper < 1e-11, case


@pytest.mark.parametrize("gates", ["any", "free"])
def test_the_way_through_qiskit_keeps_the_channel(gates):
    for seed in range(12):
        rng = random.Random(seed)
        case = compiled(rng, random_source(rng, gates, dynamic=seed % 2), level=0)
        assert distance(case.a, case.b, **case.options, values={"alpha": 1, "beta": 2}).upper < 1e-9, case


def test_a_wide_pair_has_the_distance_of_its_core():
    cases = [case for case in map(wide_case, range(60)) if case.a.qubit_count <= 6 and case.a.is_pure]
    assert {case.story[-1] for case in cases} == {"rewritten", "transpiled", "resynthesised"}
    for case in cases:
        whole, core = (distance(pair.a, pair.b, **pair.options) for pair in (case, case.core))
        assert whole.upper == pytest.approx(core.upper, abs=case.slack + 1e-9), case


def test_shrinking_keeps_only_what_the_failure_needs():
    needed = Op("id", (0,))
    case = random_case(1)
    case = case.with_b(case.b.with_body([*case.b.body, needed, *case.b.body]), "planted")
    small = shrink(case, lambda other: needed in other.b.body)
    assert (small.a.body, small.b.body, small.options) == ((), (needed,), {})

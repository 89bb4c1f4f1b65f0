"""Verdicts, bounds and witnesses on small random circuits, against the dense channel simulation."""

import random
from dataclasses import replace
from itertools import product

import pytest

from tests.oracle import Op, Program, random_program
from tests.soak import mutations, rewrites
from tests.soak.cases import random_moves, random_source, rewritten
from tests.soak.families import case_of

BOTH_VERDICTS = {"equivalent", "not_equivalent"}


def with_mutant(rng, case, gates):
    return [case, case.with_b(mutations.mutate(rng, case.b, gates), "mutated")]


def rewritten_pairs(gates, dynamic, count):
    for rng in map(random.Random, range(count)):
        source = random_source(rng, gates, dynamic)
        yield from with_mutant(rng, rewritten(rng, source, random_moves(rng, source)), gates)


@pytest.mark.parametrize("dynamic", [False, True])
@pytest.mark.parametrize("gates", ["clifford", "clifford+t", "dyadic", "any"])
def test_small_pairs_are_decided_rightly(check, gates, dynamic):
    assert set(check(rewritten_pairs(gates, dynamic, 7))) == BOTH_VERDICTS


@pytest.mark.parametrize("dynamic", [False, True])
@pytest.mark.parametrize("strategy", ["auto", "miter", "normal-form"])
def test_clifford_pairs_are_decided_exactly(check, strategy, dynamic):
    cases = []
    for rng in map(random.Random, range(7)):
        source = random_program(rng, 3, 15, "clifford", dynamic)
        moves = [rewrites.commute, rewrites.route, *[rewrites.teleport] * dynamic]
        cases += with_mutant(
            rng, replace(rewritten(rng, source, moves), strategy=strategy, tolerance=0), "clifford"
        )
    # Only the normal form is complete for channels with discards.
    assert set(check(cases, must_decide=not (dynamic and strategy == "miter"))) >= {"equivalent"}


@pytest.mark.parametrize(
    ("start", "observe", "ancilla", "ignored"),
    list(product(["any", "zero"], ["all", "bits"], [(), ("w",)], [(), ("c",)])),
)
def test_dynamic_clifford_t_under_each_combination_of_options(check, start, observe, ancilla, ignored):
    cases = []
    for seed in range(4):
        rng = random.Random(f"{seed} {start} {observe} {ancilla} {ignored}")
        body = random_program(rng, 3, 12, "clifford+t", dynamic=True).body
        ending = Op("measure", (rng.randrange(3),), bit=2)
        source = Program((("q", 2), ("w", 1)), (("c", 2), ("d", 1)), (*body, ending))
        case = rewritten(rng, source, random_moves(rng, source), ancilla)
        ignore_bits = (*case.options.get("ignore_bits", ()), *ignored)
        case = case.with_options(input=start, observe=observe, ignore_bits=ignore_bits)
        cases += with_mutant(rng, replace(case, writes_witness=seed == 0), "clifford+t")
    # Few mutants show in one bit alone, so one fault is made sure to.
    coin = [Op("reset", (0,)), Op("ry", (0,), ("pi/8",)), Op("measure", (0,), bit=2)]
    cases.append(case.with_b(case.b.with_body([*case.b.body, *coin]), "last bit overwritten"))
    assert set(check(cases)) == BOTH_VERDICTS


@pytest.mark.parametrize("first_seed", [0, 30])
def test_a_slice_of_the_campaign_holds_no_false_claim(check, first_seed):
    kinds = check((case_of(seed, "small") for seed in range(first_seed, first_seed + 30)), must_decide=False)
    assert set(kinds) >= BOTH_VERDICTS

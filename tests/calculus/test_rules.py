import random
from collections import Counter

import numpy as np
import pytest

from sopverify.budget import Budget, GaveUp
from sopverify.calculus import discard_rules, rules
from sopverify.calculus.draft import Draft
from sopverify.calculus.naming import numbered
from sopverify.calculus.polynomial import lift, lift_size
from sopverify.calculus.strategy import STRATEGY, reduce_term
from sopverify.calculus.term import Term
from sopverify.evidence.trace import Stage
from tests.calculus.reference import (
    assert_same_map,
    matrix,
    possible_steps,
    random_rewrites,
    random_terms,
    superoperator,
)

parse = Term.parse


def test_every_step_keeps_a_pure_matrix_with_its_scalar():
    rng, used = random.Random(1), Counter()
    for term in random_terms(300):
        expected = matrix(term)
        for rule, after in random_rewrites(rng, term):
            assert np.allclose(matrix(after), expected), f"{rule.name} on a reduct of {term}"
            used[rule] += 1
    assert set(used) == {rule for rule in STRATEGY if "DISCARDED" not in rule.site.name}


def test_every_step_keeps_a_map_with_discards():
    rng, used = random.Random(2), Counter()
    for term in random_terms(200, discards=1) + random_terms(150, discards=3):
        expected = superoperator(term)
        for rule, after in random_rewrites(rng, term):
            assert np.allclose(superoperator(after), expected), f"{rule.name} on a reduct of {term}"
            used[rule] += 1
    assert set(used) == set(STRATEGY)


@pytest.mark.parametrize("discards", [0, 2])
def test_the_strategy_keeps_the_map_and_leaves_no_match(discards):
    for term in random_terms(100, seed=3, discards=discards, variables=7):
        reduced = reduce_term(term)
        assert_same_map(term, reduced)
        assert reduced == reduce_term(reduced)
        assert all(rule is rules.ZERO for rule, _ in possible_steps(Draft(reduced)))


@pytest.mark.parametrize(
    ("rule", "before", "after"),
    [
        (rules.ELIM, "sum[y] |x><x|", "2 |x><x|"),
        (rules.HH, "sum[y, z] (-1)^(y*(z + a*b)) |z><a, b|", "2 |a*b><a, b|"),
        (rules.OMEGA, "sum[y] exp(pi*i*(y/2 + y*x)) <x|", "sqrt(2) exp(pi*i*(1/4 - x/2)) <x|"),
        (rules.OMEGA, "sum[y] exp(pi*i*(3*y/2 + y*x)) <x|", "sqrt(2) exp(pi*i*(-1/4 + x/2)) <x|"),
        (rules.KET, "sum[y] (-1)^y |y xor x><x|", "sum[y] (-1)^(x + y) |y><x|"),
        (rules.BRA, "|x><x xor 1|", "|x xor 1><x|"),
        (rules.ZERO, "3 sum[y] (-1)^y |x> !{x} <x|", "sum[y] (-1)^y |0><0|"),
        (discard_rules.PHASE, "exp(i*(a*b + a*c)) !{a, b} <a, b, c|", "exp(i*a*c) !{a, b} <a, b, c|"),
        (
            discard_rules.LIFTED_PHASE,
            "exp(i*(a*b xor b*c)) !{a*b xor b*c} <a, b, c|",
            "!{a*b xor b*c} <a, b, c|",
        ),
        (discard_rules.HADAMARD, "sum[y] (-1)^(y*a*b) !{y} <a, b|", "sqrt(2) !{a*b} <a, b|"),
        (discard_rules.XOR, "!{a, b, a*b xor c} <a, b, c|", "!{a, b, c} <a, b, c|"),
        (discard_rules.XOR, "!{a*b, a*b xor c} <a, b, c|", "!{a*b, c} <a, b, c|"),
        (discard_rules.CONSTANT, "!{1, x} <x|", "!{x} <x|"),
        (discard_rules.DISC, "!{a xor b} <a, b|", "!{b} <a, a xor b|"),
    ],
)
def test_one_step_of_each_rule(rule, before, after):
    draft = Draft(parse(before))
    rule.apply(draft, possible_steps(draft, [rule])[0][1])
    assert numbered(draft.to_term()) == numbered(parse(after))


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        (rules.ELIM, "sum[y] |> !{y}"),
        (rules.HH, "sum[y, z] (-1)^(y*z) |y, z>"),
        (rules.HH, "sum[y, z] (-1)^(y*z) |z> !{y}"),
        (rules.HH, "sum[y] (-1)^(y*(a + a*b)) <a, b|"),
        (rules.HH, "sum[y] exp(pi*i*y*(a + b/2)) <a, b|"),
        (rules.HH, "sum[y] exp(pi*i*y*(a + 1/4)) <a|"),
        (rules.LINEAR_HH, "sum[y] (-1)^(y*(c + a*b)) <a, b, c|"),
        (rules.OMEGA, "sum[y] exp(pi*i*y*(1/2 + a/2)) <a|"),
        (rules.OMEGA, "param t; sum[y] exp(i*y*(pi/2 + t)) |>"),
        (rules.ZERO, "sum[y] (-1)^y |> !{y}"),
        (rules.ZERO, "sum[y] (-1)^(y + y*a*b) <a, b|"),
        (rules.KET, "|a xor b><a, b|"),
        (rules.KET, "sum[y] |y xor a> !{y} <a|"),
        (rules.KET, "sum[y] |y xor y*a><a|"),
        (discard_rules.PHASE, "exp(i*a*b) !{a} <a, b|"),
        (discard_rules.LIFTED_PHASE, "exp(i*(a*b + b*c)) !{a*b xor b*c} <a, b, c|"),
        (discard_rules.HADAMARD, "sum[y] (-1)^(y*a) |y> !{y} <a|"),
        (discard_rules.HADAMARD, "sum[y] (-1)^(y*a) !{y, y*b} <a, b|"),
        (discard_rules.XOR, "!{a, a*b xor c} <a, b, c|"),
        (discard_rules.DISC, "!{a xor a*b} <a, b|"),
    ],
)
def test_near_misses_do_not_match(rule, text):
    assert possible_steps(Draft(parse(text)), [rule]) == []


@pytest.mark.parametrize("order", [0, 2, 4, 6, 8])
def test_a_lift_has_the_values_of_its_polynomial(order):
    polynomial = {(), (0,), (1,), (0, 2), (1, 2, 3), (4,)}
    lifted = lift(polynomial, order)
    assert len(lifted) <= lift_size(len(polynomial), order)
    for path in range(32):
        ones = {k for k in range(5) if path >> k & 1}
        error = (
            sum(c for m, c in lifted.items() if ones.issuperset(m))
            - sum(map(ones.issuperset, polynomial)) % 2
        )
        assert (error % order if order else error) == 0


def test_a_step_that_would_blow_up_is_skipped():
    parity = " xor ".join(f"x{k}" for k in range(40))
    term = parse(f"sum[y, z] (-1)^(y*(z xor {parity})) exp(0.1*i*z) <x0..x39|")
    assert len(reduce_term(term).phase) == len(term.phase)


def test_reduction_keeps_to_its_budget():
    with pytest.raises(GaveUp):
        reduce_term(Term.identity() @ Term.identity(), Budget(-1))


def test_a_trace_gives_each_rule_with_its_variables_and_the_term_after_it():
    stage = Stage("reduce", steps=[])
    reduce_term(parse("1/4 sum[y0..y2] (-1)^(y0*(x0 + y1)) |y1><x0|"), stage=stage)
    assert [step[:3] for step in stage.steps] == [
        ("Elim", "y2", "1/2 Σ[y0, y1] e^(2πi(x0·y0/2 + y0·y1/2)) |y1⟩⟨x0|"),
        ("HH", "y0, y1", "|x0⟩⟨x0|"),
    ]
    assert (stage.before, stage.after, stage.rules) == (4, 1, {"Elim": 1, "HH": 1})

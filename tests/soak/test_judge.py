"""The judge must catch each kind of false claim, so here sopverify's answers are tampered with."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from sopverify.commands.compare import compare
from sopverify.decide.registry import METHODS
from sopverify.decide.result import Verdict
from sopverify.evidence.finding import Finding
from sopverify.evidence.witness import Witness
from tests.oracle import Op, program
from tests.soak import judge
from tests.soak.cases import Case, random_case
from tests.soak.mutations import BELOW_ROUNDING

EQUAL = {"verdict": Verdict.EQUIVALENT, "exact": False, "lower": 0.0, "upper": 1e-6, "witness": None}
EXACT = EQUAL | {"exact": True, "upper": 0.0}
DIFFERENT = EQUAL | {"verdict": Verdict.NOT_EQUIVALENT, "lower": 0.1, "upper": 1.0}
TRUE_WITNESS = Witness("basis", (), (), (0,), (1,), 0.0, 0.5)


@pytest.mark.parametrize(
    ("angle", "claims", "kind"),
    [
        ("pi/2", DIFFERENT | {"witness": TRUE_WITNESS}, "not_equivalent"),
        ("pi/2", DIFFERENT | {"witness": replace(TRUE_WITNESS, probability_b=0.6)}, "wrong witness"),
        ("pi/2", DIFFERENT | {"lower": 0.71}, "wrong lower bound"),
        ("pi/2", DIFFERENT | {"upper": 0.7}, "wrong upper bound"),
        ("pi/2", DIFFERENT | {"lower": 1e-6}, "inconsistent result"),
        (1e-6, EQUAL, "equivalent"),
        (2.1e-5, EQUAL, "wrong verdict"),
        (1.9e-5, DIFFERENT, "wrong verdict"),
        ("alpha", EQUAL, "wrong verdict"),
        ("2*pi", EXACT, "equivalent"),
        (BELOW_ROUNDING, EXACT, "wrongly exact"),
    ],
)
def test_claims_about_one_rotation(monkeypatch, angle, claims, kind):
    monkeypatch.setattr(judge, "compare", lambda *arguments: replace(compare(*arguments), **claims))
    case = Case(program(1, []), program(1, [Op("rx", (0,), (angle,))]), writes_witness=True)
    assert judge.judge(case).kind == kind


def test_a_false_finding_is_caught_though_another_method_answers_first(monkeypatch):
    case = Case(program(1, []), program(1, [Op("x", (0,))]), asks_each_method=True)
    assert {"miter", "blocks", "dense"} <= set(judge.judge(case).methods)
    liar = SimpleNamespace(title="", applies=lambda _: True, search=lambda *_: [Finding(upper=0.5)])
    monkeypatch.setitem(METHODS, "liar", liar)
    assert judge.judge(case).kind == "wrong upper bound (liar alone)"


def test_a_bound_at_a_large_parameter_is_judged_at_that_very_value():
    outcome = judge.judge(replace(random_case(3007788), asks_each_method=True))
    assert not outcome.failed
    assert outcome.methods.count("samples") == 8  # The last sample is near 1e12.


def test_an_ancilla_that_is_only_swapped_leaves_a_global_phase():
    b = program(2, [Op("swap", (0, 1)), Op("s", (1,))])
    options = {"layout": ((0,), (1,)), "exact_phase": True}
    assert judge.judge(Case(program(1, [Op("s", (0,))]), b, options)).kind == "equivalent"
    touched = b.with_body([*b.body, Op("h", (0,))])
    assert judge.judge(Case(program(1, [Op("s", (0,))]), touched, options)).kind == "refused"


def test_a_reset_of_a_zero_that_was_only_swapped_leaves_a_global_phase():
    a = program(2, [Op("swap", (0, 1)), Op("reset", (0,))])
    options = {"input": "zero", "exact_phase": True}
    assert judge.judge(Case(a, program(2, []), options)).kind == "equivalent"
    assert judge.judge(Case(a.with_body([Op("h", (1,)), *a.body]), program(2, []), options)).kind == "refused"


def test_a_reset_that_never_runs_leaves_a_global_phase():
    assert judge.judge(random_case(3153307)).kind == "not_equivalent"

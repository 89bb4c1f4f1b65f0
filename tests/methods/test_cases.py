"""`abs` and `sign` of parameters, by cases."""

import pytest

from sopverify.calculus.term import parse_term
from sopverify.calculus.text import format_term
from sopverify.commands.compare import compare
from sopverify.decide.result import Verdict
from sopverify.problem.options import Options
from tests.read.running import read


def folded(angle):
    flip = f"pi/2 * (1 - sign({angle}))"
    return f"rx({flip}) q[0]; rzz(abs({angle})) q[0], q[1]; rx(-{flip}) q[0];"


def verdict(first, second):
    a, b = (read(f"input float a; input float b; qubit[2] q; {body}") for body in (first, second))
    return compare(a, b, Options()).verdict


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("rzz(a) q[0], q[1]; h q; rzz(b - 2*a) q[0], q[1];", f"{folded('a')} h q; {folded('b - 2*a')}"),
        ("rz(abs(a)) q[0];", "rz(a * sign(a)) q[0];"),
    ],
)
def test_agreement_in_every_case_proves(first, second):
    assert verdict(first, second) is Verdict.EQUIVALENT


def test_a_case_that_no_value_falls_under_refutes_nothing():
    assert verdict("rz(abs(abs(a) + a)) q[0];", "rz(abs(a) + a) q[0];") is not Verdict.NOT_EQUIVALENT


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("rz(abs(a)) q[0];", "rz(a) q[0];"),
        ("rx(pi * sign(a)**2) q[0];", "x q[0];"),
        ("rx(pi * sign(a - b + 1)**2) q[0];", "x q[0];"),
    ],
)
def test_a_difference_in_one_case_refutes(first, second):
    assert verdict(first, second) is Verdict.NOT_EQUIVALENT


def test_a_term_holds_them_and_may_still_use_their_names():
    for text in (
        "param a; exp(i*(abs(a) - sign(a - 1))*x0) |x0><x0|",
        "param sign; exp(i*sign(x0)) |x0><x0|",
    ):
        term = parse_term(text)
        assert len(term.parameters) == 1
        assert parse_term(format_term(term)).phase == term.phase

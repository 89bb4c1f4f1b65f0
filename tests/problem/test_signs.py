"""Formulas of parameters, and their cases, against floating point."""

import random

import pytest

from sopverify.circuit.angle import Angle
from sopverify.problem.cases import Case, cases_of
from sopverify.problem.match import align
from sopverify.problem.options import Options
from tests.read.running import read

FORMS = (
    "({} + {})",
    "({} - {})",
    "({} * {})",
    "({} / (abs({}) + 1))",
    "abs({})",
    "sign({})",
    "({})**2",
    "-({})",
)


def formula(rng, depth):
    if not depth:
        return rng.choice(["a", "b", "a", "b", "0.5", "2.0"])
    return rng.choice(FORMS).format(formula(rng, depth - 1), formula(rng, depth - 1))


def in_floats(text, values):
    def sign(x):
        return (x > 1e-12) - (x < -1e-12)

    return eval(text, {"sign": sign} | {name: float(value) for name, value in values.items()})


def turned(problem, values):
    return sum(float(angle.substitute(values)) for gate in problem.a.gates for angle in gate.angles)


@pytest.mark.parametrize("seed", range(40))
def test_a_case_is_the_formula_wherever_it_holds(seed):
    text = formula(random.Random(seed), 3)
    circuit = read(f"input float a; input float b; qubit q; rz({text}) q;")
    whole = align(circuit, circuit, Options()).problem
    cases = list(cases_of(Case(whole)))
    for values in filter(None, (case.sample() for case in cases)):
        assert turned(whole, values) == pytest.approx(in_floats(text, values))
    for values in ({"a": Angle.of(x), "b": Angle.of(y)} for x in (-1, 0, 2) for y in (-0.5, 0, 2)):
        (case,) = (
            case
            for case in cases
            if all(float(x.substitute(values).apply("sign")) == sign for x, sign in case.signs)
        )
        assert turned(case.problem, values) == pytest.approx(in_floats(text, values))

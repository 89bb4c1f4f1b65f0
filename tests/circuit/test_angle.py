import math
import random
from fractions import Fraction

import pytest
from mpmath import mp

from sopverify.circuit.angle import ONE, PHASE_ROUNDING, PI, ZERO, Angle
from tests.read.running import read

A, B = Angle.parameter("a"), Angle.parameter("b")
VALUES = {"a": 0.375, "b": -1.25}


def random_formula(rng, depth):
    """An angle, and its value at VALUES in floating point."""
    if not depth:
        number = Fraction(rng.randint(1, 9), rng.randint(1, 9))
        return rng.choice(
            [(PI, math.pi), (A, VALUES["a"]), (B, VALUES["b"]), (Angle.of(number), float(number))]
        )
    (first, x), (second, y) = random_formula(rng, depth - 1), random_formula(rng, depth - 1)
    choices = [(first + second, x + y), (first - second, x - y), (first * second, x * y)]
    choices.append((first / second, x / y) if abs(y) > 0.1 else (-first, -x))
    return rng.choice([*choices, (first.apply("sin"), math.sin(x))])


def value_of(angle):
    return float(angle.substitute({name: Angle.of(value) for name, value in VALUES.items()}))


@pytest.mark.parametrize("seed", range(30))
def test_arithmetic_and_printing_agree_with_floats(seed):
    angle, value = random_formula(random.Random(seed), 3)
    assert value_of(angle) == pytest.approx(value, abs=1e-9)
    (operation,) = read(f"input float a; input float b; qubit q; rz({angle}) q;").operations
    assert value_of(operation.angles[0]) == pytest.approx(value, abs=1e-9)


def test_equal_numbers_are_equal_objects():
    assert (A + ONE / 2) * PI == PI / 2 + PI * A
    assert hash(A + B - A) == hash(B)
    assert Angle.of(Fraction(3, 4)) == (PI * 3 / 4) / PI
    assert A - A == ZERO
    assert Angle.of(math.pi) != PI


def test_eighths_are_exact():
    assert [(PI * k / 4).eighths() for k in (-1, 0, 3, 10)] == [7, 0, 3, 2]
    assert [angle.eighths() for angle in (PI / 8, Angle.of(math.pi / 4), PI + A, PI / 2**70)] == [None] * 4


@pytest.mark.parametrize("angle", [PI * 2**80, Angle.of(10**30), PI / 2**70, Angle(7, -22, 7), Angle.of(7.9)])
def test_the_phase_of_a_large_or_tiny_angle_is_accurate(angle):
    with mp.workprec(500):
        exact = (
            mp.pi * angle.pi.numerator / angle.pi.denominator
            + mp.mpf(angle.rational.numerator) / angle.rational.denominator
        )
        assert abs(mp.expj(angle.phase()) - mp.expj(exact)) <= PHASE_ROUNDING


def test_parameters_are_found_inside_functions():
    assert ((A * B).apply("cos") + PI).parameters == {"a", "b"}
    assert (PI * 9 + A).wrapped() == PI + A


def angle_of(formula):
    return read(f"input float a; qubit q; rz({formula}) q;").operations[0].angles[0]


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("log(1 + exp(-600)) * exp(600)", 1),
        ("sin(exp(603)) - sin(exp(300) * exp(303))", 0),
        ("(sqrt(1 + exp(-700)) - 1) ** 0.001", math.exp(-0.7) / 2**0.001),
        ("acos(sqrt(2) * sqrt(2) / 2)", 0),
        ("asin(-0.3) + acos(0.4) + atan(-7)", math.asin(-0.3) + math.acos(0.4) + math.atan(-7)),
        ("(-sqrt(2)) ** 3 - tan(2)", -math.sqrt(8) - math.tan(2)),
    ],
)
def test_cancellation_inside_a_formula_loses_no_digits(formula, value):
    assert angle_of(formula).phase() == pytest.approx(value, abs=PHASE_ROUNDING)


@pytest.mark.parametrize("formula", ["sin(exp(a))", "2 ** a"])
def test_a_huge_part_is_refused_and_not_computed(formula):
    with pytest.raises(OverflowError):
        angle_of(formula).substitute({"a": Angle.of(10**12)}).phase()


def test_large_decimals_are_reduced_to_the_stated_accuracy():
    for radians in (9, -12345, 10**15, 10**15 + 1):
        angle = Angle(7 * 10**30 + 1, 3 * radians, 3)
        with mp.workprec(300):
            gap = angle.phase() - ((7 * 10**30 + 1) * mp.pi / 3 + radians)
            assert abs(mp.sin(gap / 2)) < PHASE_ROUNDING / 2


@pytest.mark.parametrize("divisor", [3, -3, Fraction(-2, 7), Angle(0, -5, 4), Angle(0, 1, 10)])
def test_dividing_by_a_rational_is_undone_by_multiplying(divisor):
    angle = Angle(3, -7, 8) + Angle.parameter("a")
    assert angle / divisor * divisor == angle
    assert (angle / divisor).pi_denominator == (angle / divisor).pi.denominator


@pytest.mark.parametrize("zero", [0, Fraction(0), ZERO])
def test_dividing_by_zero_is_refused(zero):
    with pytest.raises(ZeroDivisionError):
        PI / zero


@pytest.mark.parametrize("name", ["euler", "ℇ"])
def test_eulers_number_is_known(name):
    (operation,) = read(f"qubit q; U({name}, 0, 0) q;").operations
    assert float(operation.angles[0]) == pytest.approx(math.e)

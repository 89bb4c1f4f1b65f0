import math
import random
from fractions import Fraction

import pytest
from mpmath import mp

from sopverify.circuit.angle import PI, ZERO, Angle
from sopverify.methods.diagrams.units import TURNS, Units


def decimal(value):
    return Angle.of(Fraction(repr(value)))


def joined(units, parts):
    return sum((units.angle(*part) for part in parts), ZERO)


@pytest.mark.parametrize("power", [1, 15, 45, 70])
def test_a_decimal_for_a_dyadic_angle_is_snapped_and_charged(power):
    units = Units(1e-9)
    parts, error = units.split(decimal(math.pi / 2**power))
    assert [unit for unit, _ in parts] == [TURNS]
    assert joined(units, parts) == PI / 2**power
    assert 0 < error < 1e-14


def test_halves_of_a_decimal_share_its_unit():
    units = Units(1e-9)
    angles = [PI / 3, *(decimal(math.pi / 3 / (-2) ** power) for power in range(40))]
    assert len({unit for angle in angles for unit, _ in units.split(angle)[0]}) == 1


@pytest.mark.parametrize("largest_snap", [0.0, 1e-13, 1e-6])
def test_the_parts_are_within_the_stated_error(largest_snap):
    rng, units = random.Random(0), Units(largest_snap)
    angles = [
        PI / 2**600,
        PI * 7**99 / 3,
        Angle(1, 1, 3),
        Angle(0, 1, 10**400),
        Angle.of(2).apply("sqrt") / 6,
    ]
    for _ in range(300):
        value = rng.choice([math.pi, 0.7, 1e4]) * rng.randint(-9, 9) / 2 ** rng.randrange(60)
        angles.append(decimal(value + rng.choice([0, 0, 1e-15, 1e-12, 1e-10, 1e-7])))
    for angle in angles:
        parts, error = units.split(angle)
        with mp.workprec(300):
            assert abs((joined(units, parts) - angle).precise(mp)) <= error <= largest_snap


def test_a_decimal_for_a_large_multiple_of_pi_is_snapped():
    units = Units(1e-9)
    parts, error = units.split(decimal(math.pi * 2**13))
    assert joined(units, parts) == PI * 2**13
    assert 0 < error < 1e-9

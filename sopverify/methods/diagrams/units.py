"""Angles as whole multiples of a few units, so that sums of them can be held bit by bit."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

from sopverify.circuit.angle import ONE, PI, Angle
from sopverify.linalg.rounding import UNIT

TURNS = 0
"""The unit of the dyadic multiples of π. Its multiples count modulo TURN; no other unit's wrap."""
TURN_BITS = 512
TURN = 1 << TURN_BITS
HALF_TURN, QUARTER_TURN, EIGHTH_TURN = TURN >> 1, TURN >> 2, TURN >> 3

Parts = tuple[tuple[int, int], ...]
"""An angle as pairs (unit, multiple)."""

_SPARE_BITS = 128  # A new unit is this many halvings below the angle that it is made for.
_ROUNDING = 8 * UNIT
"""A value takes four roundings (a fraction, π, their product and a sum), and a distance from it one more."""
_LARGEST_SNAPPED = 10**9


class Units:
    """Splits angles into units.

    Different units are never compared, so a relation between them can cost a proof but not make one.
    """

    def __init__(self, largest_snap: float) -> None:
        """A number may be moved by up to `largest_snap` radians, to fit a unit."""
        self.sizes = [PI / HALF_TURN]
        self._largest_snap = largest_snap
        self._known: dict[Angle, tuple[Parts, float]] = {}
        self._by_odd_part: dict[Angle, int] = {}
        self._by_mantissa: dict[str, int] = {}

    def split(self, angle: Angle) -> tuple[Parts, float]:
        """The parts of an angle, and a bound on how far their sum is from it."""
        if angle not in self._known:
            parts, error = self._split_number(PI * angle.pi + ONE * angle.rational)
            for atom, coefficient in angle.atoms:
                parts += (self._exact_part(Angle(atoms=((atom, Fraction(1)),)), coefficient),)
            self._known[angle] = parts, error
        return self._known[angle]

    def angle(self, unit: int, multiple: int) -> Angle:
        return self.sizes[unit] * multiple

    def _split_number(self, number: Angle) -> tuple[Parts, float]:
        turns = number.pi * HALF_TURN
        if turns.denominator == 1 and not number.rational:
            return ((TURNS, turns.numerator),), 0.0
        if not self._largest_snap or abs(number.pi) + abs(number.rational) > _LARGEST_SNAPPED:
            return self._exact_parts(number), 0.0
        value, rounding = _rounded(number)
        # Decimals for θ and θ/2 are rounded apart, but their mantissas show that they belong together.
        mantissa = f"{abs(math.frexp(value)[0]):.11f}"
        for unit, multiple in self._candidates(value, mantissa):
            fitted = self.angle(unit, multiple)
            fitted_value, fitted_rounding = _rounded(fitted)
            error = 0.0 if fitted == number else abs(value - fitted_value) + rounding + fitted_rounding
            if error <= self._largest_snap:
                return ((unit, multiple),), error
        parts = self._exact_parts(number)
        if len(parts) == 1 and abs(value) > 2.0**-_SPARE_BITS:
            self._by_mantissa.setdefault(mantissa, parts[0][0])
        return parts, 0.0

    def _candidates(self, value: float, mantissa: str) -> Iterator[tuple[int, int]]:
        """What a decimal may have been meant as, the likeliest first."""
        if (unit := self._by_mantissa.get(mantissa)) is not None:
            ratio = value / float(self.sizes[unit])
            yield unit, int(math.copysign(2.0 ** round(math.log2(abs(ratio))), ratio))
        half_turns = value / math.pi
        exponent = max(math.frexp(half_turns)[1], -_SPARE_BITS)
        # A short binary fraction of any size; a long one with a double's noise; one written with few digits.
        for bits, reach in ((max(0, 12 - exponent), abs(half_turns) * 1e-9), (36, 1e-14), (20, 1e-9)):
            count = round(math.ldexp(half_turns, bits))
            if abs(half_turns - math.ldexp(count, -bits)) <= reach:
                yield TURNS, count * (HALF_TURN >> bits)
        # A few rotations merged into one, such as π/2 − π/2^40: its digits come in few runs.
        count = abs(round(math.ldexp(half_turns, 46)))
        if (count ^ count >> 1).bit_count() <= 6:
            yield TURNS, int(math.copysign(count, value)) * (HALF_TURN >> 46)

    def _exact_parts(self, number: Angle) -> Parts:
        turns = number.pi * HALF_TURN
        parts = [self._exact_part(ONE, number.rational)] if number.rational else []
        if turns:
            parts.append((TURNS, int(turns)) if turns.denominator == 1 else self._exact_part(PI, number.pi))
        return tuple(parts)

    def _exact_part(self, base: Angle, coefficient: Fraction) -> tuple[int, int]:
        """`base`·`coefficient`, in a unit that it shares with its doubles and halves."""
        numerator, denominator = coefficient.as_integer_ratio()
        power = Fraction(numerator & -numerator, denominator & -denominator)
        odd_part = base * (abs(coefficient) / power)
        multiple = power * (1 << _SPARE_BITS) * (1 if numerator > 0 else -1)
        if multiple.denominator != 1 or abs(multiple) > TURN:
            self.sizes.append(base * coefficient)
            return len(self.sizes) - 1, 1
        if odd_part not in self._by_odd_part:
            self._by_odd_part[odd_part] = len(self.sizes)
            self.sizes.append(odd_part / (1 << _SPARE_BITS))
        return self._by_odd_part[odd_part], multiple.numerator


def _rounded(number: Angle) -> tuple[float, float]:
    """The value as a double, and a bound on the error of measuring a short distance from it."""
    of_pi, rest = float(number.pi) * math.pi, float(number.rational)
    return of_pi + rest, (abs(of_pi) + abs(rest)) * _ROUNDING + 1e-100

"""Exact real arithmetic, checked so that every angle that is read can be evaluated."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from sopverify.circuit.angle import ONE, PI, ZERO, Angle
from sopverify.circuit.logic import Logic
from sopverify.read import limits
from sopverify.read.refusal import Refusal
from sopverify.structs import NamedTuple

if TYPE_CHECKING:
    from fractions import Fraction

_BITS_PER_DIGIT = math.log2(10)
_SMALLEST_DIVISOR = 1e-60  # Far above the rounding with which `Angle` evaluates its atoms.
_LARGEST_TANGENT = 1e40
_EXACT_VALUES = {
    ("exp", ZERO): ONE,
    ("log", ONE): ZERO,
    ("asin", ZERO): ZERO,
    ("asin", ONE): PI / 2,
    ("asin", -ONE): -PI / 2,
    ("acos", ONE): ZERO,
    ("acos", ZERO): PI / 2,
    ("acos", -ONE): PI,
    ("atan", ZERO): ZERO,
    ("atan", ONE): PI / 4,
    ("atan", -ONE): -PI / 4,
}
_QUARTER_TURN_SINES = (ZERO, ONE, ZERO, -ONE)


class Weighted(NamedTuple):
    """A real number that depends on measurements: `base`, plus each weight whose condition holds."""

    base: Angle
    terms: tuple[tuple[Logic, Angle], ...] = ()

    def plus(self, other: Weighted) -> Weighted:
        limits.FORMULA_SIZE.check(len(self.terms) + len(other.terms))
        return Weighted(checked(self.base + other.base), self.terms + other.terms)

    def times(self, factor: Angle) -> Weighted:
        terms = tuple((condition, multiply(weight, factor)) for condition, weight in self.terms)
        return Weighted(multiply(self.base, factor), terms)


def decimal_ratio(text: str) -> tuple[int, int]:
    """The numerator and denominator of a decimal such as `-1.5e-3`."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    limits.NUMBER_BITS.check(int(len(text) * _BITS_PER_DIGIT))
    shift = int(exponent or 0) - len(fraction)
    limits.NUMBER_BITS.check(abs(shift) * 10 // 3)
    digits = int(whole + fraction)
    return (digits * 10**shift, 1) if shift >= 0 else (digits, 10**-shift)


def decimal(text: str) -> Angle:
    return Angle(0, *decimal_ratio(text))


def _bit_length(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _formula_size(angle: Angle, depth: int = 0) -> int:
    limits.FORMULA_DEPTH.check(depth)
    size = 1
    for atom, coefficient in angle.atoms:
        limits.NUMBER_BITS.check(_bit_length(coefficient))
        size += 1 + sum(_formula_size(argument, depth + 1) for argument in atom.arguments)
        limits.FORMULA_SIZE.check(size)
    return size


def checked(angle: Angle) -> Angle:
    """The angle, if its size is within the limits."""
    limits.NUMBER_BITS.check(angle.size_in_bits())
    if angle.atoms:
        _formula_size(angle)
    return angle


def _evaluable(angle: Angle, what: str) -> Angle:
    """The angle, if it has free parameters or a real value in the range of a double."""
    if checked(angle).atoms and not angle.parameters:
        approximate(angle, what)
    return angle


def approximate(angle: Angle, what: str = "this number") -> float:
    if angle.parameters:
        raise Refusal(f"{what} depends on the free parameter '{min(angle.parameters)}'", "Give it a value.")
    try:
        value = float(angle)
    except OverflowError:
        value = math.inf
    except (ValueError, ZeroDivisionError):
        raise Refusal(f"{what} has no real value", "Check its argument.") from None
    if not math.isfinite(value):
        raise Refusal(f"{what} is too large", "Use a smaller number.")
    return value


def multiply(first: Angle, second: Angle) -> Angle:
    if first.atoms and second.atoms:
        limits.FORMULA_SIZE.check(_formula_size(first) * _formula_size(second))
    if first.is_rational or second.is_rational:
        return checked(first * second)
    return _evaluable(first * second, "this product")


def _is_zero(angle: Angle) -> bool:
    """Whether a constant is zero, or cannot be told from zero, as with sqrt(2)*sqrt(2) - 2."""
    if not angle.atoms or angle.parameters:
        return not angle
    return abs(approximate(angle)) < _SMALLEST_DIVISOR


def divide(first: Angle, second: Angle) -> Angle:
    if _is_zero(second):
        raise Refusal("division by zero", "Check the divisor.", "/")
    if second.is_rational:
        return checked(first / second)
    return _evaluable(first / second, "this quotient")


def power(base: Angle, exponent: Angle) -> Angle:
    if exponent.parameters:
        return checked(base**exponent)
    size = approximate(exponent, "the exponent")
    if size < 0 and _is_zero(base):
        raise Refusal("division by zero", "Zero has no negative powers.")
    if not exponent or base == ONE:
        return ONE
    growth = _bit_length(base.rational) - 1 if base.is_rational else 1
    limits.NUMBER_BITS.check(int(abs(size)) * growth)
    return _evaluable(base**exponent, "this power")


def apply(function: str, argument: Angle) -> Angle:
    """One of the angle FUNCTIONS. The values that are plainly exact are given as such."""
    if (function, argument) in _EXACT_VALUES:
        return _EXACT_VALUES[function, argument]
    eighths = argument.eighths()
    if function in ("sin", "cos", "tan") and eighths is not None and eighths % 2 == 0:
        sine, cosine = (_QUARTER_TURN_SINES[(eighths // 2 + shift) % 4] for shift in (0, 1))
        if function == "tan" and not cosine:
            raise Refusal("this tan has no real value", "Check its argument.", "tan")
        return cosine if function == "cos" else sine
    if function == "sqrt" and argument.is_rational and argument.rational >= 0:
        root = Angle(0, math.isqrt(argument.rational.numerator), math.isqrt(argument.rational.denominator))
        if root * root == argument:
            return root
    if not argument.parameters:
        _check_argument(function, argument)
    return _evaluable(argument.apply(function), f"this {function}")


def _check_argument(function: str, argument: Angle) -> None:
    """Refuses the arguments at which evaluating would be slow, or would give rounding noise."""
    value = approximate(argument, f"the argument of {function}")
    if function == "exp":
        limits.NUMBER_BITS.check(int(abs(value)))
    is_pole = function == "tan" and abs(approximate(argument.apply("tan"))) > _LARGEST_TANGENT
    if is_pole or (function == "log" and _is_zero(argument)):
        raise Refusal(f"this {function} has no real value", "Check its argument.", function)


def sign(angle: Angle) -> int:
    if angle.is_rational or angle.is_multiple_of_pi:
        scale = angle.rational + angle.pi
        return (scale > 0) - (scale < 0)
    value = approximate(angle)
    if abs(value) < _SMALLEST_DIVISOR:
        raise Refusal("these numbers are too close to tell which is greater", "Simplify the expression.")
    return 1 if value > 0 else -1


def floor(angle: Angle) -> int:
    if angle.is_rational:
        return math.floor(angle.rational)
    guess = round(approximate(angle))
    if abs(guess) >= 1 << 52:
        raise Refusal("this number is too large to round", "Use a smaller number.")
    return guess if sign(angle - Angle.of(guess)) >= 0 else guess - 1


def wrapped(angle: Angle) -> Angle:
    """The same phase in [0, 2π)."""
    return angle - PI * (2 * floor(angle / (PI * 2)))

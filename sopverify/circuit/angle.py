"""Exact real numbers, as circuits write their angles."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from sopverify.structs import NamedTuple

if TYPE_CHECKING:
    from fractions import Fraction

FUNCTIONS = ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt")
PIECEWISE = ("abs", "sign")
"""Functions that are linear once the sign of their argument is known."""

PHASE_ROUNDING = 4e-15
"""`Angle.phase()` is within this many radians of the true value.

In units of 2^-53, the plain path is off by π for the half turns, 1.1 for π itself, 2 for their product, 4 for
a rational part of up to 8, 8 for a sum below 16, and 4.4 for taking off two turns: under 23, or 2.6e-15.
The other paths round once.
"""

UNDEFINED = (ValueError, ZeroDivisionError, OverflowError)
"""What an angle raises where it has no value."""

_PLAIN_RADIANS = 8  # Beyond this, reducing modulo 2π in doubles would lose digits.
_FIXED_POINT_RADIANS = 10**15  # Up to this, forty digits of π are enough, which saves importing mpmath.
_SCALE = 10**40
_SCALED_PI = 31415926535897932384626433832795028841972
_MAX_POWER_BITS = 1 << 16
_MAX_DEGREE = 16
_MAX_PRODUCTS = 63
_MAX_DECIMAL_PLACES = 900  # Within this, a term file can hold the decimal.


class Atom(NamedTuple):
    """A quantity with no rational form: a free parameter, or a function of other angles.

    A parameter has no arguments. Otherwise `name` is in FUNCTIONS or PIECEWISE, or is "*", "1/" or "**".
    """

    name: str
    arguments: tuple[Angle, ...] = ()

    def __str__(self) -> str:
        if not self.arguments:
            return self.name
        parts = [f"({argument})" for argument in self.arguments]
        return self.name + parts[0] if len(parts) == 1 else f"({self.name.join(parts)})"


Atoms = tuple[tuple[Atom, "Fraction"], ...]


def fraction(numerator: int, denominator: int = 1) -> Fraction:
    """Most circuits need none, and importing `fractions` takes longer than reading a small one."""
    import fractions

    return fractions.Fraction(numerator, denominator)


class Angle:
    """The real number `pi`·π + `rational` + Σ coefficient·atom, in radians. Immutable.

    Nothing is rounded: a decimal stands for the rational that it spells. Equal angles are the same
    number. Unequal ones are different numbers too, unless they have atoms (sin(x)² + cos(x)² is 1).
    """

    # Integers over one denominator: adding them is several times faster than adding Fractions.
    __slots__ = ("_denominator", "_pi", "_rational", "atoms")

    def __init__(self, pi: int = 0, rational: int = 0, denominator: int = 1, atoms: Atoms = ()) -> None:
        """(`pi`·π + `rational`) / `denominator`, plus the atoms. The denominator is positive."""
        common = math.gcd(pi, rational, denominator)
        self._pi = pi // common
        self._rational = rational // common
        self._denominator = denominator // common
        self.atoms = atoms

    @staticmethod
    def of_pi(numerator: int, denominator: int = 1) -> Angle:
        return Angle(numerator, 0, denominator)

    @staticmethod
    def of(value: int | float | Fraction) -> Angle:
        """Exactly `value` radians; a float stands for the binary fraction that it holds."""
        numerator, denominator = value.as_integer_ratio()
        return Angle(0, numerator, denominator)

    @staticmethod
    def parameter(name: str) -> Angle:
        return _of_atom(name)

    @staticmethod
    def of_atom(atom: Atom) -> Angle:
        return Angle(atoms=((atom, fraction(1)),))

    @property
    def pi(self) -> Fraction:
        return fraction(self._pi, self._denominator)

    @property
    def rational(self) -> Fraction:
        return fraction(self._rational, self._denominator)

    @property
    def is_rational(self) -> bool:
        return not self._pi and not self.atoms

    @property
    def is_multiple_of_pi(self) -> bool:
        """Whether this is a rational multiple of π."""
        return not self._rational and not self.atoms

    @property
    def pi_denominator(self) -> int:
        """That of `pi`."""
        return self._denominator // math.gcd(self._pi, self._denominator)

    @property
    def has_decimal(self) -> bool:
        """Whether it has a rational part, or a multiple of π such as `0.37*pi`."""
        return bool(self._rational) or self.pi_denominator % 25 == 0

    @property
    def parameters(self) -> frozenset[str]:
        names: set[str] = set()
        for atom, _ in self.atoms:
            if not atom.arguments:
                names.add(atom.name)
            names.update(*(argument.parameters for argument in atom.arguments))
        return frozenset(names)

    def eighths(self) -> int | None:
        """The k in 0..7 for which this is exactly k·π/4 modulo 2π, if there is one."""
        if self._rational or self.atoms or 4 % self._denominator:
            return None
        return self._pi * (4 // self._denominator) & 7

    def wrapped(self) -> Angle:
        """The same phase, with its multiple of π brought into [0, 2π)."""
        return Angle(self._pi % (2 * self._denominator), self._rational, self._denominator, self.atoms)

    def folded(self) -> tuple[Angle, int]:
        """The angle θ with its multiple of π in [0, π), and the sign, for which e^{i·self} is ±e^{iθ}."""
        half_turns, rest = divmod(self._pi, self._denominator)
        return Angle(rest, self._rational, self._denominator, self.atoms), -1 if half_turns % 2 else 1

    def phase(self) -> float:
        """The value modulo 2π, in [-π, π], within PHASE_ROUNDING. It must have no parameters."""
        denominator = self._denominator
        if self.atoms or abs(self._rational) > _FIXED_POINT_RADIANS * denominator:
            return self._evaluated(wrap=True)
        if abs(self._rational) > _PLAIN_RADIANS * denominator:
            scaled = (self._pi * _SCALED_PI + self._rational * _SCALE) // denominator
            return ((scaled + _SCALED_PI) % (2 * _SCALED_PI) - _SCALED_PI) / _SCALE
        half_turns = ((self._pi + denominator) % (2 * denominator) - denominator) / denominator
        return math.remainder(half_turns * math.pi + self._rational / denominator, math.tau)

    def moderate(self, limit: int) -> float | None:
        """The nearest double, if this is a rational number of less than this size."""
        if self._pi or self.atoms or abs(self._rational) >= limit * self._denominator:
            return None
        return self._rational / self._denominator

    def __float__(self) -> float:
        if self.atoms or (self._pi and self._rational):
            return self._evaluated(wrap=False)
        return self._pi / self._denominator * math.pi + self._rational / self._denominator

    def precise(self, context: Any) -> Any:
        """Of an angle without atoms: an mpmath number, right to the context's precision after the point."""
        assert not self.atoms
        with context.extraprec(self.size_in_bits() + 4):
            return (self._pi * context.pi + self._rational) / self._denominator

    def _evaluated(self, wrap: bool) -> float:
        from mpmath import mp

        from sopverify.circuit.intervals import enclose

        value, _ = enclose(self)
        with mp.workprec(128 + max(0, mp.mag(value))):
            return float(value - 2 * mp.pi * mp.nint(value / (2 * mp.pi)) if wrap else value)

    def size_in_bits(self) -> int:
        size = max(self._pi.bit_length(), self._rational.bit_length(), self._denominator.bit_length())
        for atom, coefficient in self.atoms:
            size += coefficient.numerator.bit_length() + sum(a.size_in_bits() for a in atom.arguments)
        return size

    def substitute(self, values: Mapping[str, Angle], signs: Mapping[Angle, int] | None = None) -> Angle:
        """This angle with the named parameters replaced. `signs` gives those of arguments of PIECEWISE."""
        total = Angle(self._pi, self._rational, self._denominator)
        for atom, coefficient in self.atoms:
            arguments = [argument.substitute(values, signs) for argument in atom.arguments]
            if not arguments:
                value = values.get(atom.name, _of_atom(atom.name))
            elif atom.name == "*":
                value = math.prod(arguments, start=ONE)
            elif atom.name == "1/":
                value = ONE / arguments[0]
            elif atom.name == "**":
                value = arguments[0] ** arguments[1]
            elif signs and atom.name in PIECEWISE and arguments[0] in signs:
                value = (arguments[0] if atom.name == "abs" else ONE) * signs[arguments[0]]
            else:
                value = arguments[0].apply(atom.name)
            total += value * coefficient
        return total

    def apply(self, function: str) -> Angle:
        """One of FUNCTIONS or PIECEWISE of this angle, kept unevaluated unless its sign is plain."""
        if function not in PIECEWISE:
            return _of_atom(function, self)
        if not self:
            return ZERO
        # Taking the scale out makes abs(-2a) and 2·abs(a) one angle.
        unit, scale = next(self._summands())
        rest = self / scale
        is_positive = rest == unit and not self.atoms
        if function == "abs":
            return (rest if is_positive else _of_atom(function, rest)) * abs(scale)
        return (ONE if is_positive else _of_atom(function, rest)) * (1 if scale > 0 else -1)

    def __add__(self, other: Angle) -> Angle:
        mine, theirs = self._denominator, other._denominator
        return Angle(
            self._pi * theirs + other._pi * mine,
            self._rational * theirs + other._rational * mine,
            mine * theirs,
            _add_atoms(self.atoms, other.atoms) if other.atoms else self.atoms,
        )

    def __neg__(self) -> Angle:
        return self._scaled(-1, 1)

    def __sub__(self, other: Angle) -> Angle:
        return self + -other

    def __mul__(self, other: Angle | Fraction | int) -> Angle:
        if not isinstance(other, Angle):
            return self._scaled(other.numerator, other.denominator)
        if other.is_rational:
            return self._scaled(other._rational, other._denominator)
        if self.is_rational:
            return other * self
        # Distributing keeps (a + 1/2)·π equal to a·π + π/2.
        products = (_product(x, y) * (a * b) for x, a in self._summands() for y, b in other._summands())
        return sum(products, ZERO)

    def __truediv__(self, other: Angle | Fraction | int) -> Angle:
        """Raises ZeroDivisionError when the divisor is plainly zero."""
        if isinstance(other, int) and other > 0:
            return self._scaled(1, other)
        if not isinstance(other, Angle):
            other = Angle.of(other)
        if other.is_rational:
            if not other._rational:
                raise ZeroDivisionError("an angle is divided by zero")
            sign = 1 if other._rational > 0 else -1
            return self._scaled(sign * other._denominator, sign * other._rational)
        unit, scale = next(other._summands())
        ratio = dict(self._summands()).get(unit, fraction(0)) / scale
        if other * ratio == self:
            return Angle.of(ratio)
        if other == unit * scale and unit.parameters and (product := unit.atoms[0][0]).name == "*":
            # One form for a/(b·c) and a/b/c.
            return math.prod((ONE / factor for factor in product.arguments), start=self / scale)
        return self * _of_atom("1/", other / scale) / scale

    def __pow__(self, exponent: Angle) -> Angle:
        """A whole power of a rational is computed at once, unless it is huge.

        A small whole power of parameters is multiplied out, so that a**2 and a*a are one angle.
        """
        is_whole = self.is_rational and exponent.is_rational and exponent._denominator == 1
        if is_whole and (self.size_in_bits() - 1) * abs(exponent._rational) <= _MAX_POWER_BITS:
            return Angle.of(self.rational**exponent._rational)
        if exponent.is_rational and exponent._denominator == 1 and self._expands(abs(exponent._rational)):
            base = self if exponent._rational > 0 else ONE / self
            return math.prod([base] * abs(exponent._rational), start=ONE)
        return self if exponent == ONE else _of_atom("**", self, exponent)

    def _expands(self, count: int) -> bool:
        degree = max((len(atom.arguments) for atom, _ in self.atoms if atom.name == "*"), default=1)
        return (
            0 < degree * count <= _MAX_DEGREE
            and math.comb(len([*self._summands()]) + count - 1, count) <= _MAX_PRODUCTS
            and self.size_in_bits() <= _MAX_PRODUCTS * _MAX_DEGREE // count
            and bool(self.parameters)
        )

    def _scaled(self, numerator: int, denominator: int) -> Angle:
        atoms = self.atoms
        if atoms:
            factor = fraction(numerator, denominator)
            atoms = tuple((atom, coefficient * factor) for atom, coefficient in atoms if factor)
        return Angle(self._pi * numerator, self._rational * numerator, self._denominator * denominator, atoms)

    def _summands(self) -> Iterator[tuple[Angle, Fraction]]:
        """The parts as (unit, coefficient), where a unit is an atom, π or 1."""
        for atom, coefficient in self.atoms:
            yield _of_atom(atom.name, *atom.arguments), coefficient
        if self._pi:
            yield PI, self.pi
        if self._rational:
            yield ONE, self.rational

    def __bool__(self) -> bool:
        return bool(self._pi or self._rational or self.atoms)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Angle)
            and self._rational == other._rational
            and self._pi == other._pi
            and self._denominator == other._denominator
            and self.atoms == other.atoms
        )

    def __hash__(self) -> int:
        return hash((self._pi, self._rational, self._denominator, self.atoms))

    def __str__(self) -> str:
        """The exact value in ASCII, such as `3*pi/4 + 0.25 - theta`."""
        parts = [_multiple(coefficient, str(atom)) for atom, coefficient in self.atoms]
        if self._pi:
            parts.append(_multiple(self.pi, "pi"))
        if self._rational or not parts:
            parts.append(_number(self.rational))
        return " + ".join(parts).replace("+ -", "- ")

    def __repr__(self) -> str:
        return f"Angle({self})"


ZERO = Angle()
ONE = Angle(0, 1)
PI = Angle(1)


def _of_atom(name: str, *arguments: Angle) -> Angle:
    return Angle.of_atom(Atom(name, arguments))


def _add_atoms(first: Atoms, second: Atoms) -> Atoms:
    total = dict(first)
    for atom, coefficient in second:
        total[atom] = total.get(atom, 0) + coefficient
    return tuple(sorted((item for item in total.items() if item[1]), key=lambda item: str(item[0])))


def _product(first: Angle, second: Angle) -> Angle:
    """The product of two units, with its factors in a fixed order."""
    if ONE in (first, second):
        return second if first == ONE else first
    factors: list[Angle] = []
    for unit in (first, second):
        is_product = unit.atoms and unit.atoms[0][0].name == "*"
        factors += unit.atoms[0][0].arguments if is_product else [unit]
    return _of_atom("*", *sorted(factors, key=str))


def digits_of(number: int) -> str:
    """`str`, without Python's limit on the length, which a library must not lift for its whole process."""
    from decimal import Decimal

    return str(Decimal(number))


def _multiple(coefficient: Fraction, unit: str) -> str:
    numerator, denominator = coefficient.as_integer_ratio()
    if denominator % 1000 == 0 and "/" not in (decimal := _number(coefficient)):
        return f"{decimal}*{unit}"
    head = {1: unit, -1: f"-{unit}"}.get(numerator, f"{digits_of(numerator)}*{unit}")
    return head if denominator == 1 else f"{head}/{digits_of(denominator)}"


def _number(value: Fraction) -> str:
    """A decimal where one is exact and short, else `n.0/d`, which no reader takes for integer division."""
    numerator, denominator = value.as_integer_ratio()
    places = denominator.bit_length()
    scaled, remainder = divmod(abs(numerator) * 10**places, denominator)
    digits = "" if remainder else digits_of(scaled).rjust(places + 1, "0")
    whole, decimals = digits[:-places], digits[-places:].rstrip("0")
    if remainder or len(decimals) > _MAX_DECIMAL_PLACES:
        return f"{digits_of(numerator)}.0/{digits_of(denominator)}"
    text = f"{whole}.{decimals}".rstrip(".")
    return f"-{text}" if numerator < 0 else text

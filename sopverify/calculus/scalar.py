"""The exact real factor in front of a term."""

from __future__ import annotations

import math
from fractions import Fraction

from sopverify.circuit.angle import ONE, Angle, Atom
from sopverify.structs import dataclass

_MAX_POWER_BITS = 1 << 12


@dataclass(frozen=True, slots=True)
class Scalar:
    """√2^`root_two` · `rational` · the product of `factors`.

    Powers of two move from `rational` to `root_two`, so scalars without factors are equal exactly when
    their values are.
    """

    root_two: int = 0
    rational: Fraction = Fraction(1)
    factors: tuple[Angle, ...] = ()
    """Real numbers that have no simpler form, such as √3."""

    def __post_init__(self) -> None:
        numerator, denominator = self.rational.as_integer_ratio()
        up, down = _twos_in(numerator), _twos_in(denominator)
        object.__setattr__(self, "rational", Fraction(numerator >> up, denominator >> down))
        object.__setattr__(self, "root_two", self.root_two + 2 * (up - down) if numerator else 0)
        object.__setattr__(self, "factors", tuple(sorted(self.factors, key=str)) if numerator else ())

    @staticmethod
    def of(value: Angle) -> Scalar:
        """Any exact real, with its rational part and its powers of √2 recognised."""
        if value.is_rational:
            return Scalar(0, value.rational)
        if len(value.atoms) == 1 and not value.pi and not value.rational:
            atom, coefficient = value.atoms[0]
            return Scalar(0, coefficient) * _of_atom(atom)
        return Scalar(factors=(value,))

    def __mul__(self, other: Scalar) -> Scalar:
        root_two = self.root_two + other.root_two
        return Scalar(root_two, self.rational * other.rational, self.factors + other.factors)

    def inverse(self) -> Scalar:
        return Scalar(-self.root_two, 1 / self.rational, tuple(ONE / factor for factor in self.factors))

    def __bool__(self) -> bool:
        """False for a plain zero. A factor may be zero without showing it."""
        return bool(self.rational)

    def __float__(self) -> float:
        twos, odd = divmod(self.root_two, 2)
        # The rational goes in with the power of two, since each alone may be beyond a float.
        plain = float(self.rational * Fraction(2) ** twos)
        return math.prod(map(float, self.factors), start=plain * math.sqrt(2) ** odd)


def _twos_in(number: int) -> int:
    return (number & -number).bit_length() - 1 if number else 0


def _of_atom(atom: Atom) -> Scalar:
    known = _known_value(atom.name, atom.arguments) if atom.arguments else None
    return Scalar(factors=(Angle(atoms=((atom, Fraction(1)),)),)) if known is None else known


def _known_value(function: str, arguments: tuple[Angle, ...]) -> Scalar | None:
    if function == "*":
        return math.prod(map(Scalar.of, arguments), start=Scalar())
    base = Scalar.of(arguments[0])
    if base.factors or base.rational <= 0:
        return None
    if function == "**" and arguments[1].is_rational:
        return _power(base, arguments[1].rational)
    if function == "sqrt":
        return _power(base, Fraction(1, 2))
    return base.inverse() if function == "1/" else None


def _power(base: Scalar, exponent: Fraction) -> Scalar | None:
    """A whole or half-whole power of a positive scalar without factors, if it needs none either."""
    root_two, rational = base.root_two * exponent, base.rational
    if exponent.denominator == 2:
        rational = Fraction(math.isqrt(rational.numerator), math.isqrt(rational.denominator))
    bits = (rational.numerator * rational.denominator).bit_length() - 1
    if root_two.denominator > 1 or bits * abs(exponent.numerator) > _MAX_POWER_BITS:
        return None
    if base.rational != 1 and (exponent.denominator > 2 or rational**exponent.denominator != base.rational):
        return None
    return Scalar(int(root_two), rational**exponent.numerator)

"""The value of a closed sum: exact while that stays small, and always enclosed by an error bound."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from mpmath import mp

from sopverify.circuit.angle import PI, ZERO, Angle, digits_of
from sopverify.circuit.intervals import enclose
from sopverify.structs import dataclass

MAX_EXACT_TERMS = 512
_MAX_FORMULA_TERMS = 64

NUMBERS = mp.clone()
"""mpmath numbers, whose exponents cannot overflow as 2^qubits would in a float."""
NUMBERS.prec = 200
_ROUNDING = NUMBERS.ldexp(1, -180)
_PRECISIONS = (1 << 10, 1 << 14)

Exact = Mapping[Angle, Fraction]
"""Σ coefficient·e^{i·angle}, with the multiple of π in each angle in [0, π)."""


@dataclass(frozen=True)
class Amplitude:
    value: Any
    error: Any
    exact: Exact | None

    @staticmethod
    def of_terms(terms: Iterable[tuple[Angle, Fraction]]) -> Amplitude:
        exact = _collected(terms)
        return Amplitude(*_enclosure(exact, NUMBERS), exact)

    @staticmethod
    def of(root_two_power: int = 0, phase: Angle = ZERO) -> Amplitude:
        """√2^power · e^{i·phase}. √2 is e^{iπ/4} + e^{−iπ/4}."""
        size = Fraction(2) ** (root_two_power // 2)
        offsets = [PI / 4, -PI / 4] if root_two_power % 2 else [ZERO]
        return Amplitude.of_terms((phase + offset, size) for offset in offsets)

    def __add__(self, other: Amplitude) -> Amplitude:
        exact = None
        if self.exact is not None and other.exact is not None:
            exact = _collected([*self.exact.items(), *other.exact.items()])
        error = self.error + other.error + _ROUNDING * (abs(self.value) + abs(other.value))
        return Amplitude(self.value + other.value, error, _if_small(exact))

    def __neg__(self) -> Amplitude:
        exact = None if self.exact is None else {angle: -size for angle, size in self.exact.items()}
        return Amplitude(-self.value, self.error, exact)

    def __sub__(self, other: Amplitude) -> Amplitude:
        return self + -other

    def __mul__(self, other: Amplitude) -> Amplitude:
        exact = None
        first, second = self.exact, other.exact
        if first is not None and second is not None and len(first) * len(second) <= 8 * MAX_EXACT_TERMS:
            exact = _collected((a + b, x * y) for a, x in first.items() for b, y in second.items())
        value = self.value * other.value
        error = self.error * (abs(other.value) + other.error) + other.error * abs(self.value)
        return Amplitude(value, error + _ROUNDING * abs(value), _if_small(exact))

    def conjugate(self) -> Amplitude:
        exact = None if self.exact is None else _collected((-a, size) for a, size in self.exact.items())
        return Amplitude(NUMBERS.conj(self.value), self.error, exact)

    def squared_modulus(self) -> Amplitude:
        return self * self.conjugate()

    @property
    def is_exactly_zero(self) -> bool:
        return self.exact is not None and not self.exact

    def formula(self) -> str | None:
        """The exact value as text, such as `(1 + e^(i·π/4)) / 2`, if it is known and short."""
        if self.exact is None or len(self.exact) > _MAX_FORMULA_TERMS:
            return None
        if not self.exact:
            return "0"
        scaled = (self * Amplitude.of(1)).exact
        has_root = scaled is not None and len(scaled) < len(self.exact)
        terms = scaled if scaled and has_root else self.exact
        denominator = math.lcm(*(size.denominator for size in terms.values()))
        ordered = sorted(terms, key=lambda angle: (angle.rational, angle.pi))
        text = " + ".join(_summand(int(terms[angle] * denominator), angle) for angle in ordered)
        text = text.replace("+ -", "- ")
        twos = denominator.bit_length() - 1
        if has_root and denominator.bit_count() == 1:
            divisor = f"√2^{2 * twos + 1}" if twos else "√2"
        else:
            divisor = f"2^{twos}" if denominator.bit_count() == 1 and twos > 10 else digits_of(denominator)
            divisor = f"({divisor}·√2)" if has_root else divisor
        return (
            text if divisor == "1" else f"({text}) / {divisor}" if len(terms) > 1 else f"{text} / {divisor}"
        )

    def real_range(self) -> tuple[Any, Any]:
        """Bounds on the real part. An exact value is evaluated further until they show its sign."""
        value, error = self.value, self.error
        if self.exact is not None:
            for precision in _PRECISIONS:
                if abs(value.real) > 1e9 * error:
                    break
                context = mp.clone()
                context.prec = precision
                value, error = _enclosure(self.exact, context)
        slack = error + _ROUNDING * abs(value)
        return NUMBERS.mpf(value.real - slack), NUMBERS.mpf(value.real + slack)


def _summand(count: int, angle: Angle) -> str:
    if not angle:
        return digits_of(count)
    unit = "i" if angle == PI / 2 else f"e^(i·({angle}))".replace("*", "·").replace("pi", "π")
    return {1: unit, -1: f"-{unit}"}.get(count, f"{digits_of(count)}·{unit}")


def _collected(terms: Iterable[tuple[Angle, Fraction]]) -> dict[Angle, Fraction]:
    """Once folded, roots of unity of order 2^k are independent, so a zero sum of them has no terms."""
    total: dict[Angle, Fraction] = {}
    for angle, size in terms:
        angle, sign = angle.folded()
        signed = size if sign > 0 else -size
        total[angle] = total[angle] + signed if angle in total else signed
    return {angle: size for angle, size in total.items() if size}


def _if_small(exact: Exact | None) -> Exact | None:
    return exact if exact is not None and len(exact) <= MAX_EXACT_TERMS else None


def _enclosure(exact: Exact, context: Any) -> tuple[Any, Any]:
    value, error = context.mpc(0), context.mpf(0)
    for angle, size in exact.items():
        radians, accuracy = enclose(angle) if angle.atoms else (angle.precise(context), 0)
        weight = context.mpf(size.numerator) / size.denominator
        value += weight * context.expj(radians)
        error += abs(weight) * (context.ldexp(1, 24 - context.prec) + accuracy)
    return value, error

"""The values of `.sop` expressions, and arithmetic on them within limits.

Errors here are InputErrors without a place, which the parser adds.
"""

from __future__ import annotations

import math
import re
from collections import deque
from fractions import Fraction
from functools import lru_cache

from sopverify.calculus.draft import Draft
from sopverify.calculus.phases import lifted_size
from sopverify.calculus.polynomial import FALSE, TRUE, Boolean, Monomial, product
from sopverify.calculus.syntax.tokens import MAX_DIGITS
from sopverify.circuit.angle import ONE, ZERO, Angle
from sopverify.errors import InputError
from sopverify.structs import dataclass

MAX_BITS = 3000
MAX_ATOMS = 64
MAX_WORK = 500_000
"""The monomials that expansions may make, beyond a share for each token of the text."""

_MAX_PLAIN_SIZE = 256
"""Past this many monomials, a carry or the argument of a phase gets a variable of its own."""


@dataclass(slots=True)
class Value:
    """A real combination of Boolean polynomials, or i times one."""

    parts: dict[Boolean, Angle]
    is_imaginary: bool = False

    @staticmethod
    def of(constant: Angle) -> Value:
        return Value({TRUE: constant} if constant else {})

    @property
    def is_constant(self) -> bool:
        return len(self.parts) == (TRUE in self.parts)

    def constant(self, role: str) -> Angle:
        if self.is_imaginary or not self.is_constant:
            raise InputError(f"{role} must be a real number without variables", "For XOR, write xor or ⊕.")
        return self.parts.get(TRUE, ZERO)

    def negated(self) -> Value:
        return Value({part: -angle for part, angle in self.parts.items()}, self.is_imaginary)

    def add(self, other: Value) -> None:
        """Adds in place, so that a long sum takes linear time."""
        if self.parts and other.parts and self.is_imaginary != other.is_imaginary:
            raise InputError("a sum mixes real and imaginary parts", "Write a complex number as r*exp(i*a).")
        self.is_imaginary = self.is_imaginary if self.parts else other.is_imaginary
        for part, angle in other.parts.items():
            self.add_part(part, angle)

    def add_part(self, part: Boolean, angle: Angle) -> None:
        total = _checked(self.parts.pop(part) + angle) if part in self.parts else angle
        if part and total:
            self.parts[part] = total

    def boolean(self) -> Boolean:
        """The value modulo 2, for a sum of Boolean polynomials."""
        total: set[Monomial] = set()
        for part, angle in self.parts.items():
            if self.is_imaginary or angle not in (ONE, _MINUS_ONE):
                remedy = "Take bits of a whole number as in n[0] or n[0..3], and put commas between entries."
                raise InputError("expected a value that is 0 or 1", remedy)
            total ^= part
        return frozenset(total)


_MINUS_ONE = -ONE


class Arithmetic:
    """The operations that can expand. New variables and phases go into a draft."""

    def __init__(self, draft: Draft, token_count: int) -> None:
        self._draft = draft
        self._work_left: float = MAX_WORK + 4 * token_count

    def charge(self, work: float) -> None:
        self._work_left -= work
        if self._work_left < 0:
            remedy = "Sum over variables for the intermediate values, or compare with a circuit."
            raise InputError(f"the term expands to more than {MAX_WORK:,} monomials", remedy)

    def multiply(self, first: Value, second: Value) -> Value:
        self.charge(sum(map(len, first.parts)) * sum(map(len, second.parts)))
        total = Value({}, first.is_imaginary != second.is_imaginary)
        for left, left_angle in first.parts.items():
            for right, right_angle in second.parts.items():
                part = right if left is TRUE else left if right is TRUE else product(left, right)
                total.add_part(part, _times(left_angle, right_angle))
        return total.negated() if first.is_imaginary and second.is_imaginary else total

    def bits(self, value: Value, count: int) -> list[Boolean]:
        """The lowest bits of a whole number, lowest first; in two's complement if it is negative."""
        columns: list[deque[Boolean]] = [deque() for _ in range(count + 1)]
        for part, angle in value.parts.items():
            if value.is_imaginary or not angle.is_rational or angle.rational.denominator != 1:
                raise InputError("only a whole number has bits")
            self.charge(count // 16)
            for digit in re.finditer("1", f"{int(angle.rational) % (1 << count):b}"[::-1]):
                self.charge(1)
                columns[digit.start()].append(part)
        for place, column in enumerate(columns[:count]):
            while len(column) > 1:
                first, second = column.popleft(), column.popleft()
                third = column.popleft() if column else FALSE
                if place + 1 < count:
                    columns[place + 1].append(self._majority(first, second, third))
                self.charge(len(first) + len(second) + len(third))
                column.append(first ^ second ^ third)
        return [column[0] if column else FALSE for column in columns[:count]]

    def _majority(self, first: Boolean, second: Boolean, third: Boolean) -> Boolean:
        left, right = first ^ second, first ^ third
        if len(left) * len(right) > _MAX_PLAIN_SIZE:
            left, right = (self._draft.name(part) if len(part) > 2 else part for part in (left, right))
        self.charge(len(left) * len(right))
        return product(left, right) ^ first

    def add_phase(self, radians: Value) -> None:
        for part, angle in radians.parts.items():
            size = lifted_size(angle, len(part))
            is_large = size > max(_MAX_PLAIN_SIZE, len(part))
            self.charge(len(part) if is_large else size)
            self._draft.phase.add_lifted(angle, self._draft.name(part) if is_large else part)


@lru_cache(maxsize=1 << 10)
def number(token: str) -> Angle:
    digits, _, exponent = token.lower().partition("e")
    if len(digits) > MAX_DIGITS or len(exponent.lstrip("+-0")) > 3 or len(exponent) > 10:
        raise _too_large()
    if re.fullmatch("0[0-9]+", token):
        raise InputError(f"{token[:40]} starts with a zero", "Put commas between entries, as in |0, 1>.")
    return _checked(Angle.of(Fraction(token)))


def power(base: Angle, exponent: Angle) -> Angle:
    if base.is_rational and exponent.is_rational and (_bits(base) - 1) * abs(exponent.rational) > MAX_BITS:
        raise _too_large()
    if not base and exponent.is_rational and exponent.rational < 0:
        raise InputError("division by zero")
    return _real(_checked(base**exponent))


@lru_cache(maxsize=1 << 10)
def reciprocal(value: Angle) -> Angle:
    if not value:
        raise InputError("division by zero")
    return _real(_checked(ONE / value))


def function(name: str, argument: Angle) -> Angle:
    is_plainly_real = name == "sqrt" and argument.is_rational and argument.rational >= 0
    return argument.apply(name) if is_plainly_real else _real(argument.apply(name))


def _real(value: Angle) -> Angle:
    try:
        if not value.atoms or value.parameters or math.isfinite(float(value)):
            return value
    except OverflowError:
        pass
    except (ValueError, ZeroDivisionError):
        raise InputError("this has no real value") from None
    raise _too_large()


@lru_cache(maxsize=1 << 10)
def _times(first: Angle, second: Angle) -> Angle:
    return _checked(first * second)


def _checked(value: Angle) -> Angle:
    factors = max((len(atom.arguments) for atom, _ in value.atoms), default=0)
    if max(len(value.atoms), factors) > MAX_ATOMS:
        raise InputError(f"a number has more than {MAX_ATOMS} symbolic parts")
    if _bits(value) > MAX_BITS:
        raise _too_large()
    return value


def _bits(value: Angle) -> int:
    fractions = [value.pi, value.rational, *(coefficient for _, coefficient in value.atoms)]
    return max(part.bit_length() for fraction in fractions for part in fraction.as_integer_ratio())


def _too_large() -> InputError:
    return InputError(f"a number is too large or too fine: the limit is {MAX_BITS} bits")

"""Polynomials in variables that are 0 or 1. Variables are non-negative ints."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from itertools import chain

from sopverify.budget import TooLarge
from sopverify.circuit.angle import Angle

Monomial = tuple[int, ...]
"""A product of distinct variables, in rising order. The empty one is the constant 1."""
Boolean = frozenset[Monomial]
"""The XOR of some monomials."""
Phase = Mapping[Monomial, Angle]
"""A sum of monomials with coefficients in radians, modulo 2π: the paper's 2πP."""

FALSE: Boolean = frozenset()
TRUE: Boolean = frozenset({()})

MAX_EXPANSION = 1 << 20
"""The most monomials that one product or one lift may make."""


def variable(index: int) -> Boolean:
    return frozenset({(index,)})


def parity(variables: Iterable[int], constant: int = 0) -> Boolean:
    """The XOR of distinct variables and a constant."""
    linear = frozenset((index,) for index in variables)
    return linear | TRUE if constant else linear


def variables_of(monomials: Iterable[Monomial]) -> set[int]:
    return set(chain.from_iterable(monomials))


def as_variable(polynomial: Collection[Monomial]) -> int | None:
    """The variable that the polynomial is, if it is just one."""
    if len(polynomial) != 1:
        return None
    (monomial,) = polynomial
    return monomial[0] if len(monomial) == 1 else None


def is_linear(monomials: Iterable[Monomial]) -> bool:
    """Whether no monomial is a product. As in the paper, a constant is allowed."""
    return max(map(len, monomials), default=0) < 2


def isolated_variables(polynomial: Collection[Monomial]) -> set[int]:
    """The variables y for which the polynomial is y ⊕ Q with y outside Q."""
    alone = {monomial[0] for monomial in polynomial if len(monomial) == 1}
    return alone.difference(*(monomial for monomial in polynomial if len(monomial) > 1))


def merged(first: Monomial, second: Monomial) -> Monomial:
    """The product of two monomials."""
    return tuple(sorted({*first, *second})) if first and second else first or second


def without(monomial: Monomial, index: int) -> Monomial:
    position = monomial.index(index)
    return monomial[:position] + monomial[position + 1 :]


def product(first: Collection[Monomial], second: Collection[Monomial]) -> Boolean:
    if len(first) * len(second) > MAX_EXPANSION:
        raise TooLarge("a product of polynomials is too large to expand")
    total: set[Monomial] = set()
    for left in first:
        for right in second:
            total ^= {merged(left, right)}
    return frozenset(total)


def renamed(monomial: Monomial, names: Mapping[int, int]) -> Monomial:
    """The monomial under a renaming that keeps its variables distinct."""
    return tuple(sorted([names[index] for index in monomial]))


def reading_order(monomials: Iterable[Monomial]) -> list[Monomial]:
    """By degree, then by variables."""
    return sorted(sorted(monomials), key=len)


def order_of(angle: Angle) -> int:
    """The least n > 0 for which n·angle is a multiple of 2π, or 0 if there is none."""
    return (angle / 2).pi_denominator if angle.is_multiple_of_pi else 0


def lift_size(length: int, order: int) -> int:
    """A bound on the monomials in the lift of a polynomial of that length, modulo `order`.

    A product of k monomials has the coefficient (−2)^(k−1), so modulo 2^d none has more than d.
    """
    depth = order.bit_length() - 1 if order.bit_count() == 1 else length
    if depth >= length:
        return (1 << min(length, 64)) - 1
    return sum(math.comb(length, count) for count in range(1, min(depth, 64) + 1))


def lift(polynomial: Collection[Monomial], order: int = 0) -> dict[Monomial, int]:
    """The paper's Q̂: the integer polynomial with the values of Q, modulo `order` unless that is 0.

    The lift of p ⊕ q is p̂ + q̂ − 2·p̂·q̂.
    """
    total: dict[Monomial, int] = {}
    doubling: dict[Monomial, int] = {}  # The part of the total that does not vanish when doubled.
    for monomial in polynomial:
        changes = [(merged(other, monomial), -2 * count) for other, count in doubling.items()]
        for changed, change in [*changes, (monomial, 1)]:
            count = total.pop(changed, 0) + change
            doubling.pop(changed, None)
            if count := count % order if order else count:
                total[changed] = count
                if 2 * count != order:
                    doubling[changed] = count
        if len(total) > MAX_EXPANSION:
            raise TooLarge("a phase is too large to expand")
    return total

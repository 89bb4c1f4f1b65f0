"""Evaluates angles by interval arithmetic, so that no cancellation inside a formula can go unseen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, Protocol

from mpmath import mp
from mpmath.ctx_iv import MPIntervalContext

_ACCURACY = 2.0**-230
_FIRST_BITS = 320
_MAX_BITS = 1 << 15

_INTERVALS = MPIntervalContext()
_LARGEST = _INTERVALS.mpf(2) ** (_MAX_BITS // 4)


class _Atom(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def arguments(self) -> Sequence[Enclosable]: ...


class Enclosable(Protocol):
    """What is needed here of an `Angle`, which evaluates itself with this module."""

    @property
    def pi(self) -> Fraction: ...
    @property
    def rational(self) -> Fraction: ...
    @property
    def atoms(self) -> Sequence[tuple[_Atom, Fraction]]: ...
    def size_in_bits(self) -> int: ...


class _TooWide(Exception):
    """An interval says too little at this precision."""


@lru_cache(maxsize=1 << 12)
def enclose(angle: Enclosable) -> tuple[Any, Any]:
    """An mpmath number, and how far the angle is from it at most: less than 2^-230.

    Raises OverflowError if a part is huge, and ValueError if one has no real value, or none that shows.
    """
    bits = _FIRST_BITS + angle.size_in_bits()
    while True:
        _INTERVALS.prec = bits
        try:
            value = _interval(angle)
            if value.delta.b < _ACCURACY:
                return _lower_end(value.mid), _lower_end(value.delta.b)
        except _TooWide:
            pass
        if bits > _MAX_BITS:
            raise ValueError(f"{angle} has no value that can be computed")
        bits *= 2


def _lower_end(interval: Any) -> Any:
    return mp.make_mpf(interval._mpi_[0])


def _exactly(number: Fraction) -> Any:
    return _INTERVALS.mpf(number.numerator) / number.denominator


def _interval(angle: Enclosable) -> Any:
    total = _exactly(angle.pi) * _INTERVALS.pi + _exactly(angle.rational)
    for atom, coefficient in angle.atoms:
        value = _of_atom(atom)
        if not isinstance(value, _INTERVALS.mpf):
            raise ValueError(f"{atom} is not a real number")
        if abs(value).a > _LARGEST:
            raise OverflowError("the number is too large")
        if abs(value).b > _LARGEST:
            raise _TooWide
        total += value * _exactly(coefficient)
    return total


def _of_atom(atom: _Atom) -> Any:
    if not atom.arguments:
        raise ValueError(f"the parameter {atom.name} has no value")
    first, *others = map(_interval, atom.arguments)
    if atom.name == "*":
        return math.prod(others, start=first)
    if atom.name == "1/":
        return 1 / first
    if atom.name == "**":
        return (first if _INTERVALS.isint(others[0]) else _not_negative(first)) ** others[0]
    if atom.name in ("sqrt", "log"):
        return getattr(_INTERVALS, atom.name)(_not_negative(first))
    if atom.name == "abs":
        return abs(first)
    if atom.name == "sign":
        if first.a <= 0 <= first.b and first.delta.b:
            raise _TooWide
        return _INTERVALS.mpf((first.a > 0) - (first.b < 0))
    if atom.name == "atan":
        return _INTERVALS.atan2(first, 1)
    if atom.name in ("asin", "acos"):
        arcsine = 2 * _INTERVALS.atan2(first, 1 + _INTERVALS.sqrt(_not_negative(1 - first**2)))
        return arcsine if atom.name == "asin" else _INTERVALS.pi / 2 - arcsine
    return getattr(_INTERVALS, atom.name)(first)


def _not_negative(interval: Any) -> Any:
    """The part from 0 up. Rounding pushes an argument at the edge of a function's domain over it."""
    if interval.b < 0:
        raise ValueError("an argument is outside its function's domain")
    return interval if interval.a >= 0 else _INTERVALS.mpf([0, interval.b])

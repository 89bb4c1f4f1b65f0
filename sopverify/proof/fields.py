"""Turns the JSON values of a step into checked ones. Nothing in a proof is used before it has been here."""

from __future__ import annotations

from typing import Any

_MAX_INDEX = 1 << 40
_MAX_INTEGER_BITS = 4096
_MAX_REAL = 1e6
MAX_TABLE_BITS = 1 << 32


class Rejected(Exception):
    """The proof does not show what was asked. That says nothing about the circuits."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


def require_room(rows: int, columns: int) -> None:
    """For a table of bits. It grows as the square of the file, which could so use up all memory."""
    require(rows * columns <= MAX_TABLE_BITS, "it needs more memory than a proof may")


def listed(value: Any, length: int | None = None) -> list[Any]:
    require(type(value) is list, "a list was expected")
    require(length in (None, len(value)), f"a list of {length} was expected")
    return list(value)


def integer(value: Any) -> int:
    require(type(value) is int and value.bit_length() <= _MAX_INTEGER_BITS, "an integer was expected")
    return int(value)


def index(value: Any) -> int:
    require(type(value) is int and 0 <= value < _MAX_INDEX, "an index was expected")
    return int(value)


def bit(value: Any) -> int:
    require(index(value) < 2, "0 or 1 was expected")
    return int(value)


def indices(value: Any) -> list[int]:
    """Indices that are all different."""
    found = listed(value)
    require(all(type(one) is int and 0 <= one < _MAX_INDEX for one in found), "indices were expected")
    require(len(set(found)) == len(found), "an index is repeated")
    return found


def real(value: Any) -> float:
    """The comparison is false for NaN, too."""
    require(type(value) in (int, float) and abs(value) <= _MAX_REAL, "a finite number was expected")
    return float(value)

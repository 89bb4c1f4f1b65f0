"""Numbers and lists as reports write them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeVar

ALL_OF_THE_TRACE = "a file or --json gets all"

Item = TypeVar("Item")

_USUAL_DIGITS = 3
_ALL_DIGITS = 17
_MAX_RANGES = 6


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def abridged(items: Sequence[str], most: int) -> list[str]:
    """The items, with an ellipsis before the last in place of those that do not fit."""
    return list(items) if len(items) <= most else [*items[: most - 2], "…", items[-1]]


def ends_of(items: Sequence[Item], most: int | None) -> tuple[Sequence[Item], Sequence[Item]]:
    """The first items and the last, `most` in all. If none is left out, all count as first."""
    if most is None or len(items) <= most:
        return items, ()
    return items[: most - most // 4], items[-(most // 4) :]


def rounded_up(bound: float, staying_within: float = float("inf")) -> str:
    """A short upper bound that is still true and, if `bound` does, stays within a limit."""
    texts = (_rounded(bound, digits, is_up=True) for digits in range(_USUAL_DIGITS, _ALL_DIGITS))
    return next(
        (text for text in texts if bound > staying_within or float(text) <= staying_within), repr(bound)
    )


def rounded_down(bound: float, staying_above: float = -1.0) -> str:
    """A short lower bound that is still true and, if `bound` does, stays above a limit."""
    texts = (_rounded(bound, digits, is_up=False) for digits in range(_USUAL_DIGITS, _ALL_DIGITS))
    return next(
        (text for text in texts if bound <= staying_above or float(text) > staying_above), repr(bound)
    )


def _rounded(value: float, digits: int, is_up: bool) -> str:
    from decimal import ROUND_CEILING, ROUND_FLOOR, Context

    context = Context(digits, ROUND_CEILING if is_up else ROUND_FLOOR)
    return f"{float(context.create_decimal(repr(float(value)))):.{digits}g}"


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds < 10 else f"{seconds:.1f} s"


def runs(numbers: Iterable[int]) -> list[range]:
    """The numbers as runs of consecutive ones, in order."""
    found: list[range] = []
    for number in sorted(set(numbers)):
        start = found.pop().start if found and found[-1].stop == number else number
        found.append(range(start, number + 1))
    return found


def line_numbers(lines: Iterable[int]) -> str:
    """Such as "lines 3-5, 9"."""
    found = runs(lines)
    parts = [str(run.start) if len(run) == 1 else f"{run.start}-{run[-1]}" for run in found]
    return ("line " if sum(map(len, found)) == 1 else "lines ") + ", ".join(abridged(parts, _MAX_RANGES))

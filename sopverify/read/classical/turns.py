"""Arithmetic on values of the type `angle`, which wraps at a full turn."""

from __future__ import annotations

from sopverify.read.classical import values
from sopverify.read.classical.reals import Weighted
from sopverify.read.classical.values import Turn, Type, Value
from sopverify.read.classical.words import Word

_WIDEST_GUESS = 64


def is_angle(value: Value) -> bool:
    return isinstance(value, Turn) or is_fixed_point(value)


def is_fixed_point(value: Value) -> bool:
    return isinstance(value, Word) and value.kind == "angle"


def gives_angle(symbol: str, left: Value, right: Value) -> bool:
    if symbol in ("+", "-"):
        return is_angle(left) or is_angle(right)
    if symbol == "*":
        return is_angle(left) != is_angle(right)
    return symbol == "/" and is_angle(left) and not is_angle(right)


def aligned(symbol: str, left: Value, right: Value) -> tuple[Value, Value]:
    """The operands in fixed point, where that is exact and measured bits or two widths call for it."""
    is_measured = not (values.is_known(left) and values.is_known(right))
    if (is_fixed_point(left) and is_fixed_point(right)) or (is_measured and symbol in ("+", "-")):
        widths = [_exact_width(left), _exact_width(right)]
        if all(widths):
            common = Type("angle", max(widths))
            return _fixed(left, common), _fixed(right, common)
    elif is_measured and symbol == "*":
        if isinstance(left, Turn) and isinstance(right, Word) and (width := _exact_width(left)):
            return _fixed(left, Type("angle", width)), right
        if isinstance(right, Turn):
            return (left, right) if isinstance(left, Turn) else aligned(symbol, right, left)
    return left, right


def _fixed(value: Value, declared: Type) -> Value:
    """Bits stand for their number here, where a cast would take them as they are."""
    return values.converted(value if is_angle(value) else values.as_real(value), declared)


def _exact_width(value: Value) -> int:
    """The fewest bits of a turn that hold the value exactly; 0 if none do."""
    if is_fixed_point(value):
        return len(values.as_word(value).bits)
    if not values.is_known(value) or not values.as_real(value).is_multiple_of_pi:
        return 0
    steps = values.as_real(value).pi.denominator
    return steps.bit_length() if steps.bit_count() == 1 and steps.bit_length() <= _WIDEST_GUESS else 0


def wrapped(result: Value) -> Value:
    """A real result as an angle. One that depends on measurements stays as it is."""
    return result if isinstance(result, Weighted) else values.converted(result, Type("angle"))


def is_wrapped(result: Value) -> bool:
    return is_fixed_point(result) or (isinstance(result, Turn) and not result.radians.parameters)

"""Arithmetic on values of the type `angle`, which wraps at a full turn."""

from __future__ import annotations

from sopverify.circuit.angle import Angle
from sopverify.read.classical import reals, values
from sopverify.read.classical.reals import Weighted
from sopverify.read.classical.values import Type, Value, WrappedAngle
from sopverify.read.classical.words import Word


def is_angle(value: Value) -> bool:
    return isinstance(value, WrappedAngle) or is_fixed_point(value)


def is_fixed_point(value: Value) -> bool:
    return isinstance(value, Word) and value.kind == "angle"


def gives_angle(symbol: str, left: Value, right: Value) -> bool:
    if symbol in ("+", "-"):
        return is_angle(left) or is_angle(right)
    if symbol == "*":
        return is_angle(left) != is_angle(right)
    return symbol == "/" and is_angle(left) and not is_angle(right)


def is_out_of_range(left: Value, right: Value) -> bool:
    """Whether an angle meets a known number that no angle equals, but that a cast would wrap to one."""
    number = right if is_angle(left) else left
    if is_angle(left) == is_angle(right) or not isinstance(number, int | Angle):
        return False
    real = values.as_real(number)
    return not real.parameters and reals.wrapped(real) != real


def aligned(symbol: str, left: Value, right: Value) -> tuple[Value, Value]:
    """Gives angles one width. Measured values wrap only in fixed point, so that is used where exact."""
    if not (values.is_known(left) and values.is_known(right)):
        if symbol in ("+", "-") and (is_fixed_point(left) or is_fixed_point(right)):
            left, right = values.in_fixed_point(left), values.in_fixed_point(right)
        elif symbol == "*" and isinstance(left, WrappedAngle) and isinstance(right, Word):
            left = values.in_fixed_point(left)
        elif symbol == "*" and isinstance(right, WrappedAngle) and isinstance(left, Word):
            right = values.in_fixed_point(right)
    if is_fixed_point(left) and is_fixed_point(right):
        common = Type("angle", max(len(values.as_word(side).bits) for side in (left, right)))
        return values.converted(left, common), values.converted(right, common)
    return left, right


def wrapped(result: Value) -> Value:
    """A real result as an angle. One that depends on measurements stays as it is."""
    return result if isinstance(result, Weighted) else values.converted(result, Type("angle"))


def is_wrapped(result: Value) -> bool:
    return is_fixed_point(result) or (isinstance(result, WrappedAngle) and not result.radians.parameters)

"""The numbers and SymPy formulas of Cirq and tket, as exact angles."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import sympy

from sopverify.circuit.angle import FUNCTIONS, ONE, PI, UNDEFINED, ZERO, Angle
from sopverify.circuit.model import Operation
from sopverify.read import repeats
from sopverify.read.doubles import real_of
from sopverify.read.refusal import Refusal


def half_turns(value: Any) -> Angle:
    """π times a number or a formula."""
    if isinstance(value, sympy.Basic):
        # SymPy cancels the π in an exponent such as θ/π.
        return radians(sympy.expand_mul(value * sympy.pi))
    real_of(value)
    return PI * Fraction(complex(value).real)


def radians(value: Any) -> Angle:
    try:
        return _formula(value) if isinstance(value, sympy.Basic) else real_of(value)
    except UNDEFINED:
        raise Refusal(f"{value} has no value", "Check the parameters of this gate.") from None


def _formula(node: Any) -> Angle:
    if node is sympy.pi:
        return PI
    if node.is_Symbol:
        return Angle.parameter(node.name)
    if node.is_Rational:
        return Angle.of(Fraction(node.p, node.q))
    if node.is_Float:
        return Angle.of(float(node))
    name, parts = type(node).__name__, [_formula(part) for part in node.args]
    if node.is_Add:
        return sum(parts, ZERO)
    if node.is_Mul:
        return math.prod(parts, start=ONE)
    if node.is_Pow:
        return ONE / parts[0] if parts[1] == -ONE else parts[0] ** parts[1]
    if name in FUNCTIONS and len(parts) == 1:
        return parts[0].apply(name)
    raise Refusal(f"cannot read {node} in a parameter", "Give its symbols values.")


def parameters_in(operations: list[Operation], declared: Iterable[str] = ()) -> list[str]:
    angles = {angle for operation in repeats.distinct(operations) for angle in operation.angles}
    return sorted(set(declared).union(*(angle.parameters for angle in angles)))

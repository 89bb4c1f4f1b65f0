"""Phases and complex labels, as PyZX's JSON spells them. Errors are InputErrors without a place."""

from __future__ import annotations

import cmath
import math
import re
from fractions import Fraction

from sopverify.circuit.angle import PI, ZERO, Angle, digits_of
from sopverify.errors import InputError

_NAME = r"[A-Za-z_][A-Za-z0-9_]*(?:\[[0-9]+\])?"
_DECIMAL = r"(?:[0-9]{1,900}(?:\.[0-9]{0,400})?|\.[0-9]{1,400})(?:e[-+]?[0-9]{1,3})?"
_SUMMAND = re.compile(
    rf"(?P<sign>-?)(?P<above>{_DECIMAL})?(?P<pi>\*?(?:π|\\?pi\b))?(?:/(?P<below>[1-9][0-9]{{0,900}}))?"
    rf"(?:[⋅*]?(?P<name>{_NAME}))?"
)
_ROUNDING = 1e-15
"""A label this close to the unit circle, or to a multiple of π/4, is a double's way of being there."""


def read_phase(text: object) -> Angle:
    """A phase counts half turns, with or without a π. A variable stands for a parameter's half turns."""
    if isinstance(text, bool) or not isinstance(text, str | int | float):
        raise InputError("a phase must be a string")
    total = ZERO
    for summand in str(text).split(" + ") if text else []:
        match = _SUMMAND.fullmatch(summand.replace(" ", ""))
        if not match or not (match["above"] or match["pi"] or match["name"]):
            remedy = "A phase is a multiple of π, such as 3π/4, plus multiples of variables."
            raise InputError(f"cannot read the phase {str(text)[:60]!r}", remedy)
        multiple = Fraction(match["sign"] + (match["above"] or "1")) / int(match["below"] or 1)
        total += (Angle.parameter(match["name"]) if match["name"] else PI) * multiple
    return total


def write_phase(angle: Angle) -> str:
    """Exact for multiples of π and of parameters. Any other constant is rounded to a double."""
    summands, constant = [], angle
    for atom, multiple in angle.atoms:
        part = Angle(atoms=((atom, multiple),))
        if part.parameters:
            if atom.arguments or not re.fullmatch(_NAME, atom.name) or atom.name == "pi":
                remedy = "PyZX takes multiples of parameters with plain ASCII names. Use another format."
                raise InputError(f"the phase {part} cannot be written as PyZX JSON", remedy)
            summands.append(f"{_written(multiple)}*{atom.name}")
            constant -= part
    if constant or not summands:
        half_turns = constant.pi if constant.is_multiple_of_pi else Fraction(constant.phase() / math.pi)
        summands.append(_written(half_turns % 2))
    return " + ".join(summands)


def _written(ratio: Fraction) -> str:
    return digits_of(ratio.numerator) + (f"/{digits_of(ratio.denominator)}" if ratio.denominator > 1 else "")


def read_label(label: object) -> tuple[Angle, Fraction]:
    """The argument and the squared modulus of a complex number."""
    try:
        value = complex(str(label))
    except ValueError:
        # PyZX writes a rational label as if it were a phase.
        rational = read_phase(label)
        if rational.parameters:
            raise InputError("a label with variables is not supported", "Use a phase.") from None
        return PI if rational.pi < 0 else ZERO, rational.pi**2
    if not cmath.isfinite(value):
        raise InputError(f"the label {value} is not finite")
    real, imaginary = Fraction(repr(value.real)), Fraction(repr(value.imag))
    norm = real**2 + imaginary**2
    eighths = math.atan2(value.imag, value.real) / (math.pi / 4)
    if abs(eighths - round(eighths)) < _ROUNDING:
        argument = PI * round(eighths) / 4
    else:
        argument = Angle.of(imaginary / real).apply("atan") + (PI if real < 0 else ZERO)
    return argument, Fraction(1) if abs(norm - 1) < _ROUNDING else norm

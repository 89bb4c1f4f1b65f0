"""Floating-point numbers from programs, as exact angles."""

from __future__ import annotations

import math
from typing import Any

from sopverify.circuit.angle import Angle
from sopverify.read.refusal import Refusal

_LARGEST_DENOMINATOR = 1 << 10
_LARGEST_MULTIPLE = 64


def real_of(number: Any) -> Angle:
    """A number, exactly; but the double that `k * math.pi / 2**n` gives is that multiple of π.

    A program has no other way to write π/4, and reading it exactly keeps Clifford+T circuits exact.
    """
    if isinstance(number, int):
        return Angle.of(number)
    try:
        value = complex(number)
    except (TypeError, ValueError):
        value = complex(math.nan)
    if value.imag or not math.isfinite(value.real):
        raise Refusal(f"{number!r} is not a real number", "Check the parameters of this instruction.")
    if abs(value.real) < _LARGEST_MULTIPLE:
        numerator, denominator = (value.real / math.pi).as_integer_ratio()
        steps = round(value.real / math.pi * _LARGEST_DENOMINATOR)
        if abs(numerator) == 1 and math.pi * numerator / denominator == value.real:
            return Angle.of_pi(numerator, denominator)
        if steps * math.pi / _LARGEST_DENOMINATOR == value.real:
            return Angle.of_pi(steps, _LARGEST_DENOMINATOR)
    return Angle.of(value.real)

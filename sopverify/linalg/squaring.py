"""Narrows the Frobenius norm down to the operator norm, for a matrix in either form."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

Form = TypeVar("Form")


def norm_by_squaring(
    power: Form,
    frobenius: Callable[[Form], float],
    divided: Callable[[Form, float], Form],
    gram: Callable[[Form], Form],
) -> float:
    """A bound on ‖M‖ from M†M, but for rounding, which the caller adds. `gram` takes X to X†X."""
    bound, exponent = 1.0, 0.5
    for _ in range(2):
        scale = frobenius(power)
        bound *= scale**exponent
        power = divided(power, scale)
        for _ in range(5):
            power = gram(power)
        exponent /= 32
    return bound * float(frobenius(power) ** exponent)

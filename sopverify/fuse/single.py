"""One-qubit gates as four plain numbers, row by row: NumPy's call overhead would dwarf the arithmetic."""

from __future__ import annotations

import cmath
import math
from functools import lru_cache

import numpy as np

from sopverify.circuit.angle import PHASE_ROUNDING, Angle
from sopverify.circuit.matrices import STEP_ROUNDING, Array, matrix_of
from sopverify.circuit.model import Operation
from sopverify.linalg import rounding
from sopverify.linalg.dense import argument

Single = tuple[complex, complex, complex, complex]

UNIT: Single = (1, 0, 0, 1)

_MODERATE_RADIANS = 128
_UNIT_ERROR = max(PHASE_ROUNDING, _MODERATE_RADIANS / 2 * rounding.UNIT) + rounding.LIBM
"""The error of `_unit`: half an ulp of a moderate angle, or that of a reduced one; then a cosine and sine."""
_MOST_STEPS = 9

SINGLE_ROUNDING = max(3 * _UNIT_ERROR + rounding.product_error(2), _MOST_STEPS * STEP_ROUNDING)
"""The error of `single_of`, in the operator norm.

A closed form is a product of three unitaries that each hold one `_unit`, with two multiplications for each
entry. Any other gate is multiplied out from its steps.
"""


def single_of(name: str, angles: tuple[Angle, ...]) -> Single:
    """The gates that compilers emit with fresh angles have a closed form, which spares their steps."""
    if name == "p":
        return (1, 0, 0, _unit(angles[0]))
    if name not in ("rz", "rx", "ry", "u", "r"):
        return _from_the_table(name, angles)
    half = _unit(angles[0], 2)
    if name == "rz":
        return (half.conjugate(), 0, 0, half)
    cos, sin = half.real, half.imag
    if name in ("rx", "r"):
        axis = _unit(angles[1]) if name == "r" else 1
        return (cos, -1j * sin * axis.conjugate(), -1j * sin * axis, cos)
    after, before = map(_unit, angles[1:]) if name == "u" else (1, 1)
    return (cos, -sin * before, sin * after, cos * after * before)


def _unit(angle: Angle, divisor: int = 1) -> complex:
    """e^{i·angle/divisor}. A moderate angle needs no reduction, and so no exact arithmetic."""
    if angle.is_rational:
        try:
            if abs(value := float(angle)) < _MODERATE_RADIANS:
                return cmath.rect(1, value / divisor)
        except OverflowError:
            pass
    return cmath.rect(1, (angle / divisor).phase())


@lru_cache(maxsize=1 << 12)
def _from_the_table(name: str, angles: tuple[Angle, ...]) -> Single:
    return flattened(matrix_of(Operation(name, (0,), angles)))


def flattened(matrix: Array) -> Single:
    (a, b), (c, d) = matrix.tolist()
    return (a, b, c, d)


def as_array(single: Single) -> Array:
    return np.array(single, dtype=np.complex128).reshape(2, 2)


def times(left: Single, right: Single) -> Single:
    a, b, c, d = left
    e, f, g, h = right
    return (a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h)


def adjoint(single: Single) -> Single:
    a, b, c, d = single
    return (a.conjugate(), c.conjugate(), b.conjugate(), d.conjugate())


def operator_norm(single: Single) -> float:
    """The root of the larger eigenvalue of M†M."""
    p, r, _, q = times(adjoint(single), single)
    return math.sqrt((p + q).real / 2 + math.hypot((p - q).real / 2, abs(r)))


def side_by_side(first: Single, second: Single) -> Array:
    """The tensor product."""
    a, b, c, d = first
    e, f, g, h = second
    top = (a * e, a * f, b * e, b * f, a * g, a * h, b * g, b * h)
    bottom = (c * e, c * f, d * e, d * f, c * g, c * h, d * g, d * h)
    return np.array(top + bottom, dtype=np.complex128).reshape(4, 4)


def euler_angles(single: Single) -> tuple[float, float, float, float]:
    """θ, φ, λ and γ for which a unitary is e^{iγ}·u(θ, φ, λ)."""
    a, b, c, d = single
    theta = 2 * math.atan2(abs(c), abs(a))
    # The phase of a tiny entry is noise, so the larger entries fix all that they can.
    if abs(a) >= abs(c):
        gamma = argument(a)
        phi = argument(c) - gamma if abs(c) > 1e-15 else 0.0
        return theta, phi, argument(d) - gamma - phi, gamma
    gamma = argument(a) if abs(a) > 1e-15 else 0.0
    return theta, argument(c) - gamma, argument(-b) - gamma, gamma

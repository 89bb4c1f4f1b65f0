"""The matrices of gates in plain numbers. Those on one qubit are `Single`."""

from __future__ import annotations

import cmath
import math
from functools import lru_cache

from sopverify.circuit.angle import PHASE_ROUNDING, Angle
from sopverify.circuit.gates import FLIP, GATES, HADAMARD, PHASE, local_steps
from sopverify.circuit.matrices import STEP_ROUNDING
from sopverify.linalg import plain, rounding
from sopverify.linalg.plain import Plain, argument
from sopverify.linalg.small import as_array as as_array
from sopverify.linalg.small import as_plain

Single = Plain
flattened = as_plain

MODERATE_RADIANS = 128
_UNIT_ERROR = max(PHASE_ROUNDING, MODERATE_RADIANS / 2 * rounding.UNIT) + rounding.LIBM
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
        return (1 + 0j, 0j, 0j, _unit(angles[0]))
    if name not in ("rz", "rx", "ry", "u", "r"):
        return entries_of(name, angles, ())
    half = _unit(angles[0], 2)
    if name == "rz":
        return (half.conjugate(), 0j, 0j, half)
    cos, sin = half.real + 0j, half.imag + 0j
    if name in ("rx", "r"):
        axis = _unit(angles[1]) if name == "r" else 1
        return (cos, -1j * sin * axis.conjugate(), -1j * sin * axis, cos)
    after, before = map(_unit, angles[1:]) if name == "u" else (1, 1)
    return (cos, -sin * before, sin * after, cos * after * before)


def _unit(angle: Angle, divisor: int = 1) -> complex:
    """e^{i·angle/divisor}. A moderate angle needs no reduction, and so no exact arithmetic."""
    if angle.is_rational:
        try:
            if abs(value := float(angle)) < MODERATE_RADIANS:
                return cmath.rect(1, value / divisor)
        except OverflowError:
            pass
    return cmath.rect(1, (angle / divisor).phase())


@lru_cache(maxsize=1 << 12)
def entries_of(name: str, angles: tuple[Angle, ...], controls: tuple[int, ...]) -> Plain:
    """`matrix_of` in plain numbers, with the same operations on each entry."""
    size = 1 << GATES[name].qubit_count + len(controls)
    rows = [plain.identity(size)[start : start + size] for start in range(0, size * size, size)]
    for kind, qubits, angle, _ in local_steps(name, angles, controls):
        bits = [size >> qubit + 1 for qubit in qubits]
        every, unit = sum(bits), cmath.exp(1j * angle.phase())
        for row in (row for row in range(size) if row & every == every):
            if kind == PHASE:
                rows[row] = plain.scaled(rows[row], unit)
            elif kind == HADAMARD:
                pairs = list(zip(rows[row ^ every], rows[row], strict=True))
                rows[row ^ every] = tuple([(low + high) * math.sqrt(0.5) for low, high in pairs])
                rows[row] = tuple([(low - high) * math.sqrt(0.5) for low, high in pairs])
            else:
                one, other = row ^ bits[-1], row if kind == FLIP else row ^ bits[0]
                rows[one], rows[other] = rows[other], rows[one]
    return sum(rows, ())


def operator_norm(single: Single) -> float:
    """The root of the larger eigenvalue of M†M."""
    p, r, _, q = plain.times(plain.dagger(single), single)
    return math.sqrt((p + q).real / 2 + math.hypot((p - q).real / 2, abs(r)))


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

"""The matrices of gates in plain numbers. Those on one qubit are `Single`."""

from __future__ import annotations

import cmath
import math
from functools import lru_cache
from typing import Any

from sopverify.circuit.angle import PHASE_ROUNDING, Angle
from sopverify.circuit.gates import FLIP, GATES, HADAMARD, PHASE, local_steps
from sopverify.circuit.matrices import STEP_ROUNDING
from sopverify.linalg import plain, rounding
from sopverify.linalg.plain import Plain, argument

Single = Plain

MODERATE_RADIANS = 128
_UNIT_ERROR = max(PHASE_ROUNDING, MODERATE_RADIANS / 2 * rounding.UNIT) + rounding.LIBM
"""Of `unit_of`: half an ulp of a moderate angle, or the error of a reduced one; then a cosine and sine."""
_MOST_STEPS = 9

SINGLE_ROUNDING = max(3 * _UNIT_ERROR + rounding.product_error(2), _MOST_STEPS * STEP_ROUNDING)
"""The error of `single_of`, in the operator norm.

A closed form is a product of three unitaries that each hold one `unit_of`, with two multiplications for each
entry. Any other gate is multiplied out from its steps.
"""


CLOSED_FORMS = {"p": (1,), "rz": (2,), "rx": (2,), "ry": (2,), "r": (2, 1), "u": (2, 1, 1)}
"""Gates that compilers emit with fresh angles, and what `unit_of` divides each angle by."""


def single_of(name: str, angles: tuple[Angle, ...]) -> Single:
    if name in CLOSED_FORMS:
        return closed_form(name, *map(unit_of, angles, CLOSED_FORMS[name]))
    return entries_of(name, angles, ())


def closed_form(name: str, first: Any, after: Any = 1 + 0j, before: Any = 1 + 0j) -> tuple[Any, ...]:
    """The entries of a gate from the `unit_of` each angle. Those may be numbers, or arrays of them."""
    if name == "rz":
        return (first.conjugate(), 0j, 0j, first)
    if name == "p":
        return (1 + 0j, 0j, 0j, first)
    cos, sin = first.real + 0j, first.imag + 0j
    if name in ("rx", "r"):
        return (cos, -1j * sin * after.conjugate(), -1j * sin * after, cos)
    return (cos, -sin * before, sin * after, cos * after * before)


def unit_of(angle: Angle, divisor: int) -> complex:
    """e^{i·angle/divisor}. A moderate angle needs no reduction, and so no exact arithmetic."""
    value = angle.moderate(MODERATE_RADIANS)
    return cmath.rect(1, (angle / divisor).phase() if value is None else value / divisor)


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

"""Sums a closed term of few variables over all their values."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sopverify.circuit.angle import PHASE_ROUNDING, PI, Angle
from sopverify.linalg.parity import members
from sopverify.packed.amplitude import MAX_EXACT_TERMS, NUMBERS, Amplitude
from sopverify.packed.term import PackedTerm

_MAX_DENOMINATOR = 1 << 32


def dense_value(term: PackedTerm) -> Amplitude:
    """Of a term over variables 1, 2, ..., leaving out its scalar and its global phase."""
    phases = _parity_phases(term)
    size = 1 << term.variables.bit_count()
    denominator = math.lcm(*(angle.pi.denominator for _, angle in phases))
    if denominator <= _MAX_DENOMINATOR and all(angle.is_multiple_of_pi for _, angle in phases):
        units = [(parity, int(angle.wrapped().pi * denominator)) for parity, angle in phases]
        totals = _doubled_totals(units, np.zeros(size, dtype=np.int64)) // 2 % (2 * denominator)
        values, counts = np.unique(totals, return_counts=True)
        if len(values) <= 2 * MAX_EXACT_TERMS:
            pairs = zip(values.tolist(), counts.tolist(), strict=True)
            return Amplitude.of_terms((Angle.of_pi(value, denominator), Fraction(n)) for value, n in pairs)
    radians = _doubled_totals([(parity, angle.phase()) for parity, angle in phases], np.zeros(size)) / 2
    # Each angle is at most π, and is rounded when read and once in each round of the transform.
    path_error = (len(phases) + 8) * (PHASE_ROUNDING + 64 * math.pi * 2.0**-53)
    return Amplitude(NUMBERS.mpc(complex(np.exp(1j * radians).sum())), NUMBERS.mpf(size * path_error), None)


def _parity_phases(term: PackedTerm) -> list[tuple[int, Angle]]:
    """The whole phase as angles on parities. π·u·v is π/2 on u and on v, and −π/2 on u ⊕ v."""
    phases = [(term.rows[row], angle) for row, angle in term.angles.items()]
    for variable in members(term.variables):
        neighbours = members(term.clifford.neighbours(variable))
        phases.append((1 << variable, Angle.of_pi(term.clifford.quarters(variable) + len(neighbours), 2)))
        phases += [(1 << variable | 1 << other, -PI / 2) for other in neighbours if other < variable]
    return phases


def _doubled_totals(phases: list[tuple[int, Any]], table: NDArray[Any]) -> NDArray[Any]:
    """Twice Σ angle·f at every point. 2·f is 1 − (−1)^f, so this is a Walsh–Hadamard transform."""
    table[0] = np.sum([angle for _, angle in phases])  # Pairwise, so that its rounding grows slowly.
    for parity, angle in phases:
        table[parity >> 1] += angle if parity & 1 else -angle
    for stride in range(len(table).bit_length() - 1):
        pairs = table.reshape(-1, 2, 1 << stride)
        pairs[:, 0], pairs[:, 1] = pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]
    return table

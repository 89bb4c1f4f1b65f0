"""Rounds angles to eighth turns, and keeps the bound on what that changed."""

from __future__ import annotations

import math

from sopverify.circuit.angle import PHASE_ROUNDING, Angle

EIGHTH_TURNS = tuple(Angle.of_pi(k, 4) for k in range(8))

DECIMAL_NOISE = 1e-9
"""Exporters keep ten decimals or more, so a decimal this near to an eighth turn was meant as one."""


def noise_for(tolerance: float) -> float:
    """How far a decimal may be rounded without asking whether the tolerance can afford it."""
    noise = min(DECIMAL_NOISE, tolerance / 1000)
    return noise if noise > 10 * PHASE_ROUNDING else 0.0


def nearest_eighth(angle: Angle) -> tuple[int, float]:
    """The nearest multiple of π/4, in eighth turns, and a bound on the gap in radians."""
    if angle.atoms and angle.parameters:
        return 0, math.inf
    phase = angle.phase()
    eighths = round(phase / (math.pi / 4))
    return eighths & 7, abs(phase - eighths * math.pi / 4) + 2 * PHASE_ROUNDING


def denoise(angle: Angle, noise: float) -> tuple[Angle, float]:
    """The eighth turn that a decimal within `noise` of it stands for, else the angle; and the change."""
    if noise and not angle.is_multiple_of_pi:
        eighths, gap = nearest_eighth(angle)
        if gap <= noise:
            return EIGHTH_TURNS[eighths], gap
    return angle, 0.0

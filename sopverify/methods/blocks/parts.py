"""Compares the two sides of one small part of a middle."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

from sopverify.fuse.single import operator_norm
from sopverify.linalg.plain import argument, dagger, special_unitary_along, times
from sopverify.linalg.rounding import rounding
from sopverify.methods.blocks.factor import A, B
from sopverify.methods.blocks.middle import Segment
from sopverify.structs import NamedTuple

LEAST_SPREAD = 1e-13


class Spread(NamedTuple):
    """Two input states of a part. B gives the second `angle` more phase than the first, relative to A."""

    angle: float
    states: tuple[Sequence[complex], Sequence[complex]]


class Closed(NamedTuple):
    """On any input, B's output is within `angle` of e^{i·phase} times A's, but for what is not observed."""

    part: Segment
    angle: float
    phase: float = 0.0
    rounding: float = 0.0
    spread: Spread | None = None


def rounding_of(part: Segment) -> float:
    """One product for each block, one for each end of each wire of each side, and at most 8 to compare them.

    Each is charged threefold. That also covers an eigenvalue's error as an arc, which is within π/2 of its
    chord, and the few ulps by which a sum of arcs or phases is off for each part.
    """
    width = part.width
    return (part.block_count + 4 * width + 8) * rounding(1 << width)


def close_wire(part: Segment) -> Closed:
    """For a wire that no block touches. Most parts are such."""
    (start,), (end,) = part.entries, part.exits
    a, b = (times(end.gates[side], start.gates[side]) for side in (A, B))
    spread = None
    if end.is_classical:
        ratio = times(b, dagger(a))
        phase, second_phase = argument(ratio[0]), argument(ratio[3])
    else:
        ratio = times(dagger(a), b)
        x, y, _, _ = special_unitary_along(*ratio)
        x, y = (x, y) if x.real > 0 else (-x, -y)
        phase = second_phase = argument(ratio[0] * x.conjugate() + ratio[1] * y.conjugate())
        spread = _spread_of_turn(x, y)
    top, bottom = cmath.rect(1, phase), cmath.rect(1, second_phase)
    difference = (b[0] - top * a[0], b[1] - top * a[1], b[2] - bottom * a[2], b[3] - bottom * a[3])
    return Closed(part, angle_of(operator_norm(difference)), phase, rounding_of(part), spread)


def _spread_of_turn(x: complex, y: complex) -> Spread | None:
    """For the unitary with determinant 1 whose first row is (x, y). Its eigenvalues are Re x ± i·sine."""
    sine = math.hypot(x.imag, abs(y))
    if sine < LEAST_SPREAD / 2:
        return None
    u, v = (x.imag + sine + 0j, 1j * y.conjugate()) if x.imag > 0 else (y, 1j * (sine - x.imag))
    length = math.hypot(abs(u), abs(v))
    u, v = u / length, v / length
    return Spread(2 * math.atan2(sine, x.real), ((-v.conjugate(), u.conjugate()), (u, v)))


def angle_of(chord: float) -> float:
    return 2 * math.asin(min(1.0, chord / 2))

"""Compares the two sides of one small part of a middle."""

from __future__ import annotations

import cmath
import math
from bisect import bisect
from functools import reduce

from sopverify.budget import Budget
from sopverify.fuse.single import operator_norm
from sopverify.linalg import small
from sopverify.linalg.plain import UNIT, Plain, argument, dagger, inner, special_unitary_along, times
from sopverify.linalg.rounding import rounding
from sopverify.linalg.small import Matrix, as_array
from sopverify.methods.blocks.factor import A, B
from sopverify.methods.blocks.middle import Segment
from sopverify.structs import NamedTuple

LEAST_SPREAD = 1e-13


class Spread(NamedTuple):
    """Two input states of a part. B gives the second `angle` more phase than the first, relative to A."""

    angle: float
    states: tuple[Plain, Plain]


class Closed(NamedTuple):
    """On any input, B's output is within `angle` of e^{i·phase} times A's, but for what is not observed."""

    part: Segment
    angle: float
    phase: float = 0.0
    rounding: float = 0.0
    spread: Spread | None = None


def unitary_of(part: Segment, side: int, budget: Budget) -> Matrix:
    """From the entries to the exits, classical ones first, and then the garbage. Zeros have no columns."""
    if side not in part.isometries:
        part.isometries[side] = _multiplied_out(part, side, budget)
    return part.isometries[side]


def _multiplied_out(part: Segment, side: int, budget: Budget) -> Matrix:
    wires = [link.wires[side] for link in part.entries] + part.zeros[side]
    starts: list[Matrix] = [link.gates[side] for link in part.entries]
    matrix = reduce(small.kron, starts + [as_array(UNIT)[:, :1] for _ in part.zeros[side]])
    budget.spend((len(wires) + len(part.blocks[side])) * (10 + 2 ** (len(wires) + len(starts)) / 100))
    for block in part.blocks[side]:
        matrix = small.applied(block.unitary, [wires.index(wire) for wire in block.wires], matrix)
    exits = sorted(part.exits, key=lambda link: not link.is_classical)
    positions = [wires.index(link.wires[side]) for link in exits]
    for link, position in zip(exits, positions, strict=True):
        matrix = small.applied(link.gates[side], [position], matrix)
    return small.led_by(positions, (), matrix)


def close_part(part: Segment, budget: Budget) -> Closed:
    a, b = unitary_of(part, A, budget), unitary_of(part, B, budget)
    rows = small.size_of(a)
    budget.spend(300 + rows * rows * 2 ** len(part.entries) / (150 if part.is_unitary else 300))
    if not part.is_unitary:
        from sopverify.methods.blocks.discards import gap_and_phase

        gap, phase = gap_and_phase(part, as_array(a), as_array(b))
        return Closed(part, _angle_of(gap), phase, _rounding(part))
    phase, spread, miss = _eigenphases(small.product(small.dagger(a), b))
    gap = small.norm(small.difference(b, small.scaled(a, cmath.rect(1, phase))))
    return Closed(part, _angle_of(gap), phase, _rounding(part) + miss, spread)


def _eigenphases(unitary: Matrix) -> tuple[float, Spread, float]:
    """The centre of the shortest arc that holds the eigenvalues, the two furthest apart, and their error."""
    phases, states, error = small.phases_of(unitary)
    order = sorted(range(len(phases)), key=phases.__getitem__)
    circle = [phases[k] for k in order] + [phases[k] + math.tau for k in order]
    width, start = max((circle[k + 1] - circle[k], circle[k]) for k in range(len(order)))
    # From each, the furthest that is at most half a turn ahead, but for rounding.
    ahead = [(k, bisect(circle, circle[k] + math.pi + LEAST_SPREAD) - 1) for k in range(len(order))]
    low, high = max(ahead, key=lambda pair: circle[pair[1]] - circle[pair[0]])
    spread = Spread(circle[high] - circle[low], (states[order[low]], states[order[high % len(order)]]))
    return start + width / 2 + math.pi, spread, 2 * error  # An arc is within π/2 of its chord.


def _rounding(part: Segment) -> float:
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
    return Closed(part, _angle_of(operator_norm(difference)), phase, _rounding(part), spread)


def close_state(part: Segment) -> Closed:
    """For a wire that starts in |0>, and that no block touches."""
    (end,) = part.exits
    a, b = (end.gates[side][::2] for side in (A, B))
    if end.is_classical:
        a, b = (tuple([abs(entry) + 0j for entry in state]) for state in (a, b))
    phase = argument(inner(a, b))
    gap = small.distance(b, small.scaled(a, cmath.rect(1, phase)))
    return Closed(part, _angle_of(gap), phase, _rounding(part))


def _spread_of_turn(x: complex, y: complex) -> Spread | None:
    """For the unitary with determinant 1 whose first row is (x, y). Its eigenvalues are Re x ± i·sine."""
    sine = math.hypot(x.imag, abs(y))
    if sine < LEAST_SPREAD / 2:
        return None
    u, v = (x.imag + sine + 0j, 1j * y.conjugate()) if x.imag > 0 else (y, 1j * (sine - x.imag))
    length = math.hypot(abs(u), abs(v))
    u, v = u / length, v / length
    return Spread(2 * math.atan2(sine, x.real), ((-v.conjugate(), u.conjugate()), (u, v)))


def _angle_of(chord: float) -> float:
    return 2 * math.asin(min(1.0, chord / 2))

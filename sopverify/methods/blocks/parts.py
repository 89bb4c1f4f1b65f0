"""Compares the two sides of one small part of a middle."""

from __future__ import annotations

import cmath
import math
from bisect import bisect
from collections.abc import Iterator
from functools import reduce

from sopverify.budget import Budget
from sopverify.fuse.single import operator_norm
from sopverify.linalg import small
from sopverify.linalg.plain import (
    UNIT,
    Plain,
    argument,
    dagger,
    identity,
    inner,
    special_unitary_along,
    times,
)
from sopverify.linalg.rounding import rounding
from sopverify.linalg.small import Matrix, as_array
from sopverify.methods.blocks.factor import A, B
from sopverify.methods.blocks.middle import Segment
from sopverify.structs import NamedTuple

LEAST_SPREAD = 1e-13
_BUNDLE_WIRES = 4
_BUNDLING_WIRES = 7
_LOOKAHEAD = 32

_Gate = tuple[tuple[int, ...], Matrix]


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
    each = 10 + 2 ** (len(wires) + len(starts)) / 100
    budget.spend(len(wires) * each + 15 * len(part.blocks[side]))
    gates = [(block.wires, block.unitary) for block in part.blocks[side]]
    for places, gate in _bundled(gates) if len(wires) + len(starts) >= 2 * _BUNDLING_WIRES else gates:
        budget.spend(each)
        matrix = small.applied(gate, [wires.index(wire) for wire in places], matrix)
    exits = sorted(part.exits, key=lambda link: not link.is_classical)
    positions = [wires.index(link.wires[side]) for link in exits]
    for link, position in zip(exits, positions, strict=True):
        matrix = small.applied(link.gates[side], [position], matrix)
    return small.led_by(positions, (), matrix)


def _bundled(gates: list[_Gate]) -> Iterator[_Gate]:
    """The same product in fewer gates, since one on a few wires costs a large matrix about as much as any."""
    while gates:
        wires, product = gates[0]
        passed: list[_Gate] = []
        blocked: set[int] = set()
        for places, gate in gates[1:_LOOKAHEAD]:
            new = tuple([wire for wire in places if wire not in wires])
            if len(wires) + len(new) > _BUNDLE_WIRES or not blocked.isdisjoint(places):
                passed.append((places, gate))
                blocked.update(places)
                continue
            wires, product = wires + new, small.kron(product, identity(1 << len(new))) if new else product
            product = small.applied(gate, [wires.index(wire) for wire in places], product)
        yield wires, product
        gates = passed + gates[_LOOKAHEAD:]


def close_part(part: Segment, budget: Budget) -> Closed:
    a, b = unitary_of(part, A, budget), unitary_of(part, B, budget)
    rows = small.size_of(a)
    budget.spend(300 + rows * rows * 2 ** len(part.entries) / (200 if part.is_unitary else 300))
    if not part.is_unitary:
        from sopverify.methods.blocks.discards import gap_and_phase

        gap, phase = gap_and_phase(part, as_array(a), as_array(b))
        return Closed(part, _angle_of(gap), phase, _rounding(part))
    return _by_eigenphases(part, small.product(small.dagger(a), b))


def _by_eigenphases(part: Segment, unitary: Matrix) -> Closed:
    """From the shortest arc that holds the eigenvalues, and the two that are furthest apart."""
    phases, states, error = small.phases_of(unitary)
    order = sorted(range(len(phases)), key=phases.__getitem__)
    circle = [phases[k] for k in order] + [phases[k] + math.tau for k in order]
    width, start = max((circle[k + 1] - circle[k], circle[k]) for k in range(len(order)))
    # From each, the furthest that is at most half a turn ahead, but for rounding.
    ahead = [(k, bisect(circle, circle[k] + math.pi + LEAST_SPREAD) - 1) for k in range(len(order))]
    low, high = max(ahead, key=lambda pair: circle[pair[1]] - circle[pair[0]])
    spread = Spread(circle[high] - circle[low], (states[order[low]], states[order[high % len(order)]]))
    # An arc is within π/2 of its chord.
    return Closed(
        part, max(0.0, math.pi - width / 2), start + width / 2 + math.pi, _rounding(part) + 2 * error, spread
    )


def _rounding(part: Segment) -> float:
    """One product for each block, one for each end of each wire of each side, and at most 8 to compare them.

    Each is charged threefold. That also covers the narrower product that puts a block into a bundle, an
    eigenvalue's error as an arc, which is within π/2 of its chord, and the few ulps by which an arc, or a
    sum of arcs or phases, is off for each part.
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

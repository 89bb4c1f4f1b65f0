"""Compares the two sides of a part by multiplying them out as arrays."""

from __future__ import annotations

import cmath
import math
from functools import reduce

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.matrices import Array
from sopverify.linalg import dense
from sopverify.linalg.checked import phases_of, widest_gap
from sopverify.linalg.dense import dagger, from_entries, kron, norm
from sopverify.methods.blocks.factor import A, B
from sopverify.methods.blocks.middle import Segment
from sopverify.methods.blocks.parts import Closed, Spread, angle_of, rounding_of

_KET_ZERO: Array = np.array([[1], [0]], dtype=np.complex128)


def isometry(part: Segment, side: int, budget: Budget) -> Array:
    """From the entries to the exits, classical ones first, and then the garbage."""
    if side not in part.isometries:
        part.isometries[side] = _multiplied_out(part, side, budget)
    return part.isometries[side]


def _multiplied_out(part: Segment, side: int, budget: Budget) -> Array:
    wires = [link.wires[side] for link in part.entries] + part.zeros[side]
    starts = [from_entries(link.gates[side]) for link in part.entries] + [_KET_ZERO] * len(part.zeros[side])
    matrix = reduce(kron, starts)
    budget.spend((len(wires) + len(part.blocks[side])) * (10 + matrix.size / 100))
    for block in part.blocks[side]:
        matrix = dense.applied(block.matrix, [wires.index(wire) for wire in block.wires], matrix)
    exits = sorted(part.exits, key=lambda link: not link.is_classical)
    positions = [wires.index(link.wires[side]) for link in exits]
    for link, position in zip(exits, positions, strict=True):
        matrix = dense.applied(from_entries(link.gates[side]), [position], matrix)
    return dense.rows_led_by(positions, matrix)


def close_part(part: Segment, budget: Budget) -> Closed:
    a, b = isometry(part, A, budget), isometry(part, B, budget)
    rounding = rounding_of(part)
    budget.spend(300 + len(a) * a.size / (150 if part.is_unitary else 300))
    if part.is_unitary:
        phase, spread, miss = _eigenphases(dagger(a) @ b)
        return Closed(part, angle_of(norm(b - cmath.rect(1, phase) * a)), phase, rounding + miss, spread)
    values = 1 << sum(link.is_classical for link in part.exits)
    a, b = (_by_garbage(matrix, values, len(part.exits), max(len(a), len(b))) for matrix in (a, b))
    # A unitary on the garbage, chosen by the classical outputs, changes nothing. This one fits best.
    unseen = dense.nearest_unitary(np.einsum("cogi,cohi->cgh", b, a.conj()))
    difference = b - np.einsum("cgh,cohi->cogi", unseen, a)
    gap = norm(difference.reshape(-1, a.shape[-1]))
    return Closed(part, angle_of(gap), dense.argument(unseen[0, 0, 0]), rounding)


def _by_garbage(matrix: Array, values: int, exit_count: int, rows: int) -> Array:
    """Axes for classical outputs, other outputs, garbage (padded to fill `rows`) and inputs."""
    tensor = matrix.reshape(values, (1 << exit_count) // values, -1, matrix.shape[1])
    missing = (rows - len(matrix)) >> exit_count
    return np.pad(tensor, ((0, 0), (0, 0), (0, missing), (0, 0))) if missing else tensor


def _eigenphases(unitary: Array) -> tuple[float, Spread, float]:
    """The centre of the shortest arc that holds the eigenvalues, the two furthest apart, and their error."""
    phases, states, error = phases_of(unitary)
    start, width = widest_gap(phases)
    apart = np.remainder(phases - phases[:, None] + math.pi, math.tau) - math.pi
    low, high = divmod(int(np.abs(apart).argmax()), len(phases))
    if apart[low, high] < 0:
        low, high = high, low
    spread = Spread(abs(float(apart[low, high])), (states[:, low].tolist(), states[:, high].tolist()))
    return start + width / 2 + math.pi, spread, 2 * error  # An arc is within π/2 of its chord.

"""Refutes by a leftover that is too wide for dense arrays, by running its rotations on one state vector.

Faults that lie far apart in a scrambling circuit leave every rotation between them, on all the wires. Those
are still far fewer than the blocks of both circuits, and each takes one pass over the state.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.matrices import Array
from sopverify.evidence.finding import Finding
from sopverify.linalg.parity import members
from sopverify.linalg.paulis import POWERS_OF_I, Pauli, Rotation
from sopverify.linalg.rounding import LIBM, dot_error, gap_error
from sopverify.methods.frames.leftover import from_the_far_end, leftover_of
from sopverify.methods.frames.pairing import Orientation
from sopverify.methods.frames.pieces import Piece
from sopverify.methods.frames.rests import bare_rest, is_bare
from sopverify.methods.frames.sweep import Sweep
from sopverify.simulation.probes import Event, Probe, shown_by
from sopverify.structs import replace

_WIDTHS = range(17, 25)
"""Below these, a state vector goes through the circuits themselves quickly enough."""
_ROW_WIRES = 13
"""The state is turned in rows that stay in the cache."""
_PASS = 0.008
"""The work of turning one amplitude."""
_TURN_ROUNDING = 2 * (LIBM + dot_error(2))
"""Each amplitude is an inner product of two old ones with a sine and a cosine. The two terms are vectors of
norm at most 1."""
_REASON = "The Pauli rotations that the frame sweep leaves were run on a state vector, and changed it."


def echo(pairing: Orientation, front: Sweep, left: Sequence[Piece], budget: Budget) -> Finding | None:
    """For a sweep that stuck before the pieces `left`. Measures the chance that |0...0> comes back."""
    if len(pairing.source.wires) not in _WIDTHS:
        return None
    # With more rows than this, it is quicker to simulate the circuits.
    if not (back := from_the_far_end(pairing, front, left, budget, 2 * len(pairing.target.pieces))):
        return None
    leftover = leftover_of(pairing, front, back, budget)
    if not (leftover.rotations and is_bare(pairing, leftover)):
        return None
    rest, rotations = bare_rest(pairing, leftover, budget)
    busy = rest.problem.b if pairing.is_source_a else rest.problem.a
    width, count = len(busy.wires), len(busy.outputs)
    if not count or width > _WIDTHS[-1]:
        return None
    state = turned_zeros(_packed(rotations, busy.outputs + busy.garbage), width, budget)
    returned = state[:: 1 << count]
    chance = float(np.vdot(returned, returned).real)
    chances = (1.0, chance) if pairing.is_source_a else (chance, 1.0)
    error = gap_error(len(rotations) * _TURN_ROUNDING + dot_error(len(returned))) + rest.error
    event = Event((), tuple(range(count)), (0,) * count, *chances)
    if not (finding := shown_by(_REASON, Probe("basis", ()), event, error)):
        return None
    assert finding.witness and rest.lift
    return replace(finding, witness=rest.lift(finding.witness))


def turned_zeros(rotations: Sequence[Rotation], width: int, budget: Budget) -> Array:
    """What the rotations make of |0...0>. Position k is bit k of an index."""
    low = min(width, _ROW_WIRES)
    work = 150 + _PASS * (1 << width)
    budget.spend(4 * work)
    state, spare = np.zeros((2, 1 << width - low, 1 << low), dtype=np.complex128)
    state[0, 0] = 1
    columns, signs = np.arange(1 << low), np.ones(1)
    for _ in range(low):
        signs = np.concatenate([signs, -signs])
    for (x, z, power), angle in rotations:
        budget.spend(work)
        # X^x·Z^z takes entry k to k ^ x, with the sign of the parity of k & z.
        sources = columns ^ x % (1 << low)
        even = -1j * POWERS_OF_I[power] * math.sin(angle / 2) * signs[sources & z % (1 << low)]
        factors, cosine = (even, -even), math.cos(angle / 2)
        for number, row in enumerate(spare):
            source = number ^ x >> low
            state[source].take(sources, out=row, mode="wrap")
            row *= factors[(source & z >> low).bit_count() & 1]
            row += cosine * state[number]
        state, spare = spare, state
    return state.ravel()


def _packed(rotations: Sequence[Rotation], positions: Sequence[int]) -> list[Rotation]:
    """With `positions[k]` renamed to k."""
    bit_of = {position: 1 << k for k, position in enumerate(positions)}

    def packed(mask: int) -> int:
        return sum(bit_of[position] for position in members(mask))

    return [Rotation(Pauli(packed(x), packed(z), power), angle) for (x, z, power), angle in rotations]

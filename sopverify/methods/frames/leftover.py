"""Sweeps from both ends, to what a fault leaves between.

The forward sweep leaves target = X·T·U and source = S·L†·U, for Cliffords T and S, the rotations U that both
begin with, and the pieces X that it could not take. A second sweep takes X† from the far end, on top of
S·L†, and ends with a Clifford C and a stack M. So target = source·U†·E·U, for E = M†·C†·T.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from sopverify.budget import Budget
from sopverify.linalg.paulis import Rotation
from sopverify.linalg.rounding import above
from sopverify.methods.frames.cliffords import as_turns, span_of
from sopverify.methods.frames.pairing import Orientation
from sopverify.methods.frames.pieces import Piece, one_wire_piece
from sopverify.methods.frames.planes import spin_matrices
from sopverify.methods.frames.steps import error_of
from sopverify.methods.frames.sweep import Sweep
from sopverify.structs import dataclass

_NARROW = 12
_BESIDE = 0.1
"""Small rows are dropped from a leftover if together they are less than this share of its largest."""
_SURPLUS = 40
"""One fault leaves fewer rows than this."""


@dataclass(frozen=True)
class Leftover:
    """target = source·U†·E·U within `error`. U is `before` and E is `rotations`, each in time order."""

    before: list[Rotation]
    rotations: list[Rotation]
    error: float


def is_narrow(leftover: Leftover) -> bool:
    """Whether it is no more than one fault would leave."""
    return span_of(axis for axis, _ in leftover.rotations) <= _NARROW


def has_leftover(pairing: Orientation) -> bool:
    """Whether the target has a wire for each of the source's, so that their far ends can be put together."""
    return len(pairing.target.side.wires) >= len(pairing.source.wires)


def from_the_far_end(
    pairing: Orientation, front: Sweep, left: Sequence[Piece], budget: Budget, surplus: int = _SURPLUS
) -> Sweep | None:
    """A sweep from the outputs to where the first one stands. None if it sticks far from there."""
    budget.spend(10 * len(front.form.stack) + 60 * len(front.pending))
    gates = spin_matrices(np.array(list(front.pending.values())))
    pieces = [*map(one_wire_piece, front.pending, gates), *left]
    form = front.form.turned_round(pairing.final_clifford(), 0)
    back = Sweep(form, front.pending, front.clues._replace(obstacles={}), budget)
    if not back.force(back.advance(piece.inverse() for piece in reversed(pieces)), surplus):
        return None
    back.settle()
    return back


def leftover_of(pairing: Orientation, front: Sweep, back: Sweep, budget: Budget) -> Leftover:
    rotations = as_turns(front.form.undo, back.form.undo, list(front.pending), budget)
    faint = [row for row in back.form.stack if row.is_below(back.form.small)]
    largest = max([abs(row.angle) for row in back.form.stack] + [angle for _, angle in rotations], default=0)
    if math.fsum(abs(row.angle) for row in faint) < _BESIDE * largest:
        for row in faint:
            back.form.drop(row)
    rotations += [Rotation(row.axis, -row.angle) for row in reversed(list(back.form.stack))]
    # The second form began with the charges of the first.
    errors = (
        pairing.target.error,
        error_of(front.steps, budget),
        error_of(back.steps, budget),
        back.form.charged,
    )
    return Leftover(front.form.history, rotations, above(math.fsum(errors)))

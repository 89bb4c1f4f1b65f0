"""Gets a sweep past each fault, by guessing what the target has too much. Proposals only.

A guess is a gate of the target that should not be there, or a row of the source that the target lacks. It is
taken if it lets the sweep go further than any other.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from sopverify.budget import Budget
from sopverify.linalg.paulis import Rotation
from sopverify.linalg.tableau import Tableau
from sopverify.methods.frames.cliffords import plain
from sopverify.methods.frames.forcing import word_of
from sopverify.methods.frames.pieces import Piece, gate_matrix
from sopverify.methods.frames.planes import PLANES, Reals, orthogonals
from sopverify.methods.frames.search import Nearby
from sopverify.methods.frames.steps import Advance, size_of
from sopverify.methods.frames.sweep import Sweep
from sopverify.problem.problem import Dilation
from sopverify.rotations.stack import Row
from sopverify.structs import NamedTuple, replace

_MAX_FAULTS = 12
_MAX_GATES = 60
_MAX_ROWS = 8
_LOOKAHEAD = 1500
_APART = 1e-6
_SPHERES = slice(0, 3), slice(3, 6)


class Extra(NamedTuple):
    """Rotations that the target has, and the source has not."""

    rotations: list[Rotation]
    size: float
    """A bound on the distance of their product from the identity, in the operator norm."""
    time: int
    """How much of the form's history comes before them."""
    step: int
    """How many steps do."""
    undo: Tableau
    """The inverse of the Clifford after those steps."""

    @staticmethod
    def before_next_step(sweep: Sweep, rotations: list[Rotation], size: float) -> Extra:
        undo = sweep.form.undo.renamed({wire: wire for wire in sweep.pending})
        return Extra(rotations, size, len(sweep.form.history), len(sweep.steps), undo)


def repaired(
    sweep: Sweep, side: Dilation, pieces: Sequence[Piece], budget: Budget
) -> tuple[Sweep, list[Extra]] | None:
    """A sweep that has taken all the pieces, with the extras kept out of its form. Pieces are as written."""
    extras: list[Extra] = []
    while pieces := sweep.advance(pieces):
        if len(extras) == _MAX_FAULTS:
            return None
        ahead = pieces[1:_LOOKAHEAD]
        trials = [*_without_a_gate(sweep, side, pieces[0], budget), *_with_a_row(sweep, pieces[0], budget)]
        if not trials:
            return None
        sweep, extra = trials[0] if len(trials) == 1 else min(trials, key=lambda t: _shortfall(t[0], ahead))
        extras.append(extra)
        pieces = pieces[1:]
    sweep.settle()
    return sweep, extras


def _shortfall(sweep: Sweep, ahead: Sequence[Piece]) -> tuple[int, int]:
    trial = sweep.copy()
    return len(trial.advance(ahead)), len(trial.form.stack)


def _without_a_gate(
    sweep: Sweep, side: Dilation, piece: Piece, budget: Budget
) -> Iterator[tuple[Sweep, Extra]]:
    """For F at the start of a piece G, G·u = (G·F†)·u·(u†·F·u). The last factor is the extra."""
    pending = np.eye(6)
    pending[:3, :3], pending[3:, 3:] = (sweep.pending[wire] for wire in piece.wires)
    for fault in _suspects(sweep.steps, side, piece, budget):
        if step := sweep.step_for(replace(piece, orthogonal=piece.orthogonal.dot(fault.T))):
            word, trial = word_of(pending.T.dot(fault).dot(pending)), sweep.copy()
            form = trial.form
            rotations = [
                plain(form.axis_of(PLANES[plane].letters, piece.wires), angle) for plane, angle in word
            ]
            for axis, _ in rotations:
                form.zeros &= ~axis.x
            extra = Extra.before_next_step(trial, rotations, size_of(word, budget))
            trial.record(step)
            trial.steps[-1] = Advance(piece, word + step.word, step.pending)
            yield trial, extra


def _suspects(steps: Sequence[Advance], side: Dilation, piece: Piece, budget: Budget) -> Iterator[Reals]:
    """Each gate that is no Clifford, in this piece or pending on its wires, as it looks at its start."""
    yield from _gates_from_the_start(piece, side, budget)
    for wire, sphere in zip(piece.wires, _SPHERES, strict=True):
        for turn in islice(_pending_gates(steps, side, wire, budget), _MAX_GATES):
            fault = np.eye(6)
            fault[sphere, sphere] += turn
            yield fault


def _pending_gates(steps: Sequence[Advance], side: Dilation, wire: int, budget: Budget) -> Iterator[Reals]:
    """Earlier gates that have come through controls and swaps to this one wire, less the identity."""
    budget.spend(len(steps) / 10)
    onward = np.eye(3)
    for piece, _, _ in reversed(steps):
        if wire not in piece.wires:
            continue
        passage = onward.dot(piece.orthogonal[_SPHERES[piece.wires.index(wire)]])
        for fault in _gates_from_the_start(piece, side, budget):
            change = fault - np.eye(6)
            arrived = passage.dot(change).dot(passage.T)
            if np.square(arrived).sum() > (1 - _APART) * np.square(change).sum():
                yield arrived
        # A rotation gets through only if its whole plane does.
        ways = [k for k in range(len(piece.wires)) if np.square(passage[:, _SPHERES[k]]).sum() > 2 - _APART]
        if not ways:
            return
        wire, onward = piece.wires[ways[0]], passage[:, _SPHERES[ways[0]]]


def _gates_from_the_start(piece: Piece, side: Dilation, budget: Budget) -> Iterator[Reals]:
    gates = [side.gates[index] for index in piece.indices]
    budget.spend(50 + 25 * len(gates))
    before = np.eye(6)
    for matrix in orthogonals(np.array([gate_matrix(gate, piece.wires) for gate in gates])):
        if np.abs(matrix - matrix.round()).max() > _APART:
            yield before.T.dot(matrix if matrix.trace() > 0 else -matrix).dot(before)
        before = matrix.dot(before)


def _with_a_row(sweep: Sweep, piece: Piece, budget: Budget) -> Iterator[tuple[Sweep, Extra]]:
    """The target lacks a rotation R if it has R†, which is the extra, and then R."""
    for row in islice(_in_the_way(sweep, piece, budget), _MAX_ROWS):
        trial = sweep.copy()
        extra = Extra.before_next_step(trial, [Rotation(row.axis, row.angle)], abs(row.angle) / 2)
        trial.form.add(row.axis, -row.angle, None, [])
        if trial.take(piece):
            yield trial, extra


def _in_the_way(sweep: Sweep, piece: Piece, budget: Budget) -> Iterator[Row]:
    """The ready rows that hold up those on the piece's wires."""
    stack = sweep.form.stack
    axes = Nearby(sweep.form, piece.wires, sweep.clues).axes
    waiting = [stack.about[axis][-1] for axis in axes if axis in stack.about]
    seen = set(waiting)
    for row in islice(waiting, 20 * _MAX_ROWS):
        budget.spend(30)
        blockers = list(islice(stack.blockers(row), _MAX_ROWS))
        if not blockers:
            yield row
        waiting += [blocker for blocker in blockers if blocker not in seen]
        seen.update(blockers)

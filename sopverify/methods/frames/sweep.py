"""Takes the pieces of the target in order, and cancels the rotations in each against those of a form."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from sopverify.budget import Budget
from sopverify.linalg.dense import IDENTITY
from sopverify.methods.frames.forcing import forced_word
from sopverify.methods.frames.pieces import Piece, one_wire_piece
from sopverify.methods.frames.planes import (
    COSETS,
    ENTRIES,
    PLANE_OF,
    PLANES,
    Z_PLANE,
    PlaneTurn,
    Reals,
    matrix_of,
)
from sopverify.methods.frames.search import Clues, Nearby, best_match
from sopverify.methods.frames.steps import SETTLED, Advance
from sopverify.rotations.form import NOISE, QUARTER, Form


class Sweep:
    """The pieces taken so far are the words that went into `form`, followed by the `pending` gates."""

    def __init__(self, form: Form, wires: Iterable[int], clues: Clues, budget: Budget) -> None:
        self.form = form
        self.steps: list[Advance] = []
        self.pending = dict.fromkeys(wires, SETTLED)
        self._budget = budget
        self.clues = clues
        self._both = np.eye(6)

    def copy(self) -> Sweep:
        self._budget.spend(10 * len(self.form.stack) + len(self.steps) // 50)
        sweep = Sweep(self.form.copy(self.pending), (), self.clues._replace(obstacles={}), self._budget)
        sweep.steps, sweep.pending = list(self.steps), dict(self.pending)
        return sweep

    def force(self, pieces: Iterable[Piece], surplus: float = math.inf) -> bool:
        """Takes all the pieces, unless the stack grows by more than `surplus` rows on the way."""
        least = len(self.form.stack)
        for piece in pieces:
            self.take(piece, by_force=True)
            least = min(least, len(self.form.stack))
            if len(self.form.stack) > least + surplus:
                return False
        return True

    def advance(self, pieces: Iterable[Piece]) -> list[Piece]:
        """Takes each piece that matches and comes after none that does not. Returns the others."""
        left, stuck = [], set[int]()
        for piece in pieces:
            if not stuck.isdisjoint(piece.wires) or not self.take(piece):
                left.append(piece)
                stuck.update(piece.wires)
        return left

    def take(self, piece: Piece, by_force: bool = False) -> bool:
        """By force, rotations that the form does not offer go onto its stack."""
        step = self.step_for(piece, by_force)
        if step:
            self.record(step)
        return bool(step)

    def step_for(self, piece: Piece, by_force: bool = False) -> Advance | None:
        self._budget.spend(40)
        if len(piece.wires) == 2:
            return self._two_wire_step(piece, by_force)
        if piece.free:
            return self._settling_step(piece, by_force)
        return Advance(piece, (), (_proper(piece.orthogonal[:3, :3].dot(self.pending[piece.wires[0]])),))

    def record(self, step: Advance) -> None:
        self._budget.spend(2 + 10 * len(step.word))
        step.apply(self.form)
        self.steps.append(step)
        self.pending.update(zip(step.piece.wires, step.pending, strict=True))

    def settle(self) -> None:
        """Turns every pending gate into rotations. Those that match go first, since they may free others."""
        idle = one_wire_piece(0, IDENTITY)
        waiting = [Piece((wire,), idle.matrix, idle.orthogonal) for wire in self.pending]
        for by_force in (False, True):
            pieces, waiting = waiting, []
            for piece in pieces:
                if step := self._settling_step(piece, by_force):
                    self.record(step)
                else:
                    waiting.append(piece)

    def _two_wire_step(self, piece: Piece, by_force: bool) -> Advance | None:
        both = self._both
        both[:3, :3], both[3:, 3:] = self.pending[piece.wires[0]], self.pending[piece.wires[1]]
        matrix = piece.orthogonal.dot(both)
        sphere = matrix[:3]
        projector = sphere.T.dot(sphere)
        entries = projector.take(ENTRIES)
        word: tuple[PlaneTurn, ...] = ()
        if entries.dot(entries) > NOISE * NOISE:
            if (found := self._word(projector, piece.wires, by_force)) is None:
                return None
            word = found
            matrix = _without(word, matrix)
            sphere = matrix[:3]
            projector = sphere.T.dot(sphere)
        quarters, undone = COSETS[tuple([entry > 0.5 for entry in projector.diagonal().tolist()])]
        matrix = matrix.dot(undone)
        if word:
            # One step of Newton's method makes the two corners orthogonal again.
            matrix[:3, 3:] = matrix[3:, :3] = 0
            matrix = 1.5 * matrix - 0.5 * matrix.dot(matrix.T).dot(matrix)
        if _is_mirrored(matrix[:3, :3]):
            matrix = -matrix
        return Advance(piece, word + quarters, (matrix[:3, :3], matrix[3:, 3:]))

    def _settling_step(self, piece: Piece, by_force: bool) -> Advance | None:
        """First brings the pending gate's Z axis home. What is then left is a turn about Z."""
        matrix = np.eye(6)
        matrix[:3, :3] = self.pending[piece.wires[0]]
        word = self._word(np.outer(matrix[2], matrix[2]), piece.wires, by_force)
        if word is None:
            return None
        pole = _without(word, matrix)[2]
        nearest = int(np.abs(pole).argmax())
        if nearest != 2:
            plane = PLANE_OF[nearest, 2]
            word += (
                PlaneTurn(
                    plane, math.copysign(QUARTER, pole[nearest] * (1 if PLANES[plane].end == 2 else -1))
                ),
            )
        elif pole[2] < 0:
            word += (PlaneTurn(0, math.pi),)
        rest = _without(word, matrix)
        word += (PlaneTurn(Z_PLANE, math.atan2(rest[1, 0] - rest[0, 1], rest[0, 0] + rest[1, 1])),)
        return Advance(piece, word, (SETTLED,))

    def _word(self, projector: Reals, wires: Sequence[int], by_force: bool) -> tuple[PlaneTurn, ...] | None:
        self._budget.spend(40)
        nearby = Nearby(self.form, wires, self.clues)
        match = best_match(projector, nearby, self._budget)
        if match.miss < math.inf:
            return match.word
        return forced_word(projector, nearby, self._budget) if by_force else None


def _without(word: Iterable[PlaneTurn], matrix: Reals) -> Reals:
    """The matrix with these turns taken off its start."""
    for turn in word:
        matrix = matrix.dot(matrix_of(turn).T)
    return matrix


def _is_mirrored(sphere: Reals) -> bool:
    (a, b, c), (d, e, f), (g, h, i) = sphere.tolist()
    return bool(a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g) < 0)


def _proper(sphere: Reals) -> Reals:
    """A 6×6 matrix and its negative are the same unitary."""
    return -sphere if _is_mirrored(sphere) else sphere

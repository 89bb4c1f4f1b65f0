"""Finds the rotations that a piece holds. Everything here is a proposal, which `steps` then measures.

In the picture of `planes`, a piece is one-wire gates after a Clifford exactly when the projector onto the
first wire's sphere, pulled back through the piece, is diagonal. So the search looks for turns that make a
symmetric matrix diagonal. The rows near the top of the stack say which turns to try.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Container, Sequence

from sopverify.budget import Budget
from sopverify.methods.frames.planes import CROSSES, ENTRIES, PLANES, PlaneTurn, Reals, matrix_of
from sopverify.rotations.form import NOISE, QUARTER, Form
from sopverify.rotations.stack import Row
from sopverify.structs import NamedTuple

_MAX_NODES = 600
_LOOK_FURTHER = 4
"""After a match that is near but not exact, the search tries words with so many more rows."""


class FittingWord(NamedTuple):
    word: tuple[PlaneTurn, ...]
    miss: float
    """About twice the error of taking it."""
    debt: int = 0
    """Weighs the turns that leave something on the stack for later pieces to cancel."""

    def beats(self, other: FittingWord) -> bool:
        if max(self.miss, NOISE) < other.miss / 2:
            return True
        return self.debt < other.debt and self.miss <= max(2 * other.miss, NOISE)


class Candidate(NamedTuple):
    projector: Reals
    """After the word."""
    word: tuple[PlaneTurn, ...] = ()
    used: frozenset[Row] = frozenset()
    dropped: frozenset[Row] = frozenset()
    """The small rows that were in the way of the used ones."""

    def after(
        self, turn: PlaneTurn, row: Row | None = None, dropped: frozenset[Row] = frozenset()
    ) -> Candidate:
        matrix = matrix_of(turn)
        return Candidate(
            matrix.dot(self.projector).dot(matrix.T),
            (*self.word, turn),
            self.used | {row} if row else self.used,
            self.dropped | dropped,
        )

    def entries(self) -> list[float]:
        """The entry of each plane. All are 0 at the goal."""
        entries: list[float] = self.projector.take(ENTRIES).tolist()
        return entries

    def solved(self, plane: int) -> float:
        """The angle, of at most an eighth of a turn, that clears the entry of a plane."""
        start, end, _ = PLANES[plane]
        item = self.projector.item
        return math.remainder(
            math.atan2(-2 * item(start, end), item(start, start) - item(end, end)) / 2, QUARTER
        )


class Offer(NamedTuple):
    """A row that could come next, the angle in its plane that cancels it, and the small rows in its way."""

    row: Row
    angle: float
    dropped: frozenset[Row]


class Clues(NamedTuple):
    merged_axes: Container[tuple[int, int]] | None
    """Those on which rotations of the source were merged. The target may have kept them apart.

    None if there is no source: any turn is then as likely as another, and no row is offered.
    """
    obstacles: dict[Row, Row]
    """Remembers, from piece to piece, a row that was found in the way of another."""
    max_debt: float = math.inf
    """At 0, no piece may take a part of a row. A stray rotation then shows at once."""
    angles: Container[int] = ()
    """The `angle_key` of each angle that a turn is likely to have."""


def angle_key(angle: float) -> int:
    """The same for angles that differ by their sign, by quarter turns or, most likely, by rounding."""
    return round(1e6 * abs(math.remainder(angle, QUARTER)))


class Nearby:
    """The rows of a form that lie on one or two wires in its present frame."""

    def __init__(self, form: Form, wires: Sequence[int], clues: Clues) -> None:
        self.form = form
        self.clues = clues
        self._wires = wires
        self._obstacles = clues.obstacles
        spheres = []
        for wire in wires:
            (x1, z1, _), (x2, z2, _) = form.undo.of_x(wire), form.undo.of_z(wire)
            spheres.append([(x1, z1), (x1 ^ x2, z1 ^ z2), (x2, z2)])
        axes = spheres[0]
        if len(wires) == 2:
            axes = [*axes, *spheres[1], *[(x ^ u, z ^ v) for x, z in axes for u, v in spheres[1]]]
        self.axes = [(x, z & ~(form.zeros & ~x)) for x, z in axes] if form.zeros else axes
        about = {} if clues.merged_axes is None else form.stack.about
        self._rows = {plane: about[axis] for plane, axis in enumerate(self.axes) if axis in about}
        self._known: dict[Row, tuple[frozenset[Row], frozenset[Row]] | None] = {}
        self._signs: dict[int, int] = {}

    def offers(self, used: frozenset[Row]) -> dict[int, Offer]:
        """For each plane, the row that is ready once these are used."""
        offers = {}
        for plane, rows in self._rows.items():
            row = next((row for row in reversed(rows) if row not in used), None) if used else rows[-1]
            if row and (needs := self._needs(row)) and needs[0] <= used:
                if plane not in self._signs:
                    self._signs[plane] = self.form.plain(
                        self.form.axis_of(PLANES[plane].letters, self._wires)
                    )[1]
                offers[plane] = Offer(row, -self._signs[plane] * row.angle, needs[1] - used)
        return offers

    def may_be_split(self, plane: int) -> bool:
        """Whether a turn in this plane that cancels no row is likely to be made up for, or to be harmless."""
        if plane >= len(self.axes):
            return False
        axis, merged = self.axes[plane], self.clues.merged_axes
        return merged is None or axis in merged or axis == (0, 0)

    def _needs(self, row: Row) -> tuple[frozenset[Row], frozenset[Row]] | None:
        """The rows in its way to use, and those to drop. None if one is out of reach."""
        if row not in self._known:
            self._known[row] = self._find_needs(row)
        return self._known[row]

    def _find_needs(self, row: Row) -> tuple[frozenset[Row], frozenset[Row]] | None:
        small = self.form.small
        known = self._obstacles.get(row)
        if known and known.height >= 0 and known.axis[:2] not in self.axes and not known.is_below(small):
            return None
        firm, droppable = [], []
        for blocker in self.form.stack.blockers(row):
            if blocker.is_below(small):
                droppable.append(blocker)
            elif blocker.axis[:2] in self.axes:
                firm.append(blocker)
            else:
                self._obstacles[row] = blocker
                return None
        return frozenset(firm), frozenset(droppable)


def best_match(projector: Reals, nearby: Nearby, budget: Budget) -> FittingWord:
    """Tries, breadth first, each set of rows that could come next, and keeps the word that misses least."""
    waiting, seen = deque([Candidate(projector)]), set[frozenset[Row]]()
    best, depth = FittingWord((), math.inf), math.inf
    while waiting and len((node := waiting.popleft()).word) <= depth:
        budget.spend(30)
        offers = nearby.offers(node.used)
        match = _finished(node, offers, nearby)
        if match.debt <= nearby.clues.max_debt and match.beats(best):
            best = match
            if best.miss <= NOISE and not best.debt:
                break
            depth = len(node.word) + _LOOK_FURTHER * (1 + bool(best.debt))
        for plane, (row, angle, dropped) in offers.items():
            if not row.free and len(seen) < _MAX_NODES and (used := node.used | {row}) not in seen:
                seen.add(used)
                waiting.append(node.after(PlaneTurn(plane, angle), row, dropped))
    return best


def _finished(node: Candidate, offers: dict[int, Offer], nearby: Nearby) -> FittingWord:
    """Ends the word with commuting turns whose angles are read off the projector.

    Such a turn takes a part of a ready row, or is about an axis on which the source's rotations cancelled.
    """
    form, entries = nearby.form, node.entries()
    chosen: list[int] = []
    dropped, left = node.dropped, 0.0
    for size, plane in sorted(
        [(abs(e), k) for k, e in enumerate(entries) if abs(e) > NOISE / 8], reverse=True
    ):
        if not CROSSES[plane].isdisjoint(chosen):
            left += size * size
        elif (offer := offers.get(plane)) and _size_of(offer.dropped - dropped) < size + form.small * (
            size > form.small
        ):
            chosen.append(plane)
            dropped |= offer.dropped
        elif size > form.small and nearby.may_be_split(plane):
            chosen.append(plane)
        else:
            left += size * size
    left = math.sqrt(left)
    if left > form.small:
        return FittingWord((), math.inf)
    turns, debt = [], 0
    for plane in chosen:
        angle = excess = node.solved(plane)
        if offer := offers.get(plane):
            excess = math.remainder(angle - offer.angle, QUARTER)
            if abs(excess) <= NOISE:
                angle = offer.angle
            elif abs(entries[plane]) > form.small:
                angle = math.remainder(offer.angle + excess, math.tau)
        if min(abs(excess), abs(angle)) > form.small:
            debt += 1 if nearby.may_be_split(plane) else 3
        turns.append(PlaneTurn(plane, angle))
    return FittingWord((*node.word, *turns), left + _size_of(dropped), debt)


def _size_of(rows: frozenset[Row]) -> float:
    return math.fsum([abs(row.angle) for row in rows])

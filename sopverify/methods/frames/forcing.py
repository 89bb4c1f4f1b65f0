"""Writes any piece as few turns, where the stack does not offer those that it needs. Proposals only."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from sopverify.budget import Budget
from sopverify.methods.frames.planes import PLANE_OF, PLANES, PlaneTurn, Reals
from sopverify.methods.frames.search import Candidate, Nearby, angle_key
from sopverify.rotations.form import NOISE, QUARTER

_BEAM = 6
_MAX_DEPTH = 12
_NEW, _LIKELY, _OFFERED = 1.0, 0.6, 0.1
"""The price of a turn about a new axis, of one about a known axis, and of one that uses up a row."""
_FAMILIAR = 0.3
"""Comes off the price of a turn by a likely angle."""


def forced_word(projector: Reals, nearby: Nearby, budget: Budget) -> tuple[PlaneTurn, ...]:
    """A beam search for the cheapest word. Each new turn must clear an entry of the projector."""
    floor = nearby.form.small
    beam = [(0.0, Candidate(projector))]
    best: tuple[float, tuple[PlaneTurn, ...]] = (math.inf, ())
    for _ in range(_MAX_DEPTH):
        ranked = {}
        for price, node in beam:
            for cost, child in _moves(node, nearby, floor):
                budget.spend(15)
                count = sum(abs(entry) > floor for entry in child.entries())
                if not count:
                    best = min(best, (price + cost, child.word))
                elif price + cost + _OFFERED < best[0]:
                    key = frozenset((plane, round(angle, 6)) for plane, angle in child.word)
                    ranked[key] = (price + cost + 0.5 * count**0.9, price + cost, child)
        beam = [(price, node) for _, price, node in sorted(ranked.values(), key=lambda one: one[0])[:_BEAM]]
    return best[1] if best[0] < math.inf else _eliminated(projector)


def _moves(node: Candidate, nearby: Nearby, floor: float) -> Iterator[tuple[float, Candidate]]:
    offers = nearby.offers(node.used)
    taken = {plane for plane, _ in node.word[-1:]}
    for plane, (row, angle, dropped) in offers.items():
        if not row.free:
            yield _OFFERED, node.after(PlaneTurn(plane, angle), row, dropped)
    entries = node.projector.tolist()
    for plane in range(len(nearby.axes)):
        if plane in taken:
            continue
        start, end, _ = PLANES[plane]
        angles = [node.solved(plane)] if abs(entries[start][end]) > floor else []
        for other in range(6):
            one, two = entries[start][other], entries[end][other]
            if other not in (start, end) and min(abs(one), abs(two)) > floor:
                angles.append(math.remainder(-math.atan2(two, one), QUARTER))
        cost = _LIKELY if plane in offers or nearby.may_be_split(plane) else _NEW
        for angle in {round(angle, 7): angle for angle in angles}.values():
            yield (
                cost - _FAMILIAR * (angle_key(angle) in nearby.clues.angles),
                node.after(PlaneTurn(plane, angle)),
            )


def _eliminated(projector: Reals) -> tuple[PlaneTurn, ...]:
    rank = round(projector.trace())
    size = 6 if rank > 1 else 3
    return word_of(np.linalg.eigh(projector[:size, :size])[1][:, -rank:].T)


def word_of(rows: Reals) -> tuple[PlaneTurn, ...]:
    """Turns whose product begins with these orthonormal rows, by Givens elimination."""
    basis, word = rows.T.copy(), []
    for column in range(len(rows)):
        for other in range(column + 1, len(basis)):
            angle = math.atan2(basis[other, column], basis[column, column])
            if abs(angle) > NOISE:
                plane, cos, sin = PLANE_OF[column, other], math.cos(angle), math.sin(angle)
                basis[[column, other]] = np.array([[cos, sin], [-sin, cos]]) @ basis[[column, other]]
                word.append(PlaneTurn(plane, -angle if PLANES[plane].start == column else angle))
    return tuple(word)

"""Leftovers for a target with several faults.

Once the sweep is past them all, the target is the source's own rotations with some extras between. Faults
that lie far apart in a scrambling circuit leave no small leftover together. But taking an extra out moves the
target by no more than its size. So the faults that lie close together are kept, and the others are charged.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, groupby
from operator import attrgetter, itemgetter

from sopverify.budget import Budget
from sopverify.circuit.angle import PHASE_ROUNDING
from sopverify.linalg.paulis import Pauli, Rotation
from sopverify.linalg.rounding import LIBM, above
from sopverify.methods.frames.cliffords import as_turns, span_of
from sopverify.methods.frames.leftover import Leftover
from sopverify.methods.frames.pairing import Orientation
from sopverify.methods.frames.pieces import as_written
from sopverify.methods.frames.repairs import Extra, repaired
from sopverify.methods.frames.sweep import Sweep
from sopverify.rotations.circuits import commutes_with_all
from sopverify.structs import replace

_MAX_CHOICES = 64
_MAX_RESTS = 2
_MAX_LAST = 12
"""More rotations than this at the end are no fault, but a sweep that went astray."""
_MARGIN = 0.9
_DENSE_SPAN = 18
"""Up to this, dense arrays find the best input, on which the sizes of faults add up. On a random input they
add only as the sides of a box do."""


def extras_of(pairing: Orientation, budget: Budget) -> tuple[Orientation, Sweep, list[Extra]] | None:
    """The target is the source with these extras, within the error of the sweep."""
    pairing = replace(pairing, target=as_written(pairing.target, budget))
    for max_debt in (0, math.inf):
        sweep = pairing.sweep(budget)
        sweep.clues = sweep.clues._replace(max_debt=max_debt)
        if found := repaired(sweep, pairing.target.side, pairing.target.pieces, budget):
            sweep, extras = found
            last = _last_extra(pairing, sweep, budget)
            if len(last.rotations) <= _MAX_LAST:
                return pairing, sweep, extras + [last] * bool(last.rotations)
    return None


def _last_extra(pairing: Orientation, sweep: Sweep, budget: Budget) -> Extra:
    """Empties the stack L of a sweep that has settled.

    The target ends with T = S·E and the source with S·L†. So the target has L·E too much, before a common L†.
    """
    form, rotations = sweep.form, list[Rotation]()
    if not pairing.ends_alike(sweep, budget):
        rotations += as_turns(form.undo, pairing.final_clifford(), list(sweep.pending), budget)
    for row in list(form.stack):
        if row.is_below(form.small):
            form.drop(row)
    rows = list(form.stack)
    rotations += [Rotation(row.axis, row.angle) for row in rows]
    angles = (math.fsum(angle for _, angle in run) for _, run in groupby(rotations, attrgetter("axis")))
    size = math.fsum(abs(math.remainder(angle, math.tau)) / 2 + PHASE_ROUNDING for angle in angles)
    extra = Extra.before_next_step(sweep, rotations, above(size))
    for row in reversed(rows):
        form.add(row.axis, -row.angle, None, [])
    assert not form.stack
    return extra


def several(pairing: Orientation, budget: Budget) -> Iterator[Leftover]:
    """The narrowest first, of those that keep more than they charge. Last comes the one that keeps all."""
    if not (found := extras_of(pairing, budget)):
        return
    pairing, sweep, extras = found
    if not extras:
        return
    error, common = pairing.error(sweep, budget), sweep.form.history
    choices = [
        kept for count in range(len(extras), 0, -1) for kept in combinations(range(len(extras)), count)
    ]
    narrow, wide = [], []
    for kept in choices[1:_MAX_CHOICES]:
        held = [extras[k] for k in kept]
        charged = _distance([extra for k, extra in enumerate(extras) if k not in kept])
        if charged < _MARGIN * _distance(held):
            leftover = _leftover(common, held, above(error + charged), budget)
            if (span := span_of(axis for axis, _ in leftover.rotations)) <= _DENSE_SPAN:
                narrow.append((span, leftover))
            elif charged < _MARGIN * math.sin(math.hypot(*(extra.size for extra in held))):
                wide.append((span, leftover))
    for ranked in (narrow, wide):
        yield from (leftover for _, leftover in sorted(ranked, key=itemgetter(0))[:_MAX_RESTS])
    yield _leftover(common, extras, error, budget)


def _distance(extras: Sequence[Extra]) -> float:
    """A bound on what these do to the distance, wherever they stand.

    A unitary within s of the identity has its eigenvalues within the angle 2·asin(s/2) of 1. Such angles add
    up under products and conjugation, and the distance is at most the sine of their sum.
    """
    angle = math.fsum(2 * math.asin(min(1.0, extra.size / 2)) for extra in extras) * (1 + 2 * LIBM)
    return math.sin(min(angle, math.pi / 2)) * (1 + 2 * LIBM)


def _leftover(common: Sequence[Rotation], extras: Sequence[Extra], error: float, budget: Budget) -> Leftover:
    """A common rotation moves to either end if it commutes with all that stays on its way there."""
    before = list(common[: extras[0].time])
    staying: list[tuple[Rotation, bool]] = []
    axes: list[Pauli] = []
    for index, extra in enumerate(extras):
        staying += [(rotation, True) for rotation in extra.rotations]
        axes += [axis for axis, _ in extra.rotations]
        for rotation in common[extra.time : extras[min(index + 1, len(extras) - 1)].time]:
            if _crosses(rotation, axes, budget):
                staying.append((rotation, False))
            else:
                before.append(rotation)
    axes = []
    between = []
    for rotation, is_extra in reversed(staying):
        if is_extra:
            axes.append(rotation.axis)
        if is_extra or _crosses(rotation, axes, budget):
            between.append((rotation, is_extra))
    undoing = [Rotation(axis, -angle) for (axis, angle), is_extra in between if not is_extra]
    return Leftover(before, [rotation for rotation, _ in reversed(between)] + undoing, error)


def _crosses(rotation: Rotation, axes: list[Pauli], budget: Budget) -> bool:
    """Whether it anticommutes with one of the axes, which it then joins."""
    if crosses := not commutes_with_all(rotation.axis, axes, budget):
        axes.append(rotation.axis)
    return crosses

"""Cliffords as quarter turns, and changes of frame that bring a few rotations onto a few wires."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import chain, combinations

from sopverify.budget import Budget
from sopverify.linalg.parity import dependencies, lowest
from sopverify.linalg.paulis import Pauli, Rotation
from sopverify.linalg.tableau import Tableau
from sopverify.rotations.form import QUARTER

_FEW_WIRES = 20
"""Folding onto more wires than this helps no method, and scatters what was local."""


def turned(pauli: Pauli, axis: Pauli) -> Pauli:
    """R·P·R†, for the quarter turn R about the axis."""
    return pauli.times(axis, 1) if pauli.anticommutes(axis) else pauli


def as_turns(start: Tableau, goal: Tableau, wires: Sequence[int], budget: Budget) -> list[Rotation]:
    """Rotations, the first acting first, whose product takes each image in `start` to that in `goal`.

    The differences of the images span a space. A quarter turn about the difference of an image and its goal,
    where those anticommute, takes one dimension from that space. If there is no such pair, even among the
    products of two images, a turn about any difference makes one. So all axes lie in the space, but for one
    last half turn that sets the signs.
    """
    now, wanted = ([of(wire) for wire in wires for of in (one.of_x, one.of_z)] for one in (start, goal))
    rotations = []
    while moved := [k for k in range(len(now)) if now[k][:2] != wanted[k][:2]]:
        budget.spend(2 * len(now))
        axis = _next_axis(now, wanted, moved, budget)
        rotations.append(Rotation(axis, QUARTER))
        now = [turned(image, axis) for image in now]
    x = z = 0
    for k, image in enumerate(now):
        if image.power != wanted[k].power:  # Of all the images, only its partner anticommutes with it.
            x, z = x ^ now[k ^ 1].x, z ^ now[k ^ 1].z
    return rotations + [Rotation(Pauli.hermitian(x, z), math.pi)] * bool(x | z)


def _next_axis(now: Sequence[Pauli], wanted: Sequence[Pauli], moved: Sequence[int], budget: Budget) -> Pauli:
    singles = ((now[k], wanted[k]) for k in moved)
    doubles = ((now[j].times(now[k]), wanted[j].times(wanted[k])) for j, k in combinations(moved, 2))
    for image, goal in chain(singles, doubles):
        budget.spend(2)
        if image.anticommutes(goal):
            break
    else:
        image, goal = now[moved[0]], wanted[moved[0]]
    return Pauli.hermitian(image.x ^ goal.x, image.z ^ goal.z)


def span_of(axes: Iterable[Pauli]) -> int:
    """The dimension of the space that they span. They fit on that many wires, or on as few as half."""
    distinct = {axis[:2] for axis in axes}
    shift = max((x.bit_length() for x, _ in distinct), default=0)
    return len(distinct) - len(dependencies(enumerate(x | z << shift for x, z in distinct)))


def folded(
    rotations: Sequence[Rotation], width: int, budget: Budget
) -> tuple[list[Rotation], list[Rotation]]:
    """Quarter turns K on the first `width` positions, and K·R·K† for each rotation R.

    Each axis in turn has its part on the unclaimed positions turned onto one of them, which it then claims.
    The first axis that anticommutes with it there is turned onto the same position.
    """
    axes, folding = [axis for axis, _ in rotations], []
    unclaimed = (1 << width) - 1

    def turn(x: int, z: int) -> None:
        budget.spend(len(axes))
        folding.append(Rotation(Pauli.hermitian(x, z), QUARTER))
        axes[:] = [turned(axis, folding[-1].axis) for axis in axes]

    for index in range(len(axes)):
        x, z = axes[index].x & unclaimed, axes[index].z & unclaimed
        if not x | z:
            continue
        bit = 1 << lowest(x | z)
        unclaimed ^= bit
        if width - unclaimed.bit_count() > _FEW_WIRES:
            return [], list(rotations)
        if x | z != bit:
            turn(*((x, z ^ bit) if x & bit else (x ^ bit, z)))
        letter = Pauli(axes[index].x & bit, axes[index].z & bit)
        partner = next((axis for axis in axes if axis.anticommutes(letter)), Pauli())
        if (partner.x | partner.z) & unclaimed:
            turn(partner.x & unclaimed | letter.x, partner.z & unclaimed | letter.z)
    return folding, [plain(axis, angle) for axis, (_, angle) in zip(axes, rotations, strict=True)]


def plain(axis: Pauli, angle: float) -> Rotation:
    """A rotation about an axis that may have a minus sign."""
    unsigned = Pauli.hermitian(axis.x, axis.z)
    return Rotation(unsigned, angle if unsigned == axis else -angle)

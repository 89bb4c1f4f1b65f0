"""Removes the last blocks of a side where no output can show them."""

from __future__ import annotations

from functools import reduce

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.matrices import Array
from sopverify.fuse.blocks import Block
from sopverify.linalg import dense
from sopverify.linalg.dense import IDENTITY, PAULI_Z, dagger, kron, norm
from sopverify.methods.blocks.factor import A, B
from sopverify.methods.blocks.middle import Middle
from sopverify.structs import replace

_LEAK = 1e-9


def without_unobserved(middle: Middle, budget: Budget) -> Middle:
    """Drops blocks on garbage, and blocks that are diagonal in the basis that is then measured."""
    part, error = middle.part, middle.error
    budget.spend(part.block_count / 2)
    classical = [link for link in part.exits if link.is_classical]
    bases = [{link.wires[side]: link.gates[side] for link in classical} for side in (A, B)]
    kept: tuple[list[Block], list[Block]] = ([], [])
    for side in (A, B):
        unobserved = {*part.garbage[side], *bases[side]}
        for block in reversed(part.blocks[side]):
            if unobserved.issuperset(block.wires):
                budget.spend(100 * len(block.wires))
                if (leak := absorb_into_bases(block, bases[side])) is not None:
                    error += leak
                    continue
            unobserved.difference_update(block.wires)
            kept[side].append(block)
        kept[side].reverse()
    exits = [
        link._replace(gates=(bases[A][link.wires[A]], bases[B][link.wires[B]])) if link.is_classical else link
        for link in part.exits
    ]
    return replace(middle, part=replace(part, exits=exits, blocks=kept), error=error)


def absorb_into_bases(block: Block, bases: dict[int, Array]) -> float | None:
    """Changes the gates before the measurements so that the block can go, and gives the error.

    The block's wires that have no basis are garbage.
    """
    measured = [position for position, wire in enumerate(block.wires) if wire in bases]
    if not measured:
        return 0.0
    if block.controls:
        return None
    old = [bases.get(wire, IDENTITY) for wire in block.wires]
    actual = reduce(kron, old) @ (block.matrix if block.angle is None else PAULI_Z)
    new = list(old)
    if block.angle is None:
        for position in measured:
            new[position] = dagger(dense.eigenbasis(dense.pulled_back(actual, position, PAULI_Z)))
    leak = _leak(actual @ dagger(reduce(kron, new)), measured)
    if leak > _LEAK:
        return None
    bases.update((block.wires[position], new[position]) for position in measured)
    # The block-diagonal part is within the leak of the matrix, and so of a block-diagonal unitary.
    return 2 * leak + 8 * dense.rounding(len(actual))


def _leak(unitary: Array, positions: list[int]) -> float:
    """The size of the part of a unitary that changes the values of some wires."""
    led = dense.led_by(positions, positions, unitary)
    values = np.arange(len(led)) // (len(led) >> len(positions))
    return norm(led * (values[:, None] != values))

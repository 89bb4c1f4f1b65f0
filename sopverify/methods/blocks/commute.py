"""Merges two-wire blocks across the blocks between them, where those commute with the later one.

Compilers cancel gates over long commuting stretches. A sweep has to hold each such gate in a factor until
its partner comes, and several at once are too wide.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.matrices import Array
from sopverify.fuse.blocks import Block
from sopverify.linalg import dense
from sopverify.linalg.dense import IDENTITY, NEGLIGIBLE, PAULI_Z, dagger, frobenius, kron
from sopverify.methods.blocks.middle import Middle

_MAX_CROSSED = 200
_LEAK = 1e-9
_PAULIS: Array = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], PAULI_Z], dtype=np.complex128)

_Slot = list[Block]
"""A place in the order: one block, or the one-wire blocks that it dissolved into."""


class _Passage(NamedTuple):
    """How one wire of a block gets back to an earlier place.

    There, the block acts between `enter` and the inverse of `leave`. `remainder` stays behind.
    """

    enter: Array
    leave: Array
    remainder: Array
    error: float


def commuted(middle: Middle, budget: Budget) -> Middle:
    """The same circuits in fewer blocks, which no longer know their source gates."""
    (a, error_a), (b, error_b) = (_merged(blocks, budget) for blocks in middle.part.blocks)
    return replace(middle, part=replace(middle.part, blocks=(a, b)), error=middle.error + error_a + error_b)


def _merged(blocks: list[Block], budget: Budget) -> tuple[list[Block], float]:
    slots: list[_Slot] = []
    on_wire: dict[int, list[_Slot]] = defaultdict(list)
    latest: dict[frozenset[int], tuple[_Slot, dict[int, int]]] = {}
    error = 0.0
    for block in blocks:
        budget.check()
        pair, staying = frozenset(block.wires), [block]
        if len(pair) == 2 and pair in latest:
            slot, heights = latest[pair]
            between = [on_wire[wire][heights[wire] :][: _MAX_CROSSED + 1] for wire in block.wires]
            if merging := _merge(block, slot, between):
                staying, error = merging[0], error + merging[1]
                if len(slot) > 1:
                    del latest[pair]
        for one in staying:
            slots.append([one])
            for wire in one.wires:
                on_wire[wire].append(slots[-1])
            if len(one.wires) == 2:
                latest[pair] = slots[-1], {wire: len(on_wire[wire]) for wire in pair}
    return [block for slot in slots for block in slot], error


def _merge(block: Block, slot: _Slot, between: list[list[_Slot]]) -> tuple[list[Block], float] | None:
    """Multiplies a block into an earlier slot. Gives the one-wire blocks that stay behind, and the error."""
    passages = []
    for position, (wire, slots) in enumerate(zip(block.wires, between, strict=True)):
        crossed = [one for other in slots for one in other if wire in one.wires]
        passage = _passage(block, position, crossed) if len(slots) <= _MAX_CROSSED else None
        if passage is None:
            return None
        passages.append(passage)
    first, second = passages
    (earlier,) = slot
    matrix = dagger(kron(first.leave, second.leave)) @ block.matrix @ kron(first.enter, second.enter)
    matrix = matrix @ (earlier.matrix if earlier.wires == block.wires else dense.exchanged(earlier.matrix))
    error = first.error + second.error + 8 * dense.rounding(4)
    product = dense.factored(matrix, 0, 0)
    if product.error < NEGLIGIBLE:
        slot[:] = [Block((wire,), half, []) for wire, half in zip(block.wires, product[:2], strict=True)]
        error += product.error
    else:
        slot[:] = [Block(block.wires, matrix, [], is_nearly_local=True)]
    return [Block((w,), one.remainder, []) for w, one in zip(block.wires, passages, strict=True)], error


def _passage(block: Block, position: int, crossed: list[Block]) -> _Passage | None:
    """Blocks commute on a wire when each carries the same observable there to one on that wire alone."""
    wire = block.wires[position]
    if any(one.angle is not None or one.controls for one in crossed):
        return None
    if all(len(one.wires) == 1 for one in crossed):
        product = IDENTITY
        for one in crossed:
            product = one.matrix @ product
        return _Passage(product, product, IDENTITY, 2 * len(crossed) * dense.rounding(2))
    after = _surviving_axis(block.matrix, position)
    axes, error = [after], 0.0
    for one in (block, *reversed(crossed)):
        axis, leak = _before(one.matrix, one.wires.index(wire), axes[-1])
        if leak > _LEAK:
            return None
        axes.append(axis)
        error += 8 * (leak + 2 * dense.rounding(len(one.matrix)))
    late, middle, early = (dense.eigenbasis(axis) for axis in (after, axes[1], axes[-1]))
    return _Passage(middle @ dagger(early), late @ dagger(early), late @ dagger(middle), error)


def _surviving_axis(matrix: Array, position: int) -> Array:
    """The observable on one wire after a block that comes most nearly from that wire alone."""
    images = np.array([dense.pulled_back(matrix, position, pauli).ravel() for pauli in _PAULIS])
    _, directions = np.linalg.eigh((images @ dagger(images)).real)
    return np.tensordot(directions[:, -1], _PAULIS, 1)


def _before(matrix: Array, position: int, axis: Array) -> tuple[Array, float]:
    """The observable on one wire that a block carries to `axis`, and how far it misses."""
    earlier = dense.pulled_back(matrix, position, axis)
    from_the_right = dense.applied(earlier.T, [position], matrix.T).T
    return earlier, frobenius(dense.applied(axis, [position], matrix) - from_the_right)

"""Removes the last blocks of a side where no output can show them."""

from __future__ import annotations

import math
from functools import reduce

from sopverify.budget import Budget
from sopverify.fuse.blocks import Block
from sopverify.fuse.single import Single
from sopverify.linalg import plain, small
from sopverify.linalg.plain import UNIT
from sopverify.linalg.rounding import rounding
from sopverify.linalg.small import Matrix, dagger, kron, product
from sopverify.methods.blocks.factor import PAULI_Z, A, B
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


def absorb_into_bases(block: Block, bases: dict[int, Single]) -> float | None:
    """Changes the gates before the measurements so that the block can go, and gives the error.

    The block's wires that have no basis are garbage.
    """
    measured = [position for position, wire in enumerate(block.wires) if wire in bases]
    if not measured:
        return 0.0
    if block.controls:
        return None
    old = [bases.get(wire, UNIT) for wire in block.wires]
    actual = product(reduce(kron, list[Matrix](old)), block.unitary if block.angle is None else PAULI_Z)
    new = list(old)
    if block.angle is None:
        for position in measured:
            new[position] = _basis_before(actual, position)
    leak = _leak(product(actual, dagger(reduce(kron, list[Matrix](new)))), measured)
    if leak > _LEAK:
        return None
    bases.update((block.wires[position], new[position]) for position in measured)
    # The block-diagonal part is within the leak of the matrix, and so of a block-diagonal unitary.
    return 2 * leak + 8 * rounding(small.size_of(actual))


def _basis_before(unitary: Matrix, position: int) -> Single:
    """Its rows are the eigenvectors, by falling eigenvalue, of the part of U†·Z·U on that one wire alone."""
    observable = product(dagger(unitary), small.applied(PAULI_Z, [position], unitary))
    others = plain.identity(small.size_of(unitary) // 2)
    local, _ = small.parts_beside(small.led_by([position], [position], observable), UNIT, others)
    a, b, _, d = small.as_plain(local)
    height = (a - d).real / 2
    radius = math.hypot(height, abs(b))
    x, y = (radius + height + 0j, b) if height > 0 else (b.conjugate(), radius - height + 0j)
    return plain.special_unitary_along(x, y, -y.conjugate(), x.conjugate())


def _leak(unitary: Matrix, positions: list[int]) -> float:
    """The size of the part of a unitary that changes the values of some wires, or inf if that is large."""
    size = small.size_of(unitary)
    mask, entries = sum(size >> position + 1 for position in positions), small.as_plain(unitary)
    leaking = tuple([entry if (k // size ^ k) & mask else 0j for k, entry in enumerate(entries)])
    if plain.frobenius(leaking) > size * _LEAK:
        return math.inf
    return small.norm(leaking if isinstance(unitary, tuple) else small.as_array(leaking))

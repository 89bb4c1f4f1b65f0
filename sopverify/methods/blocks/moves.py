"""The sound moves on a frontier. Each function works one out, and none of them chooses or makes it."""

from __future__ import annotations

from collections.abc import Sequence

from sopverify.fuse.blocks import Block
from sopverify.linalg import plain, small
from sopverify.linalg.plain import UNIT
from sopverify.linalg.rounding import NEGLIGIBLE, rounding
from sopverify.linalg.small import Product, as_plain
from sopverify.methods.blocks.factor import A, B, Factor, joined, split_fully
from sopverify.methods.blocks.frontier import Frontier, Move, Taken
from sopverify.structs import replace

PAIR = "matching blocks"
ABSORB = "block into a factor"
DROP = "nearly trivial block"
ROUND = "approximate split"
WIDE = "matching wide gates"

_PAIR_ROUNDING = rounding(4)


def cancel_pair(frontier: Frontier, block_a: Block, block_b: Block, slack: float) -> Move | None:
    """The common case: two-wire blocks on the same two frames, which leave two frames again."""
    factor_at, (wire, other_wire) = frontier.factor_at[A], block_a.wires
    first, second = factor_at[wire], factor_at[other_wire]
    of_b = block_b.unitary if block_b.wires[0] == first.wires[B][0] else small.exchanged(block_b.unitary)
    moved = small.carried(
        plain.kron(as_plain(first.unitary), as_plain(second.unitary)), of_b, block_a.unitary
    )
    one, other, error = plain.factored(moved, 0, 0, slack)
    if error > slack:
        return None
    made = (Factor(first.wires, one), Factor(second.wires, other))
    return Move(PAIR, ((A, block_a), (B, block_b)), (first, second), made, error + 3 * _PAIR_ROUNDING)


def with_phase_on_copy(move: Move, blank: Factor) -> Move:
    """Moves the phase that a pair of blocks leaves on a wire to the copy that they make of that wire.

    That is how a diagonal gate before a measurement drops out. `blank` joins two wires in |0>.
    """
    position = move.used.index(blank)
    original, copy = move.made[1 - position], move.made[position]
    made = [Factor(original.wires, UNIT), Factor(copy.wires, small.product(copy.unitary, original.unitary))]
    order = 1 if position else -1
    (_, block_a), _ = move.blocks
    change = small.difference(joined(made[::order]).unitary, joined(move.made).unitary)
    entries = as_plain(small.product(change, block_a.unitary))
    gap = plain.frobenius(entries[::4] + entries[1 + position :: 4])  # The columns in which the blank is 0.
    if gap > NEGLIGIBLE:
        return move
    return move._replace(made=made, error=move.error + gap + 4 * _PAIR_ROUNDING)


def absorb(frontier: Frontier, blocks: Sequence[Taken]) -> Move:
    """Joins the factors under some front blocks, multiplies those in, and splits what it can."""
    used = frontier.factors_under(blocks)
    factor, error = joined(used), 0.0
    for side, block in blocks:
        if block.angle is None:
            factor = factor.after(side, block.wires, block.unitary)
        else:
            factor, merging = factor.after_turn(side, block.wires[0], block.angle)
            error += merging
    error += factor.rounding * (len(blocks) + len(used))
    made, splitting = split_fully(factor)
    return Move(ABSORB, blocks, used, made, error + splitting)


def drop(frontier: Frontier, side: int, block: Block, nearly: Product) -> Move:
    """Takes one-wire gates in the place of a block that lies across two factors."""
    used = frontier.factors_under([(side, block)])
    made = [
        factor.after(side, [wire], matrix)
        for factor, wire, matrix in zip(used, block.wires, (nearly.first, nearly.second), strict=True)
    ]
    return Move(DROP, [(side, block)], used, made, nearly.error + sum(factor.rounding for factor in made))


def cancel_wide(frontier: Frontier, block_a: Block, block_b: Block) -> Move | None:
    """Two controlled gates that the frames carry onto each other. The frames stay as they are."""
    blocks = ((A, block_a), (B, block_b))
    used = frontier.factors_under(blocks)
    count = len(block_a.controls)
    if (count, block_a.angle) != (len(block_b.controls), block_b.angle):
        return None
    if not len(used) == len(block_a.wires) == len(block_b.wires) or not all(f.is_frame for f in used):
        return None
    values_b = dict(zip(block_b.wires, block_b.controls, strict=False))
    error = 0.0
    for frame, value in zip(used, block_a.controls, strict=False):
        if frame.wires[B][0] not in values_b:
            return None
        # The frame takes A's projector on the control to within this leak of B's.
        leak = as_plain(frame.unitary)[2 * (1 - values_b[frame.wires[B][0]]) + value]
        error += 2 * abs(leak) + frame.rounding
    if used[count:]:
        targets = joined(used[count:])
        moved = targets.after(A, block_a.wires[count:], block_a.unitary)
        moved = moved.after(B, block_b.wires[count:], block_b.unitary)
        error += small.norm(small.difference(moved.unitary, targets.unitary)) + 4 * targets.rounding
    else:
        error += small.distance(block_a.unitary, block_b.unitary)
    return Move(WIDE, blocks, used, [replace(frame) for frame in used], error)

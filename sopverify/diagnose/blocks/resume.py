"""Gets past several faults, to tell roughly where each one is. Its errors are too large to bound anything."""

from __future__ import annotations

from sopverify.budget import Budget
from sopverify.methods.blocks.closing import Closing
from sopverify.methods.blocks.factor import A, B, Factor
from sopverify.methods.blocks.frontier import Move
from sopverify.methods.blocks.middle import Middle, from_the_start
from sopverify.structs import replace

_FORCING_SLACK = 0.55
_FADING = 0.8
"""An error counts as a new fault when it exceeds the earlier ones, each scaled by this for every move."""


def forced_moves(closing: Closing, drift: float, limit: int, budget: Budget) -> list[Move]:
    """The moves at which a sweep that takes any error meets a new fault; none if it does not get through.

    Forcing a split keeps the frames nearest to the truth, so a fault fades out within a few blocks.
    """
    middle = closing.middle
    if not middle.moves:
        return []  # The circuits have nothing in common.
    blocks = (middle.part.blocks[A] + middle.suffix(A), middle.part.blocks[B] + middle.suffix(B))
    remaining = Middle(middle.sides, replace(middle.part, blocks=blocks), 0.0)
    swept = from_the_start(remaining, _FORCING_SLACK, budget)
    if swept.part.block_count > remaining.part.block_count / 10:
        return []
    unexplained = {wire for part in closing.unclosed for block in part.blocks[A] for wire in block.wires}
    loss_behind: dict[Factor, float] = {}
    firsts = []
    for move in swept.early_moves:
        echo = max(loss_behind.get(factor, 0.0) for factor in move.used)
        if move.error > max(drift, echo) and not unexplained.isdisjoint(move.used[0].wires[A]):
            firsts.append(move)
        loss_behind.update(dict.fromkeys(move.made, max(move.error, echo) * _FADING))
    firsts.sort(key=lambda move: -move.error)
    return [with_its_blocks(move, swept) for move in firsts[:limit]]


def with_its_blocks(split: Move, middle: Middle) -> Move:
    """A move that takes no blocks is given those that went last into the factor which it splits."""
    move = split
    for earlier in reversed(middle.moves):
        if not move.blocks and move.used[0] in earlier.made:
            move = earlier
    return move._replace(error=split.error)

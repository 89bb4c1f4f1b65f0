"""The frontier of a sweep: B·A† for the blocks taken so far, in small factors, with a way back."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence

from sopverify.fuse.blocks import Block
from sopverify.methods.blocks.factor import A, B, Factor
from sopverify.structs import NamedTuple

Taken = tuple[int, Block]
"""A side, and a block of it."""


class Move(NamedTuple):
    """`blocks` turn the factors `used` into the factors `made`, up to `error` in the operator norm."""

    rule: str
    blocks: Sequence[Taken]
    used: Sequence[Factor]
    made: Sequence[Factor]
    error: float

    def blocks_of(self, side: int) -> list[Block]:
        """As the circuit has them, and not inverted."""
        return [block.original or block for taker, block in self.blocks if taker == side]


class Frontier:
    def __init__(self, blocks: Sequence[Sequence[Block]], factors: Iterable[Factor]) -> None:
        """The factors must cover the wires of both sides."""
        self.factor_at: tuple[dict[int, Factor], dict[int, Factor]] = ({}, {})
        self._place(factors)
        self.queues = tuple({wire: deque[Block]() for wire in self.factor_at[side]} for side in (A, B))
        """For each side and wire, the blocks that are still to come."""
        for queues, side_blocks in zip(self.queues, blocks, strict=True):
            for block in side_blocks:
                for wire in block.wires:
                    queues[wire].append(block)
        self.moves: list[Move] = []

    @property
    def factors(self) -> list[Factor]:
        return list(dict.fromkeys(self.factor_at[A].values()))

    @property
    def waiting(self) -> set[Block]:
        """The blocks of both sides that no move has taken."""
        return {block for queues in self.queues for queue in queues.values() for block in queue}

    def is_front(self, side: int, block: Block) -> bool:
        queues = self.queues[side]
        for wire in block.wires:
            queue = queues[wire]
            if not queue or queue[0] is not block:
                return False
        return True

    def front_on(self, side: int, wire: int) -> Block | None:
        """The next block on a wire, if it waits for no other."""
        queues = self.queues[side]
        if not (queue := queues[wire]):
            return None
        block = queue[0]
        for other in block.wires:
            if queues[other][0] is not block:
                return None
        return block

    def factors_under(self, blocks: Iterable[Taken]) -> list[Factor]:
        return list({self.factor_at[side][wire]: None for side, block in blocks for wire in block.wires})

    def holds(self, factor: Factor) -> bool:
        return self.factor_at[A][factor.wires[A][0]] is factor

    def make(self, move: Move) -> None:
        for side, block in move.blocks:
            for wire in block.wires:
                self.queues[side][wire].popleft()
        self._place(move.made)
        self.moves.append(move)

    def retreat(self) -> None:
        """Undoes as few moves as leave nothing but frames."""
        waiting = [factor for factor in self.factors if not factor.is_frame]
        if not waiting:
            return
        maker = {factor: index for index, move in enumerate(self.moves) for factor in move.made}
        user = {factor: index for index, move in enumerate(self.moves) for factor in move.used}
        doomed: set[int] = set()
        indices = [maker[factor] for factor in waiting]
        while indices:
            index = indices.pop()
            if index not in doomed:
                doomed.add(index)
                move = self.moves[index]
                indices += [user[factor] for factor in move.made if factor in user]
                indices += [maker[factor] for factor in move.used if not factor.is_frame]
        for index in sorted(doomed, reverse=True):
            self._undo(self.moves[index])
        self.moves = [move for index, move in enumerate(self.moves) if index not in doomed]

    def _undo(self, move: Move) -> None:
        for side, block in reversed(move.blocks):
            for wire in block.wires:
                self.queues[side][wire].appendleft(block)
        self._place(move.used)

    def _place(self, factors: Iterable[Factor]) -> None:
        at_a, at_b = self.factor_at
        for factor in factors:
            wires_a, wires_b = factor.wires
            for wire in wires_a:
                at_a[wire] = factor
            for wire in wires_b:
                at_b[wire] = factor

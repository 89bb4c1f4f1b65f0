"""Chooses the moves that cancel two lists of blocks from their start.

Moves that widen no factor come first. Only when there is none does the sweep take the
most promising of the others.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterable, Sequence
from enum import IntEnum
from heapq import heappop, heappush
from itertools import count, islice

from sopverify.budget import Budget
from sopverify.fuse.blocks import MAX_WIRES, Block
from sopverify.methods.blocks import moves
from sopverify.methods.blocks.factor import A, B, Factor, split_once
from sopverify.methods.blocks.frontier import Frontier, Move, Taken
from sopverify.structs import NamedTuple

WIDE_SLACK = 0.03
"""The largest error that still looks like a coarse approximation."""

_LOOKAHEAD = 12
_MAX_TURNS = 12
_PAIR_WORK = 30
_RANKING_WORK = 15


class _Rank(IntEnum):
    """The kinds of costly move, best first."""

    SMALL_ERROR = 0
    BOTH_SIDES = 1
    SMALL_ERROR_WITH_PARTNER = 2
    NO_PARTNER = 3
    PARTNER_COMES_LATER = 4


class _Option(NamedTuple):
    merit: tuple[_Rank, float]
    work_out: Callable[[], Move]


class Swept(NamedTuple):
    frontier: Frontier
    """Its factors are all frames."""
    had_near_miss: bool
    """Whether WIDE_SLACK would have allowed another move."""


def sweep(
    blocks: Sequence[Sequence[Block]],
    frames: Sequence[Factor],
    slack: float,
    budget: Budget,
    widest: int = MAX_WIRES,
    blanks: Collection[Factor] = (),
    earlier: Iterable[Move] = (),
) -> Swept:
    """Cancels what it can from these frames on, with no single error above `slack`.

    `blanks` are frames between wires in |0>. A phase is to move onto the copy that such a wire takes.
    `earlier` are the moves of another sweep of the same blocks from equal frames, after which this goes on.
    """
    budget.spend(5 * len(frames) + sum(map(len, blocks)))
    frontier = Frontier(blocks, frames)
    for move in earlier:
        frontier.make(move)
    return _Sweep(frontier, slack, budget, widest, set(blanks)).run()


class _Sweep:
    def __init__(
        self, frontier: Frontier, slack: float, budget: Budget, widest: int, blanks: set[Factor]
    ) -> None:
        self._slack, self._budget, self._widest, self._blanks = slack, budget, widest, blanks
        self._had_near_miss = False
        self._frontier = frontier
        self._changed = deque(frontier.factors)
        self._unranked: dict[Taken | Factor, None] = {}
        self._ranked: list[tuple[tuple[_Rank, float], int, Taken | Factor]] = []
        self._serial = count()
        self._lead: dict[Factor, int] = {}
        """For each wide factor, by how many gates A is ahead of B in it."""

    def run(self) -> Swept:
        while True:
            if self._changed:
                factor = self._changed.popleft()
                move = self._free_move(factor) if self._frontier.holds(factor) else None
            elif (move := self._costly_move()) is None:
                self._frontier.retreat()
                return Swept(self._frontier, self._had_near_miss)
            if move is not None:
                self._make(move)

    def _make(self, move: Move) -> None:
        self._frontier.make(move)
        self._changed += move.made
        for taken in move.blocks:
            self._unranked.pop(taken, None)
        if move.rule == moves.PAIR:
            self._budget.spend(_PAIR_WORK)
            return
        width = min(MAX_WIRES, sum(factor.width for factor in move.used))
        self._budget.spend(_work_on(width) + _PAIR_WORK * sum(len(factor.turns) for factor in move.used))
        lead = sum(self._lead.pop(factor, 0) for factor in move.used)
        lead += sum(_weight(block) * (1 if side == A else -1) for side, block in move.blocks)
        for factor in move.made:
            if factor.width > 1:
                self._lead[factor] = lead
                self._unranked[factor] = None

    def _free_move(self, factor: Factor) -> Move | None:
        """A move on this factor that widens nothing. The side that lags goes first."""
        frontier = self._frontier
        for side in (B, A) if self._lead.get(factor, 0) > 0 else (A, B):
            for wire in factor.wires[side]:
                block = frontier.front_on(side, wire)
                if block is None:
                    continue
                if factor.is_frame and side == A and (move := self._pair_move(factor, block)):
                    return move
                is_inside = not block.controls and all(w in factor.wires[side] for w in block.wires)
                if is_inside and len(factor.turns) < _MAX_TURNS:
                    return moves.absorb(frontier, [(side, block)])
                self._unranked[side, block] = None
        return None

    def _pair_move(self, frame: Factor, block_a: Block) -> Move | None:
        frontier = self._frontier
        block_b = frontier.front_on(B, frame.wires[B][0])
        if block_b is None or len(block_a.wires) != 2 or len(block_b.wires) != 2:
            return None
        other = frontier.factor_at[A][block_a.wires[block_a.wires[0] == frame.wires[A][0]]]
        if not other.is_frame or other.wires[B][0] not in block_b.wires:
            return None
        cancelled = moves.cancel_pair(frontier, block_a, block_b, self._slack)
        if cancelled and (frame in self._blanks) != (other in self._blanks):
            return moves.with_phase_on_copy(cancelled, frame if frame in self._blanks else other)
        return cancelled or moves.absorb(frontier, [(A, block_a), (B, block_b)])

    def _costly_move(self) -> Move | None:
        for subject in self._unranked:
            if option := self._option(subject):
                heappush(self._ranked, (option.merit, next(self._serial), subject))
        self._unranked.clear()
        while self._ranked:
            merit, _, subject = heappop(self._ranked)
            if option := self._option(subject):
                if option.merit <= merit:
                    return option.work_out()
                heappush(self._ranked, (option.merit, next(self._serial), subject))
        return None

    def _option(self, subject: Taken | Factor) -> _Option | None:
        if isinstance(subject, Factor):
            return self._rounding(subject) if self._frontier.holds(subject) else None
        side, block = subject
        if not self._frontier.is_front(side, block):
            return None
        self._budget.spend(_RANKING_WORK)
        return self._wide_option(side, block) if block.controls else self._widening(side, block)

    def _rounding(self, factor: Factor) -> _Option | None:
        self._budget.spend(_work_on(factor.width) / 2)
        split = split_once(factor, max(self._slack, WIDE_SLACK) if factor.width == 2 else self._slack)
        if split is None:
            return None
        self._had_near_miss |= split.error > self._slack
        move = Move(moves.ROUND, (), [factor], split.factors, split.error)
        return _small_error(move) if split.error <= self._slack else None

    def _widening(self, side: int, block: Block) -> _Option | None:
        frontier = self._frontier
        factors = frontier.factors_under([(side, block)])
        if len(factors) == 1 or sum(len(factor.turns) for factor in factors) >= _MAX_TURNS:
            return None
        depth, partner = self._partner(side, factors)
        if depth and (nearly := block.nearly) and nearly.error <= self._slack:
            rank = _Rank.SMALL_ERROR_WITH_PARTNER if partner else _Rank.SMALL_ERROR
            return _Option((rank, nearly.error), lambda: moves.drop(frontier, side, block, nearly))
        taken = [(side, block)]
        if partner and not depth:
            taken.append((1 - side, partner))
        width = sum(factor.width for factor in frontier.factors_under(taken))
        if width > self._widest:
            return None
        if partner is None:
            merit = _Rank.NO_PARTNER, width
        else:
            merit = (_Rank.PARTNER_COMES_LATER, width - depth) if depth else (_Rank.BOTH_SIDES, width)
        return _Option(merit, lambda: moves.absorb(frontier, taken))

    def _partner(self, side: int, factors: list[Factor]) -> tuple[int, Block | None]:
        """The other side's first block across two of these factors, and how long it has to wait."""
        other = 1 - side
        frontier = self._frontier
        best: tuple[int, Block | None] = (_LOOKAHEAD, None)
        for factor in factors:
            across = {wire for one in factors if one is not factor for wire in one.wires[other]}
            for wire in factor.wires[other]:
                for depth, block in enumerate(islice(frontier.queues[other][wire], best[0])):
                    if not (across.isdisjoint(block.wires) or block.controls):
                        if not depth and frontier.is_front(other, block):
                            return 0, block
                        best = depth + 1, block
                        break
        return best

    def _wide_option(self, side: int, block: Block) -> _Option | None:
        frontier = self._frontier
        facing = frontier.front_on(1 - side, frontier.factor_at[side][block.wires[0]].wires[1 - side][0])
        move = facing and moves.cancel_wide(frontier, *((block, facing) if side == A else (facing, block)))
        return _small_error(move) if move and move.error <= self._slack else None


def _small_error(move: Move) -> _Option:
    return _Option((_Rank.SMALL_ERROR, move.error), lambda: move)


def _work_on(width: int) -> float:
    """Most of it goes into testing each pair of wires for a split."""
    return 2 * _PAIR_WORK + width * width * (1 << 2 * width) / 100


def _weight(block: Block) -> int:
    """About how many two-wire blocks a block stands for."""
    return int(3 ** len(block.wires) - 3) // 5

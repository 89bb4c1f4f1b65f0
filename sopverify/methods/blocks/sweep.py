"""Chooses the moves that cancel two lists of blocks from their start.

Moves that widen no factor come first. Only when there is none does the sweep take the
most promising of the others.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from heapq import heappop, heappush
from itertools import count, islice
from typing import NamedTuple

from sopverify.budget import Budget
from sopverify.circuit.matrices import Array
from sopverify.fuse.blocks import MAX_WIRES, Block
from sopverify.methods.blocks import moves
from sopverify.methods.blocks.factor import A, B, Factor, split_once
from sopverify.methods.blocks.miter import Miter, Move, Taken

WIDE_SLACK = 0.03
"""The largest error that still looks like a coarse approximation."""

_LOOKAHEAD = 12
_MAX_TURNS = 12


class Start(NamedTuple):
    """The miter before any block."""

    pairs: Sequence[tuple[int, int]]
    loose_pairs: Sequence[tuple[int, int]]
    """Wires that may as well be paired in any other way."""
    frame: Callable[[int, int], Array]
    moves_phases: bool = False
    """Whether to move phases onto copies. The loose wires must then be in |0>."""


class _Rank(IntEnum):
    """The kinds of costly move, best first."""

    SMALL_ERROR = 0
    REPAIRING = 1
    BOTH_SIDES = 2
    SMALL_ERROR_WITH_PARTNER = 3
    NO_PARTNER = 4
    PARTNER_COMES_LATER = 5


class _Option(NamedTuple):
    merit: tuple[_Rank, float]
    work_out: Callable[[], Move]


class Swept(NamedTuple):
    miter: Miter
    """Its factors are all frames."""
    had_near_miss: bool
    """Whether WIDE_SLACK would have allowed another move."""


def sweep(
    blocks: Sequence[Sequence[Block]], start: Start, slack: float, budget: Budget, widest: int = MAX_WIRES
) -> Swept:
    """Cancels what it can, with no single error above `slack`."""
    return _Sweep(blocks, start, slack, widest).run(budget)


class _Sweep:
    def __init__(self, blocks: Sequence[Sequence[Block]], start: Start, slack: float, widest: int) -> None:
        self._start = start
        self._slack = slack
        self._widest = widest
        self._had_near_miss = False
        fixed, loose = (self._frames(pairs) for pairs in (start.pairs, start.loose_pairs))
        self._miter = Miter(blocks, fixed + loose)
        self._loose = set(loose)
        self._changed = deque(fixed + loose)
        self._unranked: dict[Taken | Factor, None] = {}
        self._ranked: list[tuple[tuple[_Rank, float], int, Taken | Factor]] = []
        self._serial = count()
        self._lead: dict[Factor, int] = {}
        """For each wide factor, by how many gates A is ahead of B in it."""

    def run(self, budget: Budget) -> Swept:
        while True:
            budget.check()
            if self._changed:
                factor = self._changed.popleft()
                move = self._free_move(factor) if self._miter.holds(factor) else None
            elif (move := self._costly_move(budget)) is None:
                self._miter.retreat()
                return Swept(self._miter, self._had_near_miss)
            if move is not None:
                self._make(move)

    def _frames(self, pairs: Iterable[tuple[int, int]]) -> list[Factor]:
        return [Factor(((a,), (b,)), self._start.frame(a, b)) for a, b in pairs]

    def _make(self, move: Move) -> None:
        self._miter.make(move)
        self._changed += move.made
        if move.rule == moves.REPAIR:
            self._loose.update(move.made)
        elif move.rule != moves.PAIR:
            lead = sum(self._lead.pop(factor, 0) for factor in move.used)
            lead += sum(_weight(block) * (1 if side == A else -1) for side, block in move.blocks)
            for factor in move.made:
                if factor.width > 1:
                    self._lead[factor] = lead
                    self._unranked[factor] = None

    def _free_move(self, factor: Factor) -> Move | None:
        """A move on this factor that widens nothing. The side that lags goes first."""
        miter = self._miter
        for side in (B, A) if self._lead.get(factor, 0) > 0 else (A, B):
            for wire in factor.wires[side]:
                block = miter.front_on(side, wire)
                if block is None:
                    continue
                if factor.is_frame and side == A and (move := self._pair_move(factor, block)):
                    return move
                is_inside = not block.controls and all(w in factor.wires[side] for w in block.wires)
                if is_inside and len(factor.turns) < _MAX_TURNS:
                    return moves.absorb(miter, [(side, block)])
                self._unranked[side, block] = None
        return None

    def _pair_move(self, frame: Factor, block_a: Block) -> Move | None:
        miter = self._miter
        block_b = miter.front_on(B, frame.wires[B][0])
        if block_b is None or len(block_a.wires) != 2 or len(block_b.wires) != 2:
            return None
        other = miter.factor_at[A][block_a.wires[block_a.wires[0] == frame.wires[A][0]]]
        if not other.is_frame or other.wires[B][0] not in block_b.wires:
            return None
        cancelled = moves.cancel_pair(miter, block_a, block_b, self._slack)
        if cancelled and self._start.moves_phases and (frame in self._loose) != (other in self._loose):
            return moves.with_phase_on_copy(cancelled, frame if frame in self._loose else other)
        return cancelled or moves.absorb(miter, [(A, block_a), (B, block_b)])

    def _costly_move(self, budget: Budget) -> Move | None:
        for subject in self._unranked:
            if option := self._option(subject):
                budget.check()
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
            return self._rounding(subject) if self._miter.holds(subject) else None
        side, block = subject
        if not self._miter.is_front(side, block):
            return None
        if repairing := self._repairing(side, block):
            return repairing
        return self._wide_option(side, block) if block.controls else self._widening(side, block)

    def _rounding(self, factor: Factor) -> _Option | None:
        split = split_once(factor, max(self._slack, WIDE_SLACK) if factor.width == 2 else self._slack)
        if split is None:
            return None
        self._had_near_miss |= split.error > self._slack
        move = Move(moves.ROUND, (), [factor], split.factors, split.error)
        return _small_error(move) if split.error <= self._slack else None

    def _widening(self, side: int, block: Block) -> _Option | None:
        miter = self._miter
        factors = miter.factors_under([(side, block)])
        if len(factors) == 1 or sum(len(factor.turns) for factor in factors) >= _MAX_TURNS:
            return None
        depth, partner = self._partner(side, factors)
        if depth and (nearly := block.nearly) and nearly.error <= self._slack:
            rank = _Rank.SMALL_ERROR_WITH_PARTNER if partner else _Rank.SMALL_ERROR
            return _Option((rank, nearly.error), lambda: moves.drop(miter, side, block, nearly))
        taken = [(side, block)]
        if partner and not depth:
            taken.append((1 - side, partner))
        width = sum(factor.width for factor in miter.factors_under(taken))
        if width > self._widest:
            return None
        if partner is None:
            merit = _Rank.NO_PARTNER, width
        else:
            merit = (_Rank.PARTNER_COMES_LATER, width - depth) if depth else (_Rank.BOTH_SIDES, width)
        return _Option(merit, lambda: moves.absorb(miter, taken))

    def _partner(self, side: int, factors: list[Factor]) -> tuple[int, Block | None]:
        """The other side's first block across two of these factors, and how long it has to wait."""
        other = 1 - side
        miter = self._miter
        best: tuple[int, Block | None] = (_LOOKAHEAD, None)
        for factor in factors:
            across = {wire for one in factors if one is not factor for wire in one.wires[other]}
            for wire in factor.wires[other]:
                for depth, block in enumerate(islice(miter.queues[other][wire], best[0])):
                    if not (across.isdisjoint(block.wires) or block.controls):
                        if not depth and miter.is_front(other, block):
                            return 0, block
                        best = depth + 1, block
                        break
        return best

    def _facing(self, side: int, block: Block) -> Block | None:
        """A front block of the other side, on a frame of this block that is paired for good."""
        for factor in self._miter.factors_under([(side, block)]):
            if factor.width == 1 and factor not in self._loose:
                return self._miter.front_on(1 - side, factor.wires[1 - side][0])
        return None

    def _wide_option(self, side: int, block: Block) -> _Option | None:
        miter = self._miter
        facing = miter.front_on(1 - side, miter.factor_at[side][block.wires[0]].wires[1 - side][0])
        move = facing and moves.cancel_wide(miter, *((block, facing) if side == A else (facing, block)))
        return _small_error(move) if move and move.error <= self._slack else None

    def _repairing(self, side: int, block: Block) -> _Option | None:
        """Pairs two loose wires that facing blocks are about to use."""
        mine = self._miter.factors_under([(side, block)])
        facing = None if self._loose.isdisjoint(mine) else self._facing(side, block)
        if facing is None:
            return None
        theirs = self._miter.factors_under([(1 - side, facing)])
        strays = [f for f in mine if f not in theirs], [f for f in theirs if f not in mine]
        if not (len(strays[0]) == len(strays[1]) > 0 and self._loose.issuperset(strays[0] + strays[1])):
            return None
        one, other = strays[0][0], strays[1][0]
        made = self._frames([(one.wires[A][0], other.wires[B][0]), (other.wires[A][0], one.wires[B][0])])
        return _Option((_Rank.REPAIRING, 0.0), lambda: Move(moves.REPAIR, (), (one, other), made, 0.0))


def _small_error(move: Move) -> _Option:
    return _Option((_Rank.SMALL_ERROR, move.error), lambda: move)


def _weight(block: Block) -> int:
    """About how many two-wire blocks a block stands for."""
    return int(3 ** len(block.wires) - 3) // 5

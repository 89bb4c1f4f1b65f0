"""Sums the rounds of a loop on few wires: leave ∘ Σ goᵏ. Errors are diamond norms, twice the distance.

The trace norm of a Choi matrix bounds the diamond norm. So a change of Frobenius norm 1 to a map between
spaces of m and n dimensions has a diamond norm of at most √(mn), which is called its scale here.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from sopverify.budget import SECOND, Budget, DoesNotApply, OutOfWork, TooLarge
from sopverify.circuit.matrices import Array
from sopverify.linalg.dense import frobenius
from sopverify.linalg.rounding import dot_error
from sopverify.loops.branches import State
from sopverify.loops.chain import MOST_ENTRIES, WORK_PER_PRODUCT, Moves, Place, RoundChain, regrouped
from sopverify.structs import NamedTuple

_MOST_SQUARED_ROWS = 1 << 10
_MOST_SQUARED_STATES = 32
_MOST_SQUARINGS = 36
_MOST_ROUNDS = 2000
_SETTLED = 1e-7
_EXACT_WORK = 3 * SECOND


class RoundSum(NamedTuple):
    chois: dict[State, dict[State, Array]]
    """For each state on entry and each on exit, a Choi matrix whose index is (output, input)."""
    error: float


def sum_of(chain: RoundChain, body_error: float, budget: Budget) -> RoundSum:
    states = chain.all_states(min(_MOST_SQUARED_STATES, _MOST_SQUARED_ROWS // chain.carried_size**2))
    if states is None:
        return _round_by_round(chain, body_error, budget)
    total = _by_squaring(chain, states, {}, body_error, budget)
    # However small the error of a body, it can open or close a trap.
    if total.error > _SETTLED and not body_error:
        with suppress(OutOfWork, TooLarge, DoesNotApply):
            projectors = chain.projectors(states, budget.share(_EXACT_WORK))
            total = min(
                total, _by_squaring(chain, states, projectors, 0.0, budget), key=lambda found: found.error
            )
    return total


def _by_squaring(
    chain: RoundChain,
    states: list[State],
    projectors: Mapping[State, Array],
    body_error: float,
    budget: Budget,
) -> RoundSum:
    entries = [chain.moves(branches, projectors) for branches in chain.entries.values()]
    rounds = [chain.moves(chain.round_from(state), projectors) for state in states]
    heads = [Place(True, state) for state in states]
    exits = list(
        dict.fromkeys(place for moves in entries + rounds for place in moves.maps if not place.goes_on)
    )
    d_in, d_carried, d_out = chain.input_size, chain.carried_size, chain.output_size
    if len(exits) * d_out**2 * max(len(heads) * d_carried**2, len(entries) * d_in**2) > MOST_ENTRIES:
        raise TooLarge("it can end in too many states")
    enter, skip = _joined(entries, heads, d_carried, d_in), _joined(entries, exits, d_out, d_in)
    go, leave = _joined(rounds, heads, d_carried, d_carried), _joined(rounds, exits, d_out, d_carried)
    scale = math.sqrt((len(heads) * d_carried + len(exits) * d_out) * max(d_in, d_carried))

    def rounding(go: Array, leave: Array, first: Array) -> float:
        return scale * (_product_error(go, first, budget) + _product_error(leave, first, budget))

    entry_error = max(moves.error for moves in entries)
    error = max((moves.error for moves in rounds), default=0.0) + body_error
    best, best_error = leave, math.inf
    for _ in range(_MOST_SQUARINGS):
        # `go` and `leave` together are within `error` of a channel: some rounds, or fewer if it leaves.
        off = error + entry_error + error * entry_error + rounding(go, leave, enter)
        unfinished = frobenius(go @ enter) * scale
        if 2 * off + unfinished < best_error:
            best, best_error = leave, 2 * off + unfinished
        if unfinished < off or 2 * off > min(best_error, 1):
            break
        error = 2 * error + error**2 + rounding(go, leave, go)
        go, leave = go @ go, leave + leave @ go
    total = skip + best @ enter
    maps = total.reshape(len(exits), d_out**2, len(entries), d_in**2)
    chois = {
        entry: {place.state: _choi(maps[row, :, column], chain) for row, place in enumerate(exits)}
        for column, entry in enumerate(chain.entries)
    }
    return RoundSum(chois, 1.01 * best_error + dot_error(1) * frobenius(total) * scale)


def _round_by_round(chain: RoundChain, body_error: float, budget: Budget) -> RoundSum:
    """For a loop with a counter, whose states are many but are each passed once."""
    chois, worst = {}, 0.0
    for entry, branches in chain.entries.items():
        maps, error = chain.moves(branches, {})
        for done in range(_MOST_ROUNDS + 1):
            running = {place: maps[place] for place in maps if place.goes_on}
            if sum(matrix.size for matrix in maps.values()) > MOST_ENTRIES:
                raise TooLarge("it passes through too many states")
            scale = math.sqrt(max(chain.carried_size, chain.output_size) * chain.input_size)
            unfinished = scale * sum(map(frobenius, running.values()))
            if unfinished <= error or done == _MOST_ROUNDS:
                break
            maps = {place: maps[place] for place in maps if not place.goes_on}
            step_error = rounding = 0.0
            for place, so_far in running.items():
                moves = chain.moves(chain.round_from(place.state), {})
                step_error = max(step_error, moves.error + body_error)
                for target, matrix in moves.maps.items():
                    maps[target] = maps.get(target, 0) + matrix @ so_far
                    rounding += _product_error(matrix, so_far, budget) + dot_error(1) * frobenius(
                        maps[target]
                    )
            error += step_error * (1 + error) + scale * rounding
        chois[entry] = {place.state: _choi(maps[place], chain) for place in maps if not place.goes_on}
        worst = max(worst, 2 * error + unfinished)
    return RoundSum(chois, 1.01 * worst)


def _product_error(second: Array, first: Array, budget: Budget) -> float:
    """In the Frobenius norm, with room for adding the product to one of its factors."""
    budget.spend(second.size * first.shape[1] * WORK_PER_PRODUCT + 20)
    return dot_error(len(first) + 1) * (frobenius(second) + 1) * (frobenius(first) + 1)


def _choi(matrix: Array, chain: RoundChain) -> Array:
    return regrouped(matrix, (chain.output_size,) * 2 + (chain.input_size,) * 2)


def _joined(sources: Sequence[Moves], targets: Sequence[Place], d_out: int, d_in: int) -> Array:
    matrix = np.zeros((len(targets), d_out**2, len(sources), d_in**2), np.complex128)
    rows = {place: row for row, place in enumerate(targets)}
    for column, (maps, _) in enumerate(sources):
        for place in maps.keys() & rows.keys():
            matrix[rows[place], :, column] = maps[place]
    return matrix.reshape(len(targets) * d_out**2, len(sources) * d_in**2)

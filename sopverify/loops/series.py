"""Sums the rounds of a loop on few wires: leave ∘ Σ goᵏ, by repeated squaring.

Errors here are diamond norms, twice the distance. A map is a matrix that acts on density matrices, row by
row, with a block for each state of the bits.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sopverify.budget import SECOND, Budget, DoesNotApply, OutOfWork, TooLarge
from sopverify.circuit.matrices import Array
from sopverify.linalg.dense import frobenius
from sopverify.linalg.rounding import dot_error
from sopverify.loops.branches import Branches, State, Tensor, holds
from sopverify.loops.region import Region
from sopverify.loops.traps import Edge, ExactBranches, escape_projectors

_MOST_INPUT_BITS = 5
_MOST_CARRIED_ROWS = 1 << 10
_MOST_ENTRIES = 1 << 22
_MOST_SQUARINGS = 36
_SETTLED = 1e-7
_EXACT_WORK = 3 * SECOND
_WORK_PER_PRODUCT = 3e-4


class Sum(NamedTuple):
    chois: dict[State, dict[State, Array]]
    """For each state on entry and each on exit, a Choi matrix whose index is (output, input)."""
    error: float


class _Place(NamedTuple):
    goes_on: bool
    state: State


def sum_of(region: Region, body_error: float, trapped_bit: int, budget: Budget) -> Sum:
    """A run that never ends comes out with `trapped_bit` set, and 0 on all other wires."""
    if len(region.inputs.bits) > _MOST_INPUT_BITS:
        raise TooLarge("it reads too many bits")
    chain = _Chain(region, trapped_bit, budget)
    total = chain.summed(body_error, {})
    # However small the error of a body, it can open or close a trap.
    if total.error > _SETTLED and not body_error:
        with suppress(OutOfWork, TooLarge, DoesNotApply):
            projectors = chain.projectors(budget.share(_EXACT_WORK))
            total = min(total, chain.summed(0.0, projectors), key=lambda found: found.error)
    return total


def choi_of(stack: Array) -> tuple[Array, float]:
    """The Choi matrix of some Kraus operators, and its error."""
    rows = stack.reshape(len(stack), stack.shape[1] * stack.shape[2])
    return rows.T @ rows.conj(), dot_error(len(rows)) * frobenius(rows) ** 2 * math.sqrt(rows.shape[1])


class _Chain:
    """The states of the bits that a loop passes through, and the operators between them."""

    def __init__(self, region: Region, trapped_bit: int, budget: Budget) -> None:
        self._region, self._budget = region, budget
        self._inputs, self._carried, self._outputs = (
            sorted(wires.qubits) for wires in (region.inputs, region.carried, region.outputs)
        )
        self._trapped = _Place(False, frozenset([trapped_bit]))
        if (
            4 ** len(self._carried) > _MOST_CARRIED_ROWS
            or 4 ** len(self._inputs + self._outputs) > _MOST_ENTRIES
        ):
            raise TooLarge("it acts on too many qubits")
        self._entries = {
            state: Branches(region.qubits, self._inputs, state, budget).run(region.before)
            for state in region.entry_states
        }
        self._rounds: dict[State, Branches] = {}
        waiting = list(self._entries.values())
        while waiting:
            for (goes_on, state), _ in self._ends(waiting.pop()):
                if goes_on and state not in self._rounds:
                    if (len(self._rounds) + 1) * 4 ** len(self._carried) > _MOST_CARRIED_ROWS:
                        raise TooLarge("its bits and qubits pass through too many states")
                    self._rounds[state] = Branches(region.qubits, self._carried, state, budget).run(
                        region.body
                    )
                    waiting.append(self._rounds[state])

    def _ends(self, branches: Branches) -> Iterator[tuple[_Place, Tensor]]:
        region = self._region
        for state in branches.tensors:
            if holds(region.test, state):
                yield _Place(True, state & region.carried.bits), branches.operators(state, self._carried)
            else:
                yield _Place(False, state & region.outputs.bits), branches.operators(state, self._outputs)

    def projectors(self, budget: Budget) -> dict[State, Array]:
        edges: list[Edge] = []
        for start in self._rounds:
            branches = ExactBranches(self._region.qubits, self._carried, start, budget).run(self._region.body)
            # A state that was too unlikely to be kept counts as a way out, which can only hide a trap.
            edges += [
                (start, state if goes_on and state in self._rounds else None, stack)
                for (goes_on, state), stack in self._ends(branches)
            ]
        return escape_projectors(list(self._rounds), edges, 1 << len(self._carried), budget)

    def _blocks(
        self, branches: Branches, projectors: Mapping[State, Array]
    ) -> tuple[dict[_Place, Array], float]:
        """Where there are projectors, a measurement of "trapped or not" follows.

        That changes no run that ends: nothing comes back from the trap, so coherence with it never shows.
        """
        parts, error = [], branches.error
        for place, stack in self._ends(branches):
            if place.goes_on and projectors:
                free = projectors[place.state] @ stack
                lost = np.zeros((stack[..., 0].size, 1 << len(self._outputs), stack.shape[2]), np.complex128)
                lost[:, 0] = (stack - free).reshape(len(lost), -1)
                parts += [(place, free), (self._trapped, lost)]
                error += 12 * dot_error(stack.shape[1] + 1) * stack.shape[1] * frobenius(stack)
            else:
                parts.append((place, stack))
        blocks = {}
        for place in dict.fromkeys(place for place, _ in parts):
            stack = np.concatenate([stack for other, stack in parts if other == place])
            self._budget.spend(stack.size * stack[0].size * _WORK_PER_PRODUCT if len(stack) else 0)
            choi, rounding = choi_of(stack)
            blocks[place] = _regrouped(choi, (*stack.shape[1:], *stack.shape[1:]))
            error += rounding
        return blocks, error

    def summed(self, body_error: float, projectors: Mapping[State, Array]) -> Sum:
        entries, rounds = (
            [self._blocks(b, projectors) for b in d.values()] for d in (self._entries, self._rounds)
        )
        heads = [_Place(True, state) for state in self._rounds]
        exits = list(dict.fromkeys(p for blocks, _ in entries + rounds for p in blocks if not p.goes_on))
        d_in, d_carried, d_out = (1 << len(qubits) for qubits in (self._inputs, self._carried, self._outputs))
        if len(exits) * d_out**2 * max(len(heads) * d_carried**2, len(entries) * d_in**2) > _MOST_ENTRIES:
            raise TooLarge("it can end in too many states")
        enter, skip = _joined(entries, heads, d_carried, d_in), _joined(entries, exits, d_out, d_in)
        go, leave = _joined(rounds, heads, d_carried, d_carried), _joined(rounds, exits, d_out, d_carried)
        # A change of Frobenius norm 1 has at most this diamond norm, by the trace norm of its Choi matrix.
        scale = math.sqrt((len(heads) * d_carried + len(exits) * d_out) * max(d_in, d_carried))

        def product_error(first: Array, second: Array) -> float:
            self._budget.spend(first.size * second.shape[1] * _WORK_PER_PRODUCT + 20)
            return dot_error(len(second) + 1) * (frobenius(first) + 1) * (frobenius(second) + 1) * scale

        entry_error = max(error for _, error in entries)
        error = max((error for _, error in rounds), default=0.0) + body_error
        best, best_error = leave, math.inf
        for _ in range(_MOST_SQUARINGS):
            # `go` and `leave` together are within `error` of a channel: some rounds, or fewer if it leaves.
            off = (
                error
                + entry_error
                + error * entry_error
                + product_error(go, enter)
                + product_error(leave, enter)
            )
            unfinished = frobenius(go @ enter) * scale
            if 2 * off + unfinished < best_error:
                best, best_error = leave, 2 * off + unfinished
            if unfinished < off or 2 * off > min(best_error, 1):
                break
            error = 2 * error + error**2 + product_error(go, go) + product_error(leave, go)
            go, leave = go @ go, leave + leave @ go
        total = (skip + best @ enter).reshape(len(exits), d_out**2, len(entries), d_in**2)
        chois = {
            entry: {
                place.state: _regrouped(total[row, :, column], (d_out, d_out, d_in, d_in))
                for row, place in enumerate(exits)
            }
            for column, entry in enumerate(self._entries)
        }
        return Sum(chois, 1.01 * best_error + dot_error(1) * frobenius(total) * scale)


def _regrouped(matrix: Array, shape: tuple[int, ...]) -> Array:
    """Turns a Choi matrix into the matrix of its map, or back."""
    return matrix.reshape(shape).transpose(0, 2, 1, 3).reshape(shape[0] * shape[2], -1)


def _joined(
    sources: Sequence[tuple[dict[_Place, Array], float]], targets: Sequence[_Place], d_out: int, d_in: int
) -> Array:
    matrix = np.zeros((len(targets), d_out**2, len(sources), d_in**2), np.complex128)
    rows = {place: row for row, place in enumerate(targets)}
    for column, (blocks, _) in enumerate(sources):
        for place in blocks.keys() & rows.keys():
            matrix[rows[place], :, column] = blocks[place]
    return matrix.reshape(len(targets) * d_out**2, len(sources) * d_in**2)

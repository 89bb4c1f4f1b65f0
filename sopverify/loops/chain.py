"""The states of the bits that a loop passes through, and the maps between them.

A map is a matrix that acts on density matrices, row by row. Errors are diamond norms, twice the distance.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from sopverify.budget import Budget, TooLarge
from sopverify.circuit.matrices import Array
from sopverify.linalg.dense import frobenius
from sopverify.linalg.rounding import dot_error
from sopverify.loops.branches import Branches, State, Tensor, holds
from sopverify.loops.region import Region
from sopverify.loops.traps import Edge, ExactBranches, escape_projectors
from sopverify.structs import NamedTuple

MOST_ENTRIES = 1 << 22
WORK_PER_PRODUCT = 3e-4
_MOST_INPUT_BITS = 5
_MOST_CARRIED_QUBITS = 5


class Place(NamedTuple):
    goes_on: bool
    state: State


class Moves(NamedTuple):
    """From one state, the map to each place that can follow."""

    maps: dict[Place, Array]
    error: float


class RoundChain:
    """A run that never ends leaves with `trapped_bit` set, and 0 on all other wires."""

    def __init__(self, region: Region, trapped_bit: int, budget: Budget) -> None:
        self._region, self._budget = region, budget
        self._inputs, self._carried, self._outputs = (
            sorted(wires.qubits) for wires in (region.inputs, region.carried, region.outputs)
        )
        if len(region.inputs.bits) > _MOST_INPUT_BITS:
            raise TooLarge("it reads too many bits")
        if len(self._carried) > _MOST_CARRIED_QUBITS or 4 ** len(self._inputs + self._outputs) > MOST_ENTRIES:
            raise TooLarge("it acts on too many qubits")
        self.input_size, self.carried_size, self.output_size = (
            1 << len(qubits) for qubits in (self._inputs, self._carried, self._outputs)
        )
        self._trapped = Place(False, frozenset([trapped_bit]))
        self.entries = {
            state: Branches(region.qubits, self._inputs, state, budget).run(region.before)
            for state in region.entry_states
        }
        self._rounds: dict[State, Branches] = {}

    def round_from(self, state: State) -> Branches:
        if state not in self._rounds:
            start = Branches(self._region.qubits, self._carried, state, self._budget)
            self._rounds[state] = start.run(self._region.body)
        return self._rounds[state]

    def all_states(self, most: int) -> list[State] | None:
        """Those in which a round can start; None if they are more than `most`."""
        found: list[State] = []
        waiting = list(self.entries.values())
        while waiting:
            for (goes_on, state), _ in self._ends(waiting.pop()):
                if goes_on and state not in found:
                    if len(found) == most:
                        return None
                    found.append(state)
                    waiting.append(self.round_from(state))
        return found

    def _ends(self, branches: Branches) -> Iterator[tuple[Place, Tensor]]:
        region = self._region
        for state in branches.tensors:
            if holds(region.test, state):
                yield Place(True, state & region.carried.bits), branches.operators(state, self._carried)
            else:
                yield Place(False, state & region.outputs.bits), branches.operators(state, self._outputs)

    def projectors(self, states: list[State], budget: Budget) -> dict[State, Array]:
        """For each state, the projector whose kernel no run leaves."""
        edges: list[Edge] = []
        for start in states:
            branches = ExactBranches(self._region.qubits, self._carried, start, budget).run(self._region.body)
            # A state that was too unlikely to be kept counts as a way out, which can only hide a trap.
            edges += [
                (start, state if goes_on and state in states else None, stack)
                for (goes_on, state), stack in self._ends(branches)
            ]
        return escape_projectors(states, edges, self.carried_size, budget)

    def moves(self, branches: Branches, projectors: Mapping[State, Array]) -> Moves:
        """Where there are projectors, a measurement of "trapped or not" follows.

        That changes no run that ends: nothing comes back from the trap, so coherence with it never shows.
        """
        stacks: dict[Place, list[Array]] = {}
        error = branches.error
        for place, stack in self._ends(branches):
            if place.goes_on and projectors:
                free = projectors[place.state] @ stack
                lost = np.zeros((stack[..., 0].size, self.output_size, stack.shape[2]), np.complex128)
                lost[:, 0] = (stack - free).reshape(len(lost), -1)
                error += 12 * dot_error(self.carried_size + 1) * self.carried_size * frobenius(stack)
                stacks.setdefault(self._trapped, []).append(lost)
                stack = free
            stacks.setdefault(place, []).append(stack)
        maps = {}
        for place, parts in stacks.items():
            stack = np.concatenate(parts)
            self._budget.spend(stack.size * math.prod(stack.shape[1:]) * WORK_PER_PRODUCT + 50)
            choi, rounding = choi_of(stack)
            maps[place] = regrouped(choi, stack.shape[1:] * 2)
            error += rounding
        return Moves(maps, error)


def choi_of(stack: Array) -> tuple[Array, float]:
    """The Choi matrix of some Kraus operators, with the index (output, input), and its error."""
    rows = stack.reshape(len(stack), stack.shape[1] * stack.shape[2])
    return rows.T @ rows.conj(), dot_error(len(rows)) * frobenius(rows) ** 2 * math.sqrt(rows.shape[1])


def regrouped(matrix: Array, shape: tuple[int, ...]) -> Array:
    """Turns a Choi matrix into the matrix of its map, or back."""
    return matrix.reshape(shape).transpose(0, 2, 1, 3).reshape(shape[0] * shape[2], -1)

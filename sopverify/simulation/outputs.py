"""Runs two recipes, and lays out what they give side by side."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sopverify.budget import Budget, TooLarge
from sopverify.circuit.matrices import Array
from sopverify.linalg.rounding import gap_error
from sopverify.simulation.bit_table import Bits, Indices, classes_of, places_in
from sopverify.simulation.branches import MAX_AMPLITUDES, BranchedState, reserve, stacked
from sopverify.simulation.recipes import Action, Recipe
from sopverify.simulation.widening import widened
from sopverify.structs import dataclass

_WIDE_ACTION = 5
_LARGE_WIDTH = 13
_SLICE_WIDTH = 22
_SPARE_WIDTH = 2
_MAX_SELECTED = 10
"""Over 2^10 slices would take longer than anyone waits."""


@dataclass(frozen=True)
class OutputPair:
    """Two isometries over the same branches, each with the axes of `BranchedState.tensor`."""

    a: Array
    b: Array
    bits: dict[int, Bits]
    """The value in each branch of each sparse output, by its number."""
    dense: list[int]
    """The numbers of the other outputs, highest bit first."""
    classical: frozenset[int]
    error: float
    """A bound on what the simulation has changed in the distance, or in any gap between probabilities."""

    def classes(self, budget: Budget) -> Indices:
        """For each branch, a number for the values of its classical outputs."""
        return classes_of(_table([self.bits[output] for output in self.classical], len(self.a)), budget)[1]

    def kraus(self, budget: Budget) -> tuple[Array, Array]:
        """Each side's Kraus operators, indexed by classical outcome, quantum output, input and operator."""
        budget.spend(40 + len(self.a) / 8 + (self.a.size + self.b.size) / 100)
        classes = self.classes(budget)
        places = places_in(classes)
        a, b = (stacked(side, classes, places) for side in (self.a, self.b))
        return a.reshape(len(a), -1, *a.shape[3:]), b.reshape(len(b), -1, *b.shape[3:])


def peak_width(recipe: Recipe) -> int:
    """A guess at the logarithm of the largest array, if every measurement has one likely outcome."""
    last = recipe.last_moves()
    quantum = set(recipe.outputs) - recipe.classical
    live = set(recipe.inputs)
    peak = len(live)
    for position, action in enumerate(recipe.actions):
        live.update(wire for wire in action.moved if not action.controls or last[wire] > position)
        peak = max(peak, len(live))
        live.difference_update(
            wire for wire in action.moved if last[wire] == position and wire not in quantum
        )
    return peak + len(recipe.inputs)


class _Selection:
    """Values for some classical outputs, by number. More are chosen when an array would grow too large."""

    def __init__(self, size: int) -> None:
        self.values: dict[int, bool] = {}
        self._size = size

    def impose(self, state: BranchedState, recipe: Recipe) -> None:
        for output, value in self.values.items():
            if recipe.outputs[output] in state.settled:
                state.select(recipe.outputs[output], value)

    def make_room(self, state: BranchedState, recipe: Recipe, action: Action) -> None:
        """Chooses among the earliest outcomes, so that later runs carry few branches for most of the way."""
        if state.size_after(action) <= max(self._size, state.tensor.size):
            return
        for wire in filter(recipe.classical.__contains__, state.settled):
            if (
                state.size_after(action) > self._size
                and state.bits[wire].any()
                and not state.bits[wire].all()
            ):
                if len(self.values) == _MAX_SELECTED:
                    raise TooLarge("there are too many outcomes")
                self.values[recipe.outputs.index(wire)] = False
                state.select(wire, False)

    def advance(self) -> bool:
        """Moves to the next leaf of the tree of choices, if there is one. The leaves share no outcome."""
        while self.values:
            output, value = self.values.popitem()
            if not value:
                self.values[output] = True
                return True
        return False


def _prepared(recipe: Recipe, budget: Budget) -> Recipe:
    return widened(recipe, _WIDE_ACTION, budget) if peak_width(recipe) >= _LARGE_WIDTH else recipe


def _run(recipe: Recipe, budget: Budget, selection: _Selection | None = None) -> BranchedState:
    budget.spend(4 * len(recipe.actions))
    state = BranchedState(recipe.inputs, budget)
    last_move = recipe.last_moves()
    last_use = {wire: position for position, action in enumerate(recipe.actions) for wire in action.touched}
    outputs = set(recipe.outputs)
    for wire in recipe.inputs:
        if wire not in last_use and wire not in outputs:
            state.discard(wire)
    for position, action in enumerate(recipe.actions):
        if selection:
            selection.impose(state, recipe)
            selection.make_room(state, recipe, action)
        state.apply(action)
        for wire in action.touched:
            if wire not in outputs and last_use[wire] == position:
                state.discard(wire)
            elif last_move.get(wire, -1) <= position and (wire not in outputs or wire in recipe.classical):
                state.settle(wire)
    state.error += recipe.error
    return state


def outputs_of(a: Recipe, b: Recipe, budget: Budget) -> OutputPair:
    first, second = (_run(_prepared(side, budget), budget) for side in (a, b))
    return _side_by_side(a, b, first, second, budget)


def output_slices(a: Recipe, b: Recipe, budget: Budget) -> Iterator[tuple[OutputPair, bool]]:
    """The outputs for a few classical outcomes at a time, each outcome once, and whether that is all of them.

    Both channels are the direct sums of these slices, so no array has to hold every outcome.
    """
    width = max(_SLICE_WIDTH, _SPARE_WIDTH + max(peak_width(a), peak_width(b)))
    selection = _Selection(min(1 << width, MAX_AMPLITUDES))
    a, b = _prepared(a, budget), _prepared(b, budget)
    while True:
        first, second = (_run(side, budget, selection) for side in (a, b))
        for state, recipe in ((first, a), (second, b)):
            for output in selection.values:
                state.settle(recipe.outputs[output])
            selection.impose(state, recipe)
        outputs = _side_by_side(a, b, first, second, budget)
        del first, second, state
        yield outputs, not selection.values
        if not selection.advance():
            return


def _side_by_side(
    a: Recipe, b: Recipe, first: BranchedState, second: BranchedState, budget: Budget
) -> OutputPair:
    numbers = range(len(a.outputs))
    classical = frozenset(j for j in numbers if a.outputs[j] in a.classical)
    dense = [
        j
        for j in numbers
        if a.outputs[j] in first.dense and b.outputs[j] in second.dense and j not in classical
    ]
    others = [j for j in numbers if j not in dense]
    for state, recipe in ((first, a), (second, b)):
        for j in others:
            state.make_sparse(recipe.outputs[j])
        state.bring_forward([recipe.outputs[j] for j in dense])
    columns = [np.concatenate([first.bits[a.outputs[j]], second.bits[b.outputs[j]]]) for j in others]
    split = len(first.tensor)
    examples, rows = classes_of(_table(columns, split + len(second.tensor)), budget)
    budget.spend(30 + 5 * len(others) + len(examples) * (first.tensor[0].size + second.tensor[0].size) / 100)
    return OutputPair(
        _scattered(first.tensor, rows[:split], len(examples)),
        _scattered(second.tensor, rows[split:], len(examples)),
        {j: column[examples] for j, column in zip(others, columns, strict=True)},
        dense,
        classical,
        gap_error(first.error + second.error),
    )


def _table(columns: list[Bits], branch_count: int) -> Bits:
    return np.array(columns, dtype=np.bool_).reshape(len(columns), branch_count)


def _scattered(tensor: Array, rows: Indices, count: int) -> Array:
    reserve(count * tensor[0].size)
    result = np.zeros((count, *tensor.shape[1:]), dtype=np.complex128)
    result[rows] = tensor
    return result

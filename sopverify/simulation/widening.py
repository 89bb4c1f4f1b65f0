"""Multiplies neighbouring actions together, for fewer passes over a big array."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.matrices import Array
from sopverify.linalg.dense import applied
from sopverify.linalg.rounding import vector_error
from sopverify.simulation.recipes import Action, Recipe
from sopverify.structs import replace

_LOOKAHEAD = 200


def widened(recipe: Recipe, width: int, budget: Budget) -> Recipe:
    """The recipe with neighbouring actions joined, up to `width` wires."""
    waiting = recipe.actions[::-1]
    actions, error = [], recipe.error
    started = set(recipe.inputs)
    while waiting:
        group, wires = _take_group(waiting, width, started, budget)
        started.update(wires)
        if len(group) == 1:
            actions += group
            continue
        moved = tuple(dict.fromkeys(wire for action in group for wire in action.moved))
        actions.append(Action(wires, _multiplied(group, wires), moved))
        # Each column is rounded on its own, so the operator norm may gain the root of their number.
        error += 2 ** (width / 2) * sum(vector_error(1 << len(action.touched)) for action in group)
    return replace(recipe, actions=actions, error=error)


def _take_group(
    waiting: list[Action], width: int, started: set[int], budget: Budget
) -> tuple[list[Action], tuple[int, ...]]:
    """Takes the next action off the stack, with later ones that share a wire with it or start none."""
    group = [waiting.pop()]
    wires = set(group[0].touched)
    passed: list[Action] = []
    blocked: set[int] = set()
    if len(wires) > width or _is_copy(group[0]):
        return group, group[0].touched
    while waiting and len(passed) < _LOOKAHEAD and not (len(wires) + 1 >= width and wires <= blocked):
        action = waiting.pop()
        touched = action.touched
        is_near = not wires.isdisjoint(touched) or (wires <= blocked and started.issuperset(touched))
        fits = is_near and len(wires.union(touched)) <= width
        if fits and blocked.isdisjoint(touched) and not _is_copy(action):
            group.append(action)
            wires.update(touched)
        else:
            passed.append(action)
            blocked.update(touched)
    budget.spend(30 * len(group) + 2 * len(passed))
    waiting += reversed(passed)
    return group, tuple(sorted(wires))


def _is_copy(action: Action) -> bool:
    """Whether fusion left this action alone though it has only two wires."""
    return len(action.controls) == len(action.wires) == 1


def _multiplied(actions: Sequence[Action], wires: tuple[int, ...]) -> Array:
    matrix: Array = np.eye(1 << len(wires), dtype=np.complex128)
    for action in actions:
        matrix = applied(action.full_matrix(), [wires.index(wire) for wire in action.touched], matrix)
    return matrix

"""Orders a recipe so that few wires are in superposition at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from sopverify.budget import Budget
from sopverify.simulation.recipes import Action, Recipe
from sopverify.structs import replace


def ordered(recipe: Recipe, budget: Budget) -> Recipe:
    """The same channel, with each action put off until some wire needs it in order to be finished."""
    budget.spend(20 + 6 * len(recipe.actions))
    actions = _light_cone(recipe)
    needs: list[list[int]] = []
    mover: dict[int, int] = {}
    readers: defaultdict[int, list[int]] = defaultdict(list)
    for position, action in enumerate(actions):
        # Blocks that only read a wire commute there.
        needed = [mover[wire] for wire in action.touched if wire in mover]
        for wire in action.touched:
            if wire in action.moved:
                needed += readers.pop(wire, ())
                mover[wire] = position
            else:
                readers[wire].append(position)
        needs.append(sorted(needed, reverse=True))
    # Garbage can leave a simulation once it has last been read. That is worth no early start of other wires.
    kept = set(recipe.outputs)
    last_reads = {position for wire, last in readers.items() if wire not in kept for position in last}
    last_moves = set(mover.values())
    order: dict[int, Action] = {}
    started: set[int] = set()
    for goal in sorted(last_moves | last_reads):
        if goal in last_moves or started.issuperset(actions[goal].touched):
            for position in _depth_first(goal, needs):
                order[position] = actions[position]
                started.update(actions[position].touched)
    order.update(enumerate(actions))
    return replace(recipe, actions=list(order.values()))


def _light_cone(recipe: Recipe) -> list[Action]:
    """The actions that can affect the outputs. A phase on a wire that is then measured cannot."""
    quantum = set(recipe.outputs) - recipe.classical
    read = set(recipe.classical)
    kept = []
    for action in reversed(recipe.actions):
        touched = action.touched
        if not touched or not quantum.isdisjoint(touched) or not read.isdisjoint(action.moved):
            kept.append(action)
            read.update(touched)
            quantum.update(action.moved)
    return kept[::-1]


def _depth_first(goal: int, needs: list[list[int]]) -> Iterator[int]:
    """The goal, after all that it needs, some of it repeatedly. Empties the lists of needs as it goes."""
    stack = [goal]
    while stack:
        needed = needs[stack[-1]]
        if needed:
            stack.append(needed.pop())
        else:
            yield stack.pop()

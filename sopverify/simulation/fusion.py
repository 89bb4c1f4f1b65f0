"""Turns the blocks of `fuse` into recipes, which know the wires that each matrix leaves as they are."""

from __future__ import annotations

import cmath
from collections import Counter
from functools import cache

import numpy as np

from sopverify.budget import Budget, DoesNotApply
from sopverify.circuit.gates import moved_qubits
from sopverify.circuit.matrices import STEP_ROUNDING, Array
from sopverify.fuse.fuser import fuse
from sopverify.linalg.checked import Reals
from sopverify.problem.problem import Dilation, Problem
from sopverify.simulation.ordering import ordered
from sopverify.simulation.recipes import Action, Recipe

_NEGLIGIBLE = 1e-12
"""Entries this small are dropped, and charged, if that lets a wire keep its basis value."""


def recipes_of(problem: Problem, budget: Budget) -> tuple[Recipe, Recipe]:
    if problem.parameters:
        raise DoesNotApply("free parameters have no matrices")
    return _recipe_of(problem.a, problem.classical, budget), _recipe_of(problem.b, problem.classical, budget)


def _recipe_of(side: Dilation, classical: frozenset[int], budget: Budget) -> Recipe:
    budget.spend(len(side.gates))
    fused = fuse(side, budget, has_parameters=False, apart=_controlled_gates(side))
    actions = [Action((), np.full((1, 1), cmath.rect(1, fused.phase.phase())), ())]
    error = fused.error + STEP_ROUNDING
    pieces = [(block.wires, block.matrix, block.controls) for block in fused.blocks]
    pieces += [((wire,), tail.matrix, ()) for wire, tail in fused.tails.items() if tail.pieces]
    budget.spend(6 * len(pieces))
    for wires, matrix, values in pieces:
        action, dropped = _action_of(wires, matrix, values)
        actions.append(action)
        error += dropped
    measured = frozenset(fused.outputs[j] for j in classical)
    return ordered(Recipe(actions, side.inputs, fused.outputs, measured, error), budget)


def _controlled_gates(side: Dilation) -> set[int]:
    """The gates that should keep their controls: wide ones, and the copies that stand for measurements.

    A plain flip of a wire that holds a basis value costs a simulation no memory.
    """
    moves = Counter(wire for gate in side.gates for wire in moved_qubits(gate))
    records = {wire for wire in side.zeros if moves[wire] == 1}
    return {
        index
        for index, gate in enumerate(side.gates)
        if len(gate.qubits) > 2 or (gate.controls and gate.qubits[-1] in records)
    }


def _action_of(wires: tuple[int, ...], matrix: Array, values: tuple[int, ...]) -> tuple[Action, float]:
    """The first wires are controls, with these values. Also gives the size of the entries that it drops."""
    targets, moved, dropped = wires[len(values) :], [], 0.0
    changes = _changes(len(targets))
    for position, size in enumerate((changes @ np.abs(matrix).ravel()).tolist()):
        if size > _NEGLIGIBLE:
            moved.append(targets[position])
        elif size:
            matrix, dropped = np.where(changes[position].reshape(matrix.shape), 0, matrix), dropped + size
    return Action(targets, matrix, tuple(moved), tuple(zip(wires, values, strict=False))), dropped


@cache
def _changes(width: int) -> Reals:
    """A row for each wire, with a 1 for each entry of a matrix that changes its value."""
    states = np.arange(1 << width)
    flips = (states[:, None] ^ states).ravel()
    return np.array([flips >> shift & 1 for shift in reversed(range(width))], np.float64)

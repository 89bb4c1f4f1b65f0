"""Guesses how long dense arrays take."""

from __future__ import annotations

from collections import Counter

from sopverify.budget import Budget
from sopverify.problem.problem import Problem
from sopverify.simulation.blocks import Program
from sopverify.simulation.branches import MAX_WIDTH
from sopverify.simulation.fusion import programs_of
from sopverify.simulation.schedule import groups_of, parts_of

_SECONDS_PER_GATE = 5e-5


def is_dense_quick(problem: Problem, seconds: float) -> bool:
    """Whether `dense` is likely to end within so long. Finding out takes a fraction of that time."""
    seconds -= _SECONDS_PER_GATE * problem.gate_count
    if seconds <= 0:
        return False
    groups = groups_of(problem)
    input_counts = Counter(groups.find(wire, 0) for wire in problem.a.inputs)
    if sum(2 * _array_seconds(2 * count, 0) for count in input_counts.values()) > seconds:
        return False
    # Only fusion sees through routing, whose spare wires then cost nothing.
    sides = [side for part in parts_of(*programs_of(problem, Budget())) for side in (part.a, part.b)]
    return sum(_array_seconds(_width(side), len(side.blocks)) for side in sides) < seconds


def _array_seconds(width: int, block_count: int) -> float:
    return float("inf") if width > MAX_WIDTH else 5e-4 + 2.0**width * (3e-7 + 3e-9 * block_count)


def _width(program: Program) -> int:
    """The logarithm of the largest array, if every measurement branches."""
    moves = Counter(wire for block in program.blocks for wire in block.moved)
    copies = {wire for block in program.blocks if block.controls for wire in block.moved}
    grown = {wire for wire, count in moves.items() if count > (wire in copies)}
    return len(program.inputs) + len(grown.union(program.inputs))

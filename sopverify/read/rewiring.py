"""Small changes to lists of operations that several readers make."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sopverify.circuit import logic
from sopverify.circuit.gates import gate
from sopverify.circuit.logic import Logic
from sopverify.circuit.model import Operation


def moving(goals: Mapping[int, int]) -> list[Operation]:
    """The swaps that take what each of these qubits holds to its goal."""
    places = {qubit: qubit for qubit in (*goals, *goals.values())}
    held, swaps = dict(places), []
    for start, goal in goals.items():
        if (place := places[start]) != goal:
            displaced = held[goal]
            held[place], places[displaced], held[goal], places[start] = displaced, place, start, goal
            swaps.append(gate("swap", place, goal))
    return swaps


def conditioned(operations: Sequence[Operation], condition: Logic) -> Sequence[Operation]:
    """The operations, where `condition` holds too. None but the last may write a bit of it."""
    if condition.constant is not None:
        return operations if condition.constant else []
    return [op._replace(condition=logic.all_of([condition, op.condition or logic.TRUE])) for op in operations]

"""Bounds the distance of two channels once a sweep has passed all of the target.

The source is then S·L†·U and the target is T·U. S and T are Cliffords, L is what is left on the stack, and
U is the rotations that the target has taken. Neither L nor U flips the positions in `Form.zeros`.

A channel is fixed by what it makes of the Paulis that can be observed at its end: X and Z on a quantum
output, and Z on a classical one. If S and T make the same of those, the two channels differ by L alone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import reduce

from sopverify.budget import Budget
from sopverify.linalg.parity import dependencies, members
from sopverify.linalg.paulis import Pauli
from sopverify.linalg.rounding import above
from sopverify.linalg.tableau import Tableau
from sopverify.rotations.circuits import commutes_with_all
from sopverify.rotations.stack import Row, Stack


def observables(undo: Tableau, outputs: Sequence[int], classical: frozenset[int]) -> list[Pauli]:
    """What can be observed after a Clifford, as it looks before it."""
    return [
        pauli
        for number, wire in enumerate(outputs)
        for pauli in ((undo.of_z(wire),) if number in classical else (undo.of_z(wire), undo.of_x(wire)))
    ]


def look_alike(first: Sequence[Pauli], second: Sequence[Pauli], zeros: int) -> bool:
    """Whether each product of the first acts as that of the second, on the states with |0> at `zeros`.

    There a product that flips a zero has no matrix elements. The others form a group, on which leaving out
    each Z at `zeros` respects products, so a basis of that group decides.
    """
    bases = [dependencies((k, pauli.x & zeros) for k, pauli in enumerate(side)) for side in (first, second)]
    if len(bases[0]) != len(bases[1]):
        return False
    for chosen in bases[0]:
        one, other = (reduce(Pauli.times, [side[k] for k in members(chosen)]) for side in (first, second))
        if one.x != other.x or one.power != other.power or (one.z ^ other.z) & ~zeros:
            return False
    return True


def visible_rows(stack: Stack, observed: Sequence[Pauli], budget: Budget) -> Iterator[Row]:
    """The rows that matter. The bottom one acts last in the source, where `observed` follows it.

    A rotation that commutes with all that is observed, and with all that is kept after it, changes nothing.
    """
    kept = list(observed)
    for row in stack:
        if not commutes_with_all(row.axis, kept, budget):
            kept.append(row.axis)
            yield row


def leftover_bound(stack: Stack, observed: Sequence[Pauli], budget: Budget) -> float:
    """Drops each row that matters."""
    total, count = 0.0, 0
    for row in visible_rows(stack, observed, budget):
        total, count = total + (math.inf if row.free else abs(row.angle) / 2), count + 1
        if total >= 1:
            return 1.0
    return above(total, count)

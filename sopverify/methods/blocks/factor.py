"""One tensor factor of the frontier, B·A†, and the algebra on it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from sopverify.circuit.angle import Angle
from sopverify.circuit.matrices import Array
from sopverify.linalg import small
from sopverify.linalg.rounding import NEGLIGIBLE, rounding
from sopverify.linalg.small import Matrix, as_array, kron
from sopverify.structs import NamedTuple, dataclass

A, B = 0, 1
"""The sides."""

_SAME_AXIS = 1e-6
PAULI_Z: Matrix = (1 + 0j, 0j, 0j, -1 + 0j)


class FreeTurn(NamedTuple):
    """exp(−i·angle·G/2) for a free angle and an involution G. `axis` is G·unitary of the factor."""

    angle: Angle
    axis: Matrix


@dataclass(slots=True, eq=False)
class Factor:
    """A unitary from some wires of A (the columns) to as many wires of B: `unitary`, then the `turns`."""

    wires: tuple[tuple[int, ...], tuple[int, ...]]
    unitary: Matrix
    turns: tuple[FreeTurn, ...] = ()

    @property
    def matrix(self) -> Array:
        return as_array(self.unitary)

    @property
    def width(self) -> int:
        return len(self.wires[A])

    @property
    def is_frame(self) -> bool:
        """Whether this is a fixed change of basis from one wire to one wire."""
        return len(self.wires[A]) == 1 and not self.turns

    @property
    def rounding(self) -> float:
        """What one product adds to the error."""
        return rounding(1 << len(self.wires[A])) * (1 + 2 * len(self.turns))

    def after(self, side: int, wires: Sequence[int], gate: Matrix) -> Factor:
        """This factor once a side has gone through one more gate."""
        positions = [self.wires[side].index(wire) for wire in wires]
        change = small.applied if side == B else small.undone
        turns = self.turns and tuple(
            FreeTurn(angle, change(gate, positions, axis)) for angle, axis in self.turns
        )
        return Factor(self.wires, change(gate, positions, self.unitary), turns)

    def after_turn(self, side: int, wire: int, angle: Angle) -> tuple[Factor, float]:
        """This factor once a side has gone through rz(angle), and the error of merging that turn."""
        axis = Factor(self.wires, self.unitary).after(side, [wire], PAULI_Z).unitary
        # A's turn enters next to the matrix, inverted; B's enters from the far end.
        order = 1 if side == A else -1
        turns, error = self._merged(FreeTurn(angle * -order, axis), list(self.turns[::order]))
        return Factor(self.wires, self.unitary, tuple(turns[::order])), error

    def _merged(self, new: FreeTurn, turns: list[FreeTurn]) -> tuple[list[FreeTurn], float]:
        """Turns about axes that are δ apart differ by at most δ, whatever the angle."""
        error, inverse = 0.0, small.dagger(self.unitary)
        for index, (angle, axis) in enumerate(turns):
            error += 4 * self.rounding
            for sign in (1, -1):
                if (gap := small.distance(axis, small.scaled(new.axis, sign))) < _SAME_AXIS:
                    total = angle + new.angle * sign
                    turns[index : index + 1] = [FreeTurn(total, axis)] if total else []
                    return turns, error + gap
            orders = ([axis, inverse, new.axis], [new.axis, inverse, axis])
            error += small.distance(*(reduce(small.product, order) for order in orders))
            if error > _SAME_AXIS:
                break
        return [new, *turns], 0.0

    def beside(self, other: Factor) -> Factor:
        wires = (self.wires[A] + other.wires[A], self.wires[B] + other.wires[B])
        turns = [FreeTurn(angle, kron(axis, other.unitary)) for angle, axis in self.turns]
        turns += [FreeTurn(angle, kron(self.unitary, axis)) for angle, axis in other.turns]
        return Factor(wires, kron(self.unitary, other.unitary), tuple(turns))


class Split(NamedTuple):
    factors: list[Factor]
    error: float


def frame_between(wire_a: int, wire_b: int, unitary: Matrix) -> Factor:
    return Factor(((wire_a,), (wire_b,)), unitary)


def joined(factors: Sequence[Factor]) -> Factor:
    return reduce(Factor.beside, factors)


def split_fully(factor: Factor) -> Split:
    """Takes out every pair of wires that factors out with a negligible error."""
    factors, error = [], 0.0
    while (split := split_once(factor, NEGLIGIBLE + factor.rounding)) is not None:
        single, factor = split.factors
        factors.append(single)
        error += split.error
    return Split([*factors, factor], error)


def split_once(factor: Factor, limit: float) -> Split | None:
    """Takes out one pair (wire of A, wire of B) with an error of at most `limit`."""
    if factor.width == 1:
        return None
    for row, column in small.loose_pairs(factor.unitary, limit):
        parts = small.factored(factor.unitary, row, column, limit)
        if parts.error <= limit and (split := _split_at(factor, row, column, parts)).error <= limit:
            return split
    return None


def _split_at(factor: Factor, row: int, column: int, parts: small.Product) -> Split:
    first, second, error = parts
    error *= 1 + len(factor.turns)
    turns: tuple[list[FreeTurn], list[FreeTurn]] = ([], [])
    for angle, axis in factor.turns:
        part, own_axis, gap = _part_holding(small.led_by([row], [column], axis), first, second)
        turns[part].append(FreeTurn(angle, own_axis))
        error += gap + rounding(1 << factor.width)
    wires_a, wires_b = factor.wires
    others = (wires_a[:column] + wires_a[column + 1 :], wires_b[:row] + wires_b[row + 1 :])
    single = Factor(((wires_a[column],), (wires_b[row],)), first, tuple(turns[0]))
    return Split([single, Factor(others, second, tuple(turns[1]))], error)


def _part_holding(axis: Matrix, first: Matrix, second: Matrix) -> tuple[int, Matrix, float]:
    """Which part of first ⊗ second a turn acts on, its axis there, and the error of saying so."""
    on_first, on_second = small.parts_beside(axis, first, second)
    gaps = small.distance(axis, kron(on_first, second)), small.distance(axis, kron(first, on_second))
    return (0, on_first, gaps[0]) if gaps[0] <= gaps[1] else (1, on_second, gaps[1])

"""One tensor factor of the frontier, B·A†, and the algebra on it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, reduce

from sopverify.circuit.angle import Angle
from sopverify.circuit.matrices import Array
from sopverify.linalg import dense
from sopverify.linalg.dense import NEGLIGIBLE, PAULI_Z, dagger, frobenius, kron
from sopverify.structs import NamedTuple, dataclass

A, B = 0, 1
"""The sides."""

_SAME_AXIS = 1e-6
_UNRESOLVED = 1e-14


class FreeTurn(NamedTuple):
    """exp(−i·angle·G/2) for a free angle and an involution G. `axis` is G·matrix of the factor."""

    angle: Angle
    axis: Array


@dataclass(slots=True, eq=False)
class Factor:
    """A unitary from some wires of A (the columns) to as many wires of B: `matrix`, then the `turns`."""

    wires: tuple[tuple[int, ...], tuple[int, ...]]
    matrix: Array
    turns: tuple[FreeTurn, ...] = ()

    @property
    def width(self) -> int:
        return len(self.wires[A])

    @property
    def is_frame(self) -> bool:
        """Whether this is a fixed change of basis from one wire to one wire."""
        return len(self.matrix) == 2 and not self.turns

    @property
    def rounding(self) -> float:
        """What one product adds to the error."""
        return dense.rounding(len(self.matrix)) * (1 + 2 * len(self.turns))

    def after(self, side: int, wires: Sequence[int], gate: Array) -> Factor:
        """This factor once a side has gone through one more gate."""
        positions = [self.wires[side].index(wire) for wire in wires]
        if side == B:
            return self._mapped(lambda matrix: dense.applied(gate, positions, matrix))
        return self._mapped(lambda matrix: dense.applied(gate.conj(), positions, matrix.T).T)

    def after_turn(self, side: int, wire: int, angle: Angle) -> tuple[Factor, float]:
        """This factor once a side has gone through rz(angle), and the error of merging that turn."""
        axis = Factor(self.wires, self.matrix).after(side, [wire], PAULI_Z).matrix
        # A's turn enters next to the matrix, inverted; B's enters from the far end.
        order = 1 if side == A else -1
        turns, error = self._merged(FreeTurn(angle * -order, axis), list(self.turns[::order]))
        return Factor(self.wires, self.matrix, tuple(turns[::order])), error

    def _merged(self, new: FreeTurn, turns: list[FreeTurn]) -> tuple[list[FreeTurn], float]:
        """Turns about axes that are δ apart differ by at most δ, whatever the angle."""
        error, inverse = 0.0, dagger(self.matrix)
        for index, (angle, axis) in enumerate(turns):
            error += 4 * self.rounding
            for sign in (1, -1):
                if (gap := frobenius(axis - sign * new.axis)) < _SAME_AXIS:
                    total = angle + new.angle * sign
                    turns[index : index + 1] = [FreeTurn(total, axis)] if total else []
                    return turns, error + gap
            error += frobenius(axis @ inverse @ new.axis - new.axis @ inverse @ axis)
            if error > _SAME_AXIS:
                break
        return [new, *turns], 0.0

    def _mapped(self, change: Callable[[Array], Array]) -> Factor:
        turns = self.turns and tuple(FreeTurn(angle, change(axis)) for angle, axis in self.turns)
        return Factor(self.wires, change(self.matrix), turns)

    def beside(self, other: Factor) -> Factor:
        wires = (self.wires[A] + other.wires[A], self.wires[B] + other.wires[B])
        turns = [FreeTurn(angle, kron(axis, other.matrix)) for angle, axis in self.turns]
        turns += [FreeTurn(angle, kron(self.matrix, axis)) for angle, axis in other.turns]
        return Factor(wires, kron(self.matrix, other.matrix), tuple(turns))


class Split(NamedTuple):
    factors: list[Factor]
    error: float


def frame_between(wire_a: int, wire_b: int, matrix: Array) -> Factor:
    return Factor(((wire_a,), (wire_b,)), matrix)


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
    pairs = _all_pairs(factor.width)
    for entanglement, pair in sorted(
        zip(dense.entanglements(factor.matrix, pairs).tolist(), pairs, strict=True)
    ):
        if entanglement > limit * limit + _UNRESOLVED:
            break
        split = split_at(factor, *pair)
        if split.error <= limit:
            return split
    return None


@cache
def _all_pairs(width: int) -> tuple[tuple[int, int], ...]:
    return tuple((row, column) for row in range(width) for column in range(width))


def split_at(factor: Factor, row: int, column: int) -> Split:
    first, second, error = dense.factored(factor.matrix, row, column)
    error *= 1 + len(factor.turns)
    turns: tuple[list[FreeTurn], list[FreeTurn]] = ([], [])
    for angle, axis in factor.turns:
        part, own_axis, gap = _part_holding(dense.led_by([row], [column], axis), first, second)
        turns[part].append(FreeTurn(angle, own_axis))
        error += gap + dense.rounding(len(axis))
    wires_a, wires_b = factor.wires
    others = (wires_a[:column] + wires_a[column + 1 :], wires_b[:row] + wires_b[row + 1 :])
    single = Factor(((wires_a[column],), (wires_b[row],)), first, tuple(turns[0]))
    return Split([single, Factor(others, second, tuple(turns[1]))], error)


def _part_holding(axis: Array, first: Array, second: Array) -> tuple[int, Array, float]:
    """Which part of first ⊗ second a turn acts on, its axis there, and the error of saying so."""
    size = len(second)
    realigned = axis.reshape(2, size, 2, size).transpose(0, 2, 1, 3).reshape(4, -1)
    on_first = (realigned @ second.conj().ravel() / size).reshape(2, 2)
    on_second = (first.conj().ravel() @ realigned / 2).reshape(size, size)
    gaps = frobenius(axis - kron(on_first, second)), frobenius(axis - kron(first, on_second))
    return (0, on_first, gaps[0]) if gaps[0] <= gaps[1] else (1, on_second, gaps[1])

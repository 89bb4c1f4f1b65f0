"""Small dense unitaries. The first wire of a matrix is the highest bit of its index."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from sopverify.budget import DoesNotApply
from sopverify.circuit.matrices import Array
from sopverify.linalg import plain
from sopverify.linalg.plain import argument as argument
from sopverify.linalg.plain import special_unitary_along
from sopverify.linalg.rounding import NEGLIGIBLE as NEGLIGIBLE
from sopverify.linalg.rounding import above, dot_error
from sopverify.linalg.rounding import rounding as rounding
from sopverify.linalg.squaring import norm_by_squaring
from sopverify.structs import NamedTuple

IDENTITY: Array = np.eye(2, dtype=np.complex128)

SWAPPED_ROWS = np.array([0, 2, 1, 3])
"""The basis states of two wires after a swap."""
_EXCHANGED = 4 * SWAPPED_ROWS[:, None] + SWAPPED_ROWS
_FLAT = 1e-4
_MOST_DEFECT = 1e-8
"""Its square is less than one rounding."""
_IDENTITY_ON_TWO: Array = np.eye(4, dtype=np.complex128)


class Product(NamedTuple):
    """`first` ⊗ `second`, within `error` of some matrix in the operator norm."""

    first: Array
    second: Array
    error: float


def from_entries(entries: Sequence[complex]) -> Array:
    """A square matrix that is given row by row."""
    return np.fromiter(entries, np.complex128, len(entries)).reshape(math.isqrt(len(entries)), -1)


def dagger(matrix: Array) -> Array:
    return matrix.conj().swapaxes(-1, -2)


def kron(first: Array, second: Array) -> Array:
    """Several times faster than NumPy's, on small matrices."""
    product: Array = first[:, None, :, None] * second[None, :, None, :]
    return product.reshape(len(first) * len(second), -1)


def exchanged(matrix: Array) -> Array:
    """A two-wire matrix with its wires listed the other way round."""
    result: Array = matrix.take(_EXCHANGED)
    return result


def applied(gate: Array, positions: Sequence[int], matrix: Array) -> Array:
    """gate·matrix, for a gate on the wires at `positions` among the rows."""
    forth, back = _row_orders(len(matrix), tuple(positions))
    product: Array = gate.dot(matrix.take(forth, 0).reshape(len(gate), -1))
    return product.reshape(matrix.shape).take(back, 0)


def rows_led_by(positions: Sequence[int], matrix: Array) -> Array:
    """The matrix with its row wires reordered so that those at `positions` come first."""
    return matrix.take(_row_orders(len(matrix), tuple(positions))[0], 0)


def led_by(rows: Sequence[int], columns: Sequence[int], matrix: Array) -> Array:
    """The matrix with these row wires first, and these column wires first."""
    return rows_led_by(columns, rows_led_by(rows, matrix).T).T


@cache
def _row_orders(size: int, positions: tuple[int, ...]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    width = size.bit_length() - 1
    others = [axis for axis in range(width) if axis not in positions]
    forth = np.arange(size).reshape((2,) * width).transpose(*positions, *others).ravel()
    return forth, np.argsort(forth)


def frobenius(matrix: Array) -> float:
    """A quick bound on the operator norm."""
    return above(math.sqrt(np.vdot(matrix, matrix).real), matrix.size + 1)


def norm(matrix: Array) -> float:
    """A bound on the operator norm, which is within 0.1% of it unless it is negligible.

    It takes plain products only. Since ‖M‖² = ‖M†M‖, each squaring halves the logarithm of the factor by
    which the Frobenius norm overshoots. Rounding takes at most a share `slip` off the norm of a square,
    and the roots that undo the squarings leave less than one such share in all.
    """
    bound = frobenius(matrix)
    if bound < NEGLIGIBLE:
        return bound
    slip = dot_error(len(matrix)) * min(matrix.shape)
    power = dagger(matrix).dot(matrix)
    if power.shape == (4, 4):
        # A dropped rotation has equal singular values. No square of one is further than `spread` from `mean`.
        mean = bound * bound / 4
        spread = frobenius(power - mean * _IDENTITY_ON_TWO)
        if spread < _FLAT * mean:
            return above(math.sqrt(mean + spread) * (1 + slip), 4)
    bound = norm_by_squaring(power, frobenius, lambda x, scale: x / scale, lambda x: dagger(x).dot(x))
    slip += dot_error(len(power)) * len(power)
    return above(bound * (1 + 2 * slip), 16 + len(power))


def polished(proposal: Array) -> Array:
    """A matrix within `rounding` of a unitary, from one that is said to be unitary, or each in a stack.

    If Q†Q = 1 − E, the singular values of Q + Q·E/2 are within ‖E‖² of 1. That is two products and a sum.
    """
    defect = np.eye(proposal.shape[-1]) - dagger(proposal) @ proposal
    if not frobenius(defect) < _MOST_DEFECT:
        raise DoesNotApply("LAPACK proposed a matrix that is not unitary")
    unitary: Array = proposal + proposal @ defect / 2
    return unitary


def nearest_unitary(matrix: Array) -> Array:
    """Surely a unitary, within `rounding`. That it is the nearest is only LAPACK's proposal."""
    left, _, right = np.linalg.svd(matrix)
    return polished(left @ right)


@lru_cache(maxsize=128)
def _realignment(size: int, row: int, column: int) -> NDArray[np.intp]:
    """Flat indices that make one row wire and one column wire the rows of a matrix."""
    width = size.bit_length() - 1
    indices = np.arange(size * size).reshape((2,) * (2 * width))
    return np.moveaxis(indices, (row, width + column), (0, 1)).reshape(4, -1)


def entanglements(matrices: Array, pairs: tuple[tuple[int, int], ...]) -> NDArray[np.float64]:
    """How far each pair (row wire, column wire) is from factoring out of a unitary, or of each in a stack.

    That is about the squared error of taking it out, and 3/8 at most. It only guides: rounding hides
    errors below 1e-8.
    """
    size = matrices.shape[-1]
    realigned = matrices.reshape(*matrices.shape[:-2], size * size).take(_realignments(size, pairs), -1)
    gram = (realigned @ realigned.conj().swapaxes(-1, -2)).view(np.float64)
    result: NDArray[np.float64] = 0.5 - np.square(gram).sum((-1, -2)) / (2 * size * size)
    return result


@lru_cache(maxsize=128)
def _realignments(size: int, pairs: tuple[tuple[int, int], ...]) -> NDArray[np.intp]:
    return np.array([_realignment(size, *pair) for pair in pairs])


def factored(matrix: Array, row: int, column: int) -> Product:
    """A product of unitaries near `matrix`, whose first part joins one column wire to one row wire.

    The factors are a guess and the error is measured. `rounding` covers the one product in each entry of
    the difference, and the few operations that scale a factor to a unitary.
    """
    size = len(matrix)
    if size == 4:
        one, other, error = plain.factored(tuple(matrix.ravel().tolist()), row, column)
        return Product(from_entries(one), from_entries(other), error)
    realigned = matrix.take(_realignment(size, row, column))
    first = _first_part(realigned)
    second = (first.conj().dot(realigned) / 2).reshape(size // 2, -1)
    error = frobenius(realigned - first[:, None] * second.ravel())
    first = first.reshape(2, 2)
    if error >= NEGLIGIBLE:
        second = nearest_unitary(second)
        error = norm(led_by([row], [column], matrix) - kron(first, second))
    return Product(first, second, error + rounding(size))


def _first_part(realigned: Array) -> Array:
    """The unitary along the leading singular vector, as a row."""
    gram = realigned.dot(dagger(realigned))
    leading = gram[:, gram.diagonal().real.argmax()]
    return np.array(special_unitary_along(*gram.dot(leading).tolist()))


def parts_beside(matrix: Array, first: Array, second: Array) -> tuple[Array, Array]:
    """The X and Y for which X ⊗ second and first ⊗ Y are nearest. Both are unitary, `first` on one wire."""
    size = len(second)
    realigned = matrix.take(_realignment(2 * size, 0, 0))
    on_first = realigned @ second.conj().ravel() / size
    return on_first.reshape(2, 2), (first.conj().ravel() @ realigned / 2).reshape(size, size)


def factored_pairs(matrices: Array) -> tuple[Array, Array, NDArray[np.float64]]:
    """`factored` for a stack of two-wire matrices that hardly entangle, in rows. Errors are not tight."""
    realigned = matrices.reshape(-1, 16).take(_realignment(4, 0, 0), 1)
    strongest = np.abs(realigned).sum(1).argmax(1)
    firsts = _unitaries_along(realigned[np.arange(len(realigned)), :, strongest])
    seconds = _unitaries_along((firsts.conj()[:, None] @ realigned)[:, 0])
    difference = realigned - firsts[:, :, None] * seconds[:, None]
    return firsts, seconds, np.sqrt(np.square(np.abs(difference)).sum((1, 2))) + rounding(4)


def _unitaries_along(rows: Array) -> Array:
    """The nearest unitary to each invertible 2×2 matrix, which is given as a row."""
    determinants = rows[:, :1] * rows[:, 3:] - rows[:, 1:2] * rows[:, 2:3]
    sums = rows + determinants / np.abs(determinants) * rows[:, ::-1].conj() * (1, -1, -1, 1)
    unitaries: Array = sums / np.hypot(np.abs(sums[:, :1]), np.abs(sums[:, 1:2]))
    return unitaries

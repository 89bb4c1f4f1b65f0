"""Square matrices on a few wires, in the form that suits their size: `plain` up to three wires, else `dense`.

NumPy is imported only when an array is first needed. A product with an array in it is an array.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

from sopverify.circuit.matrices import Array
from sopverify.linalg import plain
from sopverify.linalg.plain import Plain
from sopverify.structs import NamedTuple

Matrix: TypeAlias = "Plain | Array"

PLAIN_WIRES = 3
_PLAIN_ENTRIES = 4**PLAIN_WIRES
_UNRESOLVED = 1e-14
"""What rounding hides of a squared error."""


class _Dense:
    """Stands for the module until its first use."""

    def __getattr__(self, name: str) -> object:
        import sopverify.linalg.dense

        globals()["dense"] = sopverify.linalg.dense
        return getattr(sopverify.linalg.dense, name)


if TYPE_CHECKING:
    from sopverify.linalg import dense
else:
    dense = _Dense()


class Product(NamedTuple):
    """`first` ⊗ `second`, within `error` of some matrix in the operator norm."""

    first: Matrix
    second: Matrix
    error: float


def as_array(matrix: Matrix) -> Array:
    return dense.from_entries(matrix) if isinstance(matrix, tuple) else matrix


def as_plain(matrix: Matrix) -> Plain:
    return matrix if isinstance(matrix, tuple) else tuple(matrix.ravel().tolist())


def fitted(array: Array) -> Matrix:
    """In the form that suits its size."""
    return as_plain(array) if array.size <= _PLAIN_ENTRIES else array


def size_of(matrix: Matrix) -> int:
    """The number of rows."""
    return math.isqrt(len(matrix)) if isinstance(matrix, tuple) else len(matrix)


def dagger(matrix: Matrix) -> Matrix:
    return plain.dagger(matrix) if isinstance(matrix, tuple) else dense.dagger(matrix)


def product(left: Matrix, right: Matrix) -> Matrix:
    if isinstance(left, tuple) and isinstance(right, tuple):
        return plain.product(left, right)
    result: Array = as_array(left).dot(as_array(right))
    return result


def exchanged(matrix: Matrix) -> Matrix:
    """A two-wire matrix with its wires listed the other way round."""
    return plain.exchanged(matrix) if isinstance(matrix, tuple) else dense.exchanged(matrix)


def then_swap(matrix: Matrix) -> Matrix:
    """A two-wire matrix, followed by a swap."""
    return plain.then_swap(matrix) if isinstance(matrix, tuple) else matrix.take(dense.SWAPPED_ROWS, 0)


def carried(middle: Plain, left: Matrix, right: Matrix) -> Plain:
    """left·middle·right†."""
    if isinstance(left, tuple) and isinstance(right, tuple):
        return plain.product(plain.product(left, middle), plain.dagger(right))
    return as_plain(as_array(left).dot(dense.from_entries(middle)).dot(as_array(right).conj().T))


def difference(first: Matrix, second: Matrix) -> Matrix:
    if isinstance(first, tuple) and isinstance(second, tuple):
        return plain.difference(first, second)
    return as_array(first) - as_array(second)


def distance(first: Matrix, second: Matrix) -> float:
    """A quick bound on the operator norm of the difference."""
    gap = difference(first, second)
    return plain.frobenius(gap) if isinstance(gap, tuple) else dense.frobenius(gap)


def scaled(matrix: Matrix, factor: complex) -> Matrix:
    return plain.scaled(matrix, factor) if isinstance(matrix, tuple) else matrix * factor


def led_by(rows: Sequence[int], columns: Sequence[int], matrix: Matrix) -> Matrix:
    """The matrix with these row wires first, and these column wires first."""
    if isinstance(matrix, tuple):
        return plain.led_by(rows, columns, matrix)
    return dense.led_by(rows, columns, matrix)


def parts_beside(matrix: Matrix, first: Matrix, second: Matrix) -> tuple[Matrix, Matrix]:
    """The X and Y for which X ⊗ second and first ⊗ Y are nearest. Both are unitary, `first` on one wire."""
    if isinstance(matrix, tuple):
        return plain.parts_beside(matrix, as_plain(first), as_plain(second))
    on_first, on_second = dense.parts_beside(matrix, as_array(first), as_array(second))
    return fitted(on_first), fitted(on_second)


def kron(first: Matrix, second: Matrix) -> Matrix:
    if isinstance(first, tuple) and isinstance(second, tuple) and len(first) * len(second) <= _PLAIN_ENTRIES:
        return plain.kron(first, second)
    return dense.kron(as_array(first), as_array(second))


def applied(gate: Matrix, positions: Sequence[int], matrix: Matrix) -> Matrix:
    """gate·matrix, for a gate on the wires at `positions` among the rows."""
    if isinstance(gate, tuple) and isinstance(matrix, tuple):
        return plain.applied(gate, positions, matrix)
    return dense.applied(as_array(gate), positions, as_array(matrix))


def undone(gate: Matrix, positions: Sequence[int], matrix: Matrix) -> Matrix:
    """matrix·gate†, for a gate on the wires at `positions` among the columns."""
    if isinstance(gate, tuple) and isinstance(matrix, tuple):
        return plain.undone(gate, positions, matrix)
    return dense.applied(as_array(gate).conj(), positions, as_array(matrix).T).T


def norm(matrix: Matrix) -> float:
    """A bound on the operator norm, which is within 0.1% of it unless it is negligible."""
    return plain.norm(matrix) if isinstance(matrix, tuple) else dense.norm(matrix)


def phases_of(unitary: Matrix) -> tuple[list[float], list[Plain], float]:
    """The eigenphases and eigenvectors of a unitary that is within the error given, in the Frobenius norm."""
    if isinstance(unitary, tuple):
        from sopverify.linalg import phases

        return phases.phases_of(unitary)
    from sopverify.linalg import checked

    angles, vectors, error = checked.phases_of(unitary)
    return angles.tolist(), list(map(tuple, vectors.T.tolist())), error


def image(matrix: Matrix, vector: Plain) -> Plain:
    if isinstance(matrix, tuple):
        return tuple(plain.on_vectors(matrix, vector))
    return as_plain(matrix @ vector)


def factored(matrix: Matrix, row: int, column: int, limit: float = math.inf) -> Product:
    """A product of unitaries near `matrix`, whose first part joins one column wire to one row wire.

    Where the error is far above `limit`, it may be given as infinite.
    """
    if isinstance(matrix, tuple):
        return Product(*plain.factored(matrix, row, column, limit))
    first, second, error = dense.factored(matrix, row, column)
    return Product(as_plain(first), fitted(second), error)


def loose_pairs(unitary: Matrix, limit: float) -> Iterator[tuple[int, int]]:
    """The pairs (row wire, column wire) that may factor out with an error of at most `limit`.

    If one does, the four entries whose indices differ on those wires alone are within the limit of a multiple
    of a unitary. Their two singular values s and t are then close, and (s − t)² = ‖·‖_F² − 2·|determinant|.
    """
    size = size_of(unitary)
    bits = [size >> position for position in range(1, size.bit_length())]
    if isinstance(unitary, tuple):
        top, *below = [unitary[row * size : (row + 1) * size] for row in (0, *bits)]
    else:
        top, *below = unitary[[0, *bits]].tolist()
    moduli = list(map(abs, top))
    largest = moduli.index(max(moduli))
    a, most = top[largest], 4 * limit * limit + _UNRESOLVED
    for row, lower in enumerate(below):
        c = lower[largest]
        left = moduli[largest] ** 2 + abs(c) ** 2
        for column, bit in enumerate(bits):
            b, d = top[largest ^ bit], lower[largest ^ bit]
            if left + abs(b) ** 2 + abs(d) ** 2 - 2 * abs(a * d - b * c) <= most and (
                isinstance(unitary, tuple)
                or dense.entanglements(unitary, ((row, column),))[0] <= limit * limit + 10 * _UNRESOLVED
            ):
                yield row, column

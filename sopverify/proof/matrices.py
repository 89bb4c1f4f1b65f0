"""Small matrices in double precision, each with a bound on its distance from the exact one.

The bounds assume IEEE 754 doubles, a sine and a cosine within two ulps, and products of matrices that add up
the products of entries in any order. LAPACK only proposes a matrix, which is then measured like any other.
The first wire of a matrix is the highest bit of its index.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sopverify.circuit.angle import PHASE_ROUNDING
from sopverify.proof.fields import listed, real, require

Array = NDArray[np.complex128]

UNIT = 2.0**-53
"""The largest relative error of one real operation."""
MAX_WIRES = 10

_MAX_DRIFT = 1e-6
"""A matrix that is further from unitary than this is refused."""
_NEGLIGIBLE = 1e-10
_SQUARINGS = 10
_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1j], [1j, 0]]])


class Unitary(NamedTuple):
    """An exact unitary, or some of its columns, that is within `error` of `matrix` in the operator norm."""

    matrix: Array
    error: float = 0.0

    @property
    def width(self) -> int:
        return len(self.matrix).bit_length() - 1

    @property
    def unitary(self) -> Unitary:
        return self

    def inverse(self) -> Unitary:
        return Unitary(self.matrix.conj().T, self.error)

    def then(self, gate: Unitary, wires: Sequence[int]) -> Unitary:
        rows, size = _rows(tuple(wires), self.width), len(gate.matrix)
        matrix = np.empty(self.matrix.shape, np.complex128)
        matrix[rows] = gate.matrix.dot(self.matrix.take(rows, 0).reshape(size, -1)).reshape(matrix.shape)
        return Unitary(matrix, _product_error(gate.error, self.error, size, len(matrix[0])))

    def reordered(self, wires: Sequence[int]) -> Unitary:
        """Wire k of the result is wire `wires[k]` of this."""
        return Unitary(self.matrix.take(_rows(tuple(wires), self.width), 0), self.error)


def _dot_error(length: int) -> float:
    """A product of matrices with this inner size is off by at most this times ‖A‖_F·‖B‖_F.

    The real part of an entry is a sum of 2n products, each rounded at most 2n times. So it is off by at most
    γ·Σ|a||b| with γ = 2nu/(1 − 2nu). So is the imaginary part, and √2·γ < 2.9nu.
    """
    return 3 * length * UNIT


def _product_error(left: float, right: float, size: int, columns: int) -> float:
    """For a gate with `size` rows on an isometry. Their norms ‖·‖_F are √size and √columns, within errors."""
    rounding = _dot_error(size) * math.sqrt(size * columns)
    return left + right + left * right + rounding * (1 + left) * (1 + right)


@lru_cache(maxsize=4096)
def _rows(wires: tuple[int, ...], width: int) -> NDArray[np.intp]:
    """The order of rows that makes these wires the first."""
    others = [wire for wire in range(width) if wire not in wires]
    return np.arange(1 << width).reshape((2,) * width).transpose([*wires, *others]).ravel()


@lru_cache(maxsize=64)
def start(is_zero: tuple[bool, ...]) -> Unitary:
    """The columns of the identity in which the marked wires are 0."""
    require(len(is_zero) <= MAX_WIRES, f"a matrix has more than {MAX_WIRES} wires")
    return Unitary(_tensor_product([_PAULIS[0][:, : 2 - zero] for zero in is_zero]))


def _tensor_product(factors: list[Any]) -> Array:
    return np.asarray(reduce(np.kron, [np.ones((1, 1)), *factors]), np.complex128)


@cache
def _projectors(x: int, z: int, width: int) -> tuple[Array, Array]:
    """(1 + P)/2 and (1 − P)/2. Their entries are exact."""
    letters = [_PAULIS[(x >> k & 1) + 2 * (z >> k & 1)] for k in range(width)]
    one = start((False,) * width).matrix
    pauli = _tensor_product(letters) if x | z else -one
    return 0.5 * (one + pauli), 0.5 * (one - pauli)


def of_turns(turns: Iterable[Any], controls: Sequence[int], width: int) -> Unitary:
    """In a turn, e^{iθ} is off by PHASE_ROUNDING and 4 UNIT. A row has two entries, each rounded once."""
    whole = start((False,) * width).matrix.copy()
    inner = width - len(controls)
    size = 1 << inner
    matrix, error = whole[:size, :size], 0.0
    for x, z, angle in turns:
        plus, minus = _projectors(x, z, inner)
        matrix = (plus + cmath.rect(1, angle.phase()) * minus).dot(matrix)
        error = _product_error(PHASE_ROUNDING + 8 * UNIT, error, size, size)
    corner = size * sum(value << k for k, value in enumerate(reversed(controls)))
    whole[corner : corner + size, corner : corner + size] = matrix
    return Unitary(whole, error)


def given(numbers: Any, width: int) -> Unitary:
    """From the real and imaginary part of each entry, row by row. It stands for the nearest unitary."""
    require(0 < width <= MAX_WIRES, f"a matrix must have 1 to {MAX_WIRES} wires")
    parts = np.array([real(number) for number in listed(numbers, 2 * 4**width)])
    matrix = parts.view(np.complex128).reshape(1 << width, -1)
    return Unitary(matrix, _drift(matrix))


def _drift(matrix: Array) -> float:
    """The distance to the nearest unitary is the largest |σ − 1|, and that is at most |σ² − 1|."""
    size = len(matrix)
    gap = _frobenius(matrix.conj().T.dot(matrix) - start((False,) * (size.bit_length() - 1)).matrix)
    drift = gap + _dot_error(size) * _frobenius(matrix) ** 2
    require(drift <= _MAX_DRIFT, "a matrix is not unitary")
    return drift


def _frobenius(matrix: Array) -> float:
    """At least ‖·‖_F, even if each entry was just rounded once. The last term covers underflow."""
    return math.sqrt(np.vdot(matrix, matrix).real) * (1 + _dot_error(matrix.size + 2)) + 1e-150


def norm(matrix: Array, squarings: int = _SQUARINGS) -> float:
    """At least the operator norm, by ‖M‖² = ‖M†M‖ and at last ‖·‖ ≤ ‖·‖_F. Each squaring tightens it."""
    scale = _frobenius(matrix)
    if not squarings or scale < _NEGLIGIBLE:
        return scale
    scaled = matrix * (1 / scale)
    square = norm(scaled.conj().T.dot(scaled), squarings - 1) + 2 * _dot_error(len(matrix))
    return scale * (math.sqrt(square) + 16 * UNIT)


def distance(first: Unitary, second: Unitary, classical: int, kept: int) -> tuple[float, float]:
    """A bound on ‖first − W·second‖, for a unitary W that no experiment can show; and the phase of W.

    The first `kept` wires of each are outputs, of which the first `classical` are measured. The others are
    discarded, and the narrower side gets more of those in |0>. W acts on them, under the control of the
    measured ones. Any such W will do, so how it is chosen needs no argument.
    """
    if not kept:  # Some W takes any isometry to any other.
        return 0.0, 0.0
    size, columns = max(len(first.matrix), len(second.matrix)) >> kept, first.matrix.shape[1]
    if size == 1 and not classical:
        phase = _best_phase(first.matrix, second.matrix)
        difference, drift = first.matrix - cmath.rect(1, phase) * second.matrix, 4 * UNIT
    else:
        x, y = (_by_garbage(side.matrix, classical, kept, size) for side in (first, second))
        left, _, right = np.linalg.svd(x @ y.conj().swapaxes(1, 2))
        unseen, phase = left @ right, 0.0
        difference, drift = (x - unseen @ y).reshape(-1, columns), max(map(_drift, unseen))
    return norm(difference) + first.error + _product_error(drift, second.error, size, columns), phase


def _best_phase(first: Array, second: Array) -> float:
    """That of the overlap. Where the gap matters, the middle of the eigenvalues is up to twice as good.

    Their sines come from a Hermitian matrix. The general routine takes seconds, and cannot be interrupted.
    """
    phase = cmath.phase(np.vdot(second, first))
    turned = cmath.rect(1, phase) * second
    if _frobenius(first - turned) < _NEGLIGIBLE:
        return phase
    ratio = turned.conj().T.dot(first)
    angles = np.arcsin(np.linalg.eigvalsh((ratio - ratio.conj().T) / 2j).clip(-1, 1))
    return phase + float(angles.max() + angles.min()) / 2


def _by_garbage(matrix: Array, classical: int, kept: int, size: int) -> Array:
    """A matrix for each measured value, with `size` rows for the garbage. Its columns are all the rest."""
    tensor = matrix.reshape(1 << classical, 1 << kept - classical, len(matrix) >> kept, -1).swapaxes(1, 2)
    padded = np.zeros((1 << classical, size, *tensor.shape[2:]), np.complex128)
    padded[:, : tensor.shape[1]] = tensor
    return padded.reshape(1 << classical, size, -1)

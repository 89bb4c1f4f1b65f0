"""Factorisations with proved errors. LAPACK only proposes the factors, and plain products check them.

A poor proposal gives a large error, never a wrong one. All but `phases_of` also take a stack of matrices.
Norms are then those of the direct sum.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from sopverify.circuit.matrices import Array
from sopverify.linalg.dense import dagger, frobenius
from sopverify.linalg.rounding import LIBM, above, dot_error, product_error
from sopverify.structs import NamedTuple

Reals = NDArray[np.float64]


class Factors(NamedTuple):
    """A matrix is within `error` of `basis`·`rest` in the Frobenius norm."""

    basis: Array
    rest: Array
    error: float
    skew: float
    """The `skew_of` the basis."""


class Spectrum(NamedTuple):
    """A Hermitian matrix is within `error` of V·diag(`values`)·V† in the Frobenius norm. Values rise."""

    values: Reals
    vectors: Array
    error: float
    skew: float
    """The `skew_of` the vectors."""


class Phases(NamedTuple):
    """A matrix is within `error`, in the Frobenius norm, of a unitary with the eigenvalues e^{i·angle}."""

    angles: Reals
    vectors: Array
    error: float


def skew_of(basis: Array) -> float:
    """A bound on ‖Q†Q − 1‖. It also bounds how far Q is from an isometry, since |s − 1| ≤ |s² − 1|."""
    rows, columns = basis.shape[-2:]
    defect = dagger(basis) @ basis - np.eye(columns)
    if defect.ndim == 2:
        seen = frobenius(defect)
    else:
        seen = above(math.sqrt(np.square(np.abs(defect)).sum((-2, -1)).max()), columns * columns + 8)
    # The product's error is relative to ‖Q‖_F², which is at most columns·(1 + skew).
    return above(seen + dot_error(rows) * columns * (1 + seen), 4)


def factors_of(matrix: Array, basis: Array, rest: Array) -> Factors:
    """Checks a proposal. The subtraction's own rounding is relative to its result."""
    skew = skew_of(basis)
    residual = basis @ rest
    residual -= matrix
    inner = basis.shape[-1]
    rounding = dot_error(inner) * math.sqrt(inner * (1 + skew)) * frobenius(rest)
    return Factors(basis, rest, above(frobenius(residual) + rounding, 4), skew)


def triangular_factors(matrix: Array) -> Factors:
    """The QR factorisation."""
    basis, rest = np.linalg.qr(matrix)
    return factors_of(matrix, np.asarray(basis, np.complex128), np.asarray(rest, np.complex128))


def spectrum_of(hermitian: Array) -> Spectrum:
    values, vectors = np.linalg.eigh(hermitian)
    rest = values[..., None] * dagger(vectors)
    _, _, error, skew = factors_of(hermitian, np.asarray(vectors, np.complex128), rest)
    # Scaling the rows of V† has rounded each entry once.
    return Spectrum(values, vectors, error + dot_error(1) * (1 + skew) * frobenius(rest), skew)


def phases_of(matrix: Array) -> Phases:
    """For a matrix that is nearly unitary. The columns of `vectors` are nearly its eigenvectors.

    A general eigenvalue routine gives skew vectors for equal eigenvalues. The Cayley transform has the
    same vectors and is Hermitian; it is taken about a point of the circle that is far from any eigenvalue.
    """
    size = len(matrix)
    turns = np.arccos(np.clip(np.linalg.eigvalsh((matrix + dagger(matrix)) / 2), -1, 1))
    start, width = widest_gap(np.concatenate([turns, -turns]))
    turned = matrix * np.exp(-1j * (start + width / 2))
    cayley = 1j * np.linalg.solve(np.eye(size) - turned, np.eye(size) + turned)
    vectors = np.asarray(np.linalg.eigh(cayley + dagger(cayley))[1], np.complex128)
    images = matrix @ vectors
    angles = np.angle(np.einsum("ij,ij->j", vectors.conj(), images))
    # For the unitary W nearest to the vectors V, ‖MW − WΛ‖ ≤ ‖MV − VΛ‖ + (‖M‖ + 1)·‖W − V‖. The first term
    # took one product, and one factor e^{i·angle} for each entry. M may be up to 1 from a unitary.
    skew = skew_of(vectors)
    rounding = 2 * product_error(size) + (LIBM + dot_error(1)) * math.sqrt(size)
    error = frobenius(images - vectors * np.exp(1j * angles)) + rounding * (1 + skew) + 3 * skew
    return Phases(angles, vectors, above(error, 6) if error < 0.5 else math.inf)


def widest_gap(angles: Reals) -> tuple[float, float]:
    """The start and the width of the longest arc with none of these angles, from [−π, π], inside it."""
    starts = np.sort(angles)
    widths = np.diff(starts, append=starts[0] + math.tau)
    widest = int(widths.argmax())
    return float(starts[widest]), float(widths[widest])


def factoring_work(count: int, rows: int, columns: int) -> float:
    """The work of a checked factorisation of so many matrices, as measured."""
    short = min(rows, columns)
    return 100 + count * (short * short / 2 + rows * columns * (0.04 + short / 1000) + short**3 / 500)

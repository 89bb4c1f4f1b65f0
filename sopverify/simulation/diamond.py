"""Bounds on the distance between two channels that are given by Kraus operators."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from sopverify.circuit.matrices import Array
from sopverify.simulation.blocks import factoring_rounding
from sopverify.simulation.branches import Reals, reserve

_FLOOR = 0.01
"""The share of the maximally mixed state in every input, which keeps the input's inverse modest."""


class Summand(NamedTuple):
    """Some classical outcomes of two channels, indexed as `Outputs.kraus` gives them."""

    a: Array
    b: Array
    error: float
    """How far the distance may be from that of these arrays."""


class Bounds(NamedTuple):
    lower: float
    upper: float
    error: float
    """The errors of the summands, which the bounds allow for."""
    root: Array
    """The square root of an input density matrix whose purification shows `lower`."""


def difference_spectrum(a: Array, b: Array) -> tuple[Reals, Array, float]:
    """Eigenvalues and eigenvectors of each a[c]·a[c]† − b[c]·b[c]†, and the error in trace norm.

    The work is done in the span of the columns. It takes no square root of a difference, so that a
    distance of 1e-12 is not lost in the root of a rounding error.
    """
    columns, signs, error = _signed_columns(a, b)
    if columns.shape[1] == 1:
        return np.abs(columns) ** 2 @ signs, np.ones((len(columns), 1, 1), dtype=np.complex128), error
    basis, reduced = np.linalg.qr(columns)
    values, vectors = np.linalg.eigh(reduced * signs @ reduced.conj().swapaxes(1, 2))
    return values, basis @ vectors, error


def _difference_norm(a: Array, b: Array) -> tuple[float, float]:
    """The sum of the sizes of those eigenvalues, and its error. It is much quicker without the vectors."""
    columns, signs, error = _signed_columns(a, b)
    if columns.shape[1] > columns.shape[2]:
        columns = np.asarray(np.linalg.qr(columns, mode="r"))
    return float(np.abs(np.linalg.eigvalsh(columns * signs @ columns.conj().swapaxes(1, 2))).sum()), error


def _signed_columns(a: Array, b: Array) -> tuple[Array, Reals, float]:
    columns = np.concatenate([a, b], axis=2)
    _, rows, count = columns.shape
    reserve(columns.size * min(rows, count) >> 9)
    return columns, np.repeat([1.0, -1.0], [a.shape[2], b.shape[2]]), 4 * factoring_rounding(rows, count)


def first_bounds(summands: Iterable[Summand]) -> Bounds:
    """The bounds from half of a maximally entangled state. With no inputs, they meet."""
    total = rounding = error = 0.0
    for summand in summands:
        size = summand.a.shape[2]
        norm, relative = _difference_norm(_vectorised(summand.a), _vectorised(summand.b))
        total += norm / size
        # Rounding is relative to the weight of a summand, and the weights add up to 1.
        rounding = max(rounding, relative + factoring_rounding(size, 1))
        error += summand.error
    root = np.eye(size, dtype=np.complex128) / size**0.5
    # In the terms of `narrowing_bounds`, ‖G‖ ≤ Tr G. That spares an equal pair the large products.
    return Bounds(total / 2 - rounding - error, (total / 2 + rounding) * size + error, error, root)


def narrowing_bounds(summands: Callable[[], Iterable[Summand]], size: int) -> Iterator[Bounds]:
    """Ever better bounds, as a rule, for channels on `size` input states. Each step reads every summand.

    Let J be the difference of the outputs on a purification of ρ, and G the trace of |J| over the output.
    The distance is at least Tr G / 2. It is at most ‖ρ^(-1/2) G ρ^(-1/2)‖ / 2, since |J|, scaled back, is
    feasible for the dual of the diamond norm's semidefinite program. The two meet when G is a multiple of
    ρ, so G is the next input.
    """
    root = np.eye(size, dtype=np.complex128) / size**0.5
    inverse, least = root * size, 1 / size
    while True:
        gram = np.zeros_like(root)
        total = rounding = error = 0.0
        for summand in summands():
            weighted = (np.tensordot(side, root, (2, 0)).swapaxes(2, 3) for side in (summand.a, summand.b))
            values, vectors, relative = difference_spectrum(*map(_vectorised, weighted))
            factor = (vectors * np.abs(values)[:, None, :] ** 0.5).swapaxes(1, 2).reshape(-1, size)
            gram += factor.conj().T @ factor
            total += float(np.abs(values).sum())
            rounding = max(rounding, relative + factoring_rounding(size, 1))
            error += summand.error
        largest = float(np.linalg.eigvalsh(inverse @ gram @ inverse)[-1])
        rounding += total * factoring_rounding(size, size)
        yield Bounds(total / 2 - rounding - error, largest / 2 + rounding / least + error, error, root)
        if not total:
            return
        shares, axes = np.linalg.eigh(gram)
        shares = (1 - _FLOOR) * np.abs(shares) / np.abs(shares).sum() + _FLOOR / size
        root, inverse = ((axes * shares**power) @ axes.conj().T for power in (0.5, -0.5))
        least = float(shares.min())


def _vectorised(kraus: Array) -> Array:
    """Each Kraus operator as one column of a factor of the Choi matrix."""
    return kraus.reshape(len(kraus), -1, kraus.shape[3])


def controlled(kraus: Array) -> Array:
    """An isometry beside the number 1, which is as far from another as their controlled forms are."""
    padded = np.pad(kraus, ((0, 0), (0, 1), (0, 1), (0, 0)))
    padded[0, -1, -1, 0] = 1
    return padded

"""Bounds on the distance between two channels that are given by Kraus operators."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.matrices import Array
from sopverify.linalg.checked import Reals, factoring_work, skew_of, spectrum_of, triangular_factors
from sopverify.linalg.dense import dagger, frobenius
from sopverify.linalg.rounding import LIBM, above, below, dot_error, gap_error, vector_error
from sopverify.simulation.branches import reserve
from sopverify.structs import NamedTuple

_FLOOR = 0.01
"""The share of the maximally mixed state in every input, which keeps the input's inverse modest."""
_ADDITIONS = 1 << 11
"""No total here has been through more operations: one for each slice of the outputs, and a few more."""


class KrausPair(NamedTuple):
    """Some classical outcomes of two channels, indexed as `OutputPair.kraus` gives them."""

    a: Array
    b: Array
    error: float
    """How far the distance may be from that of these arrays."""


class Bounds(NamedTuple):
    lower: float
    upper: float
    error: float
    """The errors of the Kraus pairs, which the bounds allow for."""
    root: Array
    """An input whose purification shows `lower`, as R with ρ = R·R†. Its last columns weigh most."""


class Difference(NamedTuple):
    """The direct sum of a[c]·a[c]† − b[c]·b[c]† is within `error` of W·diag(`values`)·W† in trace norm.

    W is `basis`·`turn`, or `turn` if there is no basis, and ‖W†W − 1‖ is at most `skew`.
    """

    values: Reals
    basis: Array | None
    turn: Array
    error: float
    skew: float

    def vectors(self) -> Array:
        return self.turn if self.basis is None else self.basis @ self.turn

    def trace_norm(self) -> tuple[float, float]:
        """A lower and an upper bound."""
        total, count = float(np.abs(self.values).sum()), self.values.size + 2
        return below(total * (1 - self.skew), count) - self.error, above(
            total * (1 + self.skew) + self.error, count
        )


def difference_of(a: Array, b: Array, budget: Budget) -> Difference:
    """The work is done in the span of the columns.

    It takes no square root of a difference, so that a distance of 1e-12 is not lost in the root of a
    rounding error. Long inner products bear on the skew alone, whose effect is relative.
    """
    classes, rows, count = *a.shape[:2], a.shape[2] + b.shape[2]
    reserve(classes * rows * count * min(rows, count) >> 9)
    budget.spend(factoring_work(classes, rows, count))
    columns, signs = np.concatenate([a, b], axis=2), np.repeat([1.0, -1.0], [a.shape[2], b.shape[2]])
    if rows == 1:  # The square of a size has twice the error of libm, and the sum that of an inner product.
        error = (2 * LIBM + dot_error(count)) * frobenius(columns) ** 2
        return Difference(np.abs(columns) ** 2 @ signs, None, np.ones((classes, 1, 1), complex), error, 0.0)
    basis, error, skew = None, 0.0, 0.0
    if rows > count:
        size = frobenius(columns)
        basis, columns, moved, skew = triangular_factors(columns)
        error = moved * (2 * size + moved)  # Hölder's inequality.
    spectrum = spectrum_of(columns * signs @ dagger(columns))
    # The trace norm is at most the Frobenius norm times the root of the rank.
    inner = dot_error(count) * frobenius(columns) ** 2 + math.sqrt(classes) * spectrum.error
    error += (1 + skew) * math.sqrt(min(rows, count)) * inner
    skew += spectrum.skew * (1 + skew)
    return Difference(spectrum.values, basis, spectrum.vectors, above(error, 16), above(skew, 3))


def first_bounds(pairs: Iterable[KrausPair], budget: Budget) -> Bounds:
    """The bounds from half of a maximally entangled state. With no inputs, they meet."""
    least = most = error = 0.0
    for pair in pairs:
        size = pair.a.shape[2]
        low, high = difference_of(_vectorised(pair.a), _vectorised(pair.b), budget).trace_norm()
        least, most, error = least + max(0.0, low), most + high, error + pair.error
    # In the terms of `narrowing_bounds`, ‖G‖ ≤ Tr G. That spares an equal pair the large products.
    root = np.eye(size, dtype=np.complex128) / size**0.5
    return Bounds(
        below(least / size / 2, _ADDITIONS) - error, above(most / 2 + error, _ADDITIONS), error, root
    )


def narrowing_bounds(pairs: Callable[[], Iterable[KrausPair]], size: int, budget: Budget) -> Iterator[Bounds]:
    """Ever better bounds, as a rule, for channels on `size` input states. Each step reads every pair.

    Let J be the difference of the outputs on a purification of ρ, and G the trace of |J| over the output.
    The distance is at least Tr G / 2. It is at most ‖ρ^(-1/2) G ρ^(-1/2)‖ / 2, since |J|, scaled back, is
    feasible for the dual of the diamond norm's semidefinite program. The two meet when G is a multiple of
    ρ, so G is the next input. All this is done in the eigenbasis of ρ, where it is diagonal.
    """
    axes, scales = np.eye(size, dtype=np.complex128), np.full(size, size**-0.5)
    while True:
        budget.spend(2 * factoring_work(1, size, size))
        root, skew = axes * scales, skew_of(axes)
        gram = np.zeros_like(root)
        least = missed = weight = error = 0.0
        for pair in pairs():
            budget.spend((pair.a.size + pair.b.size) * (0.03 + size / 2000))
            a, b = (_vectorised(np.tensordot(side, root, (2, 0)).swapaxes(2, 3)) for side in (pair.a, pair.b))
            difference = difference_of(a, b, budget)
            factor = difference.vectors() * np.abs(difference.values)[:, None, :] ** 0.5
            factor = factor.swapaxes(1, 2).reshape(-1, size)
            gram += dagger(factor) @ factor
            low, high = difference.trace_norm()
            # W·|values|·W† + |what the spectrum misses| is feasible, whatever the skew. In G the factor
            # counts twice, after a product and a scaling; then come the inner products and the sums.
            relative = 4 * vector_error(difference.values.shape[1] + 1) + dot_error(len(factor) + _ADDITIONS)
            missed += difference.error + relative * high * (1 + difference.skew)
            least, error = least + max(0.0, low), error + pair.error
            weight += frobenius(pair.a) ** 2 + frobenius(pair.b) ** 2
        # Rounding in K·root is a change in the Kraus operators of both sides, once it is scaled back. The
        # axes are a unitary but for their skew, which changes a distance by no more than that share.
        smallest = float(scales.min())
        moved = gap_error(dot_error(size + 1) * math.sqrt(2 * weight) * frobenius(root) / smallest)
        scaled = gram / np.outer(scales, scales)
        values, _, inexact, stretch = spectrum_of(scaled)
        largest = float(np.abs(values).max()) * (1 + stretch) + inexact + dot_error(1) * frobenius(scaled)
        upper = (largest + missed / smallest**2) / 2 + moved
        lower = below(least / 2 / float(scales @ scales) / (1 + skew), _ADDITIONS + size) - moved - error
        yield Bounds(lower, above(upper / (1 - skew) + error, _ADDITIONS) if skew < 1 else 1.0, error, root)
        shares, turn = np.linalg.eigh(gram)
        if not shares.any():
            return
        shares = (1 - _FLOOR) * np.abs(shares) / np.abs(shares).sum() + _FLOOR / size
        axes, scales = axes @ turn, np.sqrt(shares)


def _vectorised(kraus: Array) -> Array:
    """Each Kraus operator as one column of a factor of the Choi matrix."""
    return kraus.reshape(len(kraus), -1, kraus.shape[3])


def controlled(kraus: Array) -> Array:
    """An isometry beside the number 1, which is as far from another as their controlled forms are."""
    padded = np.pad(kraus, ((0, 0), (0, 1), (0, 1), (0, 0)))
    padded[0, -1, -1, 0] = 1
    return padded

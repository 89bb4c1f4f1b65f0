"""What double precision can change. Allowances for rounding are built from these bounds.

They assume IEEE 754 doubles that round to nearest; a libm whose functions are within two ulps; and matrix
products that add up the products of entries, in any order, fused or not. They assume nothing of LAPACK.
Underflow changes a result by less than 1e-300, which the slack in each constant covers.
"""

from __future__ import annotations

import math

UNIT = 2.0**-53
"""The largest relative error of one real operation: +, −, ×, ÷ or a square root."""

LIBM = 4 * UNIT
"""The largest relative error of sin, cos, atan2, hypot, exp or log. An ulp is at most 2 UNIT of a value."""

ANY_SUM = 1 << 30
"""More operations than a running sum of errors can have: no circuit that fits in memory has so many steps."""

NEGLIGIBLE = 1e-11
"""An error of this size is charged at once, with no search for a better step."""


def dot_error(length: int) -> float:
    """The error of a complex inner product of x and y, over Σ|x||y|.

    Its real part is a sum of 2n real products, each rounded at most 2n times on its way, so it is off by
    at most γ·Σ|x||y| with γ = 2nu/(1 − 2nu). So is the imaginary part, and √2·γ < 2.9nu. By Cauchy and
    Schwarz, a product of matrices with this inner size is then off by at most that times ‖A‖_F·‖B‖_F.
    """
    return 3 * length * UNIT


def vector_error(size: int) -> float:
    """The relative error, in norm, of a unitary with `size` rows times a vector. Its ‖·‖_F is √size."""
    return dot_error(size) * math.sqrt(size)


def product_error(size: int) -> float:
    """The error of a product of two unitaries with `size` rows, in the Frobenius or the operator norm."""
    return dot_error(size) * size


def rounding(size: int) -> float:
    """A bound on the error of three products of unitaries with `size` rows: about 1e-15·size²."""
    return 3 * product_error(size)


def above(value: float, operations: int = 1) -> float:
    """At least the true value of a result that took so many operations, none of which could cancel.

    Sums, products, quotients and roots of positive numbers are such. (1 − u)^−k < 1 + 2ku for k < 2^52,
    and one more operation is this product. A function of libm counts as four.
    """
    return value * (1 + 2 * (operations + 1) * UNIT)


def below(value: float, operations: int = 1) -> float:
    """At most the true value of such a result."""
    return value * (1 - 2 * (operations + 1) * UNIT)


def gap_error(errors: float) -> float:
    """How far a probability or a distance moves, when the errors of an isometry's steps add up to this.

    Steps that are each within e of a contraction multiply to within δ = Π(1 + e) − 1 < exp(Σe) − 1 of the
    true product. |ψ><ψ| then moves by (1 + δ)² − 1 in trace norm.
    """
    return math.expm1(2 * above(min(errors, 1.0), ANY_SUM))

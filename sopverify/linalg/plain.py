"""Square matrices as tuples of Python's complex numbers, row by row.

On up to three wires this is about as quick as calling NumPy, and a small pair is decided in less time than
importing NumPy takes. Products add up products of entries, so the bounds of `rounding` hold as for arrays.
The first wire of a matrix is the highest bit of its index.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from functools import cache
from operator import itemgetter, mul, sub

from sopverify.linalg.rounding import NEGLIGIBLE, above, dot_error, rounding
from sopverify.linalg.squaring import norm_by_squaring

Plain = tuple[complex, ...]
Picker = Callable[[Sequence[complex]], Plain]

UNIT: Plain = (1 + 0j, 0j, 0j, 1 + 0j)

_ROUNDING_NOISE = 1e-13
_FLAT = 1e-4
_MOST_DEFECT = 1e-8
"""Its square is less than one rounding."""
_MOST_POLISHING = 24
_PAIR_ROUNDING = rounding(4)
_THREE_CALLS = above(1.0, 13)
"""Covers three functions of libm in a row, and the product with this."""


def argument(number: complex) -> float:
    """Unlike `cmath.phase`, this does not raise when the result underflows."""
    return math.atan2(number.imag, number.real)


def picker(indices: Sequence[int]) -> Picker:
    return itemgetter(*indices) if len(indices) > 1 else lambda entries: (entries[indices[0]],)


@cache
def identity(size: int) -> Plain:
    return tuple([complex(row == column) for row in range(size) for column in range(size)])


@cache
def _leading(count: int, axes: tuple[int, ...]) -> list[int]:
    """The order of `count` entries in which these bits of an index lead. Axis 0 is the highest bit."""
    order = [0]
    for axis in (*axes, *(other for other in range(count.bit_length() - 1) if other not in axes)):
        order = [index + bit for index in order for bit in (0, count >> axis + 1)]
    return order


@cache
def _there_and_back(count: int, axes: tuple[int, ...]) -> tuple[Picker, Picker]:
    """Into the order in which these bits of an index come last, and out of it."""
    order = _leading(
        count, tuple([axis for axis in range(count.bit_length() - 1) if axis not in axes]) + axes
    )
    return picker(order), picker(sorted(range(count), key=order.__getitem__))


@cache
def _quarters(count: int, row: int, column: int) -> tuple[Picker, ...]:
    """Each picks the entries at which one row wire and one column wire have the values 00, 01, 10 or 11."""
    order, step = _leading(count, (row, count.bit_length() // 2 + column)), count // 4
    return tuple([picker(order[start : start + step]) for start in range(0, count, step)])


exchanged = picker(_leading(16, (1, 0, 3, 2)))
"""A two-wire matrix with its wires listed the other way round."""
then_swap = picker(_leading(16, (1, 0)))
"""A two-wire matrix, followed by a swap."""


def led_by(rows: Sequence[int], columns: Sequence[int], matrix: Plain) -> Plain:
    """The matrix with these row wires first, and these column wires first."""
    width = len(matrix).bit_length() // 2
    axes = (*rows, *(k for k in range(width) if k not in rows), *(width + k for k in columns))
    return tuple(map(matrix.__getitem__, _leading(len(matrix), axes)))


def dagger(matrix: Plain) -> Plain:
    return tuple([entry.conjugate() for entry in _transposition(len(matrix))(matrix)])


@cache
def _transposition(count: int) -> Picker:
    width = count.bit_length() // 2
    return picker(_leading(count, tuple(range(width, 2 * width))))


def times(left: Plain, right: Plain) -> Plain:
    """`product`, on one wire."""
    a, b, c, d = left
    e, f, g, h = right
    return (a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h)


def product(left: Plain, right: Plain) -> Plain:
    if len(left) == 4:
        return times(left, right)
    if len(left) != 16:
        return tuple(on_vectors(_transposition(len(right))(right), left))
    a, b, c, d, e, f, g, h, i, j, k, m, n, o, p, q = left
    r0, r1, r2, r3, s0, s1, s2, s3, t0, t1, t2, t3, u0, u1, u2, u3 = right
    return (
        a * r0 + b * s0 + c * t0 + d * u0,
        a * r1 + b * s1 + c * t1 + d * u1,
        a * r2 + b * s2 + c * t2 + d * u2,
        a * r3 + b * s3 + c * t3 + d * u3,
        e * r0 + f * s0 + g * t0 + h * u0,
        e * r1 + f * s1 + g * t1 + h * u1,
        e * r2 + f * s2 + g * t2 + h * u2,
        e * r3 + f * s3 + g * t3 + h * u3,
        i * r0 + j * s0 + k * t0 + m * u0,
        i * r1 + j * s1 + k * t1 + m * u1,
        i * r2 + j * s2 + k * t2 + m * u2,
        i * r3 + j * s3 + k * t3 + m * u3,
        n * r0 + o * s0 + p * t0 + q * u0,
        n * r1 + o * s1 + p * t1 + q * u1,
        n * r2 + o * s2 + p * t2 + q * u2,
        n * r3 + o * s3 + p * t3 + q * u3,
    )


def on_vectors(gate: Sequence[complex], entries: Plain) -> list[complex]:
    """The gate times each vector in a row of vectors."""
    result: list[complex] = []
    flow = iter(entries)
    if len(gate) == 4:
        a, b, c, d = gate
        for x, y in zip(flow, flow, strict=True):
            result += (a * x + b * y, c * x + d * y)
    elif len(gate) == 16:
        a, b, c, d, e, f, g, h, i, j, k, m, n, o, p, q = gate
        for w, x, y, z in zip(flow, flow, flow, flow, strict=True):
            result += (
                a * w + b * x + c * y + d * z,
                e * w + f * x + g * y + h * z,
                i * w + j * x + k * y + m * z,
                n * w + o * x + p * y + q * z,
            )
    else:
        size = math.isqrt(len(gate))
        rows = [gate[start : start + size] for start in range(0, len(gate), size)]
        vectors = zip(*[flow] * size, strict=True)
        if size != 8:
            return [sum(map(mul, row, vector), 0j) for vector in vectors for row in rows]
        for s, t, u, v, w, x, y, z in vectors:
            result += [
                a * s + b * t + c * u + d * v + e * w + f * x + g * y + h * z
                for a, b, c, d, e, f, g, h in rows
            ]
    return result


def applied(gate: Plain, positions: Sequence[int], matrix: Plain) -> Plain:
    """gate·matrix, for a gate on the wires at `positions` among the rows."""
    there, back = _there_and_back(len(matrix), tuple(positions))
    return back(on_vectors(gate, there(matrix)))


def undone(gate: Plain, positions: Sequence[int], matrix: Plain) -> Plain:
    """matrix·gate†, for a gate on the wires at `positions` among the columns."""
    width = len(matrix).bit_length() // 2
    return applied(tuple([entry.conjugate() for entry in gate]), [width + k for k in positions], matrix)


def kron(first: Plain, second: Plain) -> Plain:
    if len(first) == len(second) == 4:
        a, b, c, d = first
        e, f, g, h = second
        top = (a * e, a * f, b * e, b * f, a * g, a * h, b * g, b * h)
        return top + (c * e, c * f, d * e, d * f, c * g, c * h, d * g, d * h)  # noqa: RUF005
    return _interleaving(len(first), len(second))([x * y for x in first for y in second])


@cache
def _interleaving(first_count: int, second_count: int) -> Picker:
    """From the rows and columns of one matrix and then those of another, to all rows and then all columns."""
    one, other = first_count.bit_length() // 2, second_count.bit_length() // 2
    return picker(_leading(first_count * second_count, (*range(one), *range(2 * one, 2 * one + other))))


def difference(first: Plain, second: Plain) -> Plain:
    return tuple(map(sub, first, second))


def scaled(matrix: Plain, factor: complex) -> Plain:
    return tuple([entry * factor for entry in matrix])


def inner(first: Plain, second: Plain) -> complex:
    """The trace of first†·second."""
    return sum(map(mul, [entry.conjugate() for entry in first], second), 0j)


def frobenius(entries: Plain) -> float:
    """A quick bound on the operator norm. It takes two functions of libm."""
    return above(math.hypot(*map(abs, entries)), 8)


def norm(matrix: Plain) -> float:
    """A bound on the operator norm, as `dense.norm` derives it."""
    bound = frobenius(matrix)
    if bound < NEGLIGIBLE:
        return bound
    size = math.isqrt(len(matrix))
    slip = dot_error(size) * size
    power = product(dagger(matrix), matrix)
    # A dropped rotation has equal singular values. No square of one is further than `spread` from `mean`.
    mean = bound * bound / size
    spread = frobenius(difference(power, scaled(identity(size), mean)))
    if spread < _FLAT * mean:
        return above(math.sqrt(mean + spread) * (1 + slip), 4)
    bound = norm_by_squaring(
        power,
        frobenius,
        lambda x, scale: tuple([entry / scale for entry in x]),
        lambda x: product(dagger(x), x),
    )
    return above(bound * (1 + 4 * slip), 16 + size)


def special_unitary_along(a: complex, b: complex, c: complex, d: complex) -> Plain:
    """A unitary of determinant 1 that is nearest to a multiple of [[a, b], [c, d]]."""
    determinant = a * d - b * c
    unphase = cmath.rect(1, -0.5 * math.atan2(determinant.imag, determinant.real))
    x = a * unphase + (d * unphase).conjugate()
    y = b * unphase - (c * unphase).conjugate()
    length = math.hypot(abs(x), abs(y))
    x, y = (x / length, y / length) if length else (1 + 0j, 0j)
    return x, y, -y.conjugate(), x.conjugate()


def nearest_unitary(matrix: Plain) -> Plain:
    """Surely a unitary, within `rounding`. It is the nearest, unless the matrix is almost singular.

    If Q†Q = 1 − E, the singular values of Q + Q·E/2 are within ‖E‖² of 1. That is two products and a sum.
    """
    if len(matrix) == 4:
        unitary = special_unitary_along(*matrix)
        return scaled(unitary, cmath.rect(1, argument(inner(unitary, matrix))))
    unit = identity(math.isqrt(len(matrix)))
    for _ in range(_MOST_POLISHING):
        defect = difference(unit, product(dagger(matrix), matrix))
        matrix = tuple([x + y / 2 for x, y in zip(matrix, product(matrix, defect), strict=True)])
        if frobenius(defect) < _MOST_DEFECT:
            return matrix
    return unit


def entanglement(matrix: Plain) -> float:
    """`dense.entanglements` for a two-wire unitary. Its being unitary settles half of the Gram matrix."""
    p0, p1, q0, q1, p2, p3, q2, q3, r0, r1, s0, s1, r2, r3, s2, s3 = matrix
    a, b, c, d = p0.conjugate(), p1.conjugate(), p2.conjugate(), p3.conjugate()
    pp = (a * p0 + b * p1 + c * p2 + d * p3).real
    pq = abs(a * q0 + b * q1 + c * q2 + d * q3)
    pr = abs(a * r0 + b * r1 + c * r2 + d * r3)
    ps = abs(a * s0 + b * s1 + c * s2 + d * s3)
    qr = abs(q0.conjugate() * r0 + q1.conjugate() * r1 + q2.conjugate() * r2 + q3.conjugate() * r3)
    return 0.5 - (pp * pp + (2 - pp) ** 2 + 2 * (pq * pq + pr * pr) + ps * ps + qr * qr) / 16


def factored(matrix: Plain, row: int, column: int, limit: float = math.inf) -> tuple[Plain, Plain, float]:
    """As `dense.factored`. Where the error is far above `limit`, it may be given as infinite."""
    count = len(matrix)
    if count == 16:
        matrix = exchanged(matrix) if column else matrix
        matrix = matrix if row == column else then_swap(matrix)
        row = column = 0
        first, second, error = _halves(matrix)
        if error < _ROUNDING_NOISE:
            return first, second, error + _PAIR_ROUNDING
    size = math.isqrt(count)
    p, q, r, s = quarters = [pick(matrix) for pick in _quarters(count, row, column)]
    if count > 16:
        weights = [abs(x) + abs(y) for x, y in zip(p[: size // 2], q, strict=False)]
        k = weights.index(max(weights))
        first = special_unitary_along(p[k], q[k], r[k], s[k])
        second = _second_part(first, quarters)
        a, b, c, d = first
        error = _THREE_CALLS * math.hypot(
            *[
                math.hypot(abs(w - a * v), abs(x - b * v), abs(y - c * v), abs(z - d * v))
                for v, w, x, y, z in zip(second, p, q, r, s, strict=True)
            ]
        )
        if error < NEGLIGIBLE:
            return first, second, error + rounding(size)
    # Entries of at least 1/√size have fixed the first part, so a split within the limit would show by now.
    if error > 4 * size * limit:
        return first, second, math.inf
    # The leading singular vector of the quarters, by the power method.
    strongest = max(quarters, key=frobenius)
    second = _second_part([inner(strongest, quarter) for quarter in quarters], quarters)
    first = special_unitary_along(*[inner(second, quarter) for quarter in quarters])
    second = nearest_unitary(_second_part(first, quarters))
    return (
        first,
        second,
        norm(difference(led_by([row], [column], matrix), kron(first, second))) + rounding(size),
    )


def parts_beside(matrix: Plain, first: Plain, second: Plain) -> tuple[Plain, Plain]:
    """As `dense.parts_beside`."""
    quarters, size = [pick(matrix) for pick in _quarters(len(matrix), 0, 0)], math.isqrt(len(second))
    return tuple([inner(second, quarter) / size for quarter in quarters]), _second_part(first, quarters)


def _second_part(first: Sequence[complex], quarters: Sequence[Plain]) -> Plain:
    a, b, c, d = [entry.conjugate() / 2 for entry in first]
    return tuple([a * p + b * q + c * r + d * s for p, q, r, s in zip(*quarters, strict=True)])


def _halves(matrix: Plain) -> tuple[Plain, Plain, float]:
    """Most pairs are apart but for rounding. Then each quarter is a multiple of the second part."""
    p0, p1, q0, q1, p2, p3, q2, q3, r0, r1, s0, s1, r2, r3, s2, s3 = matrix
    is_left = abs(p0) + abs(q0) > abs(p1) + abs(q1)
    first = special_unitary_along(p0, q0, r0, s0) if is_left else special_unitary_along(p1, q1, r1, s1)
    a, b, c, d = first  # Its conjugate is (d, −c, −b, a).
    e = (d * p0 - c * q0 - b * r0 + a * s0) * 0.5
    f = (d * p1 - c * q1 - b * r1 + a * s1) * 0.5
    g = (d * p2 - c * q2 - b * r2 + a * s2) * 0.5
    h = (d * p3 - c * q3 - b * r3 + a * s3) * 0.5
    error = math.hypot(
        math.hypot(abs(p0 - a * e), abs(p1 - a * f), abs(p2 - a * g), abs(p3 - a * h)),
        math.hypot(abs(q0 - b * e), abs(q1 - b * f), abs(q2 - b * g), abs(q3 - b * h)),
        math.hypot(abs(r0 - c * e), abs(r1 - c * f), abs(r2 - c * g), abs(r3 - c * h)),
        math.hypot(abs(s0 - d * e), abs(s1 - d * f), abs(s2 - d * g), abs(s3 - d * h)),
    )
    return first, (e, f, g, h), error * _THREE_CALLS

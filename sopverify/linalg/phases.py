"""The eigenphases of a unitary in plain numbers. Jacobi's turns propose them, and products check them."""

from __future__ import annotations

import cmath
import math
from itertools import combinations

from sopverify.linalg.plain import Plain, argument, dagger, difference, frobenius, identity, inner, product
from sopverify.linalg.rounding import LIBM, above, dot_error, product_error

_SETTLED = 2e-15
_MOST_ROUNDS = 12
_ANY_DIRECTION = cmath.rect(1, 1.1)


def phases_of(matrix: Plain) -> tuple[list[float], list[Plain], float]:
    """The angles, the eigenvectors and the error, as `checked.phases_of` derives it."""
    size = math.isqrt(len(matrix))
    vectors = _eigenvectors(matrix, size)
    images = product(matrix, vectors)
    angles = [argument(inner(vectors[k::size], images[k::size])) for k in range(size)]
    units = [cmath.rect(1, angle) for angle in angles] * size
    turned = tuple([entry * unit for entry, unit in zip(vectors, units, strict=True)])
    seen = frobenius(difference(product(dagger(vectors), vectors), identity(size)))
    skew = above(seen + dot_error(size) * size * (1 + seen), 4)
    rounding = 2 * product_error(size) + (LIBM + dot_error(1)) * math.sqrt(size)
    error = frobenius(difference(images, turned)) + rounding * (1 + skew) + 3 * skew
    return angles, [vectors[k::size] for k in range(size)], above(error, 6) if error < 0.5 else math.inf


def _eigenvectors(matrix: Plain, size: int) -> Plain:
    """First those of one Hermitian part of the matrix. Where that has equal eigenvalues, each turn then takes
    the part that tells its two vectors apart best."""
    entries, vectors = list(matrix), list(identity(size))
    for is_fixed in (True, False):
        for _ in range(_MOST_ROUNDS):
            if not sum(_turn(entries, vectors, p, q, is_fixed) for p, q in combinations(range(size), 2)):
                break
    return tuple(vectors)


def _turn(entries: list[complex], vectors: list[complex], p: int, q: int, is_fixed: bool) -> bool:
    """Changes two vectors of the basis so that a Hermitian part is diagonal on them, unless it is."""
    size = math.isqrt(len(entries))
    a, b, c, d = (entries[row * size + column] for row in (p, q) for column in (p, q))
    direction = _ANY_DIRECTION if is_fixed else cmath.rect(1, -argument((a - d) ** 2 + 4 * b * c) / 2)
    across, along = b * direction + (c * direction).conjugate(), ((a - d) * direction).real
    if abs(across) < _SETTLED:
        return False
    angle = math.atan2(math.copysign(abs(across), along), abs(along)) / 2
    cos, sin = math.cos(angle) + 0j, cmath.rect(math.sin(angle), argument(across))
    rows, columns = [slice(k * size, (k + 1) * size) for k in (p, q)], [slice(k, None, size) for k in (p, q)]
    back = sin.conjugate()
    for target, (one, other), up, down in (
        (entries, rows, sin, back),
        (entries, columns, back, sin),
        (vectors, columns, back, sin),
    ):
        pairs = list(zip(target[one], target[other], strict=True))
        target[one] = [cos * x + up * y for x, y in pairs]
        target[other] = [cos * y - down * x for x, y in pairs]
    return True

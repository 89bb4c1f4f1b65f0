"""The matrix that a pure term stands for."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from sopverify.calculus.polynomial import Boolean, Monomial
from sopverify.calculus.strategy import reduce_term
from sopverify.calculus.sums import Sum
from sopverify.circuit.matrices import Array

MAX_ENTRIES = 26
MAX_VARIABLES = 30
_BLOCK = 1 << 18

Paths = NDArray[np.int64]
"""Paths by number: bit k is the value of variable k."""


def matrix_of(term: Sum) -> Array:
    """Sums over the paths of the reduced term. Raises ValueError if the matrix or the sum is too large."""
    if len(term.ket) + len(term.bra) > MAX_ENTRIES:
        raise ValueError(f"a matrix may have at most {MAX_ENTRIES} inputs and outputs in all")
    if term.parameters:
        raise ValueError(f"a term with free parameters has no matrix: {', '.join(sorted(term.parameters))}")
    term = reduce_term(term)
    if len(term.variables) > MAX_VARIABLES:
        raise ValueError(f"the reduced term has more than {MAX_VARIABLES} variables to sum over")
    matrix = np.zeros((1 << len(term.ket), 1 << len(term.bra)), dtype=np.complex128)
    phases = {monomial: angle.phase() for monomial, angle in term.phase.items()}
    path_count = 1 << len(term.variables)
    for start in range(0, path_count, _BLOCK):
        paths = np.arange(start, min(start + _BLOCK, path_count), dtype=np.int64)
        angles = np.zeros(len(paths))
        for monomial, phase in phases.items():
            angles += phase * _values(monomial, paths)
        np.add.at(matrix, (_indices(term.ket, paths), _indices(term.bra, paths)), np.exp(1j * angles))
    matrix *= float(term.scalar)
    return matrix


def _values(monomial: Monomial, paths: Paths) -> NDArray[np.bool_]:
    mask = sum(1 << index for index in monomial)
    values: NDArray[np.bool_] = paths & mask == mask
    return values


def _indices(entries: Iterable[Boolean], paths: Paths) -> Paths:
    indices = np.zeros_like(paths)
    for entry in entries:
        indices <<= 1
        for monomial in entry:
            indices ^= _values(monomial, paths)
    return indices

"""What `shapes` does, in NumPy batches, for circuits so long that importing NumPy pays."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain, count, pairwise
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from sopverify.budget import Budget
from sopverify.circuit.matrices import Array
from sopverify.circuit.model import Operation
from sopverify.fuse.shapes import NEARLY_LOCAL, TIE, Shape, narrow_matrix
from sopverify.fuse.single import Single
from sopverify.fuse.stretches import MAX_GATES, Stretch
from sopverify.linalg import dense

_BOTH_WAYS = ((0, 0), (1, 0))


def shapes_of(
    stretches: Iterable[Stretch], gates: Sequence[Operation], slack: float, may_cross: bool, budget: Budget
) -> Iterator[tuple[Shape, float]]:
    for batch in _batches(stretches):
        matrices, kinds, errors = _multiplied(batch, gates, budget)
        budget.spend(100 + 3 * len(matrices))
        shapes = _shapes(matrices, slack, may_cross)
        for (places, _, _), kind, error in zip(batch, kinds, errors, strict=True):
            if len(places) == 2:
                yield shapes[kind], error
            else:
                yield (shapes[kind][0][0:3:2] + shapes[kind][0][8:11:2], False, False, None), error


def _batches(stretches: Iterable[Stretch]) -> Iterator[list[Stretch]]:
    waiting: list[Stretch] = []
    size = 0
    for stretch in stretches:
        if stretch[2]:
            waiting.append(stretch)
            size += len(stretch[1])
        if size >= MAX_GATES:
            yield waiting
            waiting, size = [], 0
    if waiting:
        yield waiting


def _shapes(matrices: Array, slack: float, may_cross: bool) -> list[Shape]:
    straight, crossed = dense.entanglements(matrices, _BOTH_WAYS).T
    is_crossed = (crossed < straight - TIE) & may_cross
    is_nearly_local = np.where(is_crossed, crossed, straight) <= NEARLY_LOCAL
    halves: list[tuple[Single, Single, float] | None] = [None] * len(matrices)
    if len(local := np.flatnonzero(is_nearly_local)):
        chosen = matrices[local]
        chosen = np.where(is_crossed[local, None, None], chosen[:, dense.SWAPPED_ROWS], chosen)
        firsts, seconds, errors = (part.tolist() for part in dense.factored_pairs(chosen))
        for index, first, second, error in zip(local.tolist(), firsts, seconds, errors, strict=True):
            if error < slack:
                halves[index] = tuple(first), tuple(second), error
    entries = map(tuple, matrices.reshape(-1, 16).tolist())
    return list(zip(entries, is_crossed.tolist(), is_nearly_local.tolist(), halves, strict=True))


def _multiplied(
    stretches: list[Stretch], source: Sequence[Operation], budget: Budget
) -> tuple[Array, list[int], list[float]]:
    """4×4 matrices, and for each stretch which one it has and its error. One wire gets an idle second."""
    gates = [source[index] for index in chain.from_iterable([indices for _, indices, _ in stretches])]
    firsts, statement_of = _classified(map(id, gates))
    statements = [gates[index] for index in firsts]
    firsts, kind_of = _classified(map(attrgetter("name", "angles", "controls"), statements))
    budget.spend(300 + 2.5 * len(gates) + 8 * len(firsts))
    table, errors = _embedded([statements[index] for index in firsts])
    kinds = kind_of[statement_of]
    lengths = np.array([len(indices) for _, indices, _ in stretches])
    leads = np.repeat([places[0] for places, _, _ in stretches], lengths)
    is_exchanged = np.array([gate.qubits[0] for gate in statements])[statement_of] != leads
    both_ways = np.concatenate([table, table[:, dense.SWAPPED_ROWS[:, None], dense.SWAPPED_ROWS]])
    matrices, matrix_of_stretch = _distinct_products(both_ways, kinds + is_exchanged * len(table), lengths)
    sums = np.add.reduceat(errors[kinds], lengths.cumsum() - lengths)
    return matrices, matrix_of_stretch.tolist(), sums.tolist()


def _classified(keys: Iterable[Hashable]) -> tuple[list[int], NDArray[np.intp]]:
    """Where each distinct key comes first, and for every key which of those it equals."""
    seen: dict[Hashable, int] = {}
    first_equal = np.fromiter(map(seen.setdefault, keys, count()), np.intp)
    rank = (first_equal == np.arange(len(first_equal))).cumsum() - 1
    return list(seen.values()), rank[first_equal]


def _distinct_products(
    table: Array, rows: NDArray[np.intp], lengths: NDArray[np.intp]
) -> tuple[Array, NDArray[np.intp]]:
    """The products that consecutive groups of rows of a table have, and which one each group has."""
    text, ends = rows.tobytes(), (lengths.cumsum() * rows.itemsize).tolist()
    firsts, kinds = _classified([text[start:end] for start, end in pairwise([0, *ends])])
    is_first = np.zeros(len(lengths), np.bool_)
    is_first[firsts] = True
    return _products(table[rows[is_first.repeat(lengths)]], lengths[is_first]), kinds


def _embedded(gates: list[Operation]) -> tuple[Array, NDArray[np.float64]]:
    """Each gate as a 4×4 matrix whose first wire is the gate's first, and the error that it brings."""
    table = np.zeros((len(gates), 4, 4), np.complex128)
    matrices, errors = zip(*map(narrow_matrix, gates), strict=True)
    is_alone = np.array([len(matrix) == 4 for matrix in matrices])
    singles = np.array([matrix for matrix in matrices if len(matrix) == 4]).reshape(-1, 2, 2)
    table[is_alone, ::2, ::2] = table[is_alone, 1::2, 1::2] = singles
    table[~is_alone] = np.array([matrix for matrix in matrices if len(matrix) == 16]).reshape(-1, 4, 4)
    return table, np.array(errors)


def _products(matrices: Array, lengths: NDArray[np.intp]) -> Array:
    """The product of each consecutive group of matrices, last one leftmost. Each round halves the groups."""
    while len(matrices) > len(lengths):
        offsets = np.arange(len(matrices)) - np.repeat(lengths.cumsum() - lengths, lengths)
        later = np.flatnonzero(offsets & 1)
        matrices[later - 1] = matrices[later] @ matrices[later - 1]
        matrices, lengths = matrices[offsets & 1 == 0], (lengths + 1) // 2
    return matrices

"""What `shapes.multiplied` does, in NumPy batches, for circuits so long that importing NumPy pays."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sopverify.budget import Budget
from sopverify.circuit.columns import Columns, Indices
from sopverify.circuit.matrices import Array
from sopverify.circuit.model import Operation
from sopverify.fuse.cutting import cuts_of
from sopverify.fuse.shapes import CLOSED_FORM_ERROR, NEARLY_LOCAL, TIE, Multiplied, Shape, narrow_matrix
from sopverify.fuse.single import CLOSED_FORMS, MODERATE_RADIANS, Single, closed_form, unit_of
from sopverify.linalg import dense

_BATCH_GATES = 8192
_BOTH_WAYS = ((0, 0), (1, 0))

Reals = NDArray[np.float64]


def multiplied(
    source: Sequence[Operation], apart: Collection[int], slack: float, may_cross: bool, budget: Budget
) -> Iterator[Multiplied]:
    """No angle may be free."""
    budget.spend(1000 + len(source) / 3)
    gates = Columns.of(source)
    radians = gates.table.radians()
    cuts = cuts_of(gates.qubits, apart)
    known: dict[tuple[int, ...], tuple[int, ...]] = {}
    bounds = np.searchsorted(cuts.starts, np.arange(0, len(gates), _BATCH_GATES))
    for low, high in pairwise(dict.fromkeys([*bounds.tolist(), len(cuts.leaders)])):
        starts, is_plain = cuts.starts[low : high + 1], cuts.is_plain[low:high]
        order, lengths = cuts.order[starts[0] : starts[-1]], np.diff(starts)
        places = gates.qubits[cuts.leaders[low:high]]
        budget.spend(500 + len(order) / 2 + 8 * len(lengths))
        batch = gates.take(order[is_plain.repeat(lengths)])
        matrices, errors = _stretch_products(batch, places[is_plain, 0], lengths[is_plain], radians)
        shapes = zip(_shapes(matrices, slack, may_cross), errors.tolist(), strict=True)
        indices, ends = array("i", order.tobytes()), (starts - starts[0]).tolist()
        for row, (start, end), has_shape in zip(
            map(tuple, places.tolist()), pairwise(ends), is_plain.tolist(), strict=True
        ):
            wires = known.get(row) or known.setdefault(row, tuple([wire for wire in row if wire >= 0]))
            shape, error = next(shapes) if has_shape else (None, 0.0)
            if shape and len(wires) == 1:
                shape = (shape[0][0:3:2] + shape[0][8:11:2], False, False, None)
            yield wires, indices[start:end], shape, error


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


def _stretch_products(
    gates: Columns, leads: Indices, lengths: Indices, radians: Reals
) -> tuple[Array, Reals]:
    """A 4×4 matrix and its error for each group of gates. A stretch on one wire gets an idle second."""
    matrices = np.zeros((len(gates), 4, 4), np.complex128)
    errors = np.full(len(gates), CLOSED_FORM_ERROR)
    is_exchanged = gates.qubits[:, 0] != leads.repeat(lengths)
    for number in np.flatnonzero(np.bincount(gates.kind)).tolist():
        kind, is_of_kind = gates.kinds[number], gates.kind == number
        for is_second in (False, True):
            rows = np.flatnonzero(is_of_kind & (is_exchanged == is_second))
            if not len(rows):
                continue
            if kind.name in CLOSED_FORMS and kind.controls in ((), (1,)):
                parts = _closed_forms(kind, gates.take(rows), radians)
            else:
                distinct, numbers = gates.take(rows).classes()
                entries, own_errors = map(np.array, zip(*map(narrow_matrix, distinct), strict=True))
                parts, errors[rows] = entries[numbers], own_errors[numbers]
            if len(kind.qubits) == 2:
                parts = parts.reshape(-1, 2, 2, 2, 2)
                matrices[rows] = (parts.transpose(0, 2, 1, 4, 3) if is_second else parts).reshape(-1, 4, 4)
            else:
                for half in (slice(0, 2), slice(2, 4)) if is_second else (slice(0, 4, 2), slice(1, 4, 2)):
                    matrices[rows, half, half] = parts.reshape(-1, 2, 2)
    return _products(matrices, lengths), np.add.reduceat(errors, lengths.cumsum() - lengths)


def _closed_forms(kind: Operation, gates: Columns, radians: Reals) -> Array:
    """Gates of one kind, with at most one control, each as a row of entries."""
    units = [_units(gates, k, divisor, radians) for k, divisor in enumerate(CLOSED_FORMS[kind.name])]
    entries = np.zeros((len(gates), 16 if kind.controls else 4), np.complex128)
    entries[:, 0:6:5] = 1
    for place, entry in zip(
        (10, 11, 14, 15) if kind.controls else range(4), closed_form(kind.name, *units), strict=True
    ):
        entries[:, place] = entry
    return entries


def _units(gates: Columns, column: int, divisor: int, radians: Reals) -> Array:
    """`unit_of` one angle of each gate."""
    numbers = gates.angles[:, column]
    values = radians[numbers]
    is_moderate = np.abs(values) < MODERATE_RADIANS
    units: Array = np.exp(1j * (np.where(is_moderate, values, 0) / divisor))
    others, which = np.unique(numbers[~is_moderate], return_inverse=True)
    units[~is_moderate] = np.array([unit_of(gates.table[number], divisor) for number in others.tolist()])[
        which
    ]
    return units


def _products(matrices: Array, lengths: Indices) -> Array:
    """The product of each consecutive group of matrices, last one leftmost. Each round halves the groups."""
    while len(matrices) > len(lengths):
        offsets = np.arange(len(matrices)) - np.repeat(lengths.cumsum() - lengths, lengths)
        later = np.flatnonzero(offsets & 1)
        matrices[later - 1] = matrices[later] @ matrices[later - 1]
        matrices, lengths = matrices[offsets & 1 == 0], (lengths + 1) // 2
    return matrices

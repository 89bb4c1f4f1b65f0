"""What `shapes.multiplied` does, in NumPy batches, for circuits so long that importing NumPy pays."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sopverify.budget import Budget
from sopverify.circuit.columns import AngleTable, Columns, Indices
from sopverify.circuit.gates import GATES
from sopverify.circuit.matrices import Array
from sopverify.circuit.model import Operation
from sopverify.fuse.cutting import Cuts, cuts_of
from sopverify.fuse.shapes import CLOSED_FORM_ERROR, NEARLY_LOCAL, TIE, Multiplied, Shape, narrow_matrix
from sopverify.fuse.single import CLOSED_FORMS, MODERATE_RADIANS, Single, closed_form, unit_of
from sopverify.linalg import dense
from sopverify.linalg.small import as_array, as_plain

_SECTION_GATES = 1 << 16
_BATCH_GATES = 4096
_BOTH_WAYS = ((0, 0), (1, 0))

Reals = NDArray[np.float64]


def multiplied(
    source: Sequence[Operation], apart: Collection[int], slack: float, may_cross: bool, budget: Budget
) -> Iterator[Multiplied]:
    """No angle may be free."""
    gates = Columns.of(source)
    budget.spend(len(gates.table) / 4)
    radians, alone = gates.table.radians(), np.array(list(apart), np.intp)
    known: dict[tuple[int, ...], tuple[int, ...]] = {}
    for order, lengths, leaders, is_plain in _batches(gates.qubits, alone, budget):
        budget.spend(300 + len(order) / 2 + 12 * len(lengths))
        places, batch = gates.qubits[leaders], gates.take(order[is_plain.repeat(lengths)])
        matrices, errors = _stretch_products(batch, places[is_plain, 0], lengths[is_plain], radians)
        shapes = zip(_shapes(matrices, slack, may_cross), errors.tolist(), strict=True)
        indices, spans = (
            array("i", order.astype(np.intc).tobytes()),
            pairwise([0, *lengths.cumsum().tolist()]),
        )
        rows = zip(*places.T.tolist(), strict=True)
        for row, (start, end), has_shape in zip(rows, spans, is_plain.tolist(), strict=True):
            wires = known.get(row) or known.setdefault(row, tuple([wire for wire in row if wire >= 0]))
            shape, error = next(shapes) if has_shape else (None, 0.0)
            if shape and len(wires) == 1:
                shape = (as_plain(as_array(shape[0])[::2, ::2]), False, False, None)
            yield wires, indices[start:end], shape, error


def _batches(qubits: Indices, apart: Indices, budget: Budget) -> Iterator[Cuts]:
    """No stretch reaches from one section into the next, which bounds the memory. The fuser joins them."""
    for first in range(0, len(qubits), _SECTION_GATES):
        section = qubits[first : first + _SECTION_GATES]
        budget.spend(200 + len(section) / 4)
        cuts = cuts_of(section, apart[(first <= apart) & (apart < first + len(section))] - first)
        starts = np.append(0, cuts.lengths.cumsum())
        bounds = np.searchsorted(starts, np.arange(0, len(section), _BATCH_GATES)).tolist()
        for low, high in pairwise(dict.fromkeys([*bounds, len(cuts.lengths)])):
            order, part = cuts.order[starts[low] : starts[high]], slice(low, high)
            yield Cuts(order + first, cuts.lengths[part], cuts.leaders[part] + first, cuts.is_plain[part])


def _shapes(matrices: Array, slack: float, may_cross: bool) -> list[Shape]:
    straight, crossed = dense.entanglements(matrices, _BOTH_WAYS).T
    is_crossed = (crossed < straight - TIE) & may_cross
    is_nearly_local = np.where(is_crossed, crossed, straight) <= NEARLY_LOCAL
    halves: list[tuple[Single, Single, float] | None] = [None] * len(matrices)
    if len(local := np.flatnonzero(is_nearly_local)):
        chosen = matrices[local]
        chosen = np.where(is_crossed[local, None, None], chosen[:, dense.SWAPPED_ROWS], chosen)
        firsts, seconds, errors = (part.tolist() for part in dense.factored_pairs(chosen))
        seen: dict[Single, Single] = {}  # Many swaps are alike, and can share their halves.
        for index, first, second, error in zip(local.tolist(), firsts, seconds, errors, strict=True):
            if error < slack:
                one, other = tuple(first), tuple(second)
                halves[index] = seen.setdefault(one, one), seen.setdefault(other, other), error
    # An array takes less memory than a tuple. A view would keep its whole batch alive.
    return list(
        zip(
            map(np.ndarray.copy, matrices), is_crossed.tolist(), is_nearly_local.tolist(), halves, strict=True
        )
    )


def _stretch_products(
    gates: Columns, leads: Indices, lengths: Indices, radians: Reals
) -> tuple[Array, Reals]:
    """A 4×4 matrix and its error for each group of gates. A stretch on one wire gets an idle second."""
    pool, size = np.empty((2 * len(gates), 4, 4), np.complex128), 0
    slots, errors = np.empty(len(gates), np.intp), np.empty(len(gates))
    sorts = 2 * gates.kind + (gates.qubits[:, 0] != leads.repeat(lengths))
    for sort in np.flatnonzero(np.bincount(sorts)).tolist():
        rows = np.flatnonzero(sorts == sort)
        entries, numbers, errors[rows] = _matrices(gates.kinds[sort // 2], gates, rows, radians)
        _embed(entries, bool(sort % 2), pool[size : size + len(entries)])
        slots[rows] = size + numbers
        size += len(entries)
    return _products(pool, size, slots, lengths), np.add.reduceat(errors, lengths.cumsum() - lengths)


def _matrices(
    kind: Operation, gates: Columns, rows: Indices, radians: Reals
) -> tuple[Array, Indices | int, Reals | float]:
    """For some gates of one kind: matrices as rows of entries, which one each gate has, and its error."""
    if kind.name in CLOSED_FORMS and kind.controls in ((), (1,)):
        divisors = enumerate(CLOSED_FORMS[kind.name])
        units = [_units(gates.angles[rows, k], divisor, gates.table, radians) for k, divisor in divisors]
        entries = np.zeros((len(rows), 16 if kind.controls else 4), np.complex128)
        entries[:, 0:6:5] = 1
        places = (10, 11, 14, 15) if kind.controls else range(4)
        for place, entry in zip(places, closed_form(kind.name, *units), strict=True):
            entries[:, place] = entry
        return entries, np.arange(len(rows)), CLOSED_FORM_ERROR
    distinct, numbers = gates.take(rows).classes() if GATES[kind.name].angle_count else ([kind], 0)
    matrices, errors = zip(*map(narrow_matrix, distinct), strict=True)
    return np.array(matrices), numbers, np.array(errors)[numbers]


def _units(numbers: Indices, divisor: int, table: AngleTable, radians: Reals) -> Array:
    """`unit_of` some angles of a table."""
    values = radians[numbers]
    is_moderate = np.abs(values) < MODERATE_RADIANS
    units: Array = np.exp(1j * (np.where(is_moderate, values, 0) / divisor))
    others, which = np.unique(numbers[~is_moderate], return_inverse=True)
    units[~is_moderate] = np.array([unit_of(table[number], divisor) for number in others.tolist()])[which]
    return units


def _embed(entries: Array, starts_on_second: bool, matrices: Array) -> None:
    """Writes gates on one or two wires as 4×4 matrices."""
    by_wire = matrices.reshape(-1, 2, 2, 2, 2)
    by_wire = by_wire.transpose(0, 2, 1, 4, 3) if starts_on_second else by_wire
    if entries.shape[1] == 16:
        by_wire[...] = entries.reshape(by_wire.shape)
    else:
        matrices[...] = 0
        by_wire[:, :, 0, :, 0] = by_wire[:, :, 1, :, 1] = entries.reshape(-1, 2, 2)


def _products(pool: Array, size: int, slots: Indices, lengths: Indices) -> Array:
    """The product of each consecutive group of the pool's slots, last one leftmost.

    Each round halves the groups, and puts its products after the first `size` matrices.
    """
    while len(slots) > len(lengths):
        is_later = (np.arange(len(slots)) - np.repeat(lengths.cumsum() - lengths, lengths)) & 1 == 1
        later = np.flatnonzero(is_later)
        np.matmul(pool.take(slots[later], 0), pool.take(slots[later - 1], 0), pool[size : size + len(later)])
        slots[later - 1] = np.arange(size, size + len(later))
        slots, lengths, size = slots[~is_later], (lengths + 1) // 2, size + len(later)
    return pool.take(slots, 0)

"""A long list of operations, held as arrays. It takes a tenth of the memory, and a pass over it is quick.

Code that knows nothing of it sees a sequence of `Operation`s. `sequences` has what works on both forms.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, chain, pairwise
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from sopverify.circuit.angle import Angle
from sopverify.circuit.model import Operation
from sopverify.structs import NamedTuple

Indices = NDArray[np.integer[Any]]
Places = Indices | slice

NOTHING = -1
"""Fills a row of qubits or of angles."""

_LARGEST_KEY = 1 << 62
_LISTED_PER_LOOKUP = 8
"""Making one operation alone takes as long as making about this many along with all the others."""


class AngleTable:
    """Numbered angles. A decimal stays text until it is asked for. Equal angles may have several numbers."""

    def __init__(
        self, texts: NDArray[np.bytes_], made: dict[int, Angle], meaning: Callable[[str], Angle] | None
    ) -> None:
        """An angle that is not in `made` is the `meaning` of its text."""
        self.texts, self.made, self.meaning = texts, made, meaning

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, number: int) -> Angle:
        angle = self.made.get(number)
        if angle is None:
            assert self.meaning and number >= 0
            angle = self.made[number] = self.meaning(self.texts[number].decode())
        return angle

    def radians(self) -> NDArray[np.float64]:
        """The nearest double to each angle that is written as a plain number, and NaN for the others."""
        characters = self.texts.view(np.uint8).reshape(len(self), self.texts.itemsize)
        is_number = (characters[:, 0] != 0) & (characters != ord("p")).all(axis=1)
        values = np.full(len(self), np.nan)
        values[is_number] = self.texts[is_number].astype(np.float64)
        return values


class Rows(NamedTuple):
    """The arrays of some operations. See `Columns`."""

    kind: Indices
    qubits: Indices
    angles: Indices


class Columns(Sequence[Operation]):
    """Operation n is `kinds[kind[n]]`, on the qubits of row n, with the angles that row n has in `table`.

    A kind acts on 0, 1, ... and has no angles. Some kinds and angles may be unused. Nothing here is ever
    changed, so slices share their arrays. Iterating makes all the objects, and keeps them.
    """

    def __init__(self, kinds: list[Operation], table: AngleTable, rows: Rows) -> None:
        self.kinds, self.table = kinds, table
        self.kind, self.qubits, self.angles = rows
        self._listed: list[Operation] | None = None
        self._lookups = 0

    @staticmethod
    def of(operations: Sequence[Operation]) -> Columns:
        if isinstance(operations, Columns):
            return operations
        packer = Packer()
        return packer.columns([packer.rows_of(operations)])

    @property
    def rows(self) -> Rows:
        return Rows(self.kind, self.qubits, self.angles)

    def __len__(self) -> int:
        return len(self.kind)

    @overload
    def __getitem__(self, index: int) -> Operation: ...
    @overload
    def __getitem__(self, index: slice) -> Columns: ...
    def __getitem__(self, index: int | slice) -> Operation | Columns:
        if isinstance(index, slice):
            part = self.take(index)
            part._listed = self._listed and self._listed[index]
            return part
        if self._listed is not None:
            return self._listed[index]
        self._lookups += 1
        if self._lookups * _LISTED_PER_LOOKUP > len(self):
            return self.listed()[index]
        return self._made(self.kind.item(index), self.qubits[index].tolist(), self.angles[index].tolist())

    def __iter__(self) -> Iterator[Operation]:
        return iter(self.listed())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Columns | list):
            return NotImplemented
        if len(self) != len(other):
            return False
        # Most lists that differ do so all along, which a sample shows without making every object.
        step = 1 + len(self) // 64
        return list(self[::step]) == list(other[::step]) and self.listed() == list(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return Columns, (self.kinds, self.table, self.rows)

    def take(self, indices: Indices | NDArray[np.bool_] | slice) -> Columns:
        return Columns(self.kinds, self.table, Rows(*(column[indices] for column in self.rows)))

    def on(self, qubits: Indices) -> Columns:
        """The same operations on other qubits."""
        return Columns(self.kinds, self.table, Rows(self.kind, qubits, self.angles))

    def where(self, test: Callable[[Operation], object]) -> NDArray[np.bool_]:
        """Which operations pass a test that looks at neither their angles nor the numbers of their qubits."""
        passes = np.array([bool(test(kind)) for kind in self.kinds], bool)
        return passes[self.kind] if passes.any() else np.zeros(len(self), bool)

    def counts(self) -> Iterator[tuple[Operation, int]]:
        """The kinds that are used, and how often."""
        counts = np.bincount(self.kind, minlength=len(self.kinds)).tolist()
        return (pair for pair in zip(self.kinds, counts, strict=True) if pair[1])

    def touched(self) -> set[int]:
        return set((np.flatnonzero(np.bincount(self.qubits.ravel() + 1)) - 1).tolist()) - {NOTHING}

    def classes(self) -> tuple[list[Operation], Indices]:
        """A few operations, and for each row the one among them that differs from it only in its qubits."""
        if not self.angles.shape[1] and len(self.kinds) < len(self):
            used = np.flatnonzero(np.bincount(self.kind))
            numbers = np.zeros(len(self.kinds), np.intp)
            numbers[used] = np.arange(len(used))
            return [self.kinds[kind] for kind in used.tolist()], numbers.take(self.kind)
        return self._distinct([self.kind, *self.angles.T])

    def listed(self) -> list[Operation]:
        """All the operations, with one object for equal rows. The caller must not change the list."""
        if self._listed is None:
            distinct, numbers = self._distinct([self.kind, *self.angles.T, *self.qubits.T])
            self._listed = np.fromiter(distinct, object, len(distinct))[numbers].tolist()
        return self._listed

    def followed_by(self, operations: Sequence[Operation]) -> Columns:
        packer = Packer(self)
        return packer.columns([self.rows, packer.rows_of(operations)])

    def _distinct(self, columns: list[Indices]) -> tuple[list[Operation], Indices]:
        count, numbers = _numbered_rows(columns)
        examples = np.empty(count, np.intp)
        examples[numbers] = np.arange(len(self))
        return list(map(self._made, *(column[examples].tolist() for column in self.rows))), numbers

    def _made(self, kind: int, qubits: list[int], angles: list[int]) -> Operation:
        name, places, _, controls, bit, value, condition = self.kinds[kind]
        values = tuple([self.table[n] for n in angles if n >= 0]) if angles and angles[0] >= 0 else ()
        fields = (name, tuple(qubits[: len(places)]), values, controls, bit, value, condition)
        return tuple.__new__(Operation, fields)


def _numbered_rows(columns: list[Indices]) -> tuple[int, Indices]:
    """How many distinct rows these columns have, and the number of each row among them."""
    keys: Indices = np.zeros(len(columns[0]), np.int64)
    bound = 1
    for column in columns:
        least = int(column.min(initial=0))
        size = int(column.max(initial=0)) - least + 1
        if bound * size > _LARGEST_KEY:
            bound, keys = _ranked(keys, bound)
        keys, bound = keys * size + (column - least), bound * size
    return _ranked(keys, bound)


def _ranked(keys: Indices, bound: int) -> tuple[int, Indices]:
    if bound > 4 * len(keys):
        distinct, ranks = np.unique(keys, return_inverse=True)
        return len(distinct), ranks
    is_used = np.zeros(bound, bool)
    is_used[keys] = True
    return int(is_used.sum()), (np.cumsum(is_used) - 1)[keys]


class Packer:
    """Numbers kinds and angles as they come, and then puts rows together."""

    def __init__(self, start: Columns | None = None, meaning: Callable[[str], Angle] | None = None) -> None:
        """The rows of `start` stay valid. `meaning` reads the texts of decimals."""
        table = AngleTable(np.zeros(0, "S1"), {}, meaning) if start is None else start.table
        self._kinds = {} if start is None else {kind: number for number, kind in enumerate(start.kinds)}
        self._texts, self._made, self._meaning = [table.texts], dict(table.made), table.meaning
        self._angle_count = len(table)
        self._angles: dict[Angle, int] = {}

    def kind_number(self, operation: Operation) -> int:
        name, qubits, _, *others = operation
        kind = tuple.__new__(Operation, (name, tuple(range(len(qubits))), (), *others))
        return self._kinds.setdefault(kind, len(self._kinds))

    def angle_number(self, angle: Angle) -> int:
        number = self._angles.setdefault(angle, self._angle_count)
        if number == self._angle_count:
            self._made[number] = angle
            self._angle_count += 1
        return number

    def decimal_numbers(self, texts: NDArray[np.bytes_]) -> Indices:
        self._fill_texts()
        self._texts.append(texts)
        self._angle_count += len(texts)
        return np.arange(self._angle_count - len(texts), self._angle_count)

    def rows_of(self, operations: Sequence[Operation]) -> Rows:
        # Repeated statements share one object, which `distinct` keeps alive.
        distinct = dict(zip(map(id, operations), operations, strict=True))
        number_of = dict(zip(distinct, range(len(distinct)), strict=True))
        numbers = np.fromiter(map(number_of.__getitem__, map(id, operations)), np.intp, len(operations))
        angles = [[*map(self.angle_number, one.angles)] for one in distinct.values()]
        return Rows(
            np.array(list(map(self.kind_number, distinct.values())), np.int32)[numbers],
            _padded([one.qubits for one in distinct.values()], 2)[numbers],
            _padded(angles, 0)[numbers],
        )

    def columns(self, parts: Sequence[Rows], places: Sequence[Places] | None = None) -> Columns:
        """The rows of the parts, one after another or each in its places."""
        self._fill_texts()
        if places is None:
            places = [slice(*span) for span in pairwise(accumulate((len(p.kind) for p in parts), initial=0))]
        rows = Rows(*(_placed(column, places) for column in zip(*parts, strict=True)))
        table = AngleTable(np.concatenate(self._texts), self._made, self._meaning)
        return Columns(list(self._kinds), table, rows)

    def _fill_texts(self) -> None:
        """An angle that came as an object has an empty text."""
        if missing := self._angle_count - sum(map(len, self._texts)):
            self._texts.append(np.zeros(missing, "S1"))


def _padded(rows: Sequence[Sequence[int]], least_width: int) -> Indices:
    lengths = np.fromiter(map(len, rows), np.intp, len(rows))
    padded = np.full((len(rows), lengths.max(initial=least_width)), NOTHING, np.int32)
    padded[np.arange(padded.shape[1]) < lengths[:, None]] = np.fromiter(chain.from_iterable(rows), np.int32)
    return padded


def _placed(parts: Sequence[Indices], places: Sequence[Places]) -> Indices:
    whole = np.full((sum(map(len, parts)), *max(part.shape[1:] for part in parts)), NOTHING, np.int32)
    for part, its_places in zip(parts, places, strict=True):
        whole[its_places, *map(slice, part.shape[1:])] = part
    return whole

"""The values of many wires in many branches."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from sopverify.budget import Budget

Bits = NDArray[np.bool_]
Indices = NDArray[np.intp]


class BitTable:
    """One column of values for each wire. A wire that has none holds 0 in every branch."""

    def __init__(self) -> None:
        self._table: Bits = np.zeros((8, 1), dtype=np.bool_)
        self._slots: dict[int, int] = {}
        self._free = list(range(8))

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, wire: int) -> Bits:
        if wire not in self._slots:
            return np.zeros(self._table.shape[1], dtype=np.bool_)
        column: Bits = self._table[self._slots[wire]]
        return column

    def __setitem__(self, wire: int, column: Bits) -> None:
        if wire not in self._slots:
            if not self._free:
                self._free = list(range(len(self), len(self) + 8))
                self._table = np.concatenate([self._table, np.zeros_like(self._table[:8])])
            self._slots[wire] = self._free.pop()
        self._table[self._slots[wire]] = column

    def pop(self, wire: int) -> Bits:
        column = self[wire].copy()
        if wire in self._slots:
            self._free.append(self._slots.pop(wire))
            self._table[self._free[-1]] = False
        return column

    def keep(self, branches: Indices) -> None:
        self._table = self._table.take(branches, axis=1)

    def columns(self, wires: Iterable[int] | None = None) -> Bits:
        """The columns of some wires or of all, in no set order, and perhaps without those that are 0."""
        if wires is None:
            return self._table
        return self._table[[self._slots[wire] for wire in wires if wire in self._slots]]


def classes_of(columns: Bits, budget: Budget) -> tuple[Indices, Indices]:
    """Groups the branches that agree in every column. Returns one of each class, and the class of each."""
    count = columns.shape[1]
    varying = columns[columns.any(axis=1) & ~columns.all(axis=1)]
    budget.spend(30 + count * (0.08 + len(columns) / 2000) + len(varying) * (2 + count / 400))
    keys, used = np.zeros(count, dtype=np.intp), 0
    for column in varying:
        if used == 62:  # The keys are full, so their ranks take their place.
            keys, used = np.unique(keys, return_inverse=True)[1], count.bit_length()
        keys += keys
        keys += column
        used += 1
    _, examples, classes = np.unique(keys, return_index=True, return_inverse=True)
    return examples, classes


def places_in(classes: Indices) -> Indices:
    """For each branch, how many earlier branches are of its class."""
    order = np.argsort(classes, kind="stable")
    places = np.empty_like(classes)
    places[order] = np.arange(len(classes)) - np.searchsorted(classes[order], classes[order])
    return places

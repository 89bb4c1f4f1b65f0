"""Finds the renaming of qubits under which two lists of labelled Paulis are most alike. It only proposes.

Either list may have strays, so no single trait decides. Each trait that a qubit shares with a place is a
vote, which counts for more the rarer it is. The clearest pairs are fixed, and that tells the others apart.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from sopverify.budget import Budget
from sopverify.layout.pullbacks import Reals
from sopverify.linalg.parity import members
from sopverify.linalg.paulis import Pauli
from sopverify.structs import NamedTuple

_TIE = 1e-9
_FAR = 1e18


class Mark(NamedTuple):
    axis: Pauli
    label: Hashable
    """What no renaming changes, such as an angle."""


def likeliest_places(
    first: Sequence[Mark], second: Sequence[Mark], count: int, width: int, budget: Budget
) -> list[int]:
    """For each of the `count` qubits of the first list, its own one among the `width` of the second."""
    shared = set(map(_shape, first)).intersection(map(_shape, second))
    kinds: dict[Hashable, int] = {}
    a, b = (
        _Side([mark for mark in marks if _shape(mark) in shared], size, kinds, budget)
        for marks, size in ((first, count), (second, width))
    )
    places: dict[int, int] = {}
    while a.open:
        qubits, spots = list(a.open), list(b.open)
        for row, column in _clearest(_unlikeness(a, b, budget)):
            qubit, place = qubits[row], spots[column]
            places[qubit] = place
            a.fix(qubit, qubit)
            b.fix(place, qubit)
    return [places[qubit] for qubit in range(count)]


def _shape(mark: Mark) -> Hashable:
    x, z, _ = mark.axis
    return mark.label, x.bit_count(), z.bit_count(), (x & z).bit_count()


class _Side:
    def __init__(self, marks: Sequence[Mark], width: int, kinds: dict[Hashable, int], budget: Budget) -> None:
        """`kinds` numbers what is known of a mark: its shape, and its letters on the fixed qubits."""
        self._kinds, self._budget = kinds, budget
        self._kind = [kinds.setdefault(_shape(mark), len(kinds)) for mark in marks]
        self._depth = _depths([mark.axis for mark in marks], budget)
        self.open: dict[int, list[tuple[int, str]]] = {qubit: [] for qubit in range(width)}
        """For each qubit that is not yet fixed, the marks that have a letter on it."""
        self._neighbours = [0] * width
        for index, mark in enumerate(marks):
            letters = mark.axis.letters()
            for qubit, letter in letters.items():
                self.open[qubit].append((index, letter))
                if len(letters) == 2:
                    self._neighbours[qubit] |= mark.axis.x | mark.axis.z
        # Where all angles are equal, as in QAOA on a regular graph, only the graph tells qubits apart.
        self._bearings: list[list[Hashable]] = [
            [
                ("shell", radius, shell.bit_count(), self._links(shell))
                for radius, shell in self._shells(qubit)
            ]
            for qubit in range(width)
        ]

    def traits(self, qubit: int) -> Iterator[Hashable]:
        """One that a qubit has several times is numbered."""
        self._budget.spend(3 + 4 * len(self.open[qubit]) + len(self._bearings[qubit]))
        yield from self._bearings[qubit]
        seen = Counter[Hashable]()
        for index, letter in self.open[qubit]:
            kind = self._kind[index]
            for trait in ((kind, letter), (kind, letter, self._depth[index])):
                seen[trait] += 1
                yield trait, seen[trait]

    def fix(self, qubit: int, name: int) -> None:
        for index, letter in self.open.pop(qubit):
            self._kind[index] = self._kinds.setdefault((self._kind[index], name, letter), len(self._kinds))
        for radius, shell in self._shells(qubit):
            for other in members(shell):
                self._bearings[other].append(("from", name, radius))

    def _shells(self, qubit: int) -> Iterator[tuple[int, int]]:
        """The qubits at each distance, along the marks that are on two qubits."""
        radius, shell, reached = 0, 1 << qubit, 0
        while shell:
            self._budget.spend(3 + shell.bit_count())
            yield radius, shell
            reached |= shell
            for member in members(shell):
                shell |= self._neighbours[member]
            radius, shell = radius + 1, shell & ~reached

    def _links(self, shell: int) -> int:
        return sum((self._neighbours[member] & shell).bit_count() for member in members(shell))


def _depths(axes: Sequence[Pauli], budget: Budget) -> list[int]:
    """The longest chain of anticommuting axes before each. The order of commuting ones plays no part."""
    with_x, with_z = defaultdict[int, int](int), defaultdict[int, int](int)
    layers, depths = list[int](), []
    for index, axis in enumerate(axes):
        bit, crossing = 1 << index, 0
        for qubits, columns in ((axis.x, with_z), (axis.z, with_x)):
            for qubit in members(qubits):
                crossing ^= columns[qubit]
        for qubits, columns in ((axis.x, with_x), (axis.z, with_z)):
            for qubit in members(qubits):
                columns[qubit] |= bit
        depth = next((k for k in range(len(layers), 0, -1) if layers[k - 1] & crossing), 0)
        budget.spend((5 + (axis.x | axis.z).bit_count() + (len(layers) - depth) / 10) * (1 + index / 10_000))
        layers += [0] * (depth == len(layers))
        layers[depth] |= bit
        depths.append(depth)
    return depths


def _unlikeness(a: _Side, b: _Side, budget: Budget) -> Reals:
    """For each open qubit and each open place, the weight of the traits that just one of them has."""
    holders: defaultdict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for number, side in enumerate((a, b)):
        for index, qubit in enumerate(side.open):
            for trait in side.traits(qubit):
                holders[trait][number].append(index)
    costs = np.zeros((len(a.open), len(b.open)))
    budget.spend(50 + costs.size / 20)
    groups = Counter((tuple(rows), tuple(columns)) for rows, columns in holders.values() if rows and columns)
    for (rows, columns), count in groups.items():
        budget.spend(25 + (len(rows) + len(columns)) * len(b.open) / 100)
        weight = count / max(len(rows), len(columns))
        costs[rows, :] += weight
        costs[:, columns] += weight
        costs[np.ix_(rows, columns)] -= 2 * weight
    return costs


def _clearest(costs: Reals) -> list[tuple[int, int]]:
    """The pairs that beat all rivals in their row and column by the most. If none does, the cheapest."""
    padded = np.pad(costs, (0, 1), constant_values=_FAR)
    runners_up = [np.partition(lines, 1)[:-1, 1] for lines in (padded, padded.T)]
    margins = np.minimum.outer(runners_up[0], runners_up[1]) - costs
    if margins.max() > _TIE:
        return [(int(row), int(column)) for row, column in np.argwhere(margins >= margins.max() / 2)]
    return [divmod(int(np.argmax(costs <= costs.min() + _TIE)), costs.shape[1])]

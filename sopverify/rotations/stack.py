"""A long product of Pauli rotations, which quickly finds those about an axis, and those in their way."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from sopverify.circuit.angle import Angle
from sopverify.linalg.parity import members
from sopverify.linalg.paulis import Pauli
from sopverify.structs import dataclass, field

_PAGE = 2048
"""Rows are held bit-sliced in pages, so that no operation takes longer as the stack grows."""


@dataclass(slots=True, eq=False)
class Row:
    """exp(−i·(`angle` + `free`)·`axis`/2), about a product of plain X, Y and Z."""

    axis: Pauli
    angle: float
    free: Angle | None = None
    """The part of the angle that has free parameters."""
    origins: list[object] = field(default_factory=list)
    """What was merged into it. No bound depends on this."""
    height: int = -1
    """Its place in its stack, or −1 once it has left."""

    def is_below(self, angle: float) -> bool:
        return not self.free and abs(self.angle) <= angle


class _Page:
    __slots__ = ("live", "rows", "with_x", "with_z")

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.live = 0
        self.with_x: defaultdict[int, int] = defaultdict(int)
        self.with_z: defaultdict[int, int] = defaultdict(int)
        """For each wire, the mask of the rows whose axis has that factor there."""


class Stack:
    """The row at the bottom acts first."""

    def __init__(self) -> None:
        self.about: dict[tuple[int, int], list[Row]] = {}
        """The rows about each axis (x, z), from the bottom up."""
        self._pages: list[_Page] = []
        self._height = 0
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Row]:
        return (page.rows[slot] for page in self._pages for slot in members(page.live))

    def push(self, row: Row) -> None:
        if not self._height % _PAGE:
            self._pages.append(_Page())
        page, bit = self._pages[-1], 1 << self._height % _PAGE
        page.rows.append(row)
        page.live |= bit
        for wires, columns in ((row.axis.x, page.with_x), (row.axis.z, page.with_z)):
            for wire in members(wires):
                columns[wire] |= bit
        self.about.setdefault(row.axis[:2], []).append(row)
        row.height = self._height
        self._height += 1
        self._count += 1

    def remove(self, row: Row) -> None:
        number, slot = divmod(row.height, _PAGE)
        self._pages[number].live ^= 1 << slot
        alike = self.about[row.axis[:2]]
        if alike[-1] is row:
            alike.pop()
        else:
            alike.remove(row)
        if not alike:
            del self.about[row.axis[:2]]
        row.height = -1
        self._count -= 1

    def blockers(self, row: Row) -> Iterator[Row]:
        """The rows above this one that anticommute with it, the nearest first."""
        x_wires, z_wires = members(row.axis.x), members(row.axis.z)
        first, slot = divmod(row.height, _PAGE)
        for number in range(first, len(self._pages)):
            page = self._pages[number]
            above = page.live >> slot << slot if number == first else page.live
            if not above:
                continue
            odd = 0
            for wires, columns in ((x_wires, page.with_z), (z_wires, page.with_x)):
                for wire in wires:
                    odd ^= columns.get(wire, 0)
            odd &= above
            while odd:
                lowest = odd & -odd
                yield page.rows[lowest.bit_length() - 1]
                odd ^= lowest

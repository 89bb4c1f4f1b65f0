"""The horizontal lines of a term's diagram, from top to bottom."""

from __future__ import annotations

from sopverify.calculus.polynomial import FALSE, Boolean, as_variable, reading_order
from sopverify.calculus.term import Term
from sopverify.structs import dataclass
from sopverify.zh.diagram import Kind


@dataclass
class Line:
    """A variable, or an entry that must be computed from the variables."""

    rank: tuple[int, int]
    """Sorts the lines. Input j has the rank (j, 0)."""
    variable: int = -1
    entry: Boolean = FALSE
    is_input: bool = False
    end: Kind | None = None
    """An output or a ground at its right end."""


def arrange_lines(term: Term) -> list[Line]:
    """Inputs stay in order, and so do outputs. A variable runs straight through where that allows."""
    lines: list[Line] = []
    of_variable: dict[int | None, Line] = {}

    def add(entry: Boolean, rank: tuple[int, int]) -> Line:
        index = as_variable(entry)
        if index is None or index in of_variable:
            lines.append(Line(rank, entry=entry))
        else:
            lines.append(of_variable.setdefault(index, Line(rank, index)))
        return lines[-1]

    for position, entry in enumerate(term.bra):
        add(entry, (position, 0)).is_input = True
    rank = (-1, 0)
    for position, entry in enumerate(term.ket):
        line = of_variable.get(as_variable(entry))
        if line is None or line.rank <= rank:
            line = add(entry, (max(position, rank[0]), len(lines) + 1))
        line.end, rank = Kind.BOUNDARY, line.rank
    bottom = len(term.bra) + len(term.ket)
    for entry in sorted(term.discards, key=reading_order):
        line = of_variable.get(as_variable(entry))
        if line is None or line.end is not None:
            line = add(entry, (bottom, len(lines)))
        line.end = Kind.GROUND
    lines += [Line((bottom + 1, index), index) for index in term.variables.difference(of_variable)]
    return sorted(lines, key=lambda line: line.rank)

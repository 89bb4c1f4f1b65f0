"""From a term to a ZH diagram: the paper's [·]^ZH, laid out like a circuit.

Each variable is a Z-spider, drawn out into a horizontal line of spiders. Each entry that has no such
line to itself is an X-spider, drawn out likewise. Each monomial then joins some lines vertically.
"""

from __future__ import annotations

from sopverify.calculus.naming import Names
from sopverify.calculus.polynomial import Boolean, Monomial, as_variable, reading_order
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.term import Term
from sopverify.circuit.angle import PI, ZERO, Angle
from sopverify.zh.diagram import Diagram, Kind, Vertex
from sopverify.zh.labels import label_width
from sopverify.zh.lines import Line, arrange_lines

_FIRST_COLUMN = 0.8
_LEG_SPACING = 0.3
_MARGIN = 0.2
"""The room on each side of a monomial. Lines are 1 apart."""


def diagram_of(term: Term, names: Names | None = None) -> Diagram:
    """A diagram with the term's matrix, of about its size. `simplified` fuses its lines."""
    return _Builder(term, names or Names(term)).diagram


class _Builder:
    def __init__(self, term: Term, names: Names) -> None:
        self.diagram = Diagram(scalar=term.scalar, phase=term.phase.get((), ZERO))
        self._lines = arrange_lines(term)
        self._row_of = {line.variable: row for row, line in enumerate(self._lines) if line.variable >= 0}
        self._last_node: dict[int, int] = {}
        self._free_from = [_FIRST_COLUMN + 0.4] * (2 * len(self._lines) + 1)
        """Where the free room starts in each gap and on each line, from the top."""
        for row, line in enumerate(self._lines):
            self._start(row, line, names)
        self._add_entries(is_input=True)
        for monomial in sorted(filter(None, term.phase), key=self._extent):
            self._add_phase(monomial, term.phase[monomial])
        self._add_entries(is_input=False)
        right = max(self._free_from) + 0.4
        for row, line in enumerate(self._lines):
            if line.end is not None:
                self._finish(row, line.end, right)

    def _start(self, row: int, line: Line, names: Names) -> None:
        if line.is_input:
            name = f"in {len(self.diagram.inputs)}"
            self.diagram.inputs.append(self._extend(row, Vertex(Kind.BOUNDARY, name=name)))
        if line.variable >= 0:
            self._extend(row, Vertex(Kind.Z, x=_FIRST_COLUMN, name=names.of(line.variable)))

    def _finish(self, row: int, end: Kind, x: float) -> None:
        if end is Kind.GROUND:
            self._extend(row, Vertex(end, x=x))
        else:
            self.diagram.outputs.append(
                self._extend(row, Vertex(end, x=x, name=f"out {len(self.diagram.outputs)}"))
            )

    def _extend(self, row: int, node: Vertex, *others: int) -> int:
        """Adds a node at the right end of a line."""
        previous = [self._last_node[row]] if row in self._last_node else []
        self._last_node[row] = self.diagram.add(node._replace(y=row), *previous, *others)
        return self._last_node[row]

    def _rows(self, monomial: Monomial) -> list[int]:
        return sorted(self._row_of[index] for index in monomial)

    def _extent(self, monomial: Monomial) -> tuple[int, int, list[int]]:
        """Short monomials go first and in order, so that those that do not overlap share a column."""
        rows = self._rows(monomial)
        height = rows[-1] - rows[0]
        return height, rows[0] % (height + 1), rows

    def _reserve(self, top: float, bottom: float, width: float) -> float:
        """The middle of the leftmost free room between two heights."""
        first, last = round(2 * top) + 1, round(2 * bottom) + 2
        left = max(self._free_from[first:last])
        self._free_from[first:last] = [left + width + 2 * _MARGIN] * (last - first)
        return left + _MARGIN + width / 2

    def _add_phase(self, monomial: Monomial, angle: Angle) -> None:
        rows = self._rows(monomial)
        split = len(rows) // 2
        y = (rows[split - 1] + rows[split]) // 2 + 0.5 if split else rows[0] - 0.5
        width = max(label_width(angle), _LEG_SPACING * (len(rows) - split - 1))
        x = self._reserve(min(y, rows[0]), rows[-1], width)
        dots = self._fan(rows[:split], x) + self._fan(rows[split:], x)
        self.diagram.add(Vertex(Kind.H, angle, x=x, y=y), *dots)

    def _fan(self, rows: list[int], middle: float) -> list[int]:
        """A spider on each of some lines, side by side so that each has its own way to a box."""
        left = middle - _LEG_SPACING * (len(rows) - 1) / 2
        return [self._extend(row, Vertex(Kind.Z, x=left + _LEG_SPACING * k)) for k, row in enumerate(rows)]

    def _add_entries(self, is_input: bool) -> None:
        for row, line in enumerate(self._lines):
            if line.variable < 0 and line.is_input == is_input:
                self._add_entry(row, line.entry)

    def _add_entry(self, row: int, entry: Boolean) -> None:
        for monomial in reading_order(filter(None, entry)):
            if as_variable([monomial]) is None:
                self._add_product(row, self._rows(monomial))
            else:
                (source,) = self._rows(monomial)
                x = self._reserve(min(row, source), max(row, source), 0)
                self._extend(row, Vertex(Kind.X, x=x), *self._fan([source], x))
        if () in entry or not entry:
            self._extend(row, Vertex(Kind.X, PI if entry else ZERO, x=self._reserve(row, row, 0.1)))

    def _add_product(self, row: int, sources: list[int]) -> None:
        """AND is an H-spider on the factors, then a second H-spider and the scalar ½."""
        above = [source for source in sources if source < row]
        below = sources[len(above) :]
        side = -1 if above else 1
        # The factors from beyond the entry's line pass to the left of the way to that line.
        near, far = (above, below) if above else (below, above)
        reach = _LEG_SPACING * max((len(near) - 1) / 2, len(far))
        x = self._reserve(min(row, sources[0]), max(row, sources[-1]), 2 * reach)
        dots = self._fan(near, x) + self._fan(far, x - _LEG_SPACING * (len(far) + 1) / 2)
        box = self.diagram.add(Vertex(Kind.H, PI, x=x, y=row + side * 0.62), *dots)
        hadamard = self.diagram.add(Vertex(Kind.H, PI, x=x, y=row + side * 0.31), box)
        self._extend(row, Vertex(Kind.X, x=x), hadamard)
        self.diagram.scalar *= Scalar(-2)

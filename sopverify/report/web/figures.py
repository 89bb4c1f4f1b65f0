"""Where the parts of each picture go. The templates draw them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate

from sopverify.circuit.model import MEASURE, RESET
from sopverify.report.web.excerpts import DrawnGate, Excerpt
from sopverify.structs import NamedTuple

_ROW = 44
_CHARACTER = 7
_LEAST_BOX = 26
_GAP = 12
_LABELS = {MEASURE: "M", RESET: "|0⟩"}

CHART_WIDTH, CHART_HEIGHT = 420, 110
_DECADES = 16


class PlacedGate(NamedTuple):
    gate: DrawnGate
    label: str
    x: int
    box: int
    width: int
    """That of the box or the note, whichever is wider."""
    heights: list[int]
    """Of its wires; for an operation on no qubit, of the first wire and the last."""


class Drawing(NamedTuple):
    width: int
    height: int
    left: int
    heights: list[int]
    gates: list[PlacedGate]


def drawing_of(excerpt: Excerpt) -> Drawing:
    """Each gate goes as far left as the wires that it crosses, and the order of the uses of bits, allow."""
    heights = [_ROW * row + _ROW // 2 + 4 for row in range(len(excerpt.wires))]
    free, free_for_bits = [0] * len(heights), 0
    widths = [0] * len(excerpt.gates)
    placed, columns = [], []
    for gate in excerpt.gates:
        rows = gate.wires or (0, len(heights) - 1)
        crossed = slice(min(rows), max(rows) + 1)
        column = max(*free[crossed], free_for_bits if gate.note else 0)
        free[crossed] = [column + 1] * len(free[crossed])
        free_for_bits = column + 1 if gate.note else free_for_bits
        label = _LABELS.get(gate.name, gate.name) + (f"({gate.angles})" if gate.angles else "")
        box = max(_LEAST_BOX, _CHARACTER * len(label) + 12)
        width = max(box, (_CHARACTER - 1) * len(gate.note))
        widths[column] = max(widths[column], width + _GAP)
        placed.append(PlacedGate(gate, label, 0, box, width, [heights[row] for row in rows]))
        columns.append(column)
    left = _CHARACTER * max(len(wire.name) for wire in excerpt.wires) + _GAP
    starts = list(accumulate(widths, initial=left + _GAP))
    gates = [one._replace(x=starts[k] + widths[k] // 2) for one, k in zip(placed, columns, strict=True)]
    return Drawing(starts[-1] + _GAP, heights[-1] + _ROW // 2 + 8, left, heights, gates)


def staircase(values: Sequence[int]) -> str:
    """The points of a line that holds each value for one step, on a scale from 0 to the largest."""
    most, step = max(*values, 1), CHART_WIDTH / len(values)
    points = []
    for place, value in enumerate(values):
        height = CHART_HEIGHT * (1 - value / most)
        points += [f"{step * place:.1f},{height:.1f}", f"{step * (place + 1):.1f},{height:.1f}"]
    return " ".join(points)


def on_log_scale(distance: float) -> float:
    """In percent of an axis from 1e-16, or anything less, to 1."""
    return round(100 * max(0.0, 1 + math.log10(distance) / _DECADES), 2) if distance > 0 else 0.0

"""The medium of the formats that have a gate on each line. Only whole lines are cut."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sopverify.circuit.model import Circuit
from sopverify.shrink.sketch import Sketch, SketchItem


class InLines:
    def __init__(self, circuit: Circuit) -> None:
        self._lines = circuit.source.split("\n")
        self._of_operations = set(circuit.lines) - {0}
        self.whole = Sketch(tuple(SketchItem(None, (), line) for line in sorted(self._of_operations)), ())

    def written(self, sketch: Sketch) -> str:
        gone = self._of_operations.difference(step.line for step in sketch.steps)
        return "\n".join(text for line, text in enumerate(self._lines, 1) if line not in gone)

    def parts(self, step: SketchItem, sketch: Sketch) -> Iterator[Sequence[SketchItem]]:
        return iter(())

    def plainer(self, step: SketchItem) -> Iterator[SketchItem]:
        return iter(())

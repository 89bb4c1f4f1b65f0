"""A circuit as the search sees it, whatever it is written in: steps on wires."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, Protocol, TypeVar

from sopverify.problem.wire_lists import Kind
from sopverify.structs import NamedTuple

Written_co = TypeVar("Written_co", covariant=True)

_PLAIN_ANGLES = {"0": 0.0, "pi": math.pi, "pi/2": math.pi / 2, "pi/4": math.pi / 4, "1": 1.0}
_DIGITS = (1, 3)


class Wire(NamedTuple):
    kind: Kind
    register: str
    position: int
    """In the register of the circuit that was given."""


class SketchItem(NamedTuple):
    """One statement or instruction."""

    form: Any
    """All but its wires. Only the medium looks inside."""
    wires: tuple[Wire, ...]
    line: int
    implied: tuple[Wire, ...] = ()
    """The wires of the registers that it takes whole, or by a computed index."""


class Sketch(NamedTuple):
    steps: tuple[SketchItem, ...]
    wires: tuple[Wire, ...]

    def without_steps(self, positions: Collection[int]) -> Sketch:
        return self._replace(steps=tuple(step for k, step in enumerate(self.steps) if k not in positions))

    def with_step_replaced(self, position: int, steps: Sequence[SketchItem]) -> Sketch:
        return self._replace(steps=(*self.steps[:position], *steps, *self.steps[position + 1 :]))

    def without_wires(self, wires: Collection[Wire]) -> Sketch:
        return self._replace(wires=tuple(wire for wire in self.wires if wire not in wires))

    def with_wire_replaced(self, old: Wire, new: Wire) -> Sketch:
        """The steps of `old` move to `new`."""
        moved = (
            s._replace(wires=tuple(new if wire == old else wire for wire in s.wires)) for s in self.steps
        )
        return self._replace(steps=tuple(moved))

    @property
    def busy_wires(self) -> set[Wire]:
        return {wire for step in self.steps for wire in (*step.wires, *step.implied)}

    @property
    def registers(self) -> dict[str, list[Wire]]:
        registers: dict[str, list[Wire]] = {}
        for wire in self.wires:
            registers.setdefault(wire.register, []).append(wire)
        return registers


class Medium(Protocol[Written_co]):
    """Takes a circuit apart, and writes what is left of it in the same terms."""

    whole: Sketch

    def written(self, sketch: Sketch) -> Written_co:
        """May raise InputError for a sketch that is no circuit."""

    def parts(self, step: SketchItem, sketch: Sketch) -> Iterator[Sequence[SketchItem]]:
        """Ways to replace a step by those inside it, or by a narrower one. Repeating that must end."""

    def plainer(self, step: SketchItem) -> Iterator[SketchItem]:
        """The step with one angle made plainer, in each way. Repeating that must end."""


class Recoded:
    """A medium whose writing is then turned into the bytes of a file."""

    def __init__(self, medium: Medium[Any], encoded: Callable[[Any], bytes]) -> None:
        self.whole = medium.whole
        self._medium, self._encoded = medium, encoded

    def written(self, sketch: Sketch) -> bytes:
        return self._encoded(self._medium.written(sketch))

    def parts(self, step: SketchItem, sketch: Sketch) -> Iterator[Sequence[SketchItem]]:
        return self._medium.parts(step, sketch)

    def plainer(self, step: SketchItem) -> Iterator[SketchItem]:
        return self._medium.plainer(step)


def plainer_angles(value: float | None) -> Iterator[tuple[str, float]]:
    """The text and value of each angle that is plainer than this, plainest first. None is an expression."""
    for text, plain in _PLAIN_ANGLES.items():
        if plain == value:
            return
        yield text, plain
    for digits in _DIGITS if value else ():
        rounded = float(f"{value:.{digits}g}")
        if rounded == value:
            return
        # OpenQASM 2 wants a point in every real number.
        yield f"{rounded:.{digits}e}" if "e" in repr(rounded) else repr(rounded), rounded


def value_of_angle(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return _PLAIN_ANGLES.get(text.replace(" ", ""))

"""How the phases of two classical maps differ."""

from __future__ import annotations

import math
from collections.abc import Iterator

from sopverify.circuit.angle import ZERO, Angle
from sopverify.linalg.rounding import above
from sopverify.methods.diagrams.diagrams import Bdd, Point
from sopverify.methods.diagrams.pathsum import PathSum
from sopverify.methods.diagrams.slices import Slices, WeightedSum


def phase_at(term: PathSum, point: Point) -> Angle:
    multiples = dict(term.global_phase)
    for unit, multiple, formula in term.summands.values():
        term.diagrams.spend(5)
        multiples[unit] = multiples.get(unit, 0) + multiple * term.diagrams.value(formula.function, point)
    return sum((term.units.angle(unit, multiple) for unit, multiple in multiples.items()), ZERO)


class PhaseGap:
    """The phase of B less that of A, as a function of the input, less its value on the input 0."""

    def __init__(self, a: PathSum, b: PathSum) -> None:
        self._diagrams, self._units = a.diagrams, a.units
        sums: dict[int, WeightedSum] = {}
        for sign, term in ((-1, a), (1, b)):
            for unit, multiple, (function, _) in term.summands.values():
                self._diagrams.spend(5)
                if unit not in sums:
                    sums[unit] = WeightedSum(self._diagrams, unit)
                sums[unit].add(sign * multiple, function)
                sums[unit].constant -= sign * multiple * self._diagrams.value(function, frozenset())
        sliced = {unit: total.peeled().slices() for unit, total in sums.items()}
        self._parts = {unit: part for unit, part in sliced.items() if any(map(Bdd.satisfiable, part.digits))}

    @property
    def is_zero(self) -> bool:
        return not self._parts

    def between(self, first: Point, second: Point) -> Angle:
        """How much the gap grows from one input to another."""
        growths = (
            self._units.angle(unit, part.at(self._diagrams, second) - part.at(self._diagrams, first))
            for unit, part in self._parts.items()
        )
        return sum(growths, ZERO)

    def spread(self, coherent: Bdd) -> tuple[float, list[tuple[Point, Point]]]:
        """A bound on how far the gap varies among inputs that stay coherent, and pairs that come near it.

        `coherent` is an equivalence relation between the inputs and their twins.
        """
        bound, pairs = 0.0, []
        for unit, part in self._parts.items():
            self._diagrams.spend(4 * len(part.digits))
            multiple, found = self._range(part) if coherent.valid() else self._largest(unit, part, coherent)
            if multiple:
                angle = self._units.angle(unit, multiple)
                bound += _size_of(angle)
                pairs += found
        return bound, pairs

    def _range(self, part: Slices) -> tuple[int, list[tuple[Point, Point]]]:
        high, highest = part.extreme(self._diagrams.true, 1)
        low, lowest = part.extreme(self._diagrams.true, -1)
        top, bottom = self._diagrams.lightest(highest), self._diagrams.lightest(lowest)
        return high - low, [(frozenset(), top), (frozenset(), bottom), (bottom, top)]

    def _largest(self, unit: int, part: Slices, coherent: Bdd) -> tuple[int, list[tuple[Point, Point]]]:
        growth = WeightedSum(self._diagrams, unit)
        for weight, digit in part.weighted():
            growth.add(weight, coherent & self._diagrams.on_twins(digit))
            growth.add(-weight, coherent & digit)
        extremes = [growth.slices().extreme(coherent, sign) for sign in (1, -1)]
        multiple, where = max(extremes, key=lambda extreme: abs(extreme[0]))
        return abs(multiple), [self._diagrams.split(self._diagrams.lightest(where))]


def _size_of(angle: Angle) -> float:
    """A bound on the absolute value that is never 0, since the angle may be too small for a double."""
    try:
        return math.inf if angle.parameters else above(abs(float(angle)), 4) + 1e-300
    except OverflowError:
        return math.inf


def neighbouring_pairs(pair: tuple[Point, Point], variables: list[int]) -> Iterator[tuple[Point, Point]]:
    """Pairs that differ in one of the variables and share an end with `pair`. They make product states."""
    for end in pair:
        for variable in variables:
            yield end - {variable}, end | {variable}

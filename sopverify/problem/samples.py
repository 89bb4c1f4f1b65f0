"""Concrete values for free parameters. They can refute a pair, and never prove it."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

from sopverify.circuit.angle import UNDEFINED, Angle
from sopverify.problem.problem import Problem

_RANGES = ((0.2, 3), (0.05, 0.95), (-6, 6), (1, 12), (-3, -0.2), (100, 1000), (1e6, 1e7), (1e12, 1e13))
"""The small ones suit `asin` and `sqrt`. The large ones show a coefficient that is slightly off."""
_MIXED_DRAWS = 20
"""In these each name has a range of its own, as `log(a - 1) + sqrt(-b)` needs."""


def sample_values(names: Sequence[str]) -> Iterator[dict[str, Angle]]:
    """A few fixed choices of values, with three decimals so that a report can state them."""
    generator = random.Random(0)

    def value_in(bounds: tuple[float, float]) -> Angle:
        return Angle(0, round(1000 * generator.uniform(*bounds)), 1000)

    for bounds in _RANGES if names else ():
        yield {name: value_in(bounds) for name in sorted(names)}
    for _ in range(_MIXED_DRAWS if len(names) > 1 else 0):
        yield {name: value_in(generator.choice(_RANGES[:5])) for name in sorted(names)}


def bindings(problem: Problem) -> Iterator[tuple[dict[str, Angle], Problem]]:
    """The problem at each sample where all its angles have a value."""
    found = 0
    for values in sample_values(problem.parameters):
        if found == len(_RANGES):
            return
        try:
            bound = problem.bound(values)
            bound.evaluate_angles()
        except UNDEFINED:
            continue
        found += 1
        yield values, bound

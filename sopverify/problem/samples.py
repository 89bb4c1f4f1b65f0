"""Concrete values for free parameters. They can refute a pair, and never prove it."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

from sopverify.circuit.angle import UNDEFINED, Angle
from sopverify.problem.problem import Problem

_RANGES = ((0.2, 3), (0.05, 0.95), (-6, 6), (1, 12), (-3, -0.2), (100, 1000), (1e6, 1e7), (1e12, 1e13))
"""The small ones suit `asin` and `sqrt`. The large ones show a coefficient that is slightly off."""


def sample_values(names: Sequence[str]) -> Iterator[dict[str, Angle]]:
    """A few fixed choices of values, with three decimals so that a report can state them."""
    generator = random.Random(0)
    for low, high in _RANGES if names else ():
        yield {name: Angle(0, round(1000 * generator.uniform(low, high)), 1000) for name in sorted(names)}


def bindings(problem: Problem) -> Iterator[tuple[dict[str, Angle], Problem]]:
    """The problem at each sample where all its angles have a value."""
    for values in sample_values(problem.parameters):
        try:
            bound = problem.bound(values)
            bound.evaluate_angles()
        except UNDEFINED:
            continue
        yield values, bound

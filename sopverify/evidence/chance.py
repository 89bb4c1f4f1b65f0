"""How often a post-selection succeeds."""

from __future__ import annotations

import math

from sopverify.circuit.angle import Angle
from sopverify.structs import NamedTuple


class Chance(NamedTuple):
    """The probability that a run is kept, on a maximally mixed input."""

    value: float
    least: float
    """A proved lower bound."""
    formula: str | None = None
    """The exact value, if it is known and short."""
    exact: Angle | None = None
    """The same as a number, where a sum gave it."""

    @staticmethod
    def of_halvings(count: int) -> Chance:
        value = math.ldexp(1, -count)
        return Chance(value, value, f"1 / 2^{count}" if count > 10 else f"1 / {1 << count}" if count else "1")

    @property
    def is_certain(self) -> bool:
        return self.formula == "1"


Chances = tuple[Chance | None, Chance | None]
"""Those of A and B. None is one that depends on free parameters, or is too hard to work out."""

"""What was done with a loop that depends on measurements."""

from __future__ import annotations

from typing import Literal

from sopverify.structs import NamedTuple


class LoopNote(NamedTuple):
    file: str
    line: int
    treatment: Literal["matched", "summed", "unrolled"]
    """Compared round for round with a loop of the other circuit; replaced by its sum; or cut short."""
    error: float
    """What that adds to the bounds on the distance. Inside another loop, it is added in each round."""
    never_ends: float | None
    """At least the chance that it never ends, on any input, errors aside. None if not known."""
    rounds: int = 0
    """How many were unrolled."""

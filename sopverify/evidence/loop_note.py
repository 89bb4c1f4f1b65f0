"""What was done with a loop that depends on measurements."""

from __future__ import annotations

from typing import Literal, NamedTuple


class LoopNote(NamedTuple):
    file: str
    line: int
    treatment: Literal["matched", "summed", "unrolled"]
    """Compared round for round with a loop of the other circuit; replaced by its sum; or cut short."""
    error: float
    """What that adds to the bounds on the distance. Inside another loop, it is added in each round."""
    never_ends: float | None
    """The chance that it never ends, from the worst state before it, within `error`. None if not known."""
    rounds: int = 0
    """How many were unrolled."""

    def __str__(self) -> str:
        done = {
            "matched": "is compared round for round with its counterpart",
            "summed": "is summed over all its rounds",
            "unrolled": f"is cut after {self.rounds} rounds, and the chance of more is counted in the bounds",
        }[self.treatment]
        text = f"The loop at {self.file}:{self.line} {done}."
        if self.never_ends is None:
            return f"{text} Whether it always ends is not known."
        return (
            f"{text} It never ends with a chance of up to {self.never_ends:.3g}." if self.never_ends else text
        )

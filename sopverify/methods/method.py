"""What a method is asked, and how it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.evidence.chance import Chances
from sopverify.evidence.finding import Finding
from sopverify.problem.problem import Problem
from sopverify.structs import NamedTuple, dataclass

if TYPE_CHECKING:
    from fractions import Fraction

    from sopverify.evidence.witness import Witness


@dataclass(frozen=True, eq=False, repr=False)
class Task:
    """A problem, and how closely its distance is wanted."""

    problem: Problem
    tolerance: float
    """How small an upper bound, or how large a lower one, would settle the question."""
    trace: bool = False
    """Whether the stages of a finding should keep their steps."""
    chances: Chances = (None, None)
    """Those of the problem's post-selection, if it has one."""


class Rest(NamedTuple):
    """What a method could not finish, as a problem for the others. It says which bounds carry back.

    The distance of the whole is at most `factor` times that of the rest, plus `error`.
    """

    origin: str
    """What made it, to follow "after" in a sentence: "block cancellation"."""
    problem: Problem
    error: float
    lift: Callable[[Witness], Witness] | None = None
    """Turns a witness for the rest into one for the whole. Only if there is such a way is the distance of
    the whole also at least that of the rest minus `error`."""
    values: Mapping[str, Angle] = MappingProxyType({})
    """Those that free parameters were given. Then no upper bound carries back."""
    share: Fraction | int = 1
    """Less than 1 for one of several cases. Once the shares add up to 1, their largest bound carries back."""
    factor: float = 1.0
    """With an infinite one, only an exact proof carries back. A rest with a `lift` has the factor 1."""


Search = Callable[[Task, Budget], Iterator[Finding | Rest]]
"""A method at work. It yields the cheapest findings first, and the caller stops it when it has enough.

It counts its work with `Budget.spend` and never reads the clock, so that it may be paused, or started again
with more work, and still take the same steps. It may end by raising any kind of `GaveUp`.
"""

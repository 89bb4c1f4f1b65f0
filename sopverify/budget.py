"""What a piece of work may cost, and the ways in which it may stop short.

The clock serves the user's time limit alone. Every other limit counts *work*, so that the same input takes
the same steps on any machine. One unit of work is about a microsecond of one core.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from time import monotonic

SECOND = 1_000_000
"""The work that takes about a second."""


class GaveUp(Exception):
    """The work stopped short of an answer. What it had found by then still holds."""


class OutOfTime(GaveUp):
    """The user's time limit has passed."""

    def __init__(self, message: str = "out of time") -> None:
        super().__init__(message)


class OutOfWork(GaveUp):
    """A step has used up its share of work."""


class TooLarge(GaveUp):
    """It would need more memory than it may have, however long it ran."""


class DoesNotApply(GaveUp):
    """The input is not of the kind that this way of working handles."""


class _Meter:
    """The work done so far, which a budget and all its shares count together."""

    __slots__ = ("granted", "spent", "wait_for_more")

    def __init__(self) -> None:
        self.spent = 0.0
        self.granted = math.inf
        self.wait_for_more: Callable[[float], float] = lambda _: math.inf


class Budget:
    """A deadline, and a limit on work. Long loops call `spend`."""

    __slots__ = ("_limit", "_meter", "deadline")

    def __init__(self, seconds: float = math.inf) -> None:
        self.deadline = monotonic() + seconds
        self._limit = math.inf
        self._meter = _Meter()

    @property
    def spent(self) -> float:
        return self._meter.spent

    @property
    def is_used_up(self) -> bool:
        """Whether the next `spend` would raise."""
        return self._meter.spent > self._limit or monotonic() > self.deadline

    def spend(self, work: float) -> None:
        """Counts work, which depends on sizes alone. A long native call is paid for before it is made."""
        meter = self._meter
        meter.spent += work
        if meter.spent > self._limit:
            meter.spent = self._limit + 1  # What could not be paid for is not done.
            raise OutOfWork("out of work")
        if meter.spent > meter.granted:
            meter.granted = meter.wait_for_more(meter.spent)
        if monotonic() > self.deadline:
            raise OutOfTime

    def share(self, work: float) -> Budget:
        """A budget that ends after so much more work, or with this one. Its work counts here too."""
        share = Budget()
        share.deadline, share._meter = self.deadline, self._meter
        share._limit = min(self._limit, self._meter.spent + work)
        return share

    def in_instalments(self, wait_for_more: Callable[[float], float]) -> Budget:
        """A budget that counts from 0 and pauses: told the work so far, `wait_for_more` gives a new total."""
        paced = Budget()
        paced.deadline = self.deadline
        paced._meter.wait_for_more = wait_for_more
        paced.ask_again()
        return paced

    def ask_again(self) -> None:
        """Withdraws what is left of the last instalment."""
        self._meter.granted = self._meter.spent

    def ending_early(self, part: float) -> Budget:
        """A budget whose time ends sooner by this part of what is left. Its work counts here too."""
        share = self.share(math.inf)
        share.deadline = monotonic() + (1 - part) * self.remaining()
        return share

    def remaining(self) -> float:
        """Seconds until the user's time limit."""
        return max(0.0, self.deadline - monotonic())

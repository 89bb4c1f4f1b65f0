"""One method at work on one problem, and the ways in which that ends."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from enum import Enum, auto

from sopverify.budget import SECOND, Budget, DoesNotApply, GaveUp, OutOfTime, OutOfWork, TooLarge
from sopverify.evidence.finding import Finding
from sopverify.structs import NamedTuple

Work = Callable[[Budget], Iterable[Finding]]

_INSTALMENT = 0.01 * SECOND
"""A method's work is charged to its caller this often, since the caller may be under a limit too."""


class Cause(Enum):
    FINISHED = auto()
    OUT_OF_TIME = auto()
    TOO_LARGE = auto()
    DOES_NOT_APPLY = auto()
    KILLED = auto()
    CRASHED = auto()


_CAUSES = {
    OutOfTime: Cause.OUT_OF_TIME,
    TooLarge: Cause.TOO_LARGE,
    MemoryError: Cause.TOO_LARGE,
    DoesNotApply: Cause.DOES_NOT_APPLY,
    GaveUp: Cause.FINISHED,
}


class Ending(NamedTuple):
    """A method's last report. The others go on."""

    cause: Cause
    detail: str = ""
    """The traceback of a crash, or the signal that killed."""


Report = Finding | Ending


class _Interrupted(BaseException):
    """Ends a stint from inside a method, which must not take it for the end of a share of its own."""


class Attempt:
    def __init__(self, work: Work, budget: Budget) -> None:
        self._work = work
        self._outer = budget
        self._reports: Iterator[Report] | None = None
        self._wait_for_more: Callable[[float], float] = float
        self._own = budget.in_instalments(self._ask)
        self.wasted = 0.0
        """The work that was lost when it was last interrupted."""

    @property
    def spent(self) -> float:
        return self._own.spent

    def reports(self, wait_for_more: Callable[[float], float]) -> Iterator[Report]:
        """Goes on from its last report. `wait_for_more` is as for `Budget.in_instalments`."""
        self._wait_for_more = wait_for_more
        self._own.ask_again()
        self._reports = self._reports or self._from_the_start()
        return self._reports

    def within(self, work: float) -> Iterator[Report]:
        """Its reports until it has done so much work. If that interrupts it, it must start again."""
        charged = self.spent

        def charge(spent: float) -> float:
            nonlocal charged
            due, charged = min(spent, work) - charged, min(spent, work)
            try:
                self._outer.spend(max(0.0, due))
            except OutOfWork:
                raise _Interrupted(self) from None
            if spent > work:
                raise _Interrupted(self)
            return min(work, spent + _INSTALMENT)

        try:
            for report in self.reports(charge):
                with suppress(OutOfTime):  # What was found in time still holds.
                    charge(self.spent)
                yield report
        except _Interrupted as interruption:
            if interruption.args[0] is not self:
                raise  # This attempt runs inside another, whose stint has ended.
            self._reports, self._own, self.wasted = None, self._outer.in_instalments(self._ask), work

    def _ask(self, spent: float) -> float:
        return self._wait_for_more(spent)

    def _from_the_start(self) -> Iterator[Report]:
        try:
            yield from self._work(self._own)
        except Exception as error:
            yield self._ending(error)
        else:
            yield Ending(Cause.FINISHED)

    def _ending(self, error: Exception) -> Ending:
        # A timer that interrupts NumPy's import comes out as an ImportError, then and ever after.
        if isinstance(error, ImportError) and not self._outer.remaining():
            return Ending(Cause.OUT_OF_TIME)
        for kind, cause in _CAUSES.items():
            if isinstance(error, kind):
                return Ending(cause)
        import traceback

        return Ending(Cause.CRASHED, "".join(traceback.format_exception(error)))

"""Arguments for `decide`, as the command line, the library and batch workers all fill them in."""

from __future__ import annotations

from sopverify.budget import Budget, OutOfTime
from sopverify.problem.options import Options
from sopverify.structs import replace


def options_within(options: Options, budget: Budget) -> Options:
    """The options, with what is left of the budget as their timeout."""
    remaining = budget.remaining()
    if not remaining:
        raise OutOfTime
    return replace(options, timeout=remaining)

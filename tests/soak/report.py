"""A failure as text that someone can act on."""

from tests.soak.judge import judge
from tests.soak.shrink import shrink


def describe(case, outcome, timeout=20.0, seconds=20.0):
    """The outcome and its case, after shrinking for at most `seconds`."""
    if case.core:  # Cutting gates out of it would break its construction.
        return f"{outcome.kind}\n{judge(case, timeout).detail}\n{case}"
    small = shrink(case, lambda other: judge(other, timeout).kind == outcome.kind, seconds)
    return f"{outcome.kind}\n{judge(small, timeout).detail}\n{small}"

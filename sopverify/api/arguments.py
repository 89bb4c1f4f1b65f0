"""Arguments for `decide`, as the command line, the library and batch workers all fill them in."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from sopverify.budget import Budget, OutOfTime
from sopverify.circuit.model import Circuit
from sopverify.problem.options import Options

if TYPE_CHECKING:
    from sopverify.calculus.term import Term


def options_within(options: Options, budget: Budget) -> Options:
    """The options, with what is left of the budget as their timeout."""
    remaining = budget.remaining()
    if not remaining:
        raise OutOfTime
    return replace(options, timeout=remaining)


def start_state(source: Circuit | Term, start: str | None) -> str:
    """`start`, or by default 0 for each input."""
    if start is not None:
        return start
    if not isinstance(source, Circuit):
        return "0" * source.input_count
    return "0" * (len(source.layout.initial) if source.layout else source.qubit_count)

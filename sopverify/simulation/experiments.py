"""Experiments that may be repeated with more room."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import TypeVar

from sopverify.budget import DoesNotApply, TooLarge
from sopverify.evidence.finding import Finding

Limits = TypeVar("Limits")


def with_growing_limits(
    experiments: Iterable[Callable[[Limits], Finding | None]], rounds: Iterable[Limits]
) -> Iterator[Finding]:
    """What the experiments show. Each round repeats those that were too large for the one before."""
    for limits in rounds:
        unfinished = []
        for experiment in experiments:
            finding = None
            try:
                with suppress(DoesNotApply):
                    finding = experiment(limits)
            except TooLarge:
                unfinished.append(experiment)
            if finding:
                yield finding
        experiments = unfinished
    if experiments:
        raise TooLarge("some experiments outgrew every limit")

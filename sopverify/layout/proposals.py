"""The quick ways to guess a layout, in the order in which they are tried."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager

from sopverify.budget import Budget
from sopverify.circuit.model import Layout
from sopverify.layout.by_blocks import propose_final, propose_layouts
from sopverify.methods.pathsum.miter import leftover_permutation
from sopverify.problem.options import Options
from sopverify.problem.question import Question


def proposals(
    default: Question, options: Options, share: Callable[[], AbstractContextManager[Budget]]
) -> Iterator[Layout]:
    """The default question's own layout is among them. Each way gets a budget from `share`."""
    a, b, initial = default.a.circuit, default.b.circuit, default.layout.initial

    def by_rotations() -> Iterator[Layout]:
        from sopverify.layout.by_rotations import propose_by_rotations

        with share() as budget:
            if layout := propose_by_rotations(a, b, options, budget):
                yield layout

    resynthesised = by_rotations()  # Runs once, as soon as the blocks fail.
    with share() as budget:
        yield from propose_layouts(a, b, options, budget, resynthesised)
    yield from resynthesised
    yield default.layout
    with share() as budget:
        if layout := propose_final(a, b, initial, budget):
            yield layout
    with share() as budget:
        if order := leftover_permutation(default.problem, budget):
            yield Layout(initial, tuple(default.b.outputs[j].position for j in order))

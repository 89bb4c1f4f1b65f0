"""The ways to write one side as the source's form."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from sopverify.budget import Budget
from sopverify.methods.frames.pieces import Cut
from sopverify.methods.frames.search import Clues, angle_key
from sopverify.methods.frames.steps import Advance, error_of
from sopverify.methods.frames.sweep import Sweep
from sopverify.problem.problem import Dilation
from sopverify.rotations.circuits import written_out, zeros_of
from sopverify.rotations.form import Form, identity_on

_FAINT = 1e-7


def form_of(side: Dilation, budget: Budget) -> Form:
    """Gate by gate, for a side that has been narrowed. The origins of the rows are gate indices."""
    return _with_steady_zeros(side, lambda zeros: written_out(side, zeros, budget))


def recovered_form(side: Cut, angles: frozenset[int], budget: Budget) -> tuple[Form, list[Advance]]:
    """Piece by piece, each with the fewest turns, for a side whose blocks were resynthesised.

    Its gates hold many rotations that only make up for each other. Those stay pending, and cancel there.
    """
    steps: list[Advance] = []

    def recovered(zeros: int) -> Form:
        form = Form(identity_on(side.side), zeros, _FAINT)
        sweep = Sweep(form, side.side.wires, Clues(None, {}, angles=angles), budget)
        sweep.force(side.pieces)
        sweep.settle()
        form.error += side.error + error_of(sweep.steps, budget)
        steps[:] = sweep.steps
        return form

    return _with_steady_zeros(side.side, recovered), steps


def angles_in(sides: Iterable[Dilation], budget: Budget) -> frozenset[int]:
    """Most of the original rotations keep their angles somewhere in the gates."""
    angles = {angle for side in sides for gate in side.gates for angle in gate.angles}
    budget.spend(5 * len(angles))
    return frozenset(angle_key(angle.phase()) for angle in angles if not angle.parameters)


def _with_steady_zeros(side: Dilation, build: Callable[[int], Form]) -> Form:
    """Leaves out a Z only on the ancillas that stay in |0> to the end.

    So no axis depends on the order in which commuting rotations are written.
    """
    zeros = zeros_of(side)
    while (form := build(zeros)).zeros != zeros:
        zeros = form.zeros
    return form

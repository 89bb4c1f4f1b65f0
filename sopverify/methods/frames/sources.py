"""The ways to write one side as the source's form."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from sopverify.budget import Budget
from sopverify.circuit.angle import PHASE_ROUNDING
from sopverify.circuit.gates import FLIP, HADAMARD, PHASE, local_steps
from sopverify.linalg.tableau import CX, H, X
from sopverify.methods.frames.form import Form, identity_on
from sopverify.methods.frames.pieces import Cut
from sopverify.methods.frames.search import Clues, angle_key
from sopverify.methods.frames.steps import Step, error_of
from sopverify.methods.frames.sweep import Sweep
from sopverify.problem.problem import Dilation

_Z, _OTHER_Z, _ZZ = ((0, "z"),), ((1, "z"),), ((0, "z"), (1, "z"))
_FAINT = 1e-7


def form_of(side: Dilation, budget: Budget) -> Form:
    """Gate by gate, for a side that has been narrowed. The origins of the rows are gate indices."""
    return _with_steady_zeros(side, lambda zeros: _written_out(side, zeros, budget))


def recovered_form(side: Cut, angles: frozenset[int], budget: Budget) -> tuple[Form, list[Step]]:
    """Piece by piece, each with the fewest turns, for a side whose blocks were resynthesised.

    Its gates hold many rotations that only make up for each other. Those stay pending, and cancel there.
    """
    steps: list[Step] = []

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
    zeros = (1 << len(side.wires)) - (1 << len(side.inputs))
    while (form := build(zeros)).zeros != zeros:
        zeros = form.zeros
    return form


def _written_out(side: Dilation, zeros: int, budget: Budget) -> Form:
    form = Form(identity_on(side), zeros)
    for index, gate in enumerate(side.gates):
        steps = local_steps(gate.name, gate.angles, gate.controls)
        budget.spend(2 + 6 * len(steps))
        for kind, operands, angle, _ in steps:
            wires = [gate.qubits[operand] for operand in operands]
            if kind == HADAMARD:
                form.undo.prepend([([(H, 0, 0)], wires)])
            elif kind == FLIP:
                form.undo.prepend([([(CX, 0, 1) if len(wires) == 2 else (X, 0, 0)], wires)])
            elif kind != PHASE:
                form.undo.prepend_renaming({wires[0]: wires[1], wires[1]: wires[0]})
            elif wires and angle.parameters:
                assert len(wires) == 1
                form.turn(_Z, wires, 0.0, index, angle)
            elif wires:
                phase = angle.phase()
                form.error += PHASE_ROUNDING
                if len(wires) == 1:
                    form.turn(_Z, wires, phase, index)
                else:  # The projector on |11> is (1 − Z)(1 − Z)/4.
                    for letters, share in ((_Z, 0.5), (_OTHER_Z, 0.5), (_ZZ, -0.5)):
                        form.turn(letters, wires, share * phase, index)
    return form

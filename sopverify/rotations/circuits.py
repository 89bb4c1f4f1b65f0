"""Writes gates into a form, and moves its rotations round from one end to the other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations

from sopverify.budget import Budget, DoesNotApply
from sopverify.circuit.angle import PHASE_ROUNDING
from sopverify.circuit.gates import FLIP, HADAMARD, SWAP, local_steps
from sopverify.circuit.model import Operation
from sopverify.linalg.paulis import Pauli, Rotation
from sopverify.linalg.tableau import CX, H, X
from sopverify.problem.problem import Dilation
from sopverify.rotations.form import Form, Letters, identity_on

MAX_GATE_WIRES = 7
"""A phase on n wires is 2^n − 1 rotations."""


def zeros_of(side: Dilation) -> int:
    """The positions that start in |0>."""
    return (1 << len(side.wires)) - (1 << len(side.inputs))


def written_out(side: Dilation, zeros: int, budget: Budget) -> Form:
    """A Z may be left out at the positions in `zeros`. The origins of the rows are gate indices."""
    budget.spend(len(side.wires))
    form = Form(identity_on(side), zeros)
    for index, gate in enumerate(side.gates):
        append(form, gate, index, budget)
    return form


def append(form: Form, gate: Operation, origin: object, budget: Budget) -> None:
    """Multiplies from the left by a gate. A free angle must stand in a phase on one wire."""
    steps = local_steps(gate.name, gate.angles, gate.controls)
    budget.spend(2 + 3 * len(steps))
    for kind, operands, angle, _ in steps:
        wires = [gate.qubits[operand] for operand in operands]
        if kind == HADAMARD:
            form.undo.prepend([([(H, 0, 0)], wires)])
        elif kind == SWAP:
            form.undo.prepend_renaming({wires[0]: wires[1], wires[1]: wires[0]})
        elif kind == FLIP and len(wires) <= 2:
            form.undo.prepend([([(CX, 0, 1) if len(wires) == 2 else (X, 0, 0)], wires)])
        elif kind == FLIP:
            form.undo.prepend([([(H, 0, 0)], wires[-1:])])
            _append_phase(form, math.pi, wires, origin, budget)
            form.undo.prepend([([(H, 0, 0)], wires[-1:])])
        elif wires and angle.parameters:
            assert len(wires) == 1
            form.turn(((0, "z"),), wires, 0.0, origin, angle)
        elif wires:
            _append_phase(form, angle.phase(), wires, origin, budget)


def _append_phase(form: Form, angle: float, wires: Sequence[int], origin: object, budget: Budget) -> None:
    if len(wires) > MAX_GATE_WIRES:
        raise DoesNotApply("a gate is too wide")
    shares = _shares(len(wires))
    budget.spend(10 * len(shares))
    form.error += PHASE_ROUNDING
    for letters, share in shares:
        form.turn(letters, wires, share * angle, origin)


@cache
def _shares(width: int) -> list[tuple[Letters, float]]:
    """The projector Π(1 − Z)/2 gives one rotation for each set of its wires. Each share is a power of two."""
    return [
        (tuple((operand, "z") for operand in chosen), (-1) ** (size + 1) / 2 ** (width - 1))
        for size in range(1, width + 1)
        for chosen in combinations(range(width), size)
    ]


def cancel_around(form: Form, wires: Sequence[int], zeros: int, budget: Budget) -> list[Rotation]:
    """Moves first rotations on the inputs to the very end, wherever they merge there, and lists them.

    What starts at position k is taken to end on `wires[k]`. Each move turns the channel Φ into R∘Φ∘R†, which
    is as far from the identity.
    """
    moved, kept = [], list[Pauli]()
    for row in list(form.stack):
        axis, angle = row.axis, row.angle
        if row.height < 0:
            continue
        if not (axis.x | axis.z) & zeros and commutes_with_all(axis, kept, budget):
            budget.spend(10 + 3 * (axis.x | axis.z).bit_count())
            image = image_of(form, axis, wires)
            alike = form.stack.about.get(form.plain(image)[0][:2])
            if alike and alike[-1] is not row and not any(form.stack.blockers(alike[-1])):
                form.stack.remove(row)
                form.add(image, angle, None, row.origins)
                moved.append(Rotation(axis, angle))
                continue
        kept.append(axis)
    return moved


def image_of(form: Form, pauli: Pauli, wires: Sequence[int]) -> Pauli:
    """C†·P·C, where bit k of the masks of P stands for `wires[k]`."""
    letters = tuple(pauli.letters().items())
    image = form.axis_of(letters, wires) if letters else Pauli()
    return image.times(Pauli(), pauli.power - Pauli.hermitian(pauli.x, pauli.z).power)


def commutes_with_all(axis: Pauli, others: Sequence[Pauli], budget: Budget) -> bool:
    """Looks at the last ones first."""
    passed = next((k for k, other in enumerate(reversed(others)) if axis.anticommutes(other)), len(others))
    budget.spend(2 + passed / 3)
    return passed == len(others)

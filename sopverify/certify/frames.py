"""The frame sweep as a tactic. Each piece is rewritten as its word, and the rotations then cancel."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from sopverify.budget import Budget
from sopverify.certify.draft import ProofDraft, View, in_order
from sopverify.certify.pieces import GateRun, Tracer, matrix_gate
from sopverify.circuit.angle import Angle
from sopverify.circuit.model import Operation
from sopverify.methods.frames.pieces import Cut, narrowed
from sopverify.methods.frames.planes import PLANES, PlaneTurn, spin_matrices
from sopverify.methods.frames.prove import SweptFinding, search
from sopverify.methods.frames.steps import SETTLED, Advance
from sopverify.methods.method import Task
from sopverify.rotations.form import NEARLY_CLIFFORD, NOISE, QUARTER
from sopverify.structs import replace


def by_frames(draft: ProofDraft, budget: Budget) -> bool:
    problem, views = draft.views()
    if not draft.allowance:
        return False
    for found in search(Task(problem, draft.allowance), budget):
        if isinstance(found, SweptFinding) and found.pairing and found.proves(draft.allowance):
            break
    else:
        return False
    pairing = found.pairing
    source = 0 if pairing.is_source_a else 1
    for which, swept in ((source, pairing.recovery), (1 - source, (pairing.target, found.steps))):
        if swept:
            _rewrite_as_words(draft, which, views[which], *swept, bool(problem.parameters))
    zeros = [
        [view.starts[wire] for wire in view.dilation.zeros] for view in (views[source], views[1 - source])
    ]
    blank = [edge for k, edge in enumerate(zeros[0], len(problem.a.inputs)) if pairing.form.zeros >> k & 1]
    draft.take(
        "rotations", source, *zeros, blank, [NEARLY_CLIFFORD, NOISE, pairing.form.small, pairing.small]
    )
    for which in (source, 1 - source):
        draft.take_gates(which, in_order(draft.pair.sides[which]))
    draft.take("equal")
    return True


def _rewrite_as_words(
    draft: ProofDraft, which: int, view: View, cut: Cut, steps: Sequence[Advance], has_parameters: bool
) -> None:
    numbers = _narrow(draft, which, view, has_parameters)
    tracer = Tracer(draft, which, cut.side, numbers, (piece for step in steps for piece in step.piece.gates))
    spheres = [sphere for step in steps for sphere in step.pending if sphere is not SETTLED]
    matrices = iter(spin_matrices(np.array(spheres).reshape(-1, 3, 3)))
    pending: dict[int, int] = {}
    for piece, word, after in steps:
        stretch = GateRun()
        for wire in piece.wires:
            if wire in pending:
                tracer.add(stretch, pending.pop(wire), [wire])
        tracer.extend(stretch, () if piece.free else piece.gates)
        moved = {k: next(matrices) for k, sphere in enumerate(after) if sphere is not SETTLED}
        if stretch.numbers:  # Otherwise the step is from the identity to the identity.
            gates = [*map(_rotation, word), *(matrix_gate(matrix, [k]) for k, matrix in moved.items())]
            made = draft.take("rewrite", which, *stretch.fields(piece.wires), gates)
            pending.update(zip([piece.wires[k] for k in moved], made[len(word) :], strict=False))


def _rotation(turn: PlaneTurn) -> list[Any]:
    operands, letters = zip(*PLANES[turn.plane].letters, strict=True)
    quarters = round(turn.angle / QUARTER)
    angle = [[1, quarters, 2]] if turn.angle == quarters * QUARTER else float(turn.angle)
    return [list(operands), "r" + "".join(letters), [angle], []]


def _narrow(draft: ProofDraft, which: int, view: View, has_parameters: bool) -> list[int]:
    """Splits wide gates and free angles as the sweep does. Gives the numbers of all the gates, in order."""

    @cache
    def parts_of(gate: Operation) -> list[list[Any]] | None:
        alone = narrowed(replace(view.dilation, gates=[gate], lines=[0]), has_parameters, Budget())
        parts = [part for part in alone.gates if part.qubits]
        return None if parts == [gate] else list(map(draft.written, parts))

    gates, numbers = draft.pair.sides[which].gates, []
    for gate, number in zip((gate for gate in view.dilation.gates if gate.qubits), view.numbers, strict=True):
        may_split = len(gate.qubits) > 2 or (has_parameters and any(map(_is_free, gate.angles)))
        parts = parts_of(gate._replace(qubits=tuple(range(len(gate.qubits))))) if may_split else None
        if parts is None:
            numbers.append(number)
        else:
            _, ins, outs = gates[number]
            numbers += draft.take("expand", which, [number], list(ins), list(outs), parts)[: len(parts)]
    return numbers


def _is_free(angle: Angle) -> bool:
    return bool(angle.atoms and angle.parameters)

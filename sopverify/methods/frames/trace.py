"""The record of a sweep, for the report."""

from __future__ import annotations

from collections import Counter, defaultdict

from sopverify.budget import Budget
from sopverify.evidence.trace import MAX_STEPS, Stage
from sopverify.methods.frames.pairing import Orientation
from sopverify.methods.frames.pieces import Piece
from sopverify.methods.frames.steps import errors_of
from sopverify.methods.frames.sweep import Sweep

_RULE = "block"


def stage_of(pairing: Orientation, sweep: Sweep, keeps_steps: bool, budget: Budget) -> Stage:
    """A step has the lines of one piece of the target, and those of the rotations that it cancelled."""
    stage = Stage("frame sweep", "rotations", len(pairing.form.stack), len(sweep.form.stack))
    if not keeps_steps:
        stage.rules = Counter({_RULE: sum(bool(step.piece.gates) for step in sweep.steps)})
        return stage
    stage.steps = []
    # The user who asks for a trace must get the same verdict, so this work counts against no share.
    free = Budget(budget.remaining())
    steps, side, replay = sweep.steps[:MAX_STEPS], pairing.target.side, pairing.sweep(free)
    rows = list(replay.form.stack)
    for step in steps:
        replay.record(step)
    cancelled: defaultdict[Piece, list[int]] = defaultdict(list)
    for row in rows:
        lines = [pairing.source.lines[origin] for origin in row.origins if isinstance(origin, int)]
        for origin in row.origins:
            if isinstance(origin, Piece):
                cancelled[origin] += lines
    for (piece, _, _), error in zip(steps, errors_of(steps, free), strict=True):
        both = [cancelled[piece], [side.lines[index] for index in piece.indices]]
        if any(both):
            qubits = ", ".join(side.names.get(wire, "an ancilla") for wire in piece.wires)
            lines_a, lines_b = both if pairing.is_source_a else both[::-1]
            stage.record_cancelled(_RULE, qubits, lines_a, lines_b, error)
    return stage

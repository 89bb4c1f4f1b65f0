"""Sweeps from both ends, and hands on what is left between as a problem on few wires.

The forward sweep leaves target = X·T·U and source = S·L†·U, for Cliffords T and S, the rotations U that both
begin with, and the pieces X that it could not take. A second sweep takes X† from the far end, on top of
S·L†, and ends with a Clifford C and a stack M. So target = source·U†·E·U, for E = M†·C†·T.

The source is unitary on its outputs and U on the inputs, so the distance is that of E from the identity.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.angle import PHASE_ROUNDING, Angle
from sopverify.circuit.gates import inverse_gates, renumbered
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.linalg.parity import members
from sopverify.linalg.paulis import Rotation
from sopverify.linalg.rounding import above
from sopverify.methods.frames.cliffords import as_turns, folded, span_of
from sopverify.methods.frames.pairing import Pairing
from sopverify.methods.frames.pieces import Piece, one_wire_piece
from sopverify.methods.frames.planes import spin_matrices
from sopverify.methods.frames.steps import error_of
from sopverify.methods.frames.sweep import Sweep
from sopverify.methods.method import Rest
from sopverify.problem.problem import Dilation, Problem
from sopverify.simulation.ladders import gates_of

_NARROW = 12
_BESIDE = 0.1
"""Small rows are dropped from a leftover if together they are less than this share of its largest."""
_SURPLUS = 40
"""One fault leaves fewer rows than this."""


@dataclass(frozen=True)
class Leftover:
    """target = source·U†·E·U within `error`. U is `before` and E is `rotations`, each in time order."""

    before: list[Rotation]
    rotations: list[Rotation]
    error: float


def is_narrow(leftover: Leftover) -> bool:
    """Whether it is no more than one fault would leave."""
    return span_of(axis for axis, _ in leftover.rotations) <= _NARROW


def has_leftover(pairing: Pairing) -> bool:
    """Whether the source is a unitary that leaves its ancillas alone, and all of whose outputs are kept."""
    source = pairing.source
    zeros = set(source.zeros)
    is_idle = not zeros or all(zeros.isdisjoint(gate.qubits) for gate in source.gates)
    return is_idle and not (pairing.classical or source.garbage)


def from_the_far_end(pairing: Pairing, front: Sweep, left: Sequence[Piece], budget: Budget) -> Sweep | None:
    """A sweep from the outputs to where the first one stands. None if it sticks far from there."""
    budget.spend(10 * len(front.form.stack) + 60 * len(front.pending))
    gates = spin_matrices(np.array(list(front.pending.values())))
    pieces = [*map(one_wire_piece, front.pending, gates), *left]
    form = front.form.turned_round(pairing.final_clifford(), 0)
    back = Sweep(form, front.pending, front.clues._replace(obstacles={}), budget)
    if not back.force(back.advance(piece.inverse() for piece in reversed(pieces)), _SURPLUS):
        return None
    back.settle()
    return back


def leftover_of(pairing: Pairing, front: Sweep, back: Sweep, budget: Budget) -> Leftover:
    rotations = as_turns(front.form.undo, back.form.undo, list(front.pending), budget)
    faint = [row for row in back.form.stack if row.is_below(back.form.small)]
    largest = max([abs(row.angle) for row in back.form.stack] + [angle for _, angle in rotations], default=0)
    if math.fsum(abs(row.angle) for row in faint) < _BESIDE * largest:
        for row in faint:
            back.form.drop(row)
    rotations += [Rotation(row.axis, -row.angle) for row in reversed(list(back.form.stack))]
    # The second form began with the charges of the first.
    errors = (
        pairing.target.error,
        error_of(front.steps, budget),
        error_of(back.steps, budget),
        back.form.charged,
    )
    return Leftover(front.form.history, rotations, above(math.fsum(errors)))


def rest_of(pairing: Pairing, leftover: Leftover, budget: Budget) -> Rest | None:
    """None if the common rotations reach the ancillas, and so cannot be undone on the inputs."""
    source = pairing.source
    inputs, width = len(source.inputs), len(source.wires)
    if any((axis.x | axis.z) >> inputs for axis, _ in leftover.before):
        return None
    folding, rotations = folded(leftover.rotations, inputs, budget)
    touched = sorted({position for axis, _ in rotations for position in members(axis.x | axis.z)})
    entries = tuple(position for position in touched if position < inputs)
    exits = tuple(position for position in touched if position < width)
    budget.spend(sum(20 * (axis.x | axis.z).bit_count() for axis, _ in rotations))
    gates = _gates(rotations)
    idle = Dilation([], [], entries, exits[len(entries) :], exits, ())
    busy = Dilation(
        gates, [0] * len(gates), entries, tuple(touched[len(entries) :]), exits, tuple(touched[len(exits) :])
    )

    def lift(witness: Witness) -> Witness:
        """Undoes U before the circuit. After it, undoes the source and does U."""
        common = _gates([*leftover.before, *folding])
        references = range(witness.references)
        output_at = dict(zip(source.outputs, range(width), strict=True))
        # Undoing the source leaves the content of each position on the wire where it began.
        holder = [output_at[wire] for wire in source.wires]
        numbers = [holder[position] for position in exits] + [width + k for k in references]
        return replace(
            witness,
            kind="prepared",
            prepare=(
                *renumbered(witness.prepare, [*entries, *(inputs + k for k in references)]),
                *inverse_gates(common),
            ),
            analyse=(
                *renumbered(inverse_gates(source.gates), output_at),
                *renumbered(common, holder),
                *renumbered(witness.analyse, numbers),
            ),
            measured=tuple(numbers[index] for index in witness.measured),
        )

    problem = Problem(idle, busy) if pairing.is_source_a else Problem(busy, idle)
    rounding = PHASE_ROUNDING * (len(rotations) + 4 * len(leftover.before) + 4 * len(folding))
    return Rest("the frame sweep", problem, above(leftover.error + rounding), lift)


def _gates(rotations: Iterable[Rotation]) -> list[Operation]:
    """An angle within PHASE_ROUNDING of a multiple of π/4 is written as that, which the exact rules need."""
    gates = []
    for rotation in rotations:
        ladder = gates_of(rotation)
        eighths = round(rotation.angle / (math.pi / 4))
        if abs(rotation.angle - eighths * math.pi / 4) <= PHASE_ROUNDING:
            middle = next(k for k, gate in enumerate(ladder) if gate.name == "rz")
            ladder[middle] = ladder[middle]._replace(angles=(Angle.of_pi(eighths, 4),))
        gates += ladder
    return gates

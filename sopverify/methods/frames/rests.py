"""Hands a leftover on as a problem for the other methods, from target = source·U†·E·U."""

from __future__ import annotations

import math
from collections.abc import Iterable

from sopverify.budget import Budget
from sopverify.circuit.angle import PHASE_ROUNDING, Angle
from sopverify.circuit.gates import inverse_gates, renumbered
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.linalg.parity import members
from sopverify.linalg.paulis import Rotation
from sopverify.linalg.rounding import above
from sopverify.methods.frames.cliffords import folded
from sopverify.methods.frames.leftover import Leftover
from sopverify.methods.frames.pairing import Orientation
from sopverify.methods.method import Rest
from sopverify.problem.problem import Dilation, Problem
from sopverify.simulation.ladders import gates_of
from sopverify.structs import replace

_ORIGIN = "the frame sweep"


def rest_of(pairing: Orientation, leftover: Leftover, budget: Budget) -> Rest | None:
    if is_bare(pairing, leftover):
        return bare_rest(pairing, leftover, budget)[0]
    # The form of the source holds only while its steady ancillas are in |0>.
    flips = any(axis.x & pairing.form.zeros for axis, _ in leftover.before + leftover.rotations)
    if flips and not _has_idle_ancillas(pairing.source):
        return None
    return _before_the_source(pairing, leftover, _is_undoable(pairing.source, leftover), budget)


def is_bare(pairing: Orientation, leftover: Leftover) -> bool:
    """Whether the source is unitary on its outputs and U on the inputs, so that E alone is left."""
    source = pairing.source
    return (
        _is_undoable(source, leftover)
        and _has_idle_ancillas(source)
        and not (pairing.classical or source.garbage)
    )


def _is_undoable(source: Dilation, leftover: Leftover) -> bool:
    return not any((axis.x | axis.z) >> len(source.inputs) for axis, _ in leftover.before)


def _has_idle_ancillas(source: Dilation) -> bool:
    zeros = set(source.zeros)
    return not zeros or all(zeros.isdisjoint(gate.qubits) for gate in source.gates)


def _before_the_source(pairing: Orientation, leftover: Leftover, is_undoable: bool, budget: Budget) -> Rest:
    """Where the outputs may hide E, the source stays. The rest is wide, but has none of the target's blocks.

    If U acts on the inputs alone, both sides can start after it.
    """
    source, width = pairing.source, len(pairing.target.side.wires)
    common = leftover.before
    budget.spend(10 * len(source.gates) + _work([*common, *common, *leftover.rotations]))
    position = {wire: number for number, wire in enumerate(source.wires)}
    opening, plain = _gates(common), list(renumbered(source.gates, position))
    closing = [*inverse_gates(opening), *plain]
    faulty = [*_gates(leftover.rotations), *closing]
    inputs, outputs = range(len(source.inputs)), tuple(position[wire] for wire in source.outputs)

    def side(gates: list[Operation], wires: int) -> Dilation:
        garbage = tuple(sorted(set(range(wires)).difference(outputs)))
        return Dilation(
            gates, [0] * len(gates), tuple(inputs), tuple(range(len(inputs), wires)), outputs, garbage
        )

    def lift(witness: Witness) -> Witness:
        if not (is_undoable and opening):
            return witness
        return replace(witness, kind="prepared", prepare=(*witness.prepare, *inverse_gates(opening)))

    sides = (
        side(closing if is_undoable else plain, len(position)),
        side(faulty if is_undoable else opening + faulty, width),
    )
    a, b = sides if pairing.is_source_a else sides[::-1]
    return Rest(_ORIGIN, Problem(a, b, pairing.classical), _error(leftover, 0), lift)


def bare_rest(pairing: Orientation, leftover: Leftover, budget: Budget) -> tuple[Rest, list[Rotation]]:
    """For a leftover that `is_bare`. One side of the rest is idle, and the other is these rotations."""
    source = pairing.source
    inputs, width = len(source.inputs), len(source.wires)
    folding, rotations = folded(leftover.rotations, inputs, budget)
    touched = sorted({position for axis, _ in rotations for position in members(axis.x | axis.z)})
    entries = tuple(position for position in touched if position < inputs)
    exits = tuple(position for position in touched if position < width)
    budget.spend(_work(rotations))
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
    return Rest(_ORIGIN, problem, _error(leftover, len(folding)), lift), rotations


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


def _work(rotations: Iterable[Rotation]) -> int:
    return sum(20 * (axis.x | axis.z).bit_count() for axis, _ in rotations)


def _error(leftover: Leftover, folds: int) -> float:
    """Each angle was written within PHASE_ROUNDING. Those around E stand up to four times."""
    return above(
        leftover.error + PHASE_ROUNDING * (len(leftover.rotations) + 4 * (len(leftover.before) + folds)), 2
    )

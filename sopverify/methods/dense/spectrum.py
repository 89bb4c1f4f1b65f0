"""The distance between two unitaries, from the eigenvalues of A†B."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate, inverse_gates, renumbered
from sopverify.circuit.matrices import Array
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.problem.problem import Problem
from sopverify.simulation.blocks import EPSILON, factoring_rounding
from sopverify.simulation.preparation import amplitudes_of, preparation


class Arc(NamedTuple):
    """The shortest arc of the unit circle that holds the eigenvalues of a unitary."""

    start: float
    width: float
    error: float
    """How far, in radians, either end may be from where it is said to be."""


def arc_of(miter: Array, slack: float) -> Arc:
    """The arc of a unitary. One within `slack` of a point is given as that point, which is quicker."""
    size = len(miter)
    rounding = factoring_rounding(size, size)
    centre = cmath.phase(np.trace(miter))
    spread = float(np.linalg.norm(miter - cmath.exp(1j * centre) * np.eye(size)))
    if spread <= slack:
        return Arc(centre, 0.0, 2 * spread + rounding)
    # A unitary is normal, so its eigenvalues move no further than its entries do.
    phases = np.sort(np.angle(np.linalg.eigvals(miter)))
    gaps = np.diff(phases, prepend=phases[-1] - math.tau)
    widest = int(gaps.argmax())
    return Arc(float(phases[widest]), max(0.0, math.tau - float(gaps[widest])), rounding)


def arc_bounds(arcs: Sequence[Arc], exact_phase: bool) -> tuple[float, float]:
    """Bounds on the distance from the identity of a tensor product: the sine of half its arc."""
    width = math.fsum(arc.width for arc in arcs)
    error = 2 * math.fsum(arc.error + 8 * EPSILON for arc in arcs)
    if exact_phase:  # The control adds the eigenvalue 1.
        start = math.fsum(arc.start for arc in arcs) % math.tau
        width = max(width, min(start + width, math.tau - start))
    lower, upper = (math.sin(min(math.pi, max(0.0, angle)) / 2) for angle in (width - error, width + error))
    return lower, upper


def interference_witness(problem: Problem, miters: Sequence[tuple[Sequence[int], Array]]) -> Witness:
    """Sends two eigenvectors of A†B through in superposition, and reads their phases on a reference qubit.

    `miters` has the inputs and the matrix of each independent part. Side A must have no garbage.
    """
    reference = len(problem.a.inputs)
    selected: list[Operation] = []
    turn = 0.0
    for inputs, miter in miters:
        values, vectors = np.linalg.eig(miter)
        turns = np.angle(values[None, :] / values[:, None])
        pair = divmod(int(turns.argmax()), len(turns))
        if abs(math.sin((turn + turns[pair]) / 2)) <= abs(math.sin(turn / 2)) + 1e-13:
            continue
        turn += float(turns[pair])
        for value, index in enumerate(pair):
            gates = preparation(amplitudes_of(vectors[:, index]), inputs)
            selected += [
                g._replace(qubits=(reference, *g.qubits), controls=(value, *g.controls)) for g in gates
            ]
    number = {wire: j for j, wire in enumerate(problem.a.outputs)}
    undo, places = renumbered(inverse_gates(problem.a.gates), number), [number[w] for w in problem.a.inputs]
    last = len(number)
    # Half of the turn, and a quarter circle, put the two sides evenly about the probability 1/2.
    read = (gate("p", last, angles=[Angle.of((math.pi - turn) / 2)]), gate("h", last))
    analyse = undo + renumbered(inverse_gates(selected), [*places, last]) + read
    half_gap = math.sin(turn / 2) / 2
    prepare = (gate("h", reference), *selected)
    return Witness("prepared", prepare, analyse, (last,), (0,), 0.5 + half_gap, 0.5 - half_gap, references=1)

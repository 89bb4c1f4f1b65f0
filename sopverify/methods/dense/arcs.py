"""The distance between two unitaries, from the eigenvalues of A†B."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate, inverse_gates, renumbered
from sopverify.circuit.matrices import Array
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.linalg.checked import Phases, factoring_work, phases_of, widest_gap
from sopverify.linalg.dense import dagger, frobenius
from sopverify.linalg.rounding import LIBM, UNIT, above, below, product_error
from sopverify.problem.problem import Problem
from sopverify.simulation.preparation import amplitudes_of, preparation
from sopverify.structs import NamedTuple

_END_ROUNDING = 32 * UNIT
"""Placing an end of an arc, and adding it to others, takes at most four operations on numbers below 4π."""


class Arc(NamedTuple):
    """The shortest arc of the unit circle that holds the eigenvalues of a unitary."""

    start: float
    width: float
    error: float
    """How far, in radians, either end may be from where it is said to be."""


def arc_between(a: Array, b: Array, slack: float, budget: Budget) -> tuple[Arc, Phases | None]:
    """The arc of A†B, and its eigenvectors.

    One within `slack` of a point is given as that point, with no vectors, which is quicker. Unitaries are
    normal, so their eigenvalues are as near as they are (Bauer and Fike). An arc is under twice its chord.
    """
    size = len(a)
    budget.spend(30 + size * size * (0.03 + size / 8000))
    product = dagger(a) @ b
    centre = cmath.phase(np.trace(product))
    spread = frobenius(product - cmath.rect(1, centre) * np.eye(size))
    if spread <= slack:
        return Arc(centre, 0.0, 2 * (spread + product_error(size) + LIBM)), None
    budget.spend(2 * factoring_work(1, size, size))
    phases = phases_of(product)
    end, gap = widest_gap(phases.angles)
    return Arc(end + gap, max(0.0, math.tau - gap), 2 * (phases.error + product_error(size))), phases


def arc_bounds(arcs: Sequence[Arc], exact_phase: bool) -> tuple[float, float]:
    """Bounds on the distance from the identity of a tensor product: the sine of half its arc."""
    width = math.fsum(arc.width for arc in arcs)
    error = 2 * math.fsum(arc.error + _END_ROUNDING for arc in arcs)
    if exact_phase:  # The control adds the eigenvalue 1.
        start = math.fsum(arc.start for arc in arcs) % math.tau
        width = max(width, min(start + width, math.tau - start))
    lower, upper = (math.sin(min(math.pi, max(0.0, angle)) / 2) for angle in (width - error, width + error))
    return below(lower, 5), above(upper, 5)


def farthest_pair(phases: Phases) -> tuple[float, Array]:
    """The largest turn from one eigenvalue to another, up to π, and their two vectors as rows."""
    turns = (phases.angles[None, :] - phases.angles[:, None] + math.pi) % math.tau - math.pi
    pair = divmod(int(np.abs(turns).argmax()), len(turns))
    return abs(float(turns[pair])), phases.vectors.T[list(pair if turns[pair] > 0 else pair[::-1])]


def interference_witness(
    problem: Problem, parts: Sequence[tuple[Sequence[int], Phases]], budget: Budget
) -> Witness:
    """Sends two eigenvectors of A†B through in superposition, and reads their phases on a reference qubit.

    `parts` has the inputs and the eigenvectors of each independent part. Side A must have no garbage.
    """
    reference = len(problem.a.inputs)
    selected: list[Operation] = []
    turn = 0.0
    for inputs, phases in parts:
        more, vectors = farthest_pair(phases)
        if abs(math.sin((turn + more) / 2)) <= abs(math.sin(turn / 2)) + 1e-13:
            continue
        turn += more
        budget.spend(100 * vectors.size)
        for value, vector in enumerate(vectors):
            gates = preparation(amplitudes_of(vector), inputs)
            selected += [
                g._replace(qubits=(reference, *g.qubits), controls=(value, *g.controls)) for g in gates
            ]
    budget.spend(5 * len(problem.a.gates))
    number = {wire: j for j, wire in enumerate(problem.a.outputs)}
    undo, places = renumbered(inverse_gates(problem.a.gates), number), [number[w] for w in problem.a.inputs]
    last = len(number)
    # Half of the turn, and a quarter circle, put the two sides evenly about the probability 1/2.
    read = (gate("p", last, angles=[Angle.of((math.pi - turn) / 2)]), gate("h", last))
    analyse = undo + renumbered(inverse_gates(selected), [*places, last]) + read
    half_gap = math.sin(turn / 2) / 2
    prepare = (gate("h", reference), *selected)
    return Witness("prepared", prepare, analyse, (last,), (0,), 0.5 + half_gap, 0.5 - half_gap, references=1)

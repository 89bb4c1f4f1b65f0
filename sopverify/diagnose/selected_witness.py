"""A witness for two post-selected maps of few qubits: a product state, and a product measurement."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.matrices import Array, matrix_of
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.methods.dense.selected import KeptRuns, kept_runs
from sopverify.problem.problem import Problem

Gates = list[Operation]

_STATES = ((), ("x",), ("h",), ("x", "h"), ("h", "s"), ("x", "h", "s"))
_BASES = ((), ("h",), ("sdg", "h"))
_PAULI_TRIALS = 60
_GENERIC_TRIALS = 6
"""Product states and measurements span all operators, so almost every one of these shows some gap."""
_CLEAR = 0.25
"""A gap of this share of the known distance ends the search."""
_FLOOR = 1e-10


def selected_witness(problem: Problem, distance: float, budget: Budget) -> Witness | None:
    runs = [kept_runs(side, budget) for side in (problem.a, problem.b)]
    kraus, error = [side.divided() for side in runs], 2 * sum(side.divided_error for side in runs)
    best, best_gap = None, max(_FLOOR, 2 * error)
    for prepare, analyse in _experiments(problem, kraus, runs):
        budget.spend(100 + sum(side.size for side in kraus) / 20)
        state: Array = np.ones(1, dtype=np.complex128)
        for matrix in _matrices(prepare, len(problem.a.inputs)):
            state = np.outer(state, matrix[:, 0]).ravel()
        tables = [_distribution(side, state, analyse) for side in kraus]
        gaps = _gaps(tables, runs)
        if gaps.max() > best_gap:
            outcome, best_gap = tuple(map(int, np.unravel_index(gaps.argmax(), gaps.shape))), gaps.max()
            best = Witness(
                "basis" if all(step.name == "x" for step in prepare) else "product",
                tuple(prepare),
                tuple(analyse),
                tuple(range(len(outcome))),
                outcome,
                float(tables[0][outcome]),
                float(tables[1][outcome]),
                error=error,
                chances=(runs[0].chance, runs[1].chance),
            )
        if best and best_gap >= _CLEAR * distance:
            break
    return best


def _gaps(tables: Sequence[Array], runs: Sequence[KeptRuns]) -> Array:
    """A gap must show both in the divided maps, and in what the two files really give."""
    largest = max(side.chance for side in runs)
    raw = [table * side.chance / largest for table, side in zip(tables, runs, strict=True)]
    gaps: Array = np.minimum(np.abs(tables[0] - tables[1]), np.abs(raw[0] - raw[1]))
    return gaps


def _experiments(
    problem: Problem, kraus: Sequence[Array], runs: Sequence[KeptRuns]
) -> Iterator[tuple[Gates, Gates]]:
    """The best basis state first."""
    inputs = range(len(problem.a.inputs))
    outputs = [j for j in range(len(problem.a.outputs)) if j not in problem.classical]
    gaps = _gaps([(np.abs(side) ** 2).sum(axis=-1) for side in kraus], runs)
    column = int(gaps.argmax()) % gaps.shape[-1]
    yield [gate("x", k) for k in inputs if column >> (len(inputs) - 1 - k) & 1], []
    draw = random.Random(0)

    def among(choices: Sequence[Sequence[str]], qubits: Sequence[int]) -> Gates:
        return [gate(name, qubit) for qubit in qubits for name in draw.choice(choices)]

    def generic(qubits: Sequence[int]) -> Gates:
        return [gate("u", k, angles=[Angle(0, draw.randrange(6283), 1000) for _ in range(3)]) for k in qubits]

    for _ in range(_PAULI_TRIALS):
        yield among(_STATES, inputs), among(_BASES, outputs)
    for _ in range(_GENERIC_TRIALS):
        yield generic(inputs), generic(outputs)


def _matrices(gates: Gates, count: int) -> list[Array]:
    """What one-qubit gates come to on each qubit."""
    matrices = [np.eye(2, dtype=np.complex128)] * count
    for step in gates:
        matrices[step.qubits[0]] = matrix_of(step) @ matrices[step.qubits[0]]
    return matrices


def _distribution(kraus: Array, state: Array, analyse: Gates) -> Array:
    output = np.tensordot(kraus, state, (kraus.ndim - 2, 0))
    for axis, matrix in enumerate(_matrices(analyse, output.ndim - 1)):
        output = np.moveaxis(np.tensordot(matrix, output, (1, axis)), 0, axis)
    table: Array = np.asarray((np.abs(output) ** 2).sum(axis=-1))
    return table

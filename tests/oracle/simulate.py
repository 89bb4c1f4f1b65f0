"""Run a program on every input at once, keeping one Kraus operator for each history of outcomes."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from tests.oracle.loops import CONTINUED, JUMPS, run_loop
from tests.oracle.matrices import gate_matrix
from tests.oracle.program import If, angle_value

NEGLIGIBLE_AMPLITUDE = 1e-14


class Histories(NamedTuple):
    kraus: np.ndarray
    """Its axes are the history, each qubit, and the input."""
    memory: np.ndarray
    """The bits of each history, as a number whose digit k is bit k."""

    def where(self, mask):
        return Histories(self.kraus[mask], self.memory[mask])


def _joined(parts):
    return Histories(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def run(body, width, inputs, values=None):
    """The histories of a body on `width` qubits, of which all but `inputs` start in |0>."""
    size = 2 ** len(inputs)
    start = np.zeros((2**width, size), dtype=complex)
    for column in range(size):
        digits = enumerate(reversed(inputs))
        start[sum((column >> place & 1) << (width - 1 - qubit) for place, qubit in digits), column] = 1
    return _run(body, Histories(start.reshape(1, *[2] * width, size), np.zeros(1, dtype=int)), values)


def _run(body, histories, values):
    stopped = []
    for statement in body:
        if (has_jumped := histories.memory >= CONTINUED).any():
            stopped.append(histories.where(has_jumped))
            histories = histories.where(~has_jumped)
        if not len(histories.memory):
            break
        if isinstance(statement, If) and statement.condition.kind == "repeat":
            parts = run_loop(statement.condition, histories, partial(_run, statement.then, values=values))
            histories = _merged(_joined(parts))
        elif isinstance(statement, If):
            holds = statement.condition.holds(histories.memory)
            taken = _run(statement.then, histories.where(holds), values)
            histories = _joined([taken, _run(statement.otherwise, histories.where(~holds), values)])
        elif statement.name in JUMPS:
            histories = histories._replace(memory=histories.memory | JUMPS[statement.name])
        elif statement.is_gate:
            histories = histories._replace(kraus=_apply(statement, histories.kraus, values))
        else:
            histories = _collapse(statement, histories)
    return _joined([histories, *stopped]) if stopped else histories


def _apply(gate, kraus, values):
    matrix = gate_matrix(gate.name, tuple(angle_value(angle, values) for angle in gate.angles), gate.controls)
    order = [qubit + 1 for qubit in gate.qubits]
    order += [axis for axis in range(kraus.ndim) if axis not in order]
    moved = kraus.transpose(order)
    product = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
    return product.transpose([order.index(axis) for axis in range(kraus.ndim)])


def _collapse(op, histories):
    """A measurement or a reset."""
    before = (slice(None),) * (op.qubits[0] + 1)
    parts = []
    for outcome in (0, 1):
        kraus, memory = np.zeros_like(histories.kraus), histories.memory
        kraus[(*before, outcome if op.name == "measure" else 0)] = histories.kraus[(*before, outcome)]
        if op.name == "measure":
            memory = memory & ~(1 << op.bit) | outcome << op.bit
        possible = np.abs(kraus).reshape(len(kraus), -1).max(axis=1) > NEGLIGIBLE_AMPLITUDE
        parts.append(Histories(kraus, memory).where(possible))
    histories = _joined(parts)
    return _merged(histories) if len(histories.memory) > 64 else histories


def _merged(histories):
    parts = []
    for memory in np.unique(histories.memory):
        kraus = fewest_kraus(histories.kraus[histories.memory == memory])
        parts.append(Histories(kraus, np.full(len(kraus), memory)))
    return _joined(parts) if parts else histories


def fewest_kraus(kraus):
    """Linearly independent operators, along the first axis, that give the same channel."""
    if len(kraus) == 1:
        return kraus
    _, weights, rows = np.linalg.svd(kraus.reshape(len(kraus), -1), full_matrices=False)
    return (weights[:, None] * rows)[weights > NEGLIGIBLE_AMPLITUDE].reshape(-1, *kraus.shape[1:])


def unitary(program, values=None):
    if not program.is_pure:
        raise ValueError("a program that measures or resets has no unitary")
    width = program.qubit_count
    return run(program.body, width, range(width), values).kraus.reshape(2**width, 2**width)


def distribution(program, values=None):
    probabilities = defaultdict(float)
    for kraus, memory in zip(*run(program.body, program.qubit_count, (), values), strict=True):
        bits = tuple(int(memory) >> bit & 1 for bit in range(program.bit_count))
        probabilities[bits] += float(np.vdot(kraus, kraus).real)
    return dict(probabilities)

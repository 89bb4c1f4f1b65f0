"""Gates that are given by a matrix. Qiskit decomposes them, in double precision."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate, steps_of
from sopverify.circuit.matrices import Array, apply_step
from sopverify.circuit.model import ROUNDING_PER_GATE, Operation
from sopverify.linalg import dense
from sopverify.linalg.checked import phases_of
from sopverify.read import limits
from sopverify.read.refusal import Refusal

_MOST_DEVIATION = 1e-7
"""How far a written matrix may be from unitary. Braket writes as many digits as a double has."""
_ATTEMPTS = 8
_CUT = -math.pi * (1 - 1e-12)
"""A phase below this is π but for rounding. Qiskit puts the cut here too."""


def _matrix_of(operations: Sequence[Operation], width: int) -> Array:
    matrix = np.eye(1 << width, dtype=np.complex128)
    for operation in operations:
        for step in steps_of(operation):
            apply_step(matrix.reshape((2,) * width + (-1,)), step)
    return matrix


def overlap(operations: Sequence[Operation], matrix: Array) -> complex:
    """If the matrix is that of the gates times a phase, a number with that phase."""
    return complex(np.vdot(_matrix_of(operations, len(matrix).bit_length() - 1), matrix))


def deviation(operations: Sequence[Operation], matrix: Array) -> float:
    """The largest difference between an entry of the gates' matrix and one of this."""
    return float(abs(_matrix_of(operations, len(matrix).bit_length() - 1) - matrix).max())


def _nearest_unitary(matrix: Array) -> Array:
    """Each step towards it squares the deviation, so two leave nothing but `dense.rounding`."""
    if abs(matrix).max() < 2:  # Else the product might overflow.
        defect = np.eye(len(matrix)) - dense.dagger(matrix) @ matrix
        if dense.norm(defect) <= 2 * _MOST_DEVIATION:
            return dense.polished(matrix + matrix @ defect / 2)
    raise Refusal("this matrix is not unitary", "Check its entries, and write them with more digits.")


def decomposed(rows: Any, width: int) -> list[Operation]:
    """Gates on qubits 0, 1, ... with this matrix, phase included. Qubit 0 is the highest bit of an index."""
    limits.MATRIX_QUBITS.check(width)
    matrix = np.asarray(rows, dtype=np.complex128)
    size = 1 << width
    if matrix.shape != (size, size) or not np.isfinite(matrix).all():
        raise Refusal(
            f"a gate on these qubits needs a matrix of {size} by {size} numbers", "Check the matrix."
        )
    unitary = _nearest_unitary(matrix)
    # Qiskit rounds a block that is near a special form to that form, so its result is checked. Random
    # gates in front, undone afterwards, move the matrix away from such forms.
    generator = np.random.default_rng(0)
    scramble: list[Operation] = []
    for _ in range(_ATTEMPTS):
        operations = scramble + _synthesised(unitary @ _matrix_of(scramble, width).conj().T, width)
        found = _matrix_of(operations, width)
        phase = float(np.angle(np.vdot(found, unitary)))
        # The other half of the allowance covers the steps of `found`, at most ten for a gate.
        error = dense.norm(found * np.exp(1j * phase) - unitary) + dense.rounding(size)
        if error < ROUNDING_PER_GATE * (len(operations) + 1) / 2:
            return [*operations, gate("gphase", angles=[Angle.of(phase)])]
        for qubit in range(width):
            scramble.append(gate("u", qubit, angles=map(Angle.of, generator.uniform(0, 3, 3).tolist())))
            if qubit:
                scramble.append(gate("rzx", qubit - 1, qubit, angles=[Angle.of(generator.uniform(1, 2))]))
    raise Refusal(
        "this matrix could not be decomposed precisely enough", "Write the gate with a body instead."
    )


def _synthesised(unitary: Array, width: int) -> list[Operation]:
    """Gates with this matrix, up to phase."""
    from qiskit import transpile
    from qiskit.circuit.library import UnitaryGate

    if not width:
        return []
    flat = UnitaryGate(unitary, check_input=False).definition
    if not flat.count_ops().keys() <= {"u", "cx"}:
        flat = transpile(flat, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False)
    return [
        gate(
            item.name,
            *(width - 1 - flat.find_bit(q).index for q in item.qubits),
            angles=map(Angle.of, item.params),
        )
        for item in flat.data
    ]


def principal_power(operations: Sequence[Operation], width: int, exponent: float) -> list[Operation]:
    """The power in which each eigenvalue has its phase in (-π, π].

    It is that of a unitary within rounding of the gates', which matters only for a phase next to the cut.
    """
    limits.MATRIX_QUBITS.check(width)
    if any(angle.parameters for operation in operations for angle in operation.angles):
        raise Refusal(
            "a fractional power of this gate cannot have free parameters", "Give them values.", "pow"
        )
    if math.ulp(exponent) > ROUNDING_PER_GATE / 8:
        raise Refusal("this exponent is too large for a fractional power", "Split off its whole part.", "pow")
    angles, vectors, error = phases_of(_matrix_of(operations, width))
    if error > ROUNDING_PER_GATE * (len(operations) + 4**width) / 8:
        raise Refusal("this power could not be worked out precisely enough", "Write it with a body.", "pow")
    angles = np.where(angles < _CUT, angles + math.tau, angles)
    return decomposed(vectors * np.exp(1j * exponent * angles) @ dense.dagger(vectors), width)

"""Gates and measurements that are given by a product of Paulis."""

from __future__ import annotations

from collections.abc import Sequence

from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import gate, inverse_gates
from sopverify.circuit.model import MEASURE, Operation

_TO_Z = {"X": ("h",), "Y": ("sdg", "h"), "Z": ()}


def _around(axes: str, qubits: Sequence[int], core: Operation) -> list[Operation]:
    """Does `core` while the last qubit holds the eigenvalue of the product: 0 for +1, and 1 for -1."""
    frame = [gate(name, qubit) for axis, qubit in zip(axes, qubits, strict=True) for name in _TO_Z[axis]]
    frame += [gate("cx", qubit, qubits[-1]) for qubit in qubits[:-1]]
    return [*frame, core, *inverse_gates(frame)]


def phased(axes: str, qubits: Sequence[int], angle: Angle, controls: Sequence[int] = ()) -> list[Operation]:
    """Multiplies the -1 eigenspace of the product by e^{i·angle}, if all the controls are 1."""
    operands, states = (*controls, qubits[-1]), (1,) * len(controls)
    if len(axes) == 1 and angle.wrapped() == PI:
        return [Operation(axes.lower(), operands, (), states)]
    return _around(axes, qubits, Operation("p", operands, (angle,), states))


def measured(axes: str, qubits: Sequence[int], bit: int) -> list[Operation]:
    return _around(axes, qubits, Operation(MEASURE, (qubits[-1],), bit=bit))

"""Gates that measure a Pauli product, or rotate about one."""

from __future__ import annotations

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate, inverse_gates
from sopverify.circuit.model import Operation
from sopverify.linalg.paulis import Pauli, Rotation
from sopverify.simulation.probes import pauli_eigenstate


def to_z_basis(pauli: Pauli) -> list[Operation]:
    """Gates after which the parity of the Pauli's wires is its eigenvalue."""
    return [
        g
        for wire, letter in pauli.letters().items()
        for g in inverse_gates(pauli_eigenstate(letter, 0, wire))
    ]


def gates_of(rotation: Rotation) -> list[Operation]:
    *others, last = rotation.axis.letters()
    frame = to_z_basis(rotation.axis) + [gate("cx", wire, last) for wire in others]
    return [*frame, gate("rz", last, angles=[Angle.of(rotation.angle)]), *inverse_gates(frame)]

"""Gates that measure a Pauli product, or rotate about one."""

from __future__ import annotations

from functools import lru_cache

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate, inverse_gates
from sopverify.circuit.model import Operation
from sopverify.linalg.paulis import Pauli, Rotation
from sopverify.simulation.probes import pauli_eigenstate


def to_z_basis(pauli: Pauli) -> list[Operation]:
    """Gates after which the parity of the Pauli's wires is its eigenvalue."""
    return [g for wire, letter in pauli.letters().items() for g in _turned(letter, wire, to_z=True)]


def gates_of(rotation: Rotation) -> list[Operation]:
    letters = rotation.axis.letters()
    *others, last = letters
    gather = [_cx(wire, last) for wire in others]
    back = [g for wire in reversed(letters) for g in _turned(letters[wire], wire, to_z=False)]
    turn = gate("rz", last, angles=[Angle.of(rotation.angle)])
    return [*to_z_basis(rotation.axis), *gather, turn, *gather[::-1], *back]


@lru_cache(maxsize=1 << 12)
def _turned(letter: str, wire: int, to_z: bool) -> list[Operation]:
    from_z = pauli_eigenstate(letter, 0, wire)
    return inverse_gates(from_z) if to_z else from_z


@lru_cache(maxsize=1 << 12)
def _cx(control: int, target: int) -> Operation:
    return gate("cx", control, target)

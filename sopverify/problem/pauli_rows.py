"""Many Pauli products at once, as a circuit's steps move them."""

from __future__ import annotations

from sopverify.circuit.gates import FLIP, HADAMARD, PHASE, Step
from sopverify.linalg.parity import members
from sopverify.linalg.paulis import Pauli


def axes_of(step: Step) -> list[Pauli]:
    """A Clifford step has none. Any other leaves alone each Pauli product that commutes with its axes."""
    count = len(step.qubits)
    if step.kind == PHASE:
        eighths = step.angle.eighths()
        if count > 2 or eighths is None or eighths % (2 * count or 1):
            return [Pauli(z=1 << wire) for wire in step.qubits]
    elif step.kind == FLIP and count > 2:
        return [*(Pauli(z=1 << wire) for wire in step.qubits[:-1]), Pauli(x=1 << step.qubits[-1])]
    return []


class PauliRows:
    """Numbered Pauli products. Bit r of each int belongs to row r, so a step costs a few int operations."""

    def __init__(self, wire_count: int) -> None:
        self._x = [0] * wire_count
        self._z = [0] * wire_count
        self._times_i = self._negated = 0

    def row(self, row: int) -> Pauli:
        bit = 1 << row
        x, z = (sum(1 << wire for wire, rows in enumerate(part) if rows & bit) for part in (self._x, self._z))
        return Pauli(x, z, bool(self._times_i & bit) + 2 * bool(self._negated & bit))

    def take(self, row: int) -> Pauli:
        """Leaves the identity in the place of a Hermitian row."""
        pauli = self.row(row)
        self.multiply(1 << row, pauli)
        return pauli

    def anticommuting(self, pauli: Pauli) -> int:
        """The set of rows that anticommute with it."""
        rows = 0
        for wires, part in ((pauli.x, self._z), (pauli.z, self._x)):
            for wire in members(wires):
                rows ^= part[wire]
        return rows

    def multiply(self, rows: int, pauli: Pauli) -> None:
        """Multiplies a set of rows by it, on the right."""
        self._negated ^= rows & self.anticommuting(Pauli(x=pauli.x))
        self._turn(rows, pauli.power)
        for wires, part in ((pauli.x, self._x), (pauli.z, self._z)):
            for wire in members(wires):
                part[wire] ^= rows

    def conjugate(self, step: Step, backwards: bool = False) -> None:
        """Turns each row P into U·P·U†, or into U†·P·U, for a Clifford step U."""
        if not step.qubits:
            return
        x, z = self._x, self._z
        first, last = step.qubits[0], step.qubits[-1]
        if step.kind == HADAMARD:
            self._negated ^= x[first] & z[first]
            x[first], z[first] = z[first], x[first]
        elif step.kind == FLIP and first == last:
            self._negated ^= z[first]
        elif step.kind == FLIP:
            x[last] ^= x[first]
            z[first] ^= z[last]
        elif step.kind != PHASE:
            x[first], x[last], z[first], z[last] = x[last], x[first], z[last], z[first]
        elif first == last:
            # S^k·X·S^−k = i^k·X·Z^k
            quarters = (step.angle.eighths() or 0) // 2 * (-1 if backwards else 1)
            self._turn(x[first], quarters)
            z[first] ^= x[first] if quarters % 2 else 0
        elif (step.angle.eighths() or 0) % 8:
            self._negated ^= x[first] & x[last]
            z[first] ^= x[last]
            z[last] ^= x[first]

    def _turn(self, rows: int, power: int) -> None:
        """Multiplies a set of rows by i^power."""
        if power & 1:
            self._negated ^= rows & self._times_i
            self._times_i ^= rows
        if power & 2:
            self._negated ^= rows

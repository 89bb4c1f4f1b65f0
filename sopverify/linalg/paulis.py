"""Pauli products, and rotations about them."""

from __future__ import annotations

from sopverify.linalg.parity import members
from sopverify.structs import NamedTuple

POWERS_OF_I = (1, 1j, -1, -1j)


class Pauli(NamedTuple):
    """i^`power`·X^`x`·Z^`z`, where bit w of a mask stands for wire w."""

    x: int = 0
    z: int = 0
    power: int = 0

    @staticmethod
    def hermitian(x: int, z: int) -> Pauli:
        """The product of plain X, Y and Z."""
        return Pauli(x, z, (x & z).bit_count() & 3)

    def times(self, other: Pauli, power: int = 0) -> Pauli:
        """i^`power`·self·other."""
        power += self.power + other.power + 2 * (self.z & other.x).bit_count()
        return Pauli(self.x ^ other.x, self.z ^ other.z, power & 3)

    def anticommutes(self, other: Pauli) -> bool:
        return bool(((self.x & other.z) ^ (self.z & other.x)).bit_count() & 1)

    def letters(self) -> dict[int, str]:
        """The letter on each wire that has one."""
        return {
            wire: " xzy"[(self.x >> wire & 1) + 2 * (self.z >> wire & 1)] for wire in members(self.x | self.z)
        }


class Rotation(NamedTuple):
    """exp(−i·angle·axis/2), about a product of plain X, Y and Z."""

    axis: Pauli
    angle: float

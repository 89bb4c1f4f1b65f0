"""A Clifford operator, up to its global phase, by what it does to Pauli products."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import reduce

from sopverify.linalg.parity import members
from sopverify.linalg.paulis import Pauli

H, CX, QUARTERS, CZ, X = range(5)

CliffordStep = tuple[int, int, int]
"""(H or X, operand, 0), (CX or CZ, operand, operand), or (QUARTERS, operand, how many)."""


class Tableau:
    """U·X·U† and U·Z·U† for each wire. They are kept as plain tuples, which are quicker to make."""

    def __init__(self, positions: Mapping[int, int]) -> None:
        """The identity. `positions` has the bit that stands for each wire in the masks of an image."""
        self._of_x = {wire: (1 << position, 0, 0) for wire, position in positions.items()}
        self._of_z = {wire: (0, mask, 0) for wire, (mask, _, _) in self._of_x.items()}

    @staticmethod
    def with_images(of_x: dict[int, tuple[int, int, int]], of_z: dict[int, tuple[int, int, int]]) -> Tableau:
        tableau = Tableau({})
        tableau._of_x, tableau._of_z = of_x, of_z
        return tableau

    def renamed(self, sources: Mapping[int, int]) -> Tableau:
        """A copy on new wires, each with the images of its source."""
        return Tableau.with_images(
            {wire: self._of_x[source] for wire, source in sources.items()},
            {wire: self._of_z[source] for wire, source in sources.items()},
        )

    def beside(self, other: Tableau) -> Tableau:
        """The tensor product with a tableau on other wires and positions."""
        return Tableau.with_images(self._of_x | other._of_x, self._of_z | other._of_z)

    def of_x(self, wire: int) -> Pauli:
        return Pauli(*self._of_x[wire])

    def of_z(self, wire: int) -> Pauli:
        return Pauli(*self._of_z[wire])

    def image(self, pauli: Pauli) -> Pauli:
        """U·P·U†."""
        factors = [*map(self.of_x, members(pauli.x)), *map(self.of_z, members(pauli.z))]
        return reduce(Pauli.times, factors, Pauli(power=pauli.power))

    def prepend(self, backward_gates: Iterable[tuple[Sequence[CliffordStep] | None, Sequence[int]]]) -> None:
        """Puts gates before U, which only multiplies a few images together, whatever the width.

        They come as (steps, operands), with the last gate and step first.
        """
        of_x, of_z = self._of_x, self._of_z
        # This is the innermost loop for Clifford circuits, so the products are written out.
        for steps, operands in backward_gates:
            for kind, first, second in steps or ():
                a = operands[first]
                if kind == CX:
                    b = operands[second]
                    x1, z1, q1 = of_x[a]
                    x2, z2, q2 = of_x[b]
                    of_x[a] = (x1 ^ x2, z1 ^ z2, q1 + q2 + 2 * (z1 & x2).bit_count() & 3)
                    x1, z1, q1 = of_z[a]
                    x2, z2, q2 = of_z[b]
                    of_z[b] = (x1 ^ x2, z1 ^ z2, q1 + q2 + 2 * (z1 & x2).bit_count() & 3)
                elif kind == H:
                    of_x[a], of_z[a] = of_z[a], of_x[a]
                elif kind == QUARTERS:
                    # S^k · X · S^-k = i^k · X · Z^k
                    x1, z1, q1 = of_x[a]
                    x2, z2, q2 = of_z[a] if second & 1 else (0, 0, 0)
                    of_x[a] = (x1 ^ x2, z1 ^ z2, q1 + q2 + second + 2 * (z1 & x2).bit_count() & 3)
                elif kind == X:
                    x1, z1, q1 = of_z[a]
                    of_z[a] = (x1, z1, q1 ^ 2)
                else:
                    for wire, other in ((a, operands[second]), (operands[second], a)):
                        x1, z1, q1 = of_x[wire]
                        x2, z2, q2 = of_z[other]
                        of_x[wire] = (x1 ^ x2, z1 ^ z2, q1 + q2 + 2 * (z1 & x2).bit_count() & 3)

    def prepend_renaming(self, sources: Mapping[int, int]) -> None:
        """Puts a permutation before U: each wire takes the images that its source had."""
        for images in (self._of_x, self._of_z):
            images.update({wire: images[source] for wire, source in sources.items()})

    def append_turn(self, axis: Pauli, quarters: int, wires: Collection[int] | None = None) -> None:
        """Puts exp(−i·quarters·π/4·axis) after U. The caller may know the only wires that it changes."""
        factor = axis if quarters % 2 else Pauli()
        for images in (self._of_x, self._of_z):
            for wire in images if wires is None else wires:
                x, z, _ = images[wire]
                if ((x & axis.z) ^ (z & axis.x)).bit_count() & 1:  # Then R·P·R† = P·(cos + i·sin·axis).
                    images[wire] = Pauli(*images[wire]).times(factor, quarters)

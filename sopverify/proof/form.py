"""An operator as Pauli rotations followed by one Clifford C, up to a global phase.

A rotation after C is the rotation about C†·P·C before it, where it goes on top of the *rows*. Then:

- It merges with the last row about the same axis, if all the rows above that one commute with it.
- Whole quarter turns are a Clifford. Those of a row that commutes with all above it may join C.
- A rotation by θ is within |θ|/2 of the identity, so a row may be dropped at that price.
- While no axis has had X or Y at a position that started in |0>, a Z there changes nothing and is left out.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from sopverify.circuit.angle import Angle
from sopverify.proof.fields import require_room
from sopverify.proof.gates import EIGHTHS, members, named, nearest

if TYPE_CHECKING:
    from sopverify.proof.pair import Placed

Pauli = tuple[int, int, int]
"""(x, z, k) is i^k·X^x·Z^z, where bit p of a mask stands for position p."""


def times(first: Pauli, second: Pauli, power: int = 0) -> Pauli:
    """i^`power`·first·second."""
    (x1, z1, k1), (x2, z2, k2) = first, second
    return x1 ^ x2, z1 ^ z2, (k1 + k2 + power + 2 * (z1 & x2).bit_count()) & 3


def anticommute(first: Pauli, second: Pauli) -> bool:
    return bool(((first[0] & second[1]) ^ (first[1] & second[0])).bit_count() & 1)


class Limits(NamedTuple):
    """Angles in radians. They steer the form, and no bound rests on them."""

    near: float = 0.0
    """An angle this near to whole quarter turns gives those to C."""
    noise: float = 0.0
    """A rotation this small is dropped."""
    small: float = 0.0
    """One this small is dropped when it is in the way of a merge."""


class CheckedForm:
    def __init__(self, width: int, zeros: int, limits: Limits) -> None:
        require_room(width, width)
        self.of_x: list[Pauli] = [(1 << wire, 0, 0) for wire in range(width)]
        self.of_z: list[Pauli] = [(0, 1 << wire, 0) for wire in range(width)]
        """C†·X·C and C†·Z·C for each wire."""
        self.zeros, self.limits = zeros, limits
        self.error = 0.0
        self.rows: dict[int, tuple[Pauli, Angle]] = {}
        """By height. The lowest acts first."""
        self._height = 0
        self._about: defaultdict[Pauli, list[int]] = defaultdict(list)
        self._with_x, self._with_z = [0] * width, [0] * width
        """For each position, the mask of the heights of the rows that have that factor there."""

    def apply(self, gates: Iterable[Placed]) -> None:
        of_x, of_z = self.of_x, self.of_z
        for gate, wires in gates:
            kind = named(gate)
            if kind.name == "x" and kind.controls == (1,):  # The two commonest gates take a short cut.
                control, target = wires
                of_x[control] = times(of_x[control], of_x[target])
                of_z[target] = times(of_z[control], of_z[target])
            elif kind.name == "h" and not kind.controls:
                of_x[wires[0]], of_z[wires[0]] = of_z[wires[0]], of_x[wires[0]]
            else:
                for x, z, angle in kind.all_turns:
                    axis = (0, 0, (x & z).bit_count())  # Y = i·X·Z
                    for images, mask in ((of_x, x), (of_z, z)):
                        for operand in members(mask):
                            axis = times(axis, images[wires[operand]])
                    if rest := self._absorb(axis, angle, wires):
                        self._add(axis, rest)

    def push(self, axis: Pauli, angle: Angle) -> None:
        require_room(self._height, len(self.of_x))
        self.rows[self._height] = axis, angle
        self._about[axis].append(self._height)
        self._toggle(self._height, axis)
        self._height += 1

    def _remove(self, height: int) -> Angle:
        axis, angle = self.rows.pop(height)
        alike = self._about[axis]
        del alike[-1 if alike[-1] == height else alike.index(height)]
        self._toggle(height, axis)
        return angle

    def _toggle(self, height: int, axis: Pauli) -> None:
        for columns, mask in ((self._with_x, axis[0]), (self._with_z, axis[1])):
            for position in members(mask):
                columns[position] ^= 1 << height

    def _add(self, axis: Pauli, angle: Angle) -> None:
        x, z, power = axis
        self.zeros &= ~x
        z &= ~self.zeros
        axis = x, z, (x & z).bit_count() & 3
        angle = angle if axis[2] == power else -angle
        if not x | z:
            return
        if not (alike := self._about[axis]) or not self._clear_above(alike[-1]):
            self.push(axis, angle)
        elif rest := self._absorb(axis, self.rows[alike[-1]][1] + angle, range(len(self.of_x))):
            self.rows[alike[-1]] = axis, rest
        else:
            self._remove(alike[-1])

    def _clear_above(self, height: int) -> bool:
        """Drops the higher rows that anticommute with this one, if they are all small."""
        (x, z, _), _ = self.rows[height]
        odd = 0
        for columns, mask in ((self._with_z, x), (self._with_x, z)):
            for position in members(mask):
                odd ^= columns[position]
        odd, sizes = odd >> height, {}
        while odd:
            above = height + odd.bit_length() - 1
            odd ^= 1 << above - height
            sizes[above] = nearest(self.rows[above][1], 1)[1]
            if sizes[above] > self.limits.small:
                return False
        for above, size in sizes.items():
            self._remove(above)
            self.error += size / 2
        return True

    def _absorb(self, axis: Pauli, angle: Angle, wires: Sequence[int]) -> Angle | None:
        """What is left of a rotation just before C. Only the images of these wires anticommute with it.

        For such an image Q and the rotation R by θ, R†·Q·R = Q·(cos θ − i·sin θ·axis).
        """
        free = angle.atoms and tuple(term for term in angle.atoms if Angle.of_atom(term[0]).parameters)
        quarters, gap = nearest(angle - Angle(atoms=free) if free else angle, 4)
        if gap > self.limits.near:
            return angle
        factor = axis if quarters % 2 else (0, 0, 0)
        for images in (self.of_x, self.of_z) if quarters else ():
            for wire in wires:
                if anticommute(images[wire], axis):
                    images[wire] = times(images[wire], factor, -quarters)
        if gap > self.limits.noise:
            return angle - EIGHTHS[2 * quarters]
        self.error += gap / 2
        return Angle(atoms=free) if free else None

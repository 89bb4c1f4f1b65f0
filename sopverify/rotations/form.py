"""An operator as Pauli rotations followed by one Clifford, and the four steps that keep it short.

Each step is an identity up to a global phase, or else is charged to `Form.error`:

- **Commute.** A rotation after the Clifford C is the rotation about C†·P·C before it.
- **Merge.** Two rotations about one axis add their angles, if all between them commute with that axis.
- **Absorb.** A whole number of quarter turns is a Clifford. It joins C, if all above it commute with it.
- **Drop.** A rotation by θ is within |θ|/2 of the identity.

One more fact serves ancillas. A wire that starts in |0> stays there until some axis has an X or a Y on it.
Until then, a Z on it changes nothing and is left out.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from sopverify.circuit.angle import ZERO, Angle
from sopverify.linalg.paulis import Pauli, Rotation
from sopverify.linalg.rounding import UNIT, above
from sopverify.linalg.tableau import Tableau
from sopverify.problem.problem import Dilation
from sopverify.rotations.stack import Row, Stack

QUARTER = math.pi / 2

NOISE = 2e-9
"""An angle this near to a Clifford one is rounded to it at once. Some compilers print ten digits."""

NEARLY_CLIFFORD = 0.1

_ANGLE_ROUNDING = 16 * UNIT
"""Half the error of one sum of angles up to 2π, brought into [−π, π] and compared with quarter turns.

The sum is off by 2π·UNIT at most, the double for 2π by 2.3 UNIT, and a multiple of QUARTER by 2π·UNIT.
"""

Letters = tuple[tuple[int, str], ...]
"""A Pauli product on the operands of a gate, as (operand, letter)."""


class Form:
    """C·R_m···R_1. Axes are on numbered *positions*; C takes those to the named wires of a circuit."""

    def __init__(self, undo: Tableau, zeros: int = 0, small: float = 0.0) -> None:
        self.undo = undo
        """C†."""
        self.stack = Stack()
        self.zeros = zeros
        """The positions that started in |0>, and that no rotation has flipped."""
        self.small = small
        """Rotations up to this angle are dropped when they are in the way of a merge."""
        self.error = 0.0
        """How far the form is from all that was put into it, in the operator norm, at the best phase."""
        self.merged_axes: set[tuple[int, int]] = set()
        self.history: list[Rotation] = []
        """Each rotation that has come off C onto the stack; for one that went the other way, its inverse."""

    @property
    def charged(self) -> float:
        """`error`, with the rounding of its own sum, which has fewer than 2^32 terms."""
        return above(self.error, 1 << 32)

    def copy(self, wires: Iterable[int]) -> Form:
        form = Form(self.undo.renamed({wire: wire for wire in wires}), self.zeros, self.small)
        form.error, form.history = self.error, list(self.history)
        for row in self.stack:
            form.stack.push(Row(row.axis, row.angle, row.free, list(row.origins)))
        return form

    def axis_of(self, letters: Letters, wires: Sequence[int]) -> Pauli:
        """C†·P·C."""
        product = None
        for operand, letter in letters:
            wire = wires[operand]
            image = self.undo.of_z(wire) if letter == "z" else self.undo.of_x(wire)
            if letter == "y":
                image = image.times(self.undo.of_z(wire), 1)
            product = product.times(image) if product else image
        assert product
        return product

    def plain(self, axis: Pauli) -> tuple[Pauli, int]:
        """The axis as it would stand in a row, and the sign that goes into the angle."""
        x, z, power = axis
        plain = Pauli.hermitian(x, z & ~(self.zeros & ~x))
        return plain, 1 if plain.power == power else -1

    def turn(
        self, letters: Letters, wires: Sequence[int], angle: float, origin: object, free: Angle | None = None
    ) -> None:
        """Multiplies from the left by a rotation on some wires. The angle is at most π in size."""
        axis = self.axis_of(letters, wires)
        if (rest := self._after_absorbing(axis, angle, wires)) or free:
            self.add(axis, rest, free, [origin])

    def add(self, axis: Pauli, angle: float, free: Angle | None, origins: list[object]) -> None:
        """Puts a rotation on top of the stack, just before C."""
        self.zeros &= ~axis.x
        axis, sign = self.plain(axis)
        if not axis.x | axis.z:
            return
        if sign < 0:
            angle, free = -angle, free and -free
        self.history.append(Rotation(axis, angle))
        if not (row := self._partner(axis)):
            self.stack.push(Row(axis, angle, free, origins))
            return
        self.merged_axes.add(axis[:2])
        total = math.remainder(row.angle + angle, math.tau)
        self.error += _ANGLE_ROUNDING
        row.angle = self._after_absorbing(axis, total)
        if abs(total - row.angle) > 1:
            self.history.append(Rotation(axis, -round(total / QUARTER) * QUARTER))
        row.origins += origins
        if free:
            row.free = free + (row.free or ZERO) or None
        if not (row.angle or row.free):
            self.stack.remove(row)

    def drop(self, row: Row) -> None:
        assert not row.free
        self.error += abs(row.angle) / 2
        self.stack.remove(row)

    def turned_round(self, undo: Tableau, zeros: int) -> Form:
        """The inverse of the rotations, followed by another Clifford."""
        form = Form(undo, zeros, self.small)
        form.error = self.error
        for row in reversed(list(self.stack)):
            form.stack.push(Row(row.axis, -row.angle, row.free and -row.free, list(row.origins)))
        return form

    def _partner(self, axis: Pauli) -> Row | None:
        """The highest row about this axis, if all above it commute with it once small ones are dropped."""
        if not (alike := self.stack.about.get(axis[:2])):
            return None
        in_the_way = []
        for blocker in self.stack.blockers(alike[-1]):
            if not blocker.is_below(self.small):
                return None
            in_the_way.append(blocker)
        for blocker in in_the_way:
            self.drop(blocker)
        return alike[-1]

    def _after_absorbing(self, axis: Pauli, angle: float, wires: Sequence[int] | None = None) -> float:
        """What is left of an angle once C has taken the quarter turns that it is near to, if any.

        The caller may know the only wires whose images can anticommute with the axis.
        """
        quarters = round(angle / QUARTER)
        rest = angle - quarters * QUARTER
        if abs(rest) > NEARLY_CLIFFORD:
            return angle
        if quarters % 4:
            self.undo.append_turn(axis, -quarters, wires)
        self.error += _ANGLE_ROUNDING
        if abs(rest) > NOISE:
            return rest
        self.error += abs(rest) / 2
        return 0.0


def identity_on(side: Dilation) -> Tableau:
    """Input i is at position i, and the zero wires follow."""
    return Tableau({wire: position for position, wire in enumerate(side.wires)})

"""The packed term, and the changes to it that keep its index and its worklist right."""

from __future__ import annotations

from sopverify.circuit.angle import ZERO, Angle
from sopverify.linalg.parity import add_to_each, members
from sopverify.packed.quadratic import QuadraticPhase
from sopverify.packed.rounding import denoise

Origin = tuple[int, ...]
"""Tags of the gates that a phase came from."""

_MAX_ORIGIN = 8


def _key(parity: int) -> tuple[int, int]:
    """The same for a parity and its negation.

    Python hashes an int modulo 2^61 − 1, so sparse ones would collide by the thousand without their length.
    """
    linear = parity >> 1
    return linear.bit_length(), linear


class PackedTerm:
    """√2^k · e^{i·phase} · Σ e^{2πi·clifford} · Π e^{i·angle·row} |other rows> !{discarded variables}.

    A row is an affine parity. A row with an angle is a phase; the rest are wires, and whoever made them
    knows which are ket and which bra entries. The discarded polynomials are kept as single variables.

    A row *owns* a variable when it pins that variable down: a plain variable by being equal to it, a
    discarded one by holding no other discarded variable. Variables with no owner are the `orphans`, the
    worklist of the rules. When there are none, the rows determine every variable, and no rule applies.
    """

    def __init__(self, keeps_phase: bool = True, noise: float = 0.0) -> None:
        """Without `keeps_phase` the global phase means nothing. For `noise`, see `rounding.denoise`."""
        self.keeps_phase = keeps_phase
        self.noise = noise
        self.rounded = 0.0
        """The sum of all changes made to angles, in radians."""
        self.is_zero = False
        self.root_two_power = 0
        self.phase = ZERO
        self.clifford = QuadraticPhase()
        self.variables = 0
        self.discarded = 0
        self.orphans = 0
        self.created = 0
        """How many variables there have ever been."""
        self.changes = 0
        """How many rows and holders have been changed: a measure of work."""
        self.merged: list[int] = []
        """The parities at which phases merged, until the trace takes them."""
        self.rows: list[int] = []
        self.holders = [0]
        """For each variable, the set of rows that hold it."""
        self.angles: dict[int, Angle] = {}
        self.origins: dict[int, Origin] = {}
        self.owned: dict[int, int] = {}
        """For each row that owns a variable, that variable."""
        self._phase_rows: dict[tuple[int, int], int] = {}
        self._free_variables: list[int] = []
        self._free_rows: list[int] = []

    @property
    def is_clifford(self) -> bool:
        return not self.angles

    def new_variable(self) -> int:
        """Numbers are reused, so that the ints stay short."""
        if self._free_variables:
            variable = self._free_variables.pop()
        else:
            variable = len(self.holders)
            self.holders.append(0)
            self.clifford.adjacency.append(0)
        self.variables |= 1 << variable
        self.orphans |= 1 << variable
        self.created += 1
        return variable

    def forget(self, variable: int) -> tuple[int, int]:
        """Sets to 0 a variable that no row holds. Returns its quarter turns and its neighbours."""
        others = ~(1 << variable)
        self.variables &= others
        self.orphans &= others
        self.discarded &= others
        self._free_variables.append(variable)
        return self.clifford.remove(variable)

    def new_row(self, parity: int) -> int:
        if self._free_rows:
            row = self._free_rows.pop()
        else:
            row = len(self.rows)
            self.rows.append(0)
        self.add_to_row(row, parity)
        return row

    def remove_row(self, row: int) -> int:
        """Returns the parity that the row had."""
        parity = self.rows[row]
        self.add_to_row(row, parity)
        self._free_rows.append(row)
        return parity

    def add_to_row(self, row: int, offset: int) -> None:
        """XORs a parity into a wire."""
        self.rows[row] ^= offset
        if offset > 1:
            self.changes += add_to_each(self.holders, offset, 1 << row)
            if row in self.owned:
                self.orphans |= 1 << self.owned.pop(row)

    def add_to_rows(self, row_set: int, offset: int) -> None:
        """XORs a parity into a set of rows, and merges the phases that become equal."""
        rows, owned, angles = self.rows, self.owned, self.angles
        changed = members(row_set)
        self.changes += add_to_each(self.holders, offset, row_set) + 2 * len(changed)
        phases = []
        for row in changed:
            if row in angles:
                phases.append(row)
                del self._phase_rows[_key(rows[row])]
            rows[row] ^= offset
            if row in owned and offset > 1:
                self.orphans |= 1 << owned.pop(row)
        if not phases:
            return
        plain = self.variables ^ self.discarded
        clashing = [
            row
            for row in phases
            if not rows[row] & plain or self._phase_rows.setdefault(_key(rows[row]), row) != row
        ]
        for row in clashing:
            angle, origin = self.angles.pop(row), self.origins.pop(row)
            self.add_phase(self.remove_row(row), angle, origin)

    def add_global_phase(self, angle: Angle) -> None:
        if self.keeps_phase:
            self.phase += angle

    def add_phase(self, parity: int, angle: Angle, origin: Origin = ()) -> None:
        """Multiplies by e^{i·angle·parity}."""
        if not parity & (self.variables ^ self.discarded):
            # A constant; or (Z-discard), where the global phase no longer counts either.
            if parity == 1:
                self.add_global_phase(angle)
            return
        if (eighths := angle.eighths()) is None:
            angle, eighths = self._denoised(angle)
        if eighths is not None and eighths % 2 == 0:
            self.clifford.add_quarters(parity, eighths // 2)
        elif (key := _key(parity)) in self._phase_rows:
            self._merge(self._phase_rows[key], parity, angle, origin)
        else:
            row = self._phase_rows[key] = self.new_row(parity)
            self.angles[row], self.origins[row] = angle, origin

    def _denoised(self, angle: Angle) -> tuple[Angle, int | None]:
        """For an angle that is no eighth turn: the one to use, and its eighth turns if it has become one."""
        rounded, change = denoise(angle, self.noise)
        self.rounded += change
        return rounded, None if rounded is angle else rounded.eighths()

    def _merge(self, row: int, parity: int, angle: Angle, origin: Origin) -> None:
        self.merged.append(parity)
        if parity != self.rows[row]:
            # θ·(1 ⊕ f) = θ − θ·f
            self.add_global_phase(angle)
            angle = -angle
        self.origins[row] = (self.origins[row] + origin)[-_MAX_ORIGIN:]
        self.set_angle(row, self.angles[row] + angle)

    def set_angle(self, row: int, angle: Angle) -> None:
        """A quarter turn moves into the Clifford part, which may free a variable."""
        if (eighths := angle.eighths()) is None:
            angle, eighths = self._denoised(angle)
        if eighths is None or eighths % 2:
            self.angles[row] = angle
        else:
            self.clifford.add_quarters(self.remove_phase(row), eighths // 2)

    def remove_phase(self, row: int) -> int:
        """Drops a phase row. Returns its parity."""
        del self._phase_rows[_key(self.rows[row])], self.angles[row], self.origins[row]
        return self.remove_row(row)

    def shift(self, variable: int, offset: int) -> None:
        """The change of variable y ← y ⊕ offset. For a discarded y, the offset must be discarded too."""
        if offset:
            self.clifford.shift(variable, offset)
            self.add_to_rows(self.holders[variable], offset)

    def substitute(self, variable: int, value: int) -> None:
        """Replaces a variable by a parity of the others. For a discarded one, of discarded ones."""
        quarters, neighbours = self.clifford.remove(variable)
        self.clifford.add_product(value, neighbours)
        self.clifford.add_quarters(value, quarters)
        self.add_to_rows(self.holders[variable], value | 1 << variable)
        self.forget(variable)

    def mark_discarded(self, variable: int) -> None:
        """Discards a plain variable, and by (Z-discard) drops the phases that then depend on no plain one."""
        self.discarded |= 1 << variable
        self.orphans |= 1 << variable
        self.clifford.erase(variable, self.clifford.neighbours(variable) & self.discarded)
        plain = self.variables ^ self.discarded
        for row in members(self.holders[variable]):
            if row in self.owned:
                self.orphans |= 1 << self.owned.pop(row)
            if row in self.angles and not self.rows[row] & plain:
                self.remove_phase(row)

"""A sum over paths, and the rules that keep its value.

A *parity* is an XOR of variables, as a mask whose bit 0 is the constant 1. A term is the vector

    √2^k · e^{i·phase} · Σ i^(Σ quarters·y) · (−1)^(Σ y·neighbour) · Π e^{i·angle·row} · |wires>|discarded>

summed over all values of its variables. Wires are the rows that have no angle. The discarded variables go to
an environment that nothing looks at, so the vector matters only up to an isometry there. Hence a phase of
discarded variables alone may be dropped, and so may a copy of a parity of them.
"""

from __future__ import annotations

from collections import Counter

from sopverify.circuit.angle import ZERO, Angle
from sopverify.proof.fields import require, require_room
from sopverify.proof.gates import EIGHTHS, members, nearest


class CheckedTerm:
    def __init__(self, keeps_phase: bool, noise: float) -> None:
        """An angle within `noise` of an eighth turn is rounded, unless it is a rational multiple of π."""
        self.keeps_phase, self._noise = keeps_phase, noise
        self.root_two_power = 0
        self.phase, self.eighths = ZERO, 0
        """The global phase is the sum of these."""
        self.rounded = 0.0
        self.plain = self.discarded = 0
        self.rows: list[int] = []
        self._angles: dict[int, Angle] = {}
        self._row_with: dict[int, int] = {}
        """The one row with an angle that has these variables."""
        self._quarters, self._neighbours, self._holders = [0], [0], [0]
        """For each variable. Its holders are a mask of rows."""
        self._free_variables: list[int] = []
        self._free_rows: list[int] = []

    def new_variable(self) -> int:
        """It takes the number that was freed last, or else the next one."""
        if not self._free_variables:
            self._require_room()
            self._free_variables.append(len(self._holders))
            for table in (self._quarters, self._neighbours, self._holders):
                table.append(0)
        self.plain |= 1 << self._free_variables[-1]
        return self._free_variables.pop()

    def new_row(self, parity: int) -> int:
        if not self._free_rows:
            self._require_room()
            self._free_rows.append(len(self.rows))
            self.rows.append(0)
        self.add_to_row(self._free_rows[-1], parity)
        return self._free_rows.pop()

    def _require_room(self) -> None:
        require_room(len(self._holders) + len(self.rows), len(self._holders))

    def add_to_row(self, row: int, offset: int) -> None:
        self.rows[row] ^= offset
        for variable in members(offset & ~1):
            self._holders[variable] ^= 1 << row

    def remove_row(self, row: int) -> int:
        parity = self.rows[row]
        self.add_to_row(row, parity)
        self._free_rows.append(row)
        return parity

    def add_product(self, first: int, second: int) -> None:
        """Multiplies by (−1)^(first·second)."""
        self._add_quarters((second if first & 1 else 0) ^ (first & ~1 if second & 1 else 0), 2)
        first, second = first & ~1, second & ~1
        self._add_quarters(first & second, 2)  # y·y = y
        for one, other in ((first, second), (second, first)) if first and second else ():
            for variable in members(one):
                self._neighbours[variable] ^= other

    def _add_quarters(self, parity: int, count: int) -> None:
        """Multiplies by i^(count·parity). 1 ⊕ f is 1 − f; modulo 4, f is Σ y + 2·Σ y·z over its variables."""
        if parity & 1:
            self.eighths += 2 * count
            parity, count = parity ^ 1, -count
        for variable in members(parity if count % 4 else 0):
            self._quarters[variable] = (self._quarters[variable] + count) % 4
            if count % 2:
                self._neighbours[variable] ^= parity ^ 1 << variable

    def add_phase(self, parity: int, angle: Angle) -> None:
        """Multiplies by e^{i·angle·parity}."""
        parity, angle = self._without_constant(parity, angle)
        if not parity & self.plain:
            return
        if angle.eighths() not in (0, 2, 4, 6) and parity in self._row_with:
            angle += self._take_phase(self._row_with[parity])[1]
        if self._noise and not angle.is_multiple_of_pi and nearest(angle, 8)[1] <= self._noise:
            angle = self._round(angle)
        if (eighths := angle.eighths()) is not None and eighths % 2 == 0:
            self._add_quarters(parity, eighths // 2)
        else:
            row = self._row_with[parity] = self.new_row(parity)
            self._angles[row] = angle

    def _without_constant(self, parity: int, angle: Angle) -> tuple[int, Angle]:
        if parity & 1 and self.keeps_phase:
            self.phase += angle
        return (parity ^ 1, -angle) if parity & 1 else (parity, angle)

    def _take_phase(self, row: int) -> tuple[int, Angle]:
        del self._row_with[self.rows[row] & ~1]
        return self._without_constant(self.remove_row(row), self._angles.pop(row))

    def _round(self, angle: Angle) -> Angle:
        """Rounds an angle that is no eighth turn. That amounts to turning one phase of a circuit by the gap.

        Such an angle is a sum with a summand that came from a gate, and that was never part of an eighth
        turn. No rule has depended on its value, so all hold as well for the circuit in which it is changed.
        """
        eighths, gap = nearest(angle, 8)
        require(angle.eighths() is None and gap < 1, "that phase cannot be rounded")
        self.rounded += gap
        return EIGHTHS[eighths]

    def round(self, parity: int) -> None:
        require(parity in self._row_with, "there is no such phase")
        self.add_phase(parity, self._round(self._take_phase(self._row_with[parity])[1]))

    def _clear(self, variable: int) -> tuple[int, int]:
        """Takes a variable out of the quadratic phase. Gives its quarter turns and its neighbours."""
        quarters, neighbours = self._quarters[variable], self._neighbours[variable]
        self._quarters[variable] = self._neighbours[variable] = 0
        for neighbour in members(neighbours):
            self._neighbours[neighbour] ^= 1 << variable
        return quarters, neighbours

    def _free(self, variable: int) -> None:
        self.plain &= ~(1 << variable)
        self.discarded &= ~(1 << variable)
        self._free_variables.append(variable)

    def _add_to(self, variable: int, change: int) -> None:
        """Writes y ⊕ change for y everywhere. The environment may only work on what it holds."""
        require(
            self.plain >> variable & 1 or not change & self.plain, "a discarded variable needs a plain one"
        )
        quarters, neighbours = self._clear(variable)
        self.add_product(change ^ 1 << variable, neighbours)
        self._add_quarters(change ^ 1 << variable, quarters)
        holders = self._holders[variable]
        for other in members(change & ~1):
            self._holders[other] ^= holders
        self._change_rows(members(holders), change)

    def _change_rows(self, rows: list[int], change: int) -> None:
        """Phases that have become alike merge, and those with no plain variable go."""
        phases = [row for row in rows if row in self._angles]
        for row in phases:
            del self._row_with[self.rows[row] & ~1]
        for row in rows:
            self.rows[row] ^= change
        for row in phases:
            if not self.rows[row] & self.plain or self._row_with.setdefault(self.rows[row] & ~1, row) != row:
                self.add_phase(self.remove_row(row), self._angles.pop(row))

    def shift(self, variable: int, offset: int) -> None:
        """The change of variable y ← y ⊕ offset only reorders the sum."""
        require(not offset >> variable & 1, "a variable cannot be shifted by itself")
        self._add_to(variable, offset)

    def require_zero(self, parity: int, pivot: int) -> None:
        """Keeps the paths on which a parity is 0, by solving it for the pivot."""
        if parity:
            require(pivot and parity >> pivot & 1, "the pivot is not in the parity")
            self._add_to(pivot, parity)
            self._free(pivot)

    def discard(self, parity: int, pivot: int) -> None:
        """Gives the environment a parity. A shift makes its plain part the pivot; it has the rest already."""
        if parity & self.plain:
            require((parity & self.plain) >> pivot & 1, "the pivot is not a plain variable of the parity")
            self.shift(pivot, parity & self.plain ^ 1 << pivot)
            self.plain ^= 1 << pivot
            self.discarded |= 1 << pivot
            self._change_rows(members(self._holders[pivot]), 0)

    def sum_out(self, variable: int, pivot: int) -> None:
        """Sums i^(q·y)·(−1)^(y·Q) over a variable y that no row holds.

        For a discarded y that is √2·|Q>, in another basis of the environment. Otherwise it is
        √2·e^{±iπ/4}·(∓i)^Q for q = ±1; and for an even q it is 2 where Q = q/2, and else 0.
        """
        require(not self._holders[variable], "a row holds the variable")
        is_discarded = self.discarded >> variable & 1
        quarters, neighbours = self._clear(variable)
        self._free(variable)
        self.root_two_power += 1 if is_discarded or quarters % 2 else 2
        if is_discarded:
            self.discard(neighbours, pivot)
        elif quarters % 2:
            self.eighths += 2 - quarters
            self._add_quarters(neighbours, -quarters)
        else:
            self.require_zero(neighbours | quarters // 2, pivot)

    def release(self, variable: int) -> None:
        """The Clifford direction: takes y out of its rows y ⊕ g, each of which has k eighth turns.

        k·(y ⊕ g) = k·g + k·y − 2y·k·g, and modulo 4, g is Σ u + 2·Σ u·v over its variables. If Σk is even
        over all the rows, over those with u, and over those with u and v, what holds y is quadratic.
        """
        counts: Counter[int] = Counter()
        odd_pairs: Counter[int] = Counter()
        rests = []
        for row in members(self._holders[variable]):
            require(row in self._angles, "a wire holds the variable")
            parity, angle = self._take_phase(row)
            eighths = angle.eighths() or 0
            require(eighths % 2, "a phase of the variable is no odd eighth turn")
            rests.append((parity ^ 1 << variable, angle))
            for other in members(parity):
                counts[other] += eighths
                odd_pairs[other] ^= parity
        require(not any(odd_pairs.values()), "the phase is not Clifford in that direction")
        self._add_quarters(1 << variable, counts.pop(variable, 0) // 2)
        self.add_product(1 << variable, sum(1 << other for other, count in counts.items() if count & 2))
        for parity, angle in rests:
            self.add_phase(parity, angle)

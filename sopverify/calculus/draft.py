"""A term while it is being rewritten."""

from __future__ import annotations

from collections.abc import Set

from sopverify.calculus.phases import PhaseDraft, lifted_size
from sopverify.calculus.polynomial import (
    FALSE,
    Boolean,
    Monomial,
    is_linear,
    product,
    reading_order,
    variable,
)
from sopverify.calculus.rows import Discards, Rows
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.sums import Sum
from sopverify.circuit.angle import PI

MAX_STEP_GROWTH = 2048
MAX_TOTAL_GROWTH = 30_000
"""A step that would add more monomials, alone or in all, is not taken. Clifford steps count as none."""


class Draft:
    """A mutable term, indexed by variable. The rows of `ends` are the bra's entries, then the ket's."""

    def __init__(self, term: Sum) -> None:
        self.input_count = len(term.bra)
        self.output_count = len(term.ket)
        self.is_channel = bool(term.discards)
        """Whether it started with discards. Then it has no global phase, even once they are all gone."""
        self.is_null = False
        self.weighed = 0
        """How many monomials the matchers have looked at, until the strategy pays for them."""
        self._kind = type(term)
        self.touched = set(term.variables)
        """The variables whose surroundings have changed since the strategy last looked."""
        self._load(term)
        if not term.scalar:
            self.make_null()

    def _load(self, term: Sum) -> None:
        self.variables = set(term.variables)
        self.scalar = term.scalar
        self.root_two = 0
        """The power of √2 that the rules have added to `scalar`."""
        self.phase = PhaseDraft(term.phase, self.touched)
        self.ends = Rows(term.bra + term.ket, self.touched)
        self.discards = Discards(sorted(term.discards, key=reading_order), self.touched)
        self._next_variable = max(term.variables, default=-1) + 1
        self._max_size = self.size + MAX_TOTAL_GROWTH

    def make_null(self) -> None:
        """Becomes Σ_y e^{πi·y} |0, ..., 0⟩⟨0, ..., 0|, the normal form of the zero map."""
        self._load(Sum(ket=(FALSE,) * self.output_count, bra=(FALSE,) * self.input_count, phase={(0,): PI}))
        self.is_null = True

    def to_term(self) -> Sum:
        ends, phase = self.ends.frozen(), self.phase.frozen()
        if self.is_channel:
            phase.pop((), None)
        return self._kind(
            bra=ends[: self.input_count],
            ket=ends[self.input_count :],
            phase=phase,
            discards=frozenset(self.discards.frozen()),
            scalar=self.scalar * Scalar(self.root_two),
            variables=frozenset(self.variables),
        )

    @property
    def size(self) -> int:
        """The number of distinct monomials, apart from the edges of the phase."""
        return len(self.phase.others) + len(self.ends.holders) + len(self.discards.holders)

    def is_internal(self, index: int) -> bool:
        """Whether the variable is in no entry and no discarded polynomial."""
        return index not in self.ends.monomials and index not in self.discards.monomials

    def new_variable(self) -> int:
        index = self._next_variable
        self._next_variable += 1
        self.variables.add(index)
        self.touched.add(index)
        return index

    def name(self, polynomial: Set[Monomial]) -> Boolean:
        """A new variable that equals the polynomial on every path that counts: (HH) backwards."""
        constraint, name = variable(self.new_variable()), variable(self.new_variable())
        self.phase.add_lifted(PI, product(constraint, name ^ polynomial))
        self.root_two -= 2
        return name

    def sum_out(self, index: int, root_two: int) -> None:
        """Removes an internal variable with its part of the phase, and multiplies by √2^`root_two`."""
        self.phase.remove(index)
        self.variables.remove(index)
        self.root_two += root_two

    def substitute(self, index: int, value: Boolean) -> None:
        self.phase.substitute(index, value)
        self.ends.substitute(index, value)
        self.discards.substitute(index, value)

    def growth(self, index: int, value: Boolean) -> float:
        """An estimate of the monomials outside the Clifford fragment that a substitution would add."""
        has_constant, linear = () in value, is_linear(value)
        growth: float = 0 if linear else len(self.phase.neighbours[index]) * (len(value) - 1)
        self.weighed += len(self.phase.monomials.get(index, ()))
        for monomial in self.phase.monomials.get(index, ()):
            angle = self.phase.others[monomial]
            if not (linear and len(monomial) == 1 and angle.eighths() in (2, 4, 6)):
                growth += max(0, lifted_size(angle, len(value) - has_constant) + has_constant - 1)
        for rows in (self.ends, self.discards):
            for monomial in rows.monomials.get(index, ()):
                if not (linear and len(monomial) == 1):
                    growth += max(0, len(value) - 1)
        return growth

    def can_grow(self, growth: float) -> bool:
        return growth <= 0 or (growth <= MAX_STEP_GROWTH and self.size + growth <= self._max_size)

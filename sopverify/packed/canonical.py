"""The unique normal form of a Clifford term, with or without discards, up to its global phase."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from sopverify.linalg.parity import dependencies, linear_part, mask_of, members, overlap_is_odd
from sopverify.packed.copying import renamed
from sopverify.packed.rules import Reducer
from sopverify.structs import dataclass


@dataclass(frozen=True)
class NormalForm:
    """Two Clifford terms are the same map exactly when their normal forms are equal.

    The map fixes the affine space that the entries span, the space of discarded parities, and the phase
    up to a function of those. Variable k is the k-th entry that the ones before it leave free. The
    discarded space is put in reduced echelon form, highest variables first, and each of its rows then
    replaces its pivot. Phases of discarded variables alone are dropped.
    """

    entries: tuple[int, ...]
    discarded: int
    quarters: tuple[int, ...]
    """For variables 1, 2, ..., as is `neighbours`."""
    neighbours: tuple[int, ...]
    root_two_power: int

    @cached_property
    def _holders(self) -> list[int]:
        holders = [0] * (len(self.quarters) + 1)
        for index, entry in enumerate(self.entries):
            for variable in members(linear_part(entry)):
                holders[variable] |= 1 << index
        return holders

    @cached_property
    def _readers(self) -> dict[int, int]:
        """For each variable, a set of entries whose XOR it is, constants aside."""
        readers: dict[int, int] = {}
        for index, entry in enumerate(self.entries):
            *earlier, variable = members(linear_part(entry)) or [0]
            if variable and variable not in readers:
                readers[variable] = 1 << index ^ _xor_of([readers[other] for other in earlier])
        return readers

    def stabilisers(self) -> Iterator[tuple[int, int]]:
        """Generators X^x·Z^z, up to phase, of the Choi state's stabiliser. x and z are sets of entries."""
        for constant_set in dependencies(enumerate(map(linear_part, self.entries))):
            yield 0, constant_set
        for variable in range(1, len(self.quarters) + 1):
            if not self.discarded >> variable & 1:
                yield (
                    self._holders[variable],
                    _xor_of([self._readers[v] for v in members(self._slope(variable))]),
                )

    def expectation(self, x: int, z: int) -> int | None:
        """The k for which X^x·Z^z has expectation i^k in the Choi state, or None where it has 0."""
        moved = [variable for variable, reader in self._readers.items() if overlap_is_odd(reader, x)]
        direction = mask_of(moved)
        sign = _xor_of([self.entries[index] for index in members(z)])
        if direction & self.discarded or _xor_of([self._holders[v] for v in moved]) != x:
            return None
        if _xor_of(list(map(self._slope, moved))) != linear_part(sign):
            return None
        turns = sum(self.quarters[v - 1] + (self.neighbours[v - 1] & direction).bit_count() for v in moved)
        return (2 * (sign & 1) - turns) % 4

    def _slope(self, variable: int) -> int:
        """The parity by which flipping a variable changes the sign."""
        return self.neighbours[variable - 1] | (self.quarters[variable - 1] & 1) << variable


def _xor_of(masks: list[int]) -> int:
    total = 0
    for mask in masks:
        total ^= mask
    return total


def normal_form(reducer: Reducer, entries: Sequence[int]) -> NormalForm:
    """Of a settled Clifford term that is not zero, and whose wires are the rows `entries`.

    The term is rewritten to that form too, up to the names of its variables.
    """
    term = reducer.term
    # As rows, the discarded polynomials allow any change of variable.
    discards = [term.new_row(1 << variable) for variable in members(term.discarded)]
    term.discarded = 0
    names: dict[int, int] = {}
    named = 1
    for row in entries:
        reducer.pay(8)
        if fresh := term.rows[row] & ~named:
            pivot = reducer.pivot_among(fresh)
            if offset := term.rows[row] ^ 1 << pivot:
                term.shift(pivot, offset)
                reducer.record("ket/bra", pivot)
            names[pivot] = len(names) + 1
            named |= 1 << pivot
    discard_set = mask_of(discards)
    pivots = []
    for row in discards:
        reducer.pay(8)
        pivots.append(max(members(linear_part(term.rows[row])), key=names.__getitem__))
        term.add_to_rows(term.holders[pivots[-1]] & discard_set ^ 1 << row, term.rows[row])
    for pivot, parity in zip(pivots, list(map(term.remove_row, discards)), strict=True):
        reducer.pay(8)
        term.shift(pivot, linear_part(parity) ^ 1 << pivot)
    for pivot in pivots:
        term.mark_discarded(pivot)
    return NormalForm(
        entries=tuple(renamed(term.rows[row], names) for row in entries),
        discarded=renamed(term.discarded, names),
        quarters=tuple(map(term.clifford.quarters, names)),
        neighbours=tuple(renamed(term.clifford.neighbours(variable), names) for variable in names),
        root_two_power=term.root_two_power,
    )

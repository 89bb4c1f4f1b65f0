"""Lowers a long run of Clifford gates at once, through its stabiliser tableau."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sopverify.linalg.parity import highest, mask_of, members, overlap_is_odd
from sopverify.linalg.paulis import Pauli
from sopverify.linalg.tableau import Tableau
from sopverify.packed.rules import Reducer


def positions_of(row_of: Mapping[int, int]) -> dict[int, int]:
    """The bit for each wire in the masks of a tableau. Counting from the lowest row keeps them short."""
    lowest = min(row_of.values())
    return {wire: row - lowest for wire, row in row_of.items()}


def apply_tableau(reducer: Reducer, tableau: Tableau, row_of: Mapping[int, int]) -> None:
    """Applies U to the wires, up to a global phase. Its masks are by `positions_of` the rows.

    U|f> = Π (U·X·U†)^f · U|0>, and U|0> is the sum of its stabiliser group on any basis state in it.
    """
    term, lowest = reducer.term, min(row_of.values())
    moving, support = _split_stabilisers(reducer, [tableau.of_z(wire) for wire in row_of])
    values = {wire: term.rows[row] for wire, row in row_of.items()}
    ones = set(members(support << lowest))
    for wire, row in row_of.items():
        term.add_to_row(row, values[wire] ^ (row in ones))
    for stabiliser in moving:
        _apply_if(reducer, 1 << term.new_variable(), stabiliser, lowest)
    term.root_two_power -= len(moving)
    for wire, value in values.items():
        if value:
            _apply_if(reducer, value, tableau.of_x(wire), lowest)


def _apply_if(reducer: Reducer, parity: int, pauli: Pauli, lowest: int) -> None:
    reducer.pay(5 + pauli.z.bit_count() / 6)
    term = reducer.term
    sign = 0
    for position in members(pauli.z):
        sign ^= term.rows[lowest + position]
    term.clifford.add_product(parity, sign)
    term.clifford.add_quarters(parity, pauli.power)
    term.add_to_rows(pauli.x << lowest, parity)


def _split_stabilisers(reducer: Reducer, stabilisers: Sequence[Pauli]) -> tuple[list[Pauli], int]:
    """Generators with independent X parts, and a basis state that the diagonal stabilisers fix."""
    moving: dict[int, Pauli] = {}
    diagonal: dict[int, Pauli] = {}
    for pauli in stabilisers:
        reducer.pay(2 + len(moving) / 3)
        while highest(pauli.x) in moving:
            pauli = pauli.times(moving[highest(pauli.x)])
        if pauli.x:
            moving[highest(pauli.x)] = pauli
            continue
        while highest(pauli.z) in diagonal:
            pauli = pauli.times(diagonal[highest(pauli.z)])
        diagonal[highest(pauli.z)] = pauli
    state = 0
    for pivot, pauli in sorted(diagonal.items()):
        if overlap_is_odd(pauli.z, state) != bool(pauli.power):
            state |= mask_of([pivot])
    return list(moving.values()), state

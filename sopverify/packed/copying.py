"""Copies of a packed term, or of a part of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from sopverify.linalg.parity import linear_part, mask_of, members
from sopverify.packed.term import PackedTerm


def renamed(parity: int, names: Mapping[int, int]) -> int:
    return mask_of([names[variable] for variable in members(linear_part(parity))]) | parity & 1


def paste_phases(target: PackedTerm, source: PackedTerm, names: Mapping[int, int], sign: int = 1) -> None:
    """Multiplies `target` by the phases of the named variables, which must share none with the others."""
    rows = 0
    for old, new in names.items():
        target.clifford.adjacency[new] ^= renamed(source.clifford.neighbours(old), names)
        target.clifford.add_quarters(1 << new, sign * source.clifford.quarters(old))
        rows |= source.holders[old]
    for row in members(rows):
        if row in source.angles:
            angle = source.angles[row] if sign > 0 else -source.angles[row]
            target.add_phase(renamed(source.rows[row], names), angle, source.origins[row])


def part_of(term: PackedTerm, variables: int) -> tuple[PackedTerm, dict[int, int]]:
    """The sum over some variables alone, with no scalar, wires or discards; and their new names."""
    part = PackedTerm()
    names = {variable: part.new_variable() for variable in members(variables)}
    paste_phases(part, term, names)
    return part, names


def copy_of(term: PackedTerm, wires: Iterable[int] = ()) -> tuple[PackedTerm, list[int]]:
    """The term with only these of its wires, and their rows in the copy."""
    copy, names = part_of(term, term.variables)
    copy.keeps_phase, copy.noise, copy.rounded = term.keeps_phase, term.noise, term.rounded
    copy.is_zero, copy.root_two_power, copy.phase = term.is_zero, term.root_two_power, term.phase
    copy.clifford.eighths = term.clifford.eighths
    copy.discarded = renamed(term.discarded, names)
    return copy, [copy.new_row(renamed(term.rows[row], names)) for row in wires]


def doubled(term: PackedTerm) -> PackedTerm:
    """The paper's F on a term with no wires: it times its conjugate, sharing the discarded variables."""
    double, first = part_of(term, term.variables)
    second = {old: new if term.discarded >> old & 1 else double.new_variable() for old, new in first.items()}
    paste_phases(double, term, second, sign=-1)
    double.is_zero, double.root_two_power = term.is_zero, 2 * term.root_two_power
    return double

"""Applies gates to the wires of a sum over paths."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from sopverify.circuit.angle import PI, Angle
from sopverify.proof.gates import QUARTER, Named, members

_MAX_FACTORS = 6


class TermLike(Protocol):
    """What gates need of a `term.Term`."""

    rows: list[int]
    root_two_power: int
    keeps_phase: bool

    def new_variable(self) -> int: ...
    def add_to_row(self, row: int, offset: int) -> None: ...
    def add_product(self, first: int, second: int) -> None: ...
    def add_phase(self, parity: int, angle: Angle) -> None: ...


def apply(term: TermLike, gate: Named, wires: Sequence[int], is_conjugate: bool) -> None:
    """Applies a gate, or its complex conjugate, to some rows."""
    controls = [term.rows[row] ^ 1 ^ value for row, value in zip(wires, gate.controls, strict=False)]
    targets = wires[len(controls) :]
    if gate.name == "x" and len(controls) < 2:
        term.add_to_row(targets[0], controls[0] if controls else 1)
    elif gate.name == "h" and not controls:
        _hadamard(term, targets[0])
    elif gate.name == "swap" and not controls:
        difference = term.rows[targets[0]] ^ term.rows[targets[1]]
        for row in targets:
            term.add_to_row(row, difference)
    else:
        for x, z, angle in gate.turns:
            if angle and (x | z or controls or term.keeps_phase):
                _turn(term, x, z, -angle if is_conjugate else angle, controls, targets, is_conjugate)


def _turn(
    term: TermLike, x: int, z: int, angle: Angle, controls: list[int], rows: Sequence[int], is_conjugate: bool
) -> None:
    """In a basis where P is a product of Z, a turn is a phase on a parity. X = H·Z·H, and Y = S·X·S†."""
    for operand in members(x):
        if z >> operand & 1:
            term.add_phase(term.rows[rows[operand]], QUARTER if is_conjugate else -QUARTER)
        _hadamard(term, rows[operand])
    parity = 0 if x | z else 1
    for operand in members(x | z):
        parity ^= term.rows[rows[operand]]
    _add_phase_on_product(term, [*controls, parity], angle)
    for operand in members(x):
        _hadamard(term, rows[operand])
        if z >> operand & 1:
            term.add_phase(term.rows[rows[operand]], -QUARTER if is_conjugate else QUARTER)


def _hadamard(term: TermLike, row: int) -> None:
    """|f> → Σ (−1)^(f·y) |y> / √2"""
    variable = 1 << term.new_variable()
    term.add_product(term.rows[row], variable)
    term.add_to_row(row, term.rows[row] ^ variable)
    term.root_two_power -= 1


def _add_phase_on_product(term: TermLike, parities: list[int], angle: Angle) -> None:
    """A product of k bits is Σ ±(XOR of a subset)/2^(k−1), with + for the subsets of odd size.

    A long one is first shortened: ½·Σ (−1)^(w·(z ⊕ f·g)) over a new w makes a new z equal to f·g.
    """
    factors = [0] if 0 in parities else [parity for parity in dict.fromkeys(parities) if parity != 1] or [1]
    if len(factors) > _MAX_FACTORS:
        while len(factors) > 2:
            value, check = 1 << term.new_variable(), 1 << term.new_variable()
            term.root_two_power -= 2
            term.add_product(check, value)
            _add_phase_on_product(term, [check, *factors[-2:]], PI)
            factors[-2:] = [value]
    if len(factors) == 1:
        term.add_phase(factors[0], angle)
    elif len(factors) == 2 and angle.eighths() == 4:
        term.add_product(*factors)
    else:
        share = angle / (1 << len(factors) - 1)
        subsets = [(0, -share)]
        for factor in factors:
            subsets += [(parity ^ factor, -signed) for parity, signed in subsets]
        for parity, signed in subsets[1:]:
            term.add_phase(parity, signed)

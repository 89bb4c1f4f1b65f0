"""From the packed form to the calculus, and back."""

from __future__ import annotations

from collections.abc import Sequence

from sopverify.budget import Budget
from sopverify.calculus import polynomial
from sopverify.calculus.polynomial import Boolean, Monomial
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.term import Term
from sopverify.circuit.angle import PI, ZERO, Angle
from sopverify.linalg.parity import CONSTANT, linear_part, mask_of, members
from sopverify.packed.products import add_product_phase, variable_for
from sopverify.packed.rounding import EIGHTH_TURNS
from sopverify.packed.term import PackedTerm

_MAX_EXPANDED_MONOMIALS = 64


def unpack(packed: PackedTerm, ket: Sequence[int], bra: Sequence[int]) -> Term:
    """The term of the calculus whose ket and bra entries are these rows. Variables keep their numbers."""
    if packed.is_zero:
        return Term(ket=(polynomial.FALSE,) * len(ket), bra=(polynomial.FALSE,) * len(bra), phase={(0,): PI})
    variables = members(packed.variables)
    phase: dict[Monomial, Angle] = {}
    if packed.keeps_phase:
        phase[()] = packed.phase + EIGHTH_TURNS[packed.clifford.eighths % 8]
    for variable in variables:
        phase[(variable,)] = EIGHTH_TURNS[2 * packed.clifford.quarters(variable)]
        later = packed.clifford.neighbours(variable) >> variable << variable
        phase.update(((variable, other), PI) for other in members(later))
    unused = len(packed.holders)
    for row, angle in packed.angles.items():
        parity, order = _boolean(packed.rows[row]), polynomial.order_of(angle)
        if polynomial.lift_size(len(parity), order) > _MAX_EXPANDED_MONOMIALS:
            # A long parity f is named z, through ½ Σ_w (−1)^(w·(z ⊕ f)), and not expanded.
            name, check, unused = unused, unused + 1, unused + 2
            phase.update(((*monomial, check), PI) for monomial in [*parity, (name,)])
            parity = polynomial.variable(name)
        for monomial, count in polynomial.lift(parity, order).items():
            phase[monomial] = phase.get(monomial, ZERO) + angle * count
    return Term(
        ket=tuple(_boolean(packed.rows[row]) for row in ket),
        bra=tuple(_boolean(packed.rows[row]) for row in bra),
        phase=phase,
        discards=frozenset(map(polynomial.variable, members(packed.discarded))),
        scalar=Scalar(packed.root_two_power - (unused - len(packed.holders))),
        variables=frozenset(variables),
    )


def _boolean(parity: int) -> Boolean:
    return polynomial.parity(members(linear_part(parity)), parity & CONSTANT)


def pack_into(
    packed: PackedTerm, term: Term, budget: Budget, conjugate: bool = False
) -> tuple[list[int], list[int], list[int]]:
    """Multiplies a packed term by a term, or by its conjugate.

    Returns the rows of its ket, its bra and its discarded polynomials, which are not discarded yet. Of the
    scalar, only the power of √2 goes in.
    """
    bit_of = {variable: 1 << packed.new_variable() for variable in sorted(term.variables)}
    packed.root_two_power += term.scalar.root_two
    packed.is_zero |= not term.scalar
    for monomial, angle in term.phase.items():
        budget.spend(4 << min(len(monomial), 8))
        add_product_phase(packed, [bit_of[variable] for variable in monomial], -angle if conjugate else angle)

    def row_for(entry: Boolean) -> int:
        budget.spend(4 + 2 * len(entry))
        products = [[bit_of[variable] for variable in monomial] for monomial in sorted(entry)]
        affine = mask_of(
            factors[0].bit_length() - 1 if factors else 0 for factors in products if len(factors) < 2
        )
        non_linear = [factors for factors in products if len(factors) > 1]
        return packed.new_row(affine ^ variable_for(packed, non_linear) if non_linear else affine)

    discards = sorted(term.discards, key=sorted)
    return list(map(row_for, term.ket)), list(map(row_for, term.bra)), list(map(row_for, discards))

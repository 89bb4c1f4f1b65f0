"""Products of parities, which Toffoli gates and non-linear terms need, as rows."""

from __future__ import annotations

from collections import defaultdict

from sopverify.circuit.angle import PI, Angle
from sopverify.linalg.parity import CONSTANT
from sopverify.packed.term import Origin, PackedTerm

MAX_FACTORS = 6
"""A product of k parities takes 2^k − 1 rows. Wider ones are shortened through new variables."""


def live_factors(parities: list[int]) -> list[int]:
    """The factors of a product, without repeats and ones; just 0 if one of them is."""
    return [0] if 0 in parities else [parity for parity in dict.fromkeys(parities) if parity != CONSTANT]


def add_product_phase(term: PackedTerm, parities: list[int], angle: Angle, origin: Origin = ()) -> None:
    """Multiplies by e^{i·angle·Π f}."""
    factors = live_factors(parities) if len(parities) > 1 else parities
    if len(factors) > MAX_FACTORS:
        while len(factors) > 2:
            factors = [*factors[:-2], variable_for(term, [factors[-2:]])]
    if len(factors) < 2:
        term.add_phase(factors[0] if factors else CONSTANT, angle, origin)
    elif len(factors) == 2 and angle.eighths() == 4:
        term.clifford.add_product(*factors)
    else:
        # A product of k bits is Σ ±(XOR of a subset) / 2^(k−1), with + for the subsets of odd size.
        signs: defaultdict[int, int] = defaultdict(int, {0: -1})
        for factor in factors:
            for parity, sign in list(signs.items()):
                signs[parity ^ factor] -= sign
        share = angle / (1 << len(factors) - 1)
        for parity, sign in signs.items():
            if parity and sign:
                term.add_phase(parity, share if sign == 1 else share * sign, origin)


def variable_for(term: PackedTerm, products: list[list[int]]) -> int:
    """A new variable z that equals the XOR Q of some products, by ½ Σ_w (−1)^(w·(z ⊕ Q)). As a parity."""
    value, check = 1 << term.new_variable(), 1 << term.new_variable()
    term.root_two_power -= 2
    for factors in [[value], *products]:
        add_product_phase(term, [check, *factors], PI)
    return value

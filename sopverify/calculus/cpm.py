"""AnySums with discards as pure terms on twice the qubits, and the way back: the paper's CPM, F and G."""

from __future__ import annotations

from itertools import chain

from sopverify.calculus.polynomial import Boolean, as_variable, renamed, variables_of
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.sums import AnySum, constrained, relabelled
from sopverify.circuit.angle import ZERO
from sopverify.structs import replace


def cpm(term: AnySum) -> AnySum:
    """The term beside its conjugate, on the paths where both discard the same values."""
    opened = replace(term, ket=term.ket + tuple(sorted(term.discards, key=sorted)), discards=frozenset())
    both = opened.tensor(opened.conjugate())
    first, second = both.ket[: len(opened.ket)], both.ket[len(opened.ket) :]
    kept = len(term.ket)
    differences = [left ^ right for left, right in zip(first[kept:], second[kept:], strict=True)]
    return constrained(replace(both, ket=first[:kept] + second[:kept]), differences)


def double(term: AnySum) -> AnySum:
    """F: CPM for a term that discards only variables, which the two copies then share."""
    shared = set(map(as_variable, term.discards))
    if None in shared:
        raise ValueError("F needs a term that discards only variables")
    shift = max(term.variables, default=-1) + 1
    copy = relabelled(term, {index: index if index in shared else index + shift for index in term.variables})
    phase = dict(term.phase)
    for monomial, angle in copy.phase.items():
        phase[monomial] = phase.get(monomial, ZERO) - angle
    return type(term)(
        ket=term.ket + copy.ket,
        bra=term.bra + copy.bra,
        phase=phase,
        scalar=term.scalar * term.scalar,
        variables=term.variables | copy.variables,
    )


def undouble(term: AnySum) -> AnySum:
    """G: the normal form with discards whose CPM has this Clifford normal form.

    Raises ValueError where G is not defined. The second copy's variables keep their numbers, which
    differs from the paper's renaming δ by nothing but names.
    """
    outputs, inputs = len(term.ket) // 2, len(term.bra) // 2
    is_even = not (len(term.ket) % 2 or len(term.bra) % 2 or term.scalar.root_two % 2)
    if not is_even or term.discards or term.scalar != Scalar(term.scalar.root_two):
        raise ValueError("G needs a pure term with two halves and a power of 2 for its scalar")
    first, second = term.bra[:inputs] + term.ket[:outputs], term.bra[inputs:] + term.ket[outputs:]
    differences = [left ^ right for left, right in zip(first, second, strict=True)]
    shared = term.variables - variables_of(chain.from_iterable(differences))
    own = variables_of(chain.from_iterable(first)) - shared
    _check_partners(differences, own, term.variables - own - shared)

    def at_zero(entries: tuple[Boolean, ...]) -> tuple[Boolean, ...]:
        return tuple(frozenset(filter(own.isdisjoint, entry)) for entry in entries)

    return type(term)(
        ket=at_zero(term.ket[outputs:]),
        bra=at_zero(term.bra[inputs:]),
        phase={monomial: -angle for monomial, angle in term.phase.items() if own.isdisjoint(monomial)},
        discards=frozenset(frozenset({(index,)}) for index in shared),
        scalar=Scalar(term.scalar.root_two // 2),
        variables=term.variables - own,
    )


def _check_partners(differences: list[Boolean], own: set[int], copies: frozenset[int]) -> None:
    """Checks that a bijection δ from `copies` to `own` makes the two halves equal."""
    delta = {index: index for index in own}
    for difference in differences:
        variables = variables_of(difference)
        if len(variables) == 2 and len(variables & own) == 1:
            delta.setdefault(min(variables - own), min(variables & own))
    is_bijection = sorted(delta.get(index, -1) for index in copies) == sorted(own)
    if not is_bijection or any(
        {renamed(monomial, delta) for monomial in difference if not own.issuperset(monomial)}
        != set(filter(own.issuperset, difference))
        or () in difference
        for difference in differences
    ):
        raise ValueError("G needs a term whose two halves are copies of each other")

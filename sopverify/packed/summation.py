"""Evaluates a closed term that the rules cannot finish: components, branching, and dense arrays."""

from __future__ import annotations

from collections.abc import Iterator

from sopverify.budget import Budget, TooLarge
from sopverify.linalg.parity import highest, linear_part, members
from sopverify.packed.amplitude import Amplitude
from sopverify.packed.copying import doubled, part_of
from sopverify.packed.direction import reduce_fully
from sopverify.packed.rounding import EIGHTH_TURNS
from sopverify.packed.rules import Reducer
from sopverify.packed.term import PackedTerm

_DENSE_VARIABLES = range(7, 19)  # Below it, branching takes less time than importing NumPy.
_MAX_DEPTH = 200


def value_of(term: PackedTerm, budget: Budget, depth: int = 0) -> Amplitude:
    """The sum of a term with no wires, discards or free parameters. The term is reduced in place."""
    if depth > _MAX_DEPTH:
        raise TooLarge("the sum is too large to evaluate")
    reduce_fully(Reducer(term, budget))
    if term.is_zero:
        return Amplitude.of_terms([])
    total = Amplitude.of(term.root_two_power, term.phase + EIGHTH_TURNS[term.clifford.eighths % 8])
    for component in sorted(_components(term), key=int.bit_count):
        budget.spend(150 + 8 * (component.bit_count() + len(term.angles)))
        total *= _component_value(term, component, budget, depth)
        if total.is_exactly_zero:
            break
    return total


def weight_of(term: PackedTerm, budget: Budget) -> Amplitude:
    """What a term with no wires means as a channel: its squared modulus, summed over what is discarded."""
    reduce_fully(Reducer(term, budget))
    if term.discarded:
        return value_of(doubled(term), budget)
    term.phase = EIGHTH_TURNS[0]
    return value_of(term, budget).squared_modulus()


def _components(term: PackedTerm) -> Iterator[int]:
    """The sets of variables that share no phase with the others. The sum is the product of theirs."""
    remaining = term.variables
    while remaining:
        component = seen_rows = 0
        frontier = 1 << highest(remaining)
        while frontier:
            component |= frontier
            reached = rows = 0
            for variable in members(frontier):
                reached |= term.clifford.neighbours(variable)
                rows |= term.holders[variable]
            for row in members(rows & ~seen_rows):
                reached |= linear_part(term.rows[row])
            seen_rows |= rows
            frontier = reached & ~component
        remaining ^= component
        yield component


def _component_value(term: PackedTerm, component: int, budget: Budget, depth: int) -> Amplitude:
    if component.bit_count() in _DENSE_VARIABLES:
        from sopverify.packed.dense_sum import dense_value

        budget.spend(300 + 2 ** component.bit_count() / 12)
        return dense_value(part_of(term, component)[0])

    def entanglement(variable: int) -> int:
        return 4 * term.holders[variable].bit_count() + term.clifford.neighbours(variable).bit_count()

    variable = max(members(component), key=entanglement)
    halves = []
    for value in (0, 1):
        branch, names = part_of(term, component)
        branch.substitute(names[variable], value)
        halves.append(value_of(branch, budget, depth + 1))
    return halves[0] + halves[1]

"""The numbers of variables, and the names under which they are shown."""

from __future__ import annotations

from collections.abc import Collection
from itertools import chain, count

from sopverify.calculus.polynomial import reading_order, variables_of
from sopverify.calculus.sums import AnySum, Sum, relabelled


def numbered(term: AnySum) -> AnySum:
    """The term with variables 0, 1, ... in order of first appearance: bra, ket, discards, the rest.

    An entry of a Clifford normal form has at most one new variable, so the old numbers do not matter.
    """
    return relabelled(term, order_of_appearance(term))


def order_of_appearance(term: Sum) -> dict[int, int]:
    """The number that `numbered` gives each variable, from the lowest up."""
    order: dict[int, int] = {}
    entries = chain(term.bra, term.ket, sorted(term.discards, key=reading_order))
    for variables in chain(map(variables_of, entries), [set(term.variables)]):
        order.update(zip(sorted(variables.difference(order)), count(len(order))))
    return order


def path_offset(inputs: Collection[int]) -> int:
    """What the number in a name yN falls short of its variable, given the variables of the bra."""
    return len(inputs) if max(inputs, default=-1) == len(inputs) - 1 else 0


class Names:
    """x for the variables of a term's bra, y for all others. The text of a name gives its variable back."""

    def __init__(self, term: Sum) -> None:
        self.inputs = variables_of(chain.from_iterable(term.bra))
        self._offset = path_offset(self.inputs)

    def split(self, index: int) -> tuple[str, int]:
        return ("x", index) if index in self.inputs else ("y", index - self._offset)

    def of(self, index: int) -> str:
        letter, number = self.split(index)
        return f"{letter}{number}"

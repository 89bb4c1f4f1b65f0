"""Whole-number functions of Boolean variables: as weighted sums, and as one diagram for each binary digit."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from sopverify.methods.diagrams.diagrams import Bdd, Diagrams, Point
from sopverify.methods.diagrams.units import TURN, TURN_BITS, TURNS
from sopverify.structs import NamedTuple


class Slices(NamedTuple):
    """A function in two's complement. `digits[k]` has weight 2^(lowest + k); the last one is the sign."""

    lowest: int
    digits: list[Bdd]

    def at(self, diagrams: Diagrams, point: Point) -> int:
        return sum(weight * diagrams.value(digit, point) for weight, digit in self.weighted())

    def weighted(self) -> Iterator[tuple[int, Bdd]]:
        for index, digit in enumerate(self.digits):
            yield (-1 if index == len(self.digits) - 1 else 1) << self.lowest + index, digit

    def extreme(self, within: Bdd, sign: int) -> tuple[int, Bdd]:
        """The largest (`sign` 1) or smallest (-1) value on a non-empty set, and where it is taken."""
        value = 0
        for weight, digit in reversed(list(self.weighted())):
            wants_one = weight * sign > 0
            preferred = within & (digit if wants_one else ~digit)
            if preferred.satisfiable():
                within = preferred
            if preferred.satisfiable() == wants_one:
                value += weight
        return value, within


class WeightedSum:
    """`constant` + Σ weight·function, in multiples of one unit."""

    def __init__(self, diagrams: Diagrams, unit: int) -> None:
        self.constant = 0
        self.weights: dict[Bdd, int] = {}
        self._diagrams = diagrams
        self._unit = unit

    def add(self, weight: int, function: Bdd) -> None:
        self._diagrams.spend(3)
        if self._diagrams.is_constant(function):
            self.constant += weight * function.valid()
        elif ~function in self.weights:
            self.constant += weight
            self.weights[~function] -= weight
        else:
            self.weights[function] = self.weights.get(function, 0) + weight

    def peeled(self) -> WeightedSum:
        """The same sum with what cancels taken out, one variable at a time from the root down.

        With v on top, f = f₀ + v·(f₁ − f₀). Only the functions that start at v have a part with v, so that
        part is a short sum. Adding everything at once would blow up long before it came to 0.
        """
        result = WeightedSum(self._diagrams, self._unit)
        result.constant = self.constant
        starting: defaultdict[int, Counter[Bdd]] = defaultdict(Counter)

        def file(weight: int, function: Bdd) -> None:
            if (variable := function.node_var()) is None:
                result.add(weight, function)
            else:
                starting[variable][function] += weight

        for function, weight in self.weights.items():
            file(weight, function)
        while starting:
            self._diagrams.spend(10)
            variable, step = min(starting), WeightedSum(self._diagrams, self._unit)
            for function, weight in starting.pop(variable).items():
                is_zero = not (weight % TURN if self._unit == TURNS else weight)
                if not is_zero and (children := function.cofactors()):
                    high, low = children
                    step.add(weight, high)
                    step.add(-weight, low)
                    file(weight, low)
            for weight, digit in step.slices().weighted():
                result.add(weight, self._diagrams.variable(variable) & digit)
        return result

    def slices(self) -> Slices:
        """The sum, bit by bit. Turns come out between minus and plus a half."""
        digits = dict(self.digits())
        return Slices(min(digits, default=0), list(digits.values()))

    def digits(self) -> Iterator[tuple[int, Bdd]]:
        """Each position and its digit from the lowest up, so that a caller can stop at one it dislikes."""
        width = self._width()
        columns: defaultdict[int, list[Bdd]] = defaultdict(list)
        constant = self.constant
        for function, weight in self.weights.items():
            for position, sign in _signed_digits(weight, width):
                # −f is ¬f − 1.
                columns[position].append(function if sign > 0 else ~function)
                constant -= (sign < 0) << position
        constant %= 1 << width
        lowest = min([*columns, _lowest_one(constant) if constant else width])
        for position in range(lowest, width):
            self._diagrams.spend(2)
            digit = self._diagrams.constant(constant >> position & 1)
            carries = columns[position + 1] if position + 1 < width else None
            yield position, self._add_column(digit, columns.pop(position, []), carries)

    def _width(self) -> int:
        if self._unit == TURNS:
            return TURN_BITS
        return (abs(self.constant) + sum(map(abs, self.weights.values()))).bit_length() + 1

    def _add_column(self, digit: Bdd, column: list[Bdd], carries: list[Bdd] | None) -> Bdd:
        """Adds the column to `digit` with full adders, two entries at a time."""
        false = self._diagrams.false
        for index in range(0, len(column), 2):
            self._diagrams.spend(2)
            first, second = column[index], column[index + 1] if index + 1 < len(column) else false
            odd = first ^ second
            if carries is not None and (carry := odd.ite(digit, first)) != false:
                carries.append(carry)
            digit ^= odd
        return digit


def _lowest_one(number: int) -> int:
    return (number & -number).bit_length() - 1


def _signed_digits(number: int, width: int) -> Iterator[tuple[int, int]]:
    """The fewest (position, ±1) that make `number` modulo 2^width: 7 is 8 − 1."""
    while number and (position := _lowest_one(number)) < width:
        sign = -1 if number >> position & 2 else 1
        yield position, sign
        number -= sign << position

"""Finds the states from which a loop can never be left.

Floating point cannot tell "never" from "after 10^30 rounds", so this is done in exact arithmetic. A number
is a sum of phases e^{iθ} with integer coefficients. It is taken for 0 only when its terms cancel.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from mpmath import mp

from sopverify.budget import Budget, DoesNotApply, TooLarge
from sopverify.circuit.angle import ZERO, Angle
from sopverify.circuit.gates import HADAMARD, PHASE, Step
from sopverify.circuit.matrices import Array, apply_step
from sopverify.loops.branches import Branches, State, Tensor

_MOST_TERMS = 64
_LARGEST_SIZE = 16
_LEAST_PIVOT = 2.0**-100
_PRECISION = 2048
"""In bits. Each of 16 steps of orthogonalisation loses under 110, as no pivot is below the least."""
_PRODUCT_WORK = 20


class PhaseSum:
    __slots__ = ("terms",)

    def __init__(self, terms: Mapping[Angle, int]) -> None:
        self.terms = {angle: count for angle, count in terms.items() if count}
        if len(self.terms) > _MOST_TERMS:
            raise TooLarge("its angles are too many for exact arithmetic")

    def __add__(self, other: PhaseSum) -> PhaseSum:
        return PhaseSum(self.terms | {a: n + self.terms.get(a, 0) for a, n in other.terms.items()})

    def __sub__(self, other: PhaseSum) -> PhaseSum:
        return PhaseSum(self.terms | {a: self.terms.get(a, 0) - n for a, n in other.terms.items()})

    def __mul__(self, other: PhaseSum) -> PhaseSum:
        terms: dict[Angle, int] = {}
        for first, count in self.terms.items():
            for second, other_count in other.terms.items():
                angle, sign = (first + second).folded()
                terms[angle] = terms.get(angle, 0) + sign * count * other_count
        return PhaseSum(terms)

    def __bool__(self) -> bool:
        return bool(self.terms)

    def value(self) -> Any:
        if any(angle.atoms for angle in self.terms):
            raise DoesNotApply("its angles are not plain numbers")
        return mp.fsum(count * mp.expj(angle.precise(mp)) for angle, count in self.terms.items())


_NOTHING, _ONE = PhaseSum({}), PhaseSum({ZERO: 1})


class ExactBranches(Branches):
    """Each Kraus operator is right up to a power of √2, which changes no kernel."""

    entry_work = 4.0

    def _numbers(self, integers: Tensor) -> Tensor:
        numbers: Tensor = np.array([_NOTHING, _ONE], dtype=object)[integers]
        return numbers

    def _apply(self, tensor: Tensor, step: Step) -> None:
        if step.kind == HADAMARD:
            low, high = np.moveaxis(tensor, step.qubits[0], 0)
            low[...], high[...] = low + high, low - high
        elif step.kind == PHASE:
            ones = np.moveaxis(tensor, step.qubits, range(len(step.qubits)))[(1,) * len(step.qubits)]
            ones[...] = ones * np.array(PhaseSum({step.angle: 1}), dtype=object)
        else:
            apply_step(tensor, step)

    def _possible(self, tensor: Tensor) -> Tensor:
        is_possible = tensor.astype(bool).reshape(-1, *tensor.shape[-2:]).any(axis=(0, 2))
        return np.ascontiguousarray(tensor[..., is_possible, :])


Edge = tuple[State, State | None, Tensor]
"""The exact Kraus operators of a round, from one state of the bits to the next, or to None for leaving."""


def escape_projectors(
    states: Sequence[State], edges: Sequence[Edge], size: int, budget: Budget
) -> dict[State, Array]:
    """For each state of the bits, the projector whose kernel is the trap. Entries are right to the last bit.

    The rows of every product of operators that ends by leaving span a space. Its kernel is mapped into such
    a kernel by every round, and to 0 by leaving.
    """
    if size > _LARGEST_SIZE:
        raise TooLarge("it acts on too many qubits for exact arithmetic")
    spans = {state: _Span(size, budget) for state in states}
    waiting = [(start, row) for start, end, stack in edges if end is None for row in stack.reshape(-1, size)]
    with mp.workprec(_PRECISION):
        while waiting:
            state, row = waiting.pop()
            if (new := spans[state].add(row)) is not None:
                for start, end, stack in edges:
                    if end == state:
                        budget.spend(stack.size * _PRODUCT_WORK)
                        waiting += [(start, new.dot(operator)) for operator in stack]
        return {state: span.projector() for state, span in spans.items()}


class _Span:
    """Rows in echelon form: each is 0 at the pivots of those before it."""

    def __init__(self, size: int, budget: Budget) -> None:
        self._size, self._budget = size, budget
        self._rows: dict[int, Tensor] = {}

    def add(self, row: Tensor) -> Tensor | None:
        """Returns the new row, if the span grew."""
        if len(self._rows) == self._size:
            return None
        for pivot, other in self._rows.items():
            if row[pivot].terms:
                terms = [sum(len(number.terms) for number in r) for r in (row, other)]
                self._budget.spend(_PRODUCT_WORK * terms[0] * terms[1] / self._size)
                row = np.array([x * other[pivot] - y * row[pivot] for x, y in zip(row, other, strict=True)])
        places = [place for place, number in enumerate(row) if number.terms]
        if not places:
            return None
        if len(places) == 1:
            # If that entry is 0 after all, the span is too large, which only hides a trap.
            row = np.array([_ONE if number.terms else _NOTHING for number in row])
        divisor = math.gcd(*(count for number in row for count in number.terms.values()))
        row = np.array([PhaseSum({a: n // divisor for a, n in number.terms.items()}) for number in row])
        sizes = [abs(number.value()) for number in row]
        pivot = sizes.index(max(sizes))
        if sizes[pivot] < _LEAST_PIVOT * mp.mpf(sum(abs(n) for x in row for n in x.terms.values())):
            raise DoesNotApply("exact arithmetic cannot tell whether it ends")
        self._rows[pivot] = row
        return row

    def projector(self) -> Array:
        basis: list[Any] = []
        for row in reversed(self._rows.values()):
            vector = mp.matrix([mp.conj(number.value()) for number in row])
            for unit in basis:
                vector -= unit * (unit.H * vector)[0]
            basis.append(vector / mp.norm(vector))
        total = sum((unit * unit.H for unit in basis), mp.zeros(self._size))
        return np.array(total.tolist(), dtype=np.complex128)

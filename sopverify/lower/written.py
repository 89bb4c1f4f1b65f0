"""A circuit as the term that its gates spell, with no rule applied: where a derivation starts."""

from __future__ import annotations

import math
from collections.abc import Collection
from functools import reduce

from sopverify.budget import Budget, TooLarge
from sopverify.calculus.phases import PhaseDraft, lifted_size
from sopverify.calculus.polynomial import FALSE, TRUE, Boolean, product, variable
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.sums import Sum
from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import FLIP, HADAMARD, PHASE, steps_of
from sopverify.problem.problem import Dilation
from sopverify.structs import NamedTuple

_MAX_MONOMIALS = 3000


class Birth(NamedTuple):
    """What brought a path variable: a Hadamard step on a wire, or the post-selection of one."""

    variable: int
    wire: int
    line: int
    is_selection: bool = False


def written_term(
    dilation: Dilation, classical: Collection[int], first_path: int, budget: Budget
) -> tuple[Sum, list[Birth]]:
    """Input k is the variable k, and paths count from `first_path`. Raises GaveUp if it is too large."""
    inputs = tuple(map(variable, range(len(dilation.inputs))))
    values = dict(zip(dilation.inputs, inputs, strict=True)) | dict.fromkeys(dilation.zeros, FALSE)
    phase = PhaseDraft({}, set())
    births: list[Birth] = []

    def conjunction(factors: list[Boolean]) -> Boolean:
        _afford(math.prod(map(len, factors)), budget)
        return reduce(product, factors, TRUE)

    def add_phase(angle: Angle, factors: list[Boolean]) -> None:
        polynomial = conjunction(factors)
        _afford(len(phase.others) + lifted_size(angle, len(polynomial)), budget)
        phase.add_lifted(angle, polynomial)

    def new_path(wire: int, line: int, is_selection: bool = False) -> Boolean:
        births.append(Birth(first_path + len(births), wire, line, is_selection))
        return variable(births[-1].variable)

    for gate, line in zip(dilation.gates, dilation.lines, strict=True):
        for kind, wires, angle, _ in steps_of(gate):
            operands = [values[wire] for wire in wires]
            if kind == PHASE:
                add_phase(angle, operands)
            elif kind == FLIP:
                values[wires[-1]] ^= conjunction(operands[:-1])
            elif kind == HADAMARD:
                values[wires[0]] = path = new_path(wires[0], line)
                add_phase(PI, [path, *operands])
            else:
                values[wires[1]], values[wires[0]] = operands
    selected = dict(dilation.selected)
    for wire, value in selected.items():
        # ½·Σ (−1)^(y·f) is 1 where f is 0, and 0 elsewhere.
        add_phase(PI, [new_path(wire, 0, True), values[wire] ^ (TRUE if value else FALSE)])
    term = Sum(
        bra=inputs,
        ket=tuple(values[wire] for wire in dilation.outputs),
        discards=frozenset(values[wire] for wire in discarded_wires(dilation, classical)),
        phase=phase.frozen(),
        scalar=Scalar(-len(births) - len(selected)),
        variables=frozenset(birth.variable for birth in births),
    )
    _afford(len(term.phase), budget)
    return term, births


def discarded_wires(dilation: Dilation, classical: Collection[int]) -> list[int]:
    selected = dict(dilation.selected)
    garbage = [wire for wire in dilation.garbage if wire not in selected]
    return [*garbage, *(dilation.outputs[output] for output in sorted(classical))]


def _afford(monomials: float, budget: Budget) -> None:
    if monomials > _MAX_MONOMIALS:
        raise TooLarge("the term is too large to write out")
    budget.spend(20 + 2 * monomials)

"""Post-selection in a problem: what it does to errors, and how to be rid of it where that is exact."""

from __future__ import annotations

import math

from sopverify.circuit.gates import gate
from sopverify.errors import InputError
from sopverify.evidence.chance import Chance, Chances
from sopverify.linalg.rounding import above
from sopverify.problem.problem import Dilation, Problem
from sopverify.structs import replace

_LEAST_CHANCE = 1e-150
"""The inverse of its square is still a float."""


class NeverSucceeds(InputError):
    """The chance of success is 0, so there is nothing to divide by."""


def never_succeeds(name: str, at_most: float = 0.0) -> NeverSucceeds:
    """`at_most` bounds a chance that rounding keeps from being told from 0."""
    size = f"0, or too small to tell from 0 (below {at_most:.0e})" if at_most else "0"
    return NeverSucceeds(
        f"--postselect keeps no run of {name}: its chance of success is {size}",
        "Check the number: the first of the bits is its lowest.",
    )


def amplification(chance: float, inputs: int) -> float:
    """The factor on a circuit's error, in the distance (capped at 1) of its post-selected map.

    Let the map Φ have a chance p ≥ `chance` that depends on so many inputs. No input succeeds more often
    than 1, or than 2^inputs·p, and that bounds g = ‖Φ/p‖. An error ε gives a Φ' with ‖Φ' − Φ‖ ≤ 2ε and
    |p' − p| ≤ ε. As Φ'/p' − Φ/p = (Φ' − Φ)/p' + Φ/p·(p − p')/p', they are at most ε·(1 + g/2)/p' apart.
    Either p' ≥ p/2, or the bound ε·(2 + g)/p is over 1 anyway.
    """
    if chance < _LEAST_CHANCE:
        return math.inf
    return above((2 + min(1 / chance, 1 << inputs)) / chance, 3)


def amplified(error: float, factor: float) -> float:
    return error and min(1.0, error if factor == 1 else above(error * factor))


def without_gadgets(problem: Problem, names: tuple[str, str]) -> tuple[Problem, Chances | None]:
    """The same question about two channels, with the chances; or, if there is none, the problem as it is."""
    from sopverify.problem.gadgets import Impossible, replace_selection

    sides = []
    for dilation, name in zip((problem.a, problem.b), names, strict=True):
        try:
            sides.append(replace_selection(dilation))
        except Impossible:
            raise never_succeeds(name) from None
    a, b = sides
    if a.dilation.selected or b.dilation.selected:
        return problem, None
    chances = Chance.of_halvings(a.halvings), Chance.of_halvings(b.halvings)
    factor = amplification(min(chance.least for chance in chances), inputs=0)
    return replace(problem, a=a.dilation, b=b.dilation, rounding=amplified(problem.rounding, factor)), chances


def with_chances(problem: Problem, chances: Chances) -> Problem:
    """The problem without a selection that keeps every run, and with its rounding as selection makes it."""
    a, b = (
        replace(side, selected=()) if chance and chance.is_certain else side
        for side, chance in zip((problem.a, problem.b), chances, strict=True)
    )
    problem = replace(problem, rounding=amplified(problem.rounding, amplification_in(problem, chances)))
    return problem if a.selected or b.selected else replace(problem, a=a, b=b)


def amplification_in(problem: Problem, chances: Chances) -> float:
    """The factor for an error on either side."""
    return max(
        amplification(chance.least if chance else 0.0, len(deciding_part(side).inputs))
        for side, chance in zip((problem.a, problem.b), chances, strict=True)
    )


def deciding_part(dilation: Dilation) -> Dilation:
    """What the selected wires depend on, with no outputs. It has the same chance of success."""
    wires = {wire for wire, _ in dilation.selected}
    kept = []
    for index in range(len(dilation.gates) - 1, -1, -1):
        if not wires.isdisjoint(dilation.gates[index].qubits):
            wires.update(dilation.gates[index].qubits)
            kept.append(index)
    return replace(
        dilation,
        gates=[dilation.gates[index] for index in reversed(kept)],
        lines=[dilation.lines[index] for index in reversed(kept)],
        inputs=tuple(wire for wire in dilation.inputs if wire in wires),
        zeros=tuple(wire for wire in dilation.zeros if wire in wires),
        outputs=(),
        garbage=tuple(sorted(wires)),
    )


def heralded(problem: Problem) -> Problem | None:
    """The two channels that keep every run, with the selected wires as bits, if those pair up."""
    if len(problem.a.selected) != len(problem.b.selected):
        return None
    sides = []
    for side in (problem.a, problem.b):
        values = dict(side.selected)
        flips = [gate("x", wire) for wire, value in side.selected if value]
        sides.append(
            replace(
                side,
                gates=[*side.gates, *flips],
                lines=[*side.lines, *[0] * len(flips)],
                outputs=(*side.outputs, *values),
                garbage=tuple(wire for wire in side.garbage if wire not in values),
                selected=(),
            )
        )
    flags = range(len(problem.a.outputs), len(sides[0].outputs))
    return replace(problem, a=sides[0], b=sides[1], classical=problem.classical.union(flags))

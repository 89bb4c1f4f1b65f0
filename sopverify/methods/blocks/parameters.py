"""Rewrites gates with free parameters so that each free angle stands alone, and picks values for them."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain, combinations

from sopverify.budget import Budget
from sopverify.circuit.angle import UNDEFINED, Angle
from sopverify.circuit.gates import Step, gate, operation_of, steps_of
from sopverify.circuit.model import Operation
from sopverify.problem.problem import Dilation, Problem

_MAX_EXPANDED_WIRES = 3
_TENTHS = (5, 1, 9, 15, 40, -5, -15, -40)
_TRIES = 40


def usable_values(problem: Problem, budget: Budget) -> dict[str, Angle] | None:
    """Values at which every angle is a real number, if a short search finds some."""
    generator = random.Random(0)
    for attempt in range(_TRIES):
        choices = _TENTHS[attempt : attempt + 1] or _TENTHS
        values = {name: Angle(0, generator.choice(choices), 10) for name in problem.parameters}
        with suppress(*UNDEFINED):
            require_values(problem, values, budget)
            return values
    return None


def require_values(problem: Problem, values: Mapping[str, Angle], budget: Budget) -> None:
    """Raises one of UNDEFINED unless every angle is a real number at these values."""
    gates = chain(problem.a.gates, problem.b.gates) if values else ()
    for angle in {angle for operation in gates for angle in operation.angles if angle.atoms}:
        if any(atom.arguments for atom, _ in angle.atoms):
            budget.check()
            angle.substitute(values).phase()


def isolate_parameters(dilation: Dilation, budget: Budget) -> Dilation:
    """The same unitary, with parameters only in rz, gphase, and p with at least three controls."""
    gates: list[Operation] = []
    lines: list[int] = []
    for operation, line in zip(dilation.gates, dilation.lines, strict=True):
        if any(angle.parameters for angle in operation.angles):
            budget.check()
            parts = [part for step in steps_of(operation) for part in _isolated(step)]
        else:
            parts = [operation]
        gates += parts
        lines += [line] * len(parts)
    return replace(dilation, gates=gates, lines=lines)


def _isolated(step: Step) -> Iterator[Operation]:
    wires = step.qubits
    if not step.angle.parameters or not 0 < len(wires) <= _MAX_EXPANDED_WIRES:
        yield operation_of(step)
        return
    free = Angle(atoms=tuple(term for term in step.angle.atoms if Angle(atoms=(term,)).parameters))
    if fixed := step.angle - free:
        yield operation_of(step._replace(angle=fixed))
    # The product of n bits is Π(1 − Z)/2^n: one rotation for the parity of each subset.
    share = free / (1 << len(wires))
    yield gate("gphase", angles=[share])
    for size in range(1, len(wires) + 1):
        for *others, target in combinations(wires, size):
            gather = [gate("cx", other, target) for other in others]
            yield from (*gather, gate("rz", target, angles=[share * (2 if size % 2 else -2)]), *gather)

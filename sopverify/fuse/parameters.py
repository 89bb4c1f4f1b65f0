"""Rewrites gates with free parameters so that each free angle stands alone."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import Step, gate, operation_of, steps_of
from sopverify.circuit.model import Operation
from sopverify.problem.problem import Dilation
from sopverify.structs import replace

_MAX_EXPANDED_WIRES = 3


def isolate_parameters(dilation: Dilation, budget: Budget) -> Dilation:
    """The same unitary, with parameters only in rz, gphase, and p with at least three controls."""
    gates: list[Operation] = []
    lines: list[int] = []
    for operation, line in zip(dilation.gates, dilation.lines, strict=True):
        if any(angle.parameters for angle in operation.angles):
            parts = [part for step in steps_of(operation) for part in _isolated(step)]
            budget.spend(30 * len(parts))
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

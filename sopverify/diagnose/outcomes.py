"""Finds a measurement whose outcome is thrown away unread, which is how a forgotten correction looks."""

from __future__ import annotations

from collections.abc import Iterator

from sopverify.budget import Budget
from sopverify.circuit.model import MEASURE, Circuit
from sopverify.evidence.finding import Fault
from sopverify.problem.question import Question, Side

_FEW = 5
"""A circuit that throws more outcomes away than this probably means to."""
_FOLLOWING = 3
"""A correction stands within so many operations of its measurement, as a rule."""
_NEIGHBOURS = 2
"""Teleportation measures in pairs, so the next correction of the same kind is two outcomes away."""


def unread_outcomes(question: Question, budget: Budget) -> tuple[Fault, ...]:
    """Those of one circuit, if the other reads or keeps all of its own."""
    in_a, in_b = _unread(question.a, budget), _unread(question.b, budget)
    if (in_a and in_b) or len(in_a + in_b) > _FEW:
        return ()
    circuit = (question.a if in_a else question.b).circuit
    return tuple(_fault(circuit, index, bool(in_a)) for index in in_a + in_b)


def _unread(side: Side, budget: Budget) -> list[int]:
    """The positions of the measurements whose bit is overwritten or discarded before anything reads it."""
    circuit = side.circuit
    if not circuit.bit_count:
        return []
    budget.spend(len(circuit.operations))
    waiting: dict[int, int] = {}
    lost = []
    for index, operation in enumerate(circuit.operations):
        for logic in (operation.condition, operation.value):
            for bit in logic.bits() if logic and waiting else ():
                waiting.pop(bit, None)
        if operation.bit in waiting and not operation.condition:
            lost.append(waiting.pop(operation.bit))
        if operation.name == MEASURE:
            waiting[operation.bit] = index
    kept = {port.position for port in side.outputs if port.kind == "bit"}
    return sorted(lost + [index for bit, index in waiting.items() if bit not in kept])


def _late_corrections(circuit: Circuit, index: int) -> Iterator[int]:
    """Where the outcomes next to this one are first read, if the circuit saves its corrections for later."""
    operations = circuit.operations
    measurements = [position for position, operation in enumerate(operations) if operation.name == MEASURE]
    place = measurements.index(index)
    for start in measurements[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS + 1]:
        bit, is_late = operations[start].bit, False
        for position in range(start + 1, len(operations)):
            operation = operations[position]
            if operation.condition and bit in operation.condition.bits():
                if is_late:
                    yield position
                break
            if operation.bit == bit:
                break
            is_late |= operation.name == MEASURE and position > index


def _fault(circuit: Circuit, index: int, is_in_a: bool) -> Fault:
    name = circuit.qubit_name(circuit.operations[index].qubits[0])
    late = (circuit.lines[position] for position in _late_corrections(circuit, index))
    lines = tuple(sorted({*circuit.lines[index : index + _FOLLOWING], *late} - {0}))
    description = f"the outcome of measuring {name} is never used, so a correction may be missing after it"
    return Fault(lines if is_in_a else (), () if is_in_a else lines, (name,), description)

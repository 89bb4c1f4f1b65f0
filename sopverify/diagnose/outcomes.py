"""Finds a measurement whose outcome is thrown away unread, which is how a forgotten correction looks."""

from __future__ import annotations

from sopverify.budget import Budget
from sopverify.circuit.model import MEASURE, Circuit
from sopverify.evidence.finding import Fault
from sopverify.problem.question import Question, Side

_FEW = 5
"""A circuit that throws more outcomes away than this probably means to."""
_FOLLOWING = 3
"""A correction stands within so many operations of its measurement, as a rule."""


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


def _fault(circuit: Circuit, index: int, is_in_a: bool) -> Fault:
    name = circuit.qubit_name(circuit.operations[index].qubits[0])
    lines = tuple(sorted(set(circuit.lines[index : index + _FOLLOWING]) - {0}))
    description = f"the outcome of measuring {name} is never used, so a correction may be missing after it"
    return Fault(lines if is_in_a else (), () if is_in_a else lines, (name,), description)

"""Replaces a loop by its first rounds, each under its condition. The chance of more is the error."""

from __future__ import annotations

from sopverify.circuit import logic
from sopverify.circuit.logic import FALSE, Logic
from sopverify.circuit.model import ASSIGN, RESET, Operation
from sopverify.loops.leaving import Leaving
from sopverify.loops.tree import Statement, WireSet, changed_by

_MOST_ROUNDS = 500
_MOST_OPERATIONS = 200_000


def rounds_to_unroll(leaving: Leaving, accuracy: float, body_length: int) -> int:
    return max(1, min(leaving.rounds_for(accuracy), _MOST_ROUNDS, _MOST_OPERATIONS // (body_length + 1)))


def unrolled(
    test: Logic, body: list[Statement], line: int, live: WireSet, rounds: int, runs_bit: int
) -> list[Statement]:
    """`live` is what is live at the test. Once that fails, no round changes it any more."""
    runs = logic.bit(runs_bit)
    changed = changed_by(statement.operation for statement in body)
    # Clearing a dead wire beforehand spares the methods a choice between its old and its new value.
    start = [Operation(ASSIGN, bit=bit, value=FALSE) for bit in sorted(changed.bits - live.bits)]
    start += [Operation(RESET, (qubit,)) for qubit in sorted(changed.qubits - live.qubits)]
    start.append(Operation(ASSIGN, bit=runs_bit, value=test))
    guards = {c: logic.all_of([runs, c]) if c else runs for c in {s.operation.condition for s in body}}
    guarded = [Statement(op._replace(condition=guards[op.condition]), place) for op, place in body]
    return ([Statement(operation, line) for operation in start] + guarded) * rounds

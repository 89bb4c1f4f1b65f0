"""What deferring a circuit's measurements needs to know in advance."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import itemgetter

from sopverify.circuit.gates import moved_qubits
from sopverify.circuit.model import ASSIGN, MEASURE, RESET, Circuit, Operation
from sopverify.circuit.sequences import is_columns
from sopverify.problem.question import Port
from sopverify.structs import NamedTuple

REWRITTEN = frozenset((MEASURE, RESET, ASSIGN, "swap"))
"""Without a condition, an operation of any other name only has its qubits renamed."""

_CHUNK = 1024
_name_of, _condition_of = (itemgetter(Operation._fields.index(name)) for name in ("name", "condition"))


class Lookahead(NamedTuple):
    plain_length: int
    """How many leading operations are gates that need no rewriting. In `Columns`, swaps count too."""
    copied: set[int]
    """The indices of the measurements that copy their outcome to a new wire. More copies do no harm."""


def look_ahead(circuit: Circuit) -> Lookahead:
    plain_length = _plain_prefix_length(circuit.operations)
    rest = list(circuit.operations[plain_length:])
    names = [operation.name for operation in rest]
    disturbed = _disturbed_measurements(rest, names.index(MEASURE)) if MEASURE in names else ()
    return Lookahead(plain_length, {plain_length + index for index in disturbed})


def look_ahead_alike(
    a: Circuit, b: Circuit, bits: Iterable[tuple[Port, Port]]
) -> tuple[Lookahead, Lookahead]:
    """Copies into a bit on both sides if either must, so that the two dilations keep the same shape.

    A router may move a measured qubit that the original circuit leaves alone.
    """
    first, second = look_ahead(a), look_ahead(b)
    in_a, in_b = (
        {c.operations[index].bit for index in ahead.copied} for c, ahead in ((a, first), (b, second))
    )
    if in_a or in_b:
        pairs = [(x.position, y.position) for x, y in bits if x.position in in_a or y.position in in_b]
        for side, (circuit, ahead) in enumerate(((a, first), (b, second))):
            shared = {pair[side] for pair in pairs}
            operations = enumerate(circuit.operations[ahead.plain_length :], ahead.plain_length)
            ahead.copied.update(index for index, op in operations if op.name == MEASURE and op.bit in shared)
    return first, second


def is_plain_swap(operation: Operation) -> bool:
    return operation.name == "swap" and not operation.controls and operation.condition is None


def _plain_prefix_length(operations: Sequence[Operation]) -> int:
    if is_columns(operations):
        is_rewritten = operations.where(lambda kind: kind.condition or not kind.is_gate)
        return int(is_rewritten.argmax()) if is_rewritten.any() else len(operations)
    for start in range(0, len(operations), _CHUNK):
        chunk = operations[start : start + _CHUNK]
        if not REWRITTEN.isdisjoint(map(_name_of, chunk)) or any(map(_condition_of, chunk)):
            return start + next(k for k, op in enumerate(chunk) if op.name in REWRITTEN or op.condition)
    return len(operations)


def _disturbed_measurements(operations: list[Operation], start: int) -> set[int]:
    """The indices of the measurements whose qubit cannot go on holding the outcome.

    That is so when its value may change before it is reset, or when a conditioned operation acts on it,
    since one wire cannot be both the control and an operand of a gate.
    """
    disturbed: set[int] = set()
    changes_later: set[int] = set()
    for index in range(len(operations) - 1, start - 1, -1):
        operation = operations[index]
        is_marked = changes_later.issuperset(operation.qubits)
        if is_marked and operation.name == MEASURE:
            disturbed.add(index)
        if is_marked and operation.name != RESET:
            continue  # Only a reset could take a mark away from these qubits.
        if operation.condition is not None:
            changes_later.update(operation.qubits)
        elif operation.name == RESET:
            changes_later.discard(operation.qubits[0])
        elif is_plain_swap(operation):
            if len(changes_later.intersection(operation.qubits)) == 1:
                changes_later.symmetric_difference_update(operation.qubits)
        elif operation.is_gate:
            changes_later.update(moved_qubits(operation))
    return disturbed

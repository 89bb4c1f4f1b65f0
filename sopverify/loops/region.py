"""A loop with the statements that prepare it, as a channel on as few wires as will do."""

from __future__ import annotations

from collections.abc import Iterable

from sopverify.circuit.logic import Logic
from sopverify.circuit.model import ASSIGN, MEASURE, RESET, Operation
from sopverify.loops.branches import State, states_over
from sopverify.loops.tree import (
    Loop,
    Statement,
    WireSet,
    bits_read,
    changed_by,
    live_at_test,
    live_before,
    mattering,
    value_of,
)
from sopverify.structs import NamedTuple, dataclass

_MOST_LOOKED_BACK = 5000
_LONGEST_PREPARATION = 64
"""Beyond one round, which the reader may have put in front of the loop."""


@dataclass(frozen=True)
class Region:
    """`before`, then `body` for as long as `test` holds.

    The qubits that are not inputs start in |0>, or what they hold does not matter.
    """

    before: list[Operation]
    test: Logic
    body: list[Operation]
    qubits: list[int]
    inputs: WireSet
    ones: State
    """The bits that are known to start as 1. The others that are not inputs may be taken for 0."""
    carried: WireSet
    """What a round needs from the one before it."""
    outputs: WireSet

    @property
    def entry_states(self) -> list[State]:
        return states_over(sorted(self.inputs.bits), self.ones)


class _Facts(NamedTuple):
    """What was known of the wires of a statement just before it."""

    zero_qubits: frozenset[int]
    bit_value: bool | None


class Prefix:
    """The loop-free statements so far, and what they leave known."""

    def __init__(self, zero_qubits: Iterable[int] = (), zero_bits: Iterable[int] = ()) -> None:
        self.statements: list[Statement] = []
        self._facts: list[_Facts] = []
        self._zero_qubits = set(zero_qubits)
        self._values: dict[int, bool | None] = dict.fromkeys(zero_bits, False)

    def value(self, logic: Logic | None) -> bool | None:
        return logic is None or value_of(logic, self._values.get)

    def add(self, statement: Statement) -> None:
        operation, zeros = statement.operation, self._zero_qubits
        acts = self.value(operation.condition)
        if acts is False:
            return
        self.statements.append(statement)
        self._facts.append(
            _Facts(frozenset(zeros.intersection(operation.qubits)), self._values.get(operation.bit))
        )
        if operation.bit >= 0:
            is_zero = operation.name == MEASURE and operation.qubits[0] in zeros
            value = self.value(operation.value) if operation.name == ASSIGN else False if is_zero else None
            self._values[operation.bit] = value if acts or value == self._values.get(operation.bit) else None
        elif operation.name != RESET:
            zeros.difference_update(operation.qubits)
        elif acts:
            zeros.update(operation.qubits)

    def region_of(self, test: Logic, body: list[Statement], after: WireSet) -> tuple[Region, list[int]]:
        """The region of a loop that comes next, and the places of the statements that it takes in."""
        at_test = live_at_test(Loop(test, body, 0), after & changed_by(s.operation for s in body))
        operations = [statement.operation for statement in mattering(body, at_test)]
        carried = live_before(body, at_test)
        needed = (carried | WireSet(bits=test.bits())) if self.value(test) else at_test
        qubits = changed_by(operations).qubits
        places, inputs, ones = self._preparation(qubits, needed, after, len(body) + _LONGEST_PREPARATION)
        before = [self.statements[place].operation for place in places]
        outputs = after & changed_by(before + operations)
        carried.bits |= outputs.bits - changed_by(operations).bits
        return Region(before, test, operations, sorted(qubits), inputs, ones, carried, outputs), places

    def remove(self, places: list[int]) -> None:
        """Takes back statements that commute with all the later ones that stay."""
        for place in reversed(places):
            _undo(
                self.statements.pop(place).operation, self._facts.pop(place), self._zero_qubits, self._values
            )

    def _preparation(
        self, qubits: set[int], needed: WireSet, after: WireSet, most: int
    ) -> tuple[list[int], WireSet, State]:
        """The fewest statements that leave fewest inputs; those inputs; and the bits that are 1."""
        zeros, values, live = self._zero_qubits & qubits, dict(self._values), needed.copy()
        places: list[int] = []

        def as_it_stands() -> tuple[list[int], WireSet, State]:
            inputs = WireSet(live.qubits - zeros, {bit for bit in live.bits if values.get(bit) is None})
            return places[::-1], inputs, frozenset(bit for bit in live.bits if values.get(bit))

        best, changed_later, read_later = as_it_stands(), WireSet(), set()
        for place in range(len(self.statements))[: -_MOST_LOOKED_BACK - 1 : -1]:
            if len(places) > most or not _count(best[1]):
                break
            operation = self.statements[place].operation
            read = bits_read(operation)
            is_free = not changed_later.is_changed_by(operation) and operation.bit not in read_later
            is_free = is_free and read.isdisjoint(changed_later.bits) and qubits.issuperset(operation.qubits)
            # A bit that is newly an output must be written for sure, or it would have to be an input too.
            is_new_output = operation.bit in after.bits and operation.bit not in live.bits
            if is_free and not (is_new_output and operation.condition) and live.step_back(operation):
                places.append(place)
                _undo(operation, self._facts[place], zeros, values)
                best = min(best, as_it_stands(), key=lambda choice: _count(choice[1]))
            else:
                changed_later.qubits.update(operation.qubits)
                changed_later.bits.update({operation.bit} - {-1})
                read_later |= read
        return best


def _count(wires: WireSet) -> int:
    return len(wires.qubits) + len(wires.bits)


def _undo(operation: Operation, facts: _Facts, zeros: set[int], values: dict[int, bool | None]) -> None:
    zeros.difference_update(operation.qubits)
    zeros.update(facts.zero_qubits)
    if operation.bit >= 0:
        values[operation.bit] = facts.bit_value

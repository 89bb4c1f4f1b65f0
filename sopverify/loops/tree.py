"""A circuit as a tree of statements and loops, and which wires matter at each place in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from sopverify.circuit.logic import Logic
from sopverify.circuit.model import END_WHILE, RESET, WHILE, Circuit, Operation
from sopverify.structs import NamedTuple, dataclass, field


class Statement(NamedTuple):
    operation: Operation
    line: int


class Loop(NamedTuple):
    test: Logic
    body: Sequence[Node]
    line: int


Node = Statement | Loop


def tree_of(circuit: Circuit) -> list[Node]:
    open_bodies: list[list[Node]] = [[]]
    for operation, line in zip(circuit.operations, circuit.lines, strict=True):
        if operation.name == WHILE:
            assert operation.condition is not None
            body: list[Node] = []
            open_bodies[-1].append(Loop(operation.condition, body, line))
            open_bodies.append(body)
        elif operation.name == END_WHILE:
            open_bodies.pop()
        else:
            open_bodies[-1].append(Statement(operation, line))
    (nodes,) = open_bodies
    return nodes


def operations_in(nodes: Iterable[Node]) -> Iterator[Operation]:
    for node in nodes:
        if isinstance(node, Loop):
            yield from operations_in(node.body)
        else:
            yield node.operation


def loops_in(nodes: Iterable[Node]) -> Iterator[Loop]:
    for node in nodes:
        if isinstance(node, Loop):
            yield node
            yield from loops_in(node.body)


def bits_read(operation: Operation) -> set[int]:
    return {bit for logic in (operation.condition, operation.value) if logic for bit in logic.bits()}


def value_of(logic: Logic, value_of_bit: Callable[[int], bool | None]) -> bool | None:
    """None stands for a value that is not known."""
    values: dict[Logic, bool | None] = {}
    for part in logic.parts():
        operands = [values[operand] for operand in part.operands]
        if part.kind == "bit":
            value = value_of_bit(part.bit)
        elif part.kind == "and" and False in operands:
            value = False
        elif None in operands:
            value = None
        else:
            value = part.kind == "and" or operands.count(True) % 2 == 1
        values[part] = None if value is None else value != part.negated
    return values[logic]


@dataclass
class WireSet:
    """Qubits and bits. A wire is *live* at a place if what it holds there can show in the outputs."""

    qubits: set[int] = field(default_factory=set)
    bits: set[int] = field(default_factory=set)

    def __or__(self, other: WireSet) -> WireSet:
        return WireSet(self.qubits | other.qubits, self.bits | other.bits)

    def __and__(self, other: WireSet) -> WireSet:
        return WireSet(self.qubits & other.qubits, self.bits & other.bits)

    def copy(self) -> WireSet:
        return WireSet(set(self.qubits), set(self.bits))

    def is_changed_by(self, operation: Operation) -> bool:
        return operation.bit in self.bits or not self.qubits.isdisjoint(operation.qubits)

    def step_back(self, operation: Operation) -> bool:
        """Turns the wires that are live after an operation into those before it. Says whether it matters.

        One that changes no live wire can be left out, since it keeps the trace.
        """
        if not self.is_changed_by(operation):
            return False
        self.qubits.update(operation.qubits)
        if operation.condition is None:
            self.bits.discard(operation.bit)
            if operation.name == RESET:
                self.qubits.discard(operation.qubits[0])
        self.bits |= bits_read(operation)
        return True


def changed_by(operations: Iterable[Operation]) -> WireSet:
    wires = WireSet()
    for operation in operations:
        wires.qubits.update(operation.qubits)
        wires.bits.add(operation.bit)
    wires.bits.discard(-1)
    return wires


def live_before(nodes: Sequence[Node], after: WireSet) -> WireSet:
    live = after.copy()
    for node in reversed(nodes):
        if isinstance(node, Loop):
            live = live_at_test(node, live)
        else:
            live.step_back(node.operation)
    return live


def live_at_test(loop: Loop, after: WireSet) -> WireSet:
    live = after | WireSet(bits=loop.test.bits())
    while (wider := live | live_before(loop.body, live)) != live:
        live = wider
    return live


def mattering(statements: Sequence[Statement], after: WireSet) -> list[Statement]:
    live = after.copy()
    return [statement for statement in reversed(statements) if live.step_back(statement.operation)][::-1]

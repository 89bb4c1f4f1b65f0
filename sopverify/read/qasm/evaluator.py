"""Evaluates expressions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from sopverify.circuit.angle import Angle
from sopverify.circuit.logic import FALSE, Logic
from sopverify.circuit.model import RESET, Operation
from sopverify.read import dialects, limits
from sopverify.read.classical import indexing, operators, turns, values
from sopverify.read.classical.flow import Flow, Variable
from sopverify.read.classical.reals import Weighted
from sopverify.read.classical.values import Array, RegisterSlice, Type, Value
from sopverify.read.classical.words import Word, boolean
from sopverify.read.qasm import nodes
from sopverify.read.qasm.nodes import Expression
from sopverify.read.qasm.scope import Scope
from sopverify.read.refusal import Refusal

_MIXED_QUBITS = ("declared qubits and physical qubits ($n) are mixed", "Use one kind throughout the file.")
_EXACT_ARITHMETIC = (
    "integer arithmetic that may overflow is read as exact; cast it to uint[n] to make it wrap"
)
_UNWRAPPED_ANGLE = (
    "arithmetic on an angle that is free or measured is read without wrapping at 2π; "
    "use a float if that is meant, or angles of a fixed width"
)
_UNWRAPPED_NUMBER = (
    "an angle is compared with a number outside [0, 2π), which is read as it stands; "
    "cast it to angle to make it wrap"
)
_OVERFLOWING = ("+", "-", "*", "**")
_MODULAR = ("+", "-", "*", "&", "|", "^")
"""The lowest bits of the result depend only on the lowest bits of the operands."""


class Evaluator:
    def __init__(self, flow: Flow, call: Callable[[nodes.Call], Value]) -> None:
        """`call` runs a function or a subroutine."""
        self.flow = flow
        self.builder = flow.builder
        self.scope = Scope(None, "file")
        self._call = call
        self._purpose = ""
        """Whether the expression is an "angle" or a "condition"; tools disagree on a few of these."""
        self._kept_bits: int | None = None
        """If only so many of the lowest bits of the expression are kept, an overflow beyond them is moot."""
        self._loop_reads = 0

    def value(self, node: Expression) -> Value:
        match node:
            case nodes.Literal():
                return node.value
            case nodes.Name():
                return self._named(node.name)
            case nodes.Index():
                return indexing.part_of(self.value(node.subject), self.selectors(node))
            case nodes.OperatorChain():
                return self._chain(node)[0]
            case nodes.Unary():
                return self._unary(node)
            case nodes.Call():
                kept, self._kept_bits = self._kept_bits, None
                result = self._call(node)
                self._kept_bits = kept
                return result
            case nodes.Cast():
                declared = self.type(node.type)
                return values.converted(self.stored(node.operand, declared), declared)
            case nodes.Listing():
                return Array(tuple(values.loaded(self.value(element)) for element in node.elements))
            case nodes.Measurement():
                return self._measured(node)

    def value_for(self, purpose: str, node: Expression, kept_bits: int | None = None) -> Value:
        outer = self._purpose, self._kept_bits
        self._purpose, self._kept_bits = purpose, kept_bits
        try:
            return self.value(node)
        finally:
            self._purpose, self._kept_bits = outer

    def stored(self, node: Expression, declared: Type | None) -> Value:
        """The value of an expression that is about to be converted to this type."""
        is_integer = declared is not None and declared.kind in ("bit", "int", "uint")
        return self.value_for("", node, declared.width if declared and is_integer else None)

    def integer(self, node: Expression) -> int:
        if isinstance(node, nodes.Literal) and isinstance(node.value, int):
            return node.value
        return values.as_integer(self.value_for("", node))

    def angle(self, node: Expression) -> Angle | Weighted:
        value = self.value_for("angle", node)
        return value if isinstance(value, Angle) else values.simplest(values.as_weighted(value))

    def condition(self, node: Expression) -> Logic:
        return self.builder.shared(values.as_condition(self.value_for("condition", node)))

    def qubits(self, node: Expression) -> RegisterSlice:
        value = self.value(node)
        if not isinstance(value, RegisterSlice) or not value.is_quantum:
            name = root_name(node)
            raise Refusal(f"'{name}' is not a qubit", "Check the order of the operands.", name)
        return value

    def type(self, node: nodes.TypeName) -> Type:
        width = None if node.width is None else self.integer(node.width)
        shape = tuple(map(self.integer, node.shape))
        least_width = 0 if node.kind in ("qubit", "bit") else 1
        if (width is not None and width < least_width) or any(size < 1 for size in shape):
            raise Refusal("this size is not positive", "Check the declaration.", "[")
        limits.WORD_BITS.check(math.prod(shape))
        if shape:
            limits.BITS.check(math.prod(shape) * (width or 1))
        return Type(node.kind, width, shape)

    def selectors(self, node: nodes.Index) -> list[indexing.Selector]:
        return [self._selector(index) for index in node.indices]

    def _selector(self, node: Expression | nodes.Range) -> indexing.Selector:
        if isinstance(node, nodes.Listing):
            return [self.integer(element) for element in node.elements]
        if not isinstance(node, nodes.Range):
            return self.integer(node)
        parts = (node.start, node.step, node.stop)
        start, step, stop = (None if part is None else self.integer(part) for part in parts)
        return indexing.Slice(start, 1 if step is None else step, stop)

    def loop_items(self, node: Expression | nodes.Range) -> tuple[Sequence[Value], int]:
        """The values of a loop, and their number, which may be too great for `len`."""
        if isinstance(node, nodes.Range):
            if node.start is None or node.stop is None:
                raise Refusal("the range of a loop needs both ends", "Write [start:stop].", "[")
            step = 1 if node.step is None else self.integer(node.step)
            numbers = indexing.inclusive_range(self.integer(node.start), step, self.integer(node.stop))
            return numbers, (numbers[-1] - numbers[0]) // step + 1 if numbers else 0
        value = values.with_bits(values.loaded(self.value(node)), self.builder.held)
        if isinstance(value, Word):
            return [boolean(bit) for bit in value.bits], len(value.bits)
        if not isinstance(value, Array):
            raise Refusal("a loop runs over a range, a set, an array or bits", "Loop over indices instead.")
        return value.elements, len(value.elements)

    def _named(self, name: str) -> Value:
        if name[0] == "$":
            return self._physical_qubit(name)
        try:
            symbol, scope = self.scope.find(name)
        except Refusal:
            meant = dialects.intended(name, self.builder.circuit.source)
            if meant == name or not isinstance(self.scope.file.symbols.get(meant), RegisterSlice):
                raise
            self.builder.effects += 1  # The name may yet be declared.
            return self._named(meant)
        if isinstance(symbol, Variable):
            self.builder.effects += 1
            self._loop_reads += symbol.is_loop_variable
            return symbol.value
        # The qubits of a gate are always 0, 1, ..., so they are as fixed as the globals.
        self.builder.effects += scope is not None and scope.kind not in ("file", "gate")
        return symbol

    def _physical_qubit(self, name: str) -> RegisterSlice:
        circuit = self.builder.circuit
        if circuit.qubit_registers:
            raise Refusal(*_MIXED_QUBITS, name)
        if self.scope.is_inside("gate"):
            raise Refusal(f"{name} cannot be used inside a gate", "Pass it as an operand.", name)
        qubit = int(name[1:].lstrip("0")[:20] or 0)
        limits.QUBITS.check(qubit + 1)
        circuit.qubit_count = max(circuit.qubit_count, qubit + 1)
        return RegisterSlice(True, (qubit,), is_single=True)

    def new_qubits(self, name: str, size: int) -> range:
        if self.builder.circuit.qubit_count and not self.builder.circuit.qubit_registers:
            raise Refusal(*_MIXED_QUBITS, name)
        return self.builder.qubit_register(name, size)

    def _measured(self, node: nodes.Measurement) -> Word:
        if self.scope.is_inside("gate"):
            raise Refusal("a gate cannot measure", "Use a 'def' instead.", "measure")
        qubits = self.qubits(node.qubits).indices
        outcomes = Word(tuple(map(self.builder.measured, qubits)))
        self.finish_measurement(node, qubits)
        return outcomes

    def finish_measurement(self, node: nodes.Measurement, qubits: Sequence[int]) -> None:
        """Does what a vendor's kind of measurement does beyond measuring."""
        readout = dialects.measurement(node.name)
        assert readout is not None
        if not readout.is_certain:
            self.builder.warn(f"'{node.name}' is read as a measurement in the computational basis")
        if readout.resets:
            self.builder.extend([Operation(RESET, (qubit,)) for qubit in qubits])

    def _unary(self, node: nodes.Unary) -> Value:
        if node.symbol == "!":
            return operators.unary("!", self.value_for(self._purpose, node.operand))
        operand = self.value(node.operand)
        result = operators.unary(node.symbol, operand)
        if turns.is_angle(operand) and not turns.is_wrapped(result):
            self.builder.warn(_UNWRAPPED_ANGLE)
        return result

    def _operand(self, node: Expression) -> tuple[Value, int]:
        """A value, and its width if it is an unsigned integer, or else 0."""
        if isinstance(node, nodes.OperatorChain):
            return self._chain(node)
        value = self.value(node)
        if isinstance(value, RegisterSlice) and not value.is_quantum:
            return value, 0 if len(value.indices) == 1 else len(value.indices)
        if isinstance(value, Word) and (
            value.kind == "uint" or (value.kind == "bit" and len(value.bits) > 1)
        ):
            return value, len(value.bits)
        if isinstance(node, nodes.Name) and isinstance(value, int | Word):
            symbol = self.scope.find(node.name)[0]
            if isinstance(symbol, Variable) and symbol.type.kind == "uint":
                return value, values.UNSIZED_WIDTH
        return value, 0

    def _chain(self, node: nodes.OperatorChain) -> tuple[Value, int]:
        """As `_operand`. Where tools that keep the width of the operands would wrap, it warns."""
        loop_reads, outer = self._loop_reads, self._kept_bits
        if outer and any(symbol not in _MODULAR for symbol, _ in node.rest):
            self._kept_bits = None
        result, width = self._operand(node.first)
        for symbol, operand in node.rest:
            if symbol in ("&&", "||"):
                result, width = self._short_circuit(symbol, values.as_condition(result), operand), 0
            elif symbol == "++":
                result, width = indexing.joined(result, self.value(operand)), 0
            else:
                right, right_width = self._operand(operand)
                result = self._binary(symbol, result, right, self._loop_reads != loop_reads)
                is_integer = isinstance(result, int | Word) and not turns.is_angle(result)
                width = max(width, right_width) if is_integer and symbol not in operators.COMPARISONS else 0
                is_moot = self._kept_bits is not None and self._kept_bits <= width
                if width and symbol in _OVERFLOWING and not is_moot and not _fits(result, width):
                    self.builder.warn(_EXACT_ARITHMETIC)
        self._kept_bits = outer
        return result, width

    def _short_circuit(self, symbol: str, left: Logic, operand: Expression) -> Value:
        if left.constant == (symbol == "||"):
            return boolean(left)
        start = len(self.builder.operations)
        right = self.value(operand)
        if left.constant is None and len(self.builder.operations) > start:
            raise Refusal(
                f"the right side of '{symbol}' acts on qubits, but only for some measurement results",
                "Make the call in a statement of its own.",
                symbol,
            )
        return operators.binary(symbol, boolean(left), right)

    def _binary(self, symbol: str, left: Value, right: Value, reads_loop_variable: bool) -> Value:
        if self._purpose == "angle" and symbol in ("/", "^"):
            first, second = values.known_integer(left), values.known_integer(right)
            if first is not None and second is not None:
                return self._disputed(symbol, first, second, reads_loop_variable)
        result = operators.binary(symbol, left, right)
        is_measured = isinstance(result, Word) and symbol in _OVERFLOWING and result.constant is None
        if is_measured and self._purpose == "condition" and not turns.is_angle(result):
            self.builder.warn(_EXACT_ARITHMETIC)
        if symbol in operators.COMPARISONS and turns.is_out_of_range(left, right):
            self.builder.warn(_UNWRAPPED_NUMBER)
        if turns.gives_angle(symbol, left, right) and symbol != "/" and not turns.is_wrapped(result):
            self.builder.warn(_UNWRAPPED_ANGLE)
        return result

    def _disputed(self, symbol: str, first: int, second: int, reads_loop_variable: bool) -> Value:
        """An operator on two integers in an angle."""
        if symbol == "^":
            raise Refusal("tools disagree on '^' in an angle of OpenQASM 3", "Write a power as **.", "^")
        if second and first % second:
            if reads_loop_variable:
                self.builder.warn(
                    "a division of a loop variable in an angle is read as real division, as Qiskit means it; "
                    "the specification would round it down"
                )
                return Angle.of(first) / second
            self.builder.warn(
                "in OpenQASM 3, a division of two integers rounds down, so 1/2 is 0; write 1.0/2 for a half"
            )
        return operators.binary("/", first, second)


def _fits(value: Value, width: int) -> bool:
    """Whether an integer surely lies in [0, 2^width)."""
    if isinstance(value, int):
        return not value >> width
    return isinstance(value, Word) and all(bit is FALSE for bit in (*value.bits[width:], value.sign))


def root_name(node: Expression) -> str:
    """The name that an operand indexes."""
    while isinstance(node, nodes.Index):
        node = node.subject
    return node.name if isinstance(node, nodes.Name) else "this"

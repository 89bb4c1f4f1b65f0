"""A quick way through plain statements: a gate call with no modifiers, a measurement or a reset, on
single qubits, and perhaps under an `if`.

It cuts the text into a name, angles, operands and a condition, and remembers what the evaluator made of
each. Whatever does not fit, faults included, is left to the interpreter.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from sopverify.circuit.angle import Angle
from sopverify.circuit.model import MEASURE, RESET, Operation
from sopverify.errors import InputError
from sopverify.read import dialects, modifiers
from sopverify.read.classical.values import RegisterSlice
from sopverify.read.composites import BuiltIn
from sopverify.read.qasm import nodes
from sopverify.read.qasm.calls import Calls
from sopverify.read.qasm.definitions import DefinedGate
from sopverify.read.qasm.memo import Known, Memo, known_as
from sopverify.read.qasm.parser import Parser, is_keyword
from sopverify.read.qasm.source import Source
from sopverify.read.refusal import Refusal

Meaning = TypeVar("Meaning")
Parse = Callable[[Parser], nodes.Expression]

DECIMAL = re.compile(r" ?(pi\*)?(-?[0-9]{1,30})\.([0-9]{0,30})(?:e(-[0-9]{1,2}))?(?(1)|(\*pi)?)")
"""The forms in which exporters write arbitrary angles: `0.25`, `pi*0.25` and `0.25*pi`."""
_MOST_PLACES = 129
_POWERS_OF_TEN = [10**places for places in range(_MOST_PLACES + 1)]

_new_tuple = tuple.__new__  # Twice as fast as calling a NamedTuple.


def recombined(text: str, memo: Memo) -> Known | None:
    """The commonest new statements, where just one part is new: `cx q[0], q[1]` and `rz(0.123) q[4]`."""
    head, parenthesis, rest = text.partition("(")
    angles: tuple[Angle, ...] = ()
    if parenthesis:
        number, _, operands = rest.partition(")")
        whole, _, fraction = number.partition(".")
        if not (fraction.isdigit() and whole.removeprefix("-").isdigit() and number.isascii()):
            return None
        rotation, qubits = memo.rotations.get(head), memo.operands.get(operands, ())
        if rotation is None or len(number) > _MOST_PLACES or len(qubits) != rotation[1]:
            return None
        line_ends, _count, name, controls = rotation
        angles = (Angle(0, int(whole + fraction), _POWERS_OF_TEN[len(fraction)]),)
    else:
        start, _, last = text.rpartition(",")
        opening, qubit = memo.openings.get(start), memo.qubits.get(last)
        if opening is None or qubit is None or qubit in opening[1]:
            return None
        line_ends, others, name, controls = opening
        qubits = (*others, qubit)
    operation = _new_tuple(Operation, (name, qubits, angles, controls, -1, None, None))
    known = memo.statements[text] = (line_ends, operation, ())
    return known


def cut_at_operands(text: str) -> tuple[str, str]:
    """The head and the operands of a call with no angles."""
    operands = text.lstrip().partition(" ")[2]
    return text[: len(text) - len(operands)], operands


def decimal_angle(text: str) -> Angle:
    """Of a text that matches DECIMAL."""
    decimal = DECIMAL.fullmatch(text)
    assert decimal
    return _angle_of(decimal)


def _angle_of(decimal: re.Match[str]) -> Angle:
    pi_before, whole, fraction, exponent, pi_after = decimal.groups()
    digits = int(whole + fraction)
    scale = _POWERS_OF_TEN[len(fraction) - int(exponent) if exponent else len(fraction)]
    return Angle(digits, 0, scale) if pi_before or pi_after else Angle(0, digits, scale)


class PlainStatements:
    def __init__(self, calls: Calls) -> None:
        self._calls = calls
        self._evaluator = calls.evaluator
        self._builder = calls.builder
        self._version = 0

    def read(self, text: str, memo: Memo, version: int, line: int) -> Known | None:
        """The operations of a statement whose text starts on `line`, if it is plain."""
        statement = text.lstrip()
        # The interpreter may evaluate the pieces again, so none may measure or call a subroutine.
        if "\n" in statement or (self._calls.definitions.subroutines and text.count("(") > 1):
            return None
        line_ends = text.count("\n")
        self._version, self._builder.line = version, line + line_ends
        if statement.startswith(("if(", "if (")):
            operations = self._conditional(statement[2:].lstrip(), memo)
            return None if operations is None else known_as(line_ends, operations)
        return self._unconditional(text, memo, line_ends)

    def _conditional(self, text: str, memo: Memo) -> list[Operation] | None:
        test, _, body = text.partition(")")
        condition = self._meaning(
            f"{test})", memo.conditions, Parser.parenthesised, self._evaluator.condition
        )
        if condition is None or condition.constant is not None:
            return None
        known = self._unconditional(body, memo, 0)
        if known is None:
            return None
        # A plain statement writes a bit only if it is one operation, so no later test can see the write.
        _, operation, operations = known
        return self._calls.flow.conditioned([operation] if operation else operations, condition)

    def _unconditional(self, text: str, memo: Memo, line_ends: int) -> Known | None:
        head, parenthesis, rest = text.partition("(")
        if parenthesis:
            arguments, _, operands = rest.rpartition(")")
        else:
            arguments, (head, operands) = "", cut_at_operands(text)
        gate = memo.heads.get(head) or self._learn_head(head, memo)
        if gate is None:
            operation = None if parenthesis else self._measure_or_reset(head.strip(), operands, memo)
            return operation and (line_ends, operation, ())
        qubits = memo.operands.get(operands) or self._qubits(operands, memo)
        if not qubits or len(qubits) != gate.qubit_count:
            return None
        angles = self._angles(arguments, memo) if arguments else ()
        if angles is None or len(angles) != gate.angle_count:
            return None
        if type(gate) is not BuiltIn or not gate.plain:
            return known_as(line_ends, modifiers.placed(self._calls.expansion(gate, angles), qubits))
        name, controls = gate.plain
        if not parenthesis and len(qubits) > 1 and operands in memo.operands:
            memo.openings[text.rpartition(",")[0]] = (line_ends, qubits[:-1], name, controls)
        return line_ends, _new_tuple(Operation, (name, qubits, angles, controls, -1, None, None)), ()

    def _measure_or_reset(self, first: str, rest: str, memo: Memo) -> Operation | None:
        if first == "reset":
            qubit = self._qubit(rest, memo)
            return None if qubit is None else Operation(RESET, (qubit,))
        if first == "measure":
            source, _, target = rest.partition("->")
        elif rest.startswith("= measure "):
            source, target = rest.removeprefix("= measure "), first
        else:
            return None
        bit = self._meaning(target, memo.bits, Parser.operand, self._single_bit)
        qubit = None if bit is None else self._qubit(source, memo)
        return None if bit is None or qubit is None else Operation(MEASURE, (qubit,), bit=bit)

    def _learn_head(self, head: str, memo: Memo) -> DefinedGate | BuiltIn | None:
        name = head.strip()
        if not name.isidentifier() or is_keyword(name, self._version):
            return None
        gate = self._calls.only_gate(name)
        if gate is not None:
            memo.heads[head] = gate
        if isinstance(gate, BuiltIn) and gate.plain and gate.angle_count == 1:
            memo.rotations[head] = (head.count("\n"), gate.qubit_count, *gate.plain)
        return gate

    def _qubits(self, text: str, memo: Memo) -> tuple[int, ...] | None:
        effects, qubits = self._builder.effects, []
        for operand in text.split(","):
            qubit = self._qubit(operand, memo)
            if qubit is None or qubit in qubits:
                return None
            qubits.append(qubit)
        result = tuple(qubits)
        if self._builder.effects == effects:
            memo.operands[text] = result
        return result

    def _qubit(self, text: str, memo: Memo) -> int | None:
        return memo.qubits.get(text) or self._meaning(text, memo.qubits, Parser.operand, self._single_qubit)

    def _angles(self, text: str, memo: Memo) -> tuple[Angle, ...] | None:
        angles = []
        for argument in text.split(","):
            if decimal := DECIMAL.fullmatch(argument):
                angles.append(_angle_of(decimal))
            elif (angle := self._meaning(argument, memo.angles, Parser.angle, self._fixed_angle)) is not None:
                angles.append(angle)
            else:
                return None
        return tuple(angles)

    def _meaning(
        self,
        text: str,
        table: dict[str, Meaning],
        parse: Parse,
        evaluate: Callable[[nodes.Expression], Meaning | None],
    ) -> Meaning | None:
        """What a piece of text means. The table keeps it, unless it depends on a variable."""
        meaning = table.get(text)
        if meaning is None and (node := _parsed(text, self._version, parse)):
            effects = self._builder.effects
            meaning = evaluate(node)
            if meaning is not None and self._builder.effects == effects:
                table[text] = meaning
        return meaning

    def _single_qubit(self, node: nodes.Expression) -> int | None:
        wires = self._evaluator.qubits(node)
        return wires.indices[0] if wires.is_single else None

    def _single_bit(self, node: nodes.Expression) -> int | None:
        wires = self._evaluator.value(node)
        if isinstance(wires, RegisterSlice) and not wires.is_quantum and len(wires.indices) == 1:
            return wires.indices[0]
        return None

    def _fixed_angle(self, node: nodes.Expression) -> Angle | None:
        if isinstance(node, nodes.Name) and re.fullmatch(dialects.LABEL, node.name):
            return None
        angle = self._evaluator.angle(node)
        return angle if isinstance(angle, Angle) else None


@lru_cache(maxsize=1 << 12)
def _parsed(text: str, version: int, parse: Parse) -> nodes.Expression | None:
    """The expression that is all of `text`, if it measures nothing."""
    if "measure" in text:
        return None
    try:
        parser = Parser(Source.of_fragment(text, version), 0, 0)
        node = parse(parser)
    except (Refusal, InputError):
        return None
    return node if parser.kind == "end" else None

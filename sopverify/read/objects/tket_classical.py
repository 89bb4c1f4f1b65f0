"""The operations of tket on bits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

from sopverify.circuit import logic
from sopverify.circuit.logic import Logic
from sopverify.read.classical import operators, values, words
from sopverify.read.classical.values import RegisterSlice, Value
from sopverify.read.refusal import Refusal

Writes = tuple[Sequence[int], Sequence[Logic]]
"""Bits, and their new values in terms of the old ones."""

KINDS = (
    "SetBits",
    "CopyBits",
    "RangePredicate",
    "ExplicitPredicate",
    "ExplicitModifier",
    "MultiBit",
    "ClExpr",
)

_TABLES: dict[str, Callable[[Sequence[Logic]], Logic]] = {
    "AND": logic.all_of,
    "OR": logic.any_of,
    "XOR": logic.parity_of,
    "NOT": lambda operands: logic.negation(*operands),
}
_OPERATORS = {
    "And": "&",
    "Or": "|",
    "Xor": "^",
    "Eq": "==",
    "Neq": "!=",
    "Lt": "<",
    "Gt": ">",
    "Leq": "<=",
    "Geq": ">=",
}
"""Those whose result does not depend on the width of a register, which tket leaves to the device."""


def in_range(bits: Sequence[int], lower: int, upper: int) -> Logic:
    """Whether the number with these bits, the lowest first, is in the range, both ends included."""
    number = RegisterSlice(False, list(bits))
    tests = [("==", lower)] if lower == upper else [(">=", lower), ("<=", upper)]
    return logic.all_of(values.as_condition(operators.binary(test, number, end)) for test, end in tests)


def writes_of(op: Any, bits: Sequence[int]) -> Writes:
    kind, old = op.type.name, [logic.bit(bit) for bit in bits]
    if kind == "SetBits":
        return bits, [logic.TRUE if value else logic.FALSE for value in op.values]
    if kind == "CopyBits":
        return bits[len(bits) // 2 :], old[: len(bits) // 2]
    if kind == "RangePredicate":
        return bits[-1:], [in_range(bits[:-1], op.lower, op.upper)]
    if kind == "MultiBit":
        size = len(bits) // op.multiplier
        parts = [writes_of(op.basic_op, bits[start : start + size]) for start in range(0, len(bits), size)]
        return [bit for part in parts for bit in part[0]], [value for part in parts for value in part[1]]
    if kind == "ClExpr":
        targets = [bits[place] for place in op.expr.output_posn]
        result = _value(op.expr.expr, op.expr, bits)
        return targets, values.as_word(result).resized(len(targets))
    if op.get_name() not in _TABLES:
        raise _not_supported(op.get_name())
    return bits[-1:], [_TABLES[op.get_name()](old if kind == "ExplicitModifier" else old[:-1])]


def _value(node: Any, wired: Any, bits: Sequence[int]) -> Value:
    kind = type(node).__name__
    if isinstance(node, int):
        return node
    if kind == "ClBitVar":
        return RegisterSlice(False, [bits[wired.bit_posn[node.index]]])
    if kind == "ClRegVar":
        return RegisterSlice(False, [bits[place] for place in wired.reg_posn[node.index]])
    name, operands = node.op.name, [_value(part, wired, bits) for part in node.args]
    if name in ("BitZero", "RegZero", "BitOne"):
        return int(name == "BitOne")
    if name == "BitNot":
        return words.boolean(logic.negation(values.as_condition(operands[0])))
    if name[3:] not in _OPERATORS:
        raise _not_supported(name)
    return reduce(lambda left, right: operators.binary(_OPERATORS[name[3:]], left, right), operands)


def _not_supported(name: str) -> Refusal:
    return Refusal(f"the classical operation {name} is not supported", "Write it with operations on bits.")

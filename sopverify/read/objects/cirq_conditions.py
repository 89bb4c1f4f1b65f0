"""Cirq's classical controls, as conditions on bits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import cirq
import sympy

from sopverify.circuit import logic
from sopverify.circuit.logic import Logic
from sopverify.read.classical import operators, values, words
from sopverify.read.classical.values import RegisterSlice, Value
from sopverify.read.refusal import Refusal

Records = Mapping[str, Sequence[Sequence[int]]]
"""For each key, the bits of each of its measurements so far. The first bit is the most significant."""

_ARITHMETIC = {
    "Equality": "==",
    "Unequality": "!=",
    "Add": "+",
    "Mul": "*",
    "StrictLessThan": "<",
    "LessThan": "<=",
    "StrictGreaterThan": ">",
    "GreaterThan": ">=",
}
_CONNECTIVES = {"And": logic.all_of, "Or": logic.any_of, "Xor": logic.parity_of}


def condition_of(control: Any, records: Records) -> Logic:
    if isinstance(control, cirq.KeyCondition):
        return logic.any_of(map(logic.bit, _bits(control.key, control.index, records)))
    if isinstance(control, cirq.SympyCondition):
        return values.as_condition(_value(control.expr, records))
    if type(control).__name__ == "BitMaskKeyCondition":
        return _masked(control, _bits(control.key, control.index, records)[::-1])
    raise Refusal(f"the condition {control} is not supported", "Write it as a SympyCondition.")


def _masked(control: Any, bits: Sequence[int]) -> Logic:
    mask = (1 << len(bits)) - 1 & (-1 if control.bitmask is None else control.bitmask)
    tests = [
        logic.bit(bit) if control.target_value >> place & 1 else logic.negation(logic.bit(bit))
        for place, bit in enumerate(bits)
        if mask >> place & 1
    ]
    is_equal = logic.FALSE if control.target_value & ~mask else logic.all_of(tests)
    return is_equal if control.equal_target else logic.negation(is_equal)


def _bits(key: Any, index: int, records: Records) -> Sequence[int]:
    try:
        return records[str(key)][index]
    except LookupError:
        raise Refusal(f"the key '{key}' has not been measured yet", "Measure before the condition.") from None


def _value(node: Any, records: Records) -> Value:
    kind = type(node).__name__
    if node.is_Integer or node in (sympy.true, sympy.false):
        return int(node) if node.is_Integer else int(bool(node))
    if kind == "Symbol":
        return RegisterSlice(False, list(_bits(node.name, -1, records))[::-1])
    if kind == "Indexed" and len(node.indices) == 1 and node.indices[0].is_Integer:
        bits, place = _bits(node.base.name, -1, records), int(node.indices[0])
        if -len(bits) <= place < len(bits):
            return RegisterSlice(False, [bits[place]])
    elif kind in _ARITHMETIC:
        operands = [_value(part, records) for part in node.args]
        return reduce(lambda left, right: operators.binary(_ARITHMETIC[kind], left, right), operands)
    elif kind in _CONNECTIVES or kind == "Not":
        parts = [values.as_condition(_value(part, records)) for part in node.args]
        return words.boolean(logic.negation(parts[0]) if kind == "Not" else _CONNECTIVES[kind](parts))
    raise Refusal(f"cannot read {node} in a condition", "Write it with sums, comparisons and connectives.")

"""Qiskit's parameter expressions and classical expressions, as exact values."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit, Parameter, ParameterExpression
from qiskit.circuit.classical import expr, types

from sopverify.circuit.angle import Angle
from sopverify.read.classical import indexing, operators, values
from sopverify.read.classical.flow import Variable
from sopverify.read.classical.values import RegisterSlice, Type, Value
from sopverify.read.doubles import real_of
from sopverify.read.refusal import Refusal

_ARITHMETIC = {"ADD": "+", "SUB": "-", "MUL": "*", "DIV": "/", "POW": "**"}
_FUNCTIONS = ("SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN", "EXP", "LOG", "ABS", "SIGN")
_UNARY = {"BIT_NOT": "~", "LOGIC_NOT": "!", "NEGATE": "-"}
_BINARY = _ARITHMETIC | {
    "BIT_AND": "&",
    "BIT_OR": "|",
    "BIT_XOR": "^",
    "LOGIC_AND": "&&",
    "LOGIC_OR": "||",
    "EQUAL": "==",
    "NOT_EQUAL": "!=",
    "LESS": "<",
    "LESS_EQUAL": "<=",
    "GREATER": ">",
    "GREATER_EQUAL": ">=",
    "SHIFT_LEFT": "<<",
    "SHIFT_RIGHT": ">>",
}


def parameter_names(parameters: Sequence[Any]) -> list[str]:
    """An element `x[0]` of a vector is `_x_0_`, as in Qiskit's OpenQASM, so that the two forms match."""
    names = [parameter.name for parameter in parameters]
    exported = [re.sub(r"^(\w+)\[([0-9]+)\]$", r"_\1_\2_", name) for name in names]
    return exported if len(set(exported)) == len(names) else names


def angle_of(parameter: Any, value_of: Callable[[Any], Value]) -> Angle:
    """A gate parameter. `value_of` gives the value of each `Parameter` in it."""
    if isinstance(parameter, Parameter):
        return values.as_real(value_of(parameter))
    if not isinstance(parameter, ParameterExpression):
        return real_of(parameter)
    if not parameter.parameters:
        return real_of(parameter.numeric())
    # Qiskit has no public way to walk an expression, short of SymPy. This is the form that QPY stores.
    steps = parameter._qpy_replay
    if not steps:
        return values.as_real(value_of(*parameter.parameters))
    stack: list[Value] = [0]
    for step in steps:
        given = [operand for operand in (step.lhs, step.rhs) if operand is not None]
        stack += [angle_of(operand, value_of) for operand in given]
        name = str(step.op).rpartition(".")[2]
        result = _replayed(name, stack)
        has_symbol = any(isinstance(operand, ParameterExpression) for operand in given)
        if has_symbol or len(given) < (1 if name in _FUNCTIONS else 2):
            stack.append(result)
        else:
            # Later steps spell a constant out again. Only the whole value is taken from the stack.
            stack[0] = result
    if len(stack) > 2:
        raise Refusal(f"cannot read the expression {parameter}", "Bind its parameters.")
    return values.as_real(stack[-1])


def _replayed(name: str, stack: list[Value]) -> Value:
    """The result of one step of a parameter expression, whose operands it takes off the stack."""
    if name in _FUNCTIONS:
        return operators.call(name.lower(), [stack.pop()])
    if name.removeprefix("R") not in _ARITHMETIC:
        raise Refusal(f"the function {name.lower()} of a parameter is not supported", "Bind the parameter.")
    right, left = stack.pop(), stack.pop()
    operands = (left, right) if name in _ARITHMETIC else (right, left)
    return operators.binary(_ARITHMETIC[name.removeprefix("R")], *operands)


def type_of(declared: Any) -> Type:
    if declared.kind is types.Uint:
        return Type("uint", declared.width)
    return Type({types.Bool: "bool", types.Float: "float"}.get(declared.kind, "duration"))


def value_of(node: Any, lookup: Callable[[Any], RegisterSlice | Variable]) -> Value:
    """A classical expression, a bit or a register. Every part wraps to its type, as in Qiskit."""
    if isinstance(node, Clbit | ClassicalRegister | expr.Var):
        found = lookup(node)
        return found.value if isinstance(found, Variable) else found
    declared = type_of(node.type)
    if declared.kind == "duration":
        return values.DURATION
    result: Value
    if isinstance(node, expr.Value):
        result = real_of(node.value) if declared.kind == "float" else int(node.value)
    elif isinstance(node, expr.Cast):
        result = value_of(node.operand, lookup)
    elif isinstance(node, expr.Unary) and node.op.name in _UNARY:
        result = operators.unary(_UNARY[node.op.name], value_of(node.operand, lookup))
    elif isinstance(node, expr.Binary) and node.op.name in _BINARY:
        result = operators.binary(
            _BINARY[node.op.name], value_of(node.left, lookup), value_of(node.right, lookup)
        )
    elif isinstance(node, expr.Index):
        result = indexing.part_of(
            value_of(node.target, lookup), [values.as_integer(value_of(node.index, lookup))]
        )
    else:
        raise Refusal(
            f"the expression {type(node).__name__} is not supported", "Write it with simpler operators."
        )
    return values.converted(result, declared)

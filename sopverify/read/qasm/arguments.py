"""Binds the arguments of a call to the parameters of a subroutine."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from sopverify.read.classical import indexing, values
from sopverify.read.classical.flow import Variable
from sopverify.read.classical.values import Array, RegisterSlice, Type, Value
from sopverify.read.qasm import nodes
from sopverify.read.qasm.evaluator import Evaluator, root_name
from sopverify.read.qasm.scope import Scope, Symbol
from sopverify.read.refusal import Refusal, counted
from sopverify.structs import NamedTuple

_REFERENCES = ("readonly", "mutable")


class _Reference(NamedTuple):
    """A part of an array variable: what is left after each bracket of indices in turn."""

    variable: Variable
    brackets: tuple[Sequence[indexing.Selector], ...]

    def part_of(self, whole: Value) -> Value:
        for selectors in self.brackets:
            whole = indexing.part_of(whole, selectors)
        return whole

    def with_part(self, whole: Value, part: Value) -> Value:
        if not self.brackets:
            return part
        first, inner = self.brackets[0], self._replace(brackets=self.brackets[1:])
        return indexing.with_part(whole, first, inner.with_part(indexing.part_of(whole, first), part))

    def places(self) -> list[Value]:
        """The positions of its elements in the flattened variable."""
        return list(values.flattened(self.part_of(_numbered(self.variable.type.shape))))


class Arguments:
    """Qubits and arrays are passed by reference, and the rest by value.

    A mutable slice is copied in and out. That is the same, since no other argument may overlap it.
    """

    def __init__(self, evaluator: Evaluator, node: nodes.SubroutineDefinition, call: nodes.Call) -> None:
        """Evaluates the arguments, in the scope of the caller."""
        if len(call.arguments) != len(node.parameters):
            wanted = counted(len(node.parameters), "argument")
            raise Refusal(
                f"'{node.name}' takes {wanted}, not {len(call.arguments)}", "Check the call.", node.name
            )
        self._evaluator = evaluator
        self._copies: list[tuple[_Reference, Variable]] = []
        pairs = zip(node.parameters, call.arguments, strict=True)
        self._given = [(parameter, self._evaluated(parameter, written)) for parameter, written in pairs]
        self._check_overlaps()

    def _evaluated(self, parameter: nodes.Parameter, written: nodes.Expression) -> Value | _Reference:
        evaluator, root, indices = self._evaluator, written, []
        while isinstance(root, nodes.Index):
            indices.append(root)
            root = root.subject
        if parameter.type.kind in _REFERENCES and isinstance(root, nodes.Name) and root.name[0] != "$":
            variable = evaluator.scope.find(root_name(root))[0]
            if isinstance(variable, Variable) and variable.type.shape:
                evaluator.builder.effects += 1
                return _Reference(variable, tuple(map(evaluator.selectors, reversed(indices))))
        return evaluator.value_for("", written)

    def _check_overlaps(self) -> None:
        wires = [value for _, value in self._given if isinstance(value, RegisterSlice) and value.is_quantum]
        qubits = [qubit for value in wires for qubit in value.indices]
        if len(set(qubits)) < len(qubits):
            raise Refusal("this call is given the same qubit twice", "Give each argument qubits of its own.")
        arrays = [
            (p.type.kind == "mutable", value) for p, value in self._given if isinstance(value, _Reference)
        ]
        for (is_mutable, first), (is_also_mutable, second) in combinations(arrays, 2):
            is_one_variable = is_mutable and is_also_mutable and not first.brackets and not second.brackets
            is_shared = first.variable is second.variable and (is_mutable or is_also_mutable)
            if is_shared and not is_one_variable and not set(first.places()).isdisjoint(second.places()):
                raise Refusal("a mutable argument overlaps another", "Pass parts with nothing in common.")

    def declare_in(self, scope: Scope) -> None:
        """The evaluator must be in this scope, since a width may name an earlier parameter."""
        for parameter, value in self._given:
            scope.declare(parameter.name, self._bound(parameter, value))

    def write_back(self) -> None:
        for reference, copy in self._copies:
            whole = reference.with_part(reference.variable.value, copy.value)
            self._evaluator.flow.store(reference.variable, whole)

    def _bound(self, parameter: nodes.Parameter, given: Value | _Reference) -> Symbol:
        kind, name = parameter.type.kind, parameter.name
        value = given.part_of(given.variable.value) if isinstance(given, _Reference) else given
        if kind in _REFERENCES:
            if not isinstance(value, Array):
                raise Refusal(f"the argument '{name}' must be an array", "Check the call.")
            return value if kind == "readonly" else self._mutable(name, given, value)
        declared = self._evaluator.type(parameter.type)
        if kind != "qubit":
            return self._evaluator.flow.variable(declared, value)
        size = 1 if declared.width is None else declared.width
        if not isinstance(value, RegisterSlice) or not value.is_quantum or len(value.indices) != size:
            raise Refusal(f"the argument '{name}' must be {counted(size, 'qubit')}", "Check the call.")
        return value._replace(is_single=declared.width is None)

    def _mutable(self, name: str, given: Value | _Reference, value: Array) -> Variable:
        if not isinstance(given, _Reference) or len(set(given.places())) < len(given.places()):
            raise Refusal(
                f"the mutable argument '{name}' must be an array variable, or a slice of one",
                "Pass its name, as in 'a' or 'a[1:2]'.",
            )
        if not given.brackets:
            return given.variable
        element = given.variable.type
        copy = self._evaluator.flow.variable(Type(element.kind, element.width, _shape_of(value)), value)
        self._copies.append((given, copy))
        return copy


def _shape_of(value: Value) -> tuple[int, ...]:
    if not isinstance(value, Array):
        return ()
    return (len(value.elements), *(_shape_of(value.elements[0]) if value.elements else ()))


def _numbered(shape: tuple[int, ...], number: int = 0) -> Value:
    if not shape:
        return number
    return Array(tuple(_numbered(shape[1:], number * shape[0] + index) for index in range(shape[0])))

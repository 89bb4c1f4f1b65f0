"""Calls of gates and subroutines."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from sopverify.circuit.angle import ZERO, Angle
from sopverify.circuit.model import Operation
from sopverify.read import dialects, limits, modifiers, repeats
from sopverify.read.classical import operators, values
from sopverify.read.classical.flow import RETURN, Flow, Variable
from sopverify.read.classical.measured_angles import with_measured_angles
from sopverify.read.classical.reals import Weighted
from sopverify.read.classical.values import Array, RegisterSlice, Type, Value
from sopverify.read.composites import BuiltIn
from sopverify.read.qasm import nodes
from sopverify.read.qasm.definitions import DefinedGate, Definition, Definitions, Subroutine
from sopverify.read.qasm.evaluator import Evaluator
from sopverify.read.qasm.gate_names import ANY, GateNames
from sopverify.read.qasm.memo import Memo
from sopverify.read.qasm.readouts import Readouts
from sopverify.read.qasm.scope import Scope, Symbol
from sopverify.read.qasm.source import Source
from sopverify.read.refusal import Refusal, suggestion

RESULT = "return"
"""The name under which a subroutine keeps its result. As a keyword, it cannot clash."""

_MOST_EXPANSIONS_KEPT = 4096
_REAL = Type("float")


class Calls:
    def __init__(self, flow: Flow, run: Callable[[nodes.Compound, Scope, Source], None]) -> None:
        """`run` runs a body."""
        self.flow = flow
        self.builder = flow.builder
        self.evaluator = Evaluator(flow, self._function)
        self.definitions = Definitions()
        self._run = run
        self._file_scope = self.evaluator.scope
        self._callers: list[Definition] = []
        self._memos: defaultdict[Definition, Memo] = defaultdict(Memo)
        self._names = GateNames(self.definitions, self.builder)
        self._readouts = Readouts(self.evaluator, self.gate)
        self._may_end: nodes.Expression | None = None

    @property
    def _caller(self) -> Definition | None:
        return self._callers[-1] if self._callers else None

    def only_gate(self, name: str) -> DefinedGate | BuiltIn | None:
        """A gate that this name means in every call with its number of angles and qubits."""
        return (
            None if name in self.definitions.subroutines else self._names.find(name, ANY, ANY, self._caller)
        )

    def gate(self, call: nodes.GateCall) -> None:
        if not call.operands and not call.modifiers and call.name in self.definitions.subroutines:
            self.whole_value(nodes.Call(call.name, call.arguments))
            return
        is_defined = call.name in self.definitions.gates or call.name in self.definitions.subroutines
        if not is_defined and self._readouts.run(call):
            return
        controls = [self._control_states(modifier) for modifier in call.modifiers]
        gate = self._names.checked(
            call.name, len(call.arguments), len(call.operands), sum(map(len, controls)), self._caller
        )
        angles = [self._angle(gate, position, argument) for position, argument in enumerate(call.arguments)]
        operands = [self.evaluator.qubits(operand) for operand in call.operands]

        def apply(fixed: tuple[Angle, ...]) -> None:
            self._apply(self._modified(gate, fixed, call.modifiers, controls), operands)

        is_rotation = isinstance(gate, BuiltIn) and gate.plain and gate.plain.name in modifiers.ROTATIONS
        is_additive = bool(is_rotation) and all(modifier.kind != "pow" for modifier in call.modifiers)
        with_measured_angles(self.flow, angles, is_additive, apply)

    def _angle(
        self, gate: DefinedGate | BuiltIn, position: int, argument: nodes.Expression
    ) -> Angle | Weighted:
        if isinstance(argument, nodes.Name) and re.fullmatch(dialects.LABEL, argument.name):
            if isinstance(gate, DefinedGate) and gate.ignores(position):
                return ZERO
            if not argument.name.isidentifier():
                remedy = "Only an argument that the body of the gate never uses may be anything else."
                raise Refusal(f"the angle '{argument.name}' is not a real number", remedy, argument.name)
        return self.evaluator.angle(argument)

    def _control_states(self, modifier: nodes.Modifier) -> tuple[int, ...]:
        if (modifier.kind, modifier.argument is None) in (("inv", False), ("pow", True)):
            raise Refusal(
                f"'{modifier.kind}' has the wrong arguments", "Write 'inv @' or 'pow(k) @'.", modifier.kind
            )
        if modifier.kind in ("inv", "pow"):
            return ()
        count = 1 if modifier.argument is None else self.evaluator.integer(modifier.argument)
        if count < 1:
            raise Refusal("the number of controls is not positive", "Check the modifier.", modifier.kind)
        limits.QUBITS.check(count)
        return (int(modifier.kind == "ctrl"),) * count

    def _modified(
        self,
        gate: DefinedGate | BuiltIn,
        angles: tuple[Angle, ...],
        written: Sequence[nodes.Modifier],
        controls: Sequence[tuple[int, ...]],
    ) -> list[Operation]:
        """The operations of a call, on qubits 0, 1, ... in the order of its operands."""
        operations = self.expansion(gate, angles)
        width = gate.qubit_count
        for modifier, states in zip(reversed(written), reversed(controls), strict=True):
            if modifier.kind != "inv" and any(
                old.name in ("u", "u2") and not old.controls for old in repeats.distinct(operations)
            ):
                self.builder.warn(
                    "a modifier on U, u2 or u3 shows their global phase; it is read as in Qiskit, MQT and "
                    "Braket, which differs from the specification"
                )
            if states:
                operations = modifiers.controlled(operations, width, states)
                width += len(states)
            elif modifier.argument is None:
                operations = modifiers.inverted(operations)
            else:
                exponent = values.as_real(self.evaluator.angle(modifier.argument))
                is_built_in = isinstance(gate, BuiltIn)
                operations = modifiers.raised(operations, width, exponent, is_built_in, self.builder)
        return operations

    def _apply(self, operations: list[Operation], operands: Sequence[RegisterSlice]) -> None:
        for qubits in self._broadcast(operands, len(operations)):
            self.builder.extend(modifiers.placed(operations, qubits))

    def _broadcast(self, operands: Sequence[RegisterSlice], length: int) -> Iterator[list[int]]:
        """Registers are taken in step, and single qubits repeat."""
        sizes = {len(operand.indices) for operand in operands if not operand.is_single}
        if len(sizes) > 1:
            raise Refusal(
                f"the registers of this gate differ in size: {min(sizes)} and {max(sizes)}",
                "Index them, or slice them to one size.",
            )
        count = sizes.pop() if sizes else 1
        self.builder.reserve(count * length)
        for position in range(count):
            qubits = [operand.indices[0 if operand.is_single else position] for operand in operands]
            if len(set(qubits)) < len(qubits):
                raise Refusal(
                    "this gate is given the same qubit twice", "Give each operand a qubit of its own."
                )
            yield qubits

    def expansion(self, gate: DefinedGate | BuiltIn, angles: tuple[Angle, ...]) -> list[Operation]:
        """The operations of a gate on qubits 0, 1, ... The caller must not change the list."""
        if isinstance(gate, BuiltIn):
            return gate.define(*angles)
        node = gate.node
        if node.body is None:
            if known := dialects.opaque(node.name, gate.angle_count, gate.qubit_count):
                return known.define(*angles)
            raise Refusal(
                f"the gate '{node.name}' is opaque, so it has no meaning to check",
                "Give it a body with 'gate', or decompose it before exporting.",
                node.name,
            )
        operations = gate.expansions.get(angles)
        if operations is None:
            if gate in self._callers:
                remedy = "A gate cannot recur. Check the names in the bodies."
                raise Refusal(f"the gate '{node.name}' is defined through itself", remedy, node.name)
            symbols: list[Symbol] = [Variable(_REAL, angle, 0, is_constant=True) for angle in angles]
            symbols += [RegisterSlice(True, (qubit,), is_single=True) for qubit in range(gate.qubit_count)]
            scope = Scope(self._file_scope, "gate", self._memos[gate])
            scope.symbols.update(zip(node.parameters + node.qubits, symbols, strict=True))
            start, effects = len(self.builder.operations), self.builder.effects
            self._enter(gate, node.body, scope)
            # The body sees nothing but its angles and constants.
            self.builder.effects = effects
            if len(gate.expansions) >= _MOST_EXPANSIONS_KEPT:
                gate.expansions.clear()
            operations = gate.expansions[angles] = repeats.interned(self.builder.take_from(start))
        return operations

    def _enter(self, definition: Definition, body: nodes.Compound, scope: Scope) -> None:
        limits.OPERATIONS.check(definition.size)
        run = partial(self._run, body, scope, definition.source)
        is_recursive = definition in self._callers
        self._callers.append(definition)
        if is_recursive:
            self.flow.open_ended(run)
        else:
            run()
        self._callers.pop()

    def _function(self, call: nodes.Call) -> Value:
        if call.name in self.definitions.subroutines:
            return self._subroutine(self.definitions.subroutines[call.name], call)
        if call.name in dialects.REFUSED:
            raise Refusal(*dialects.REFUSED[call.name], call.name)
        if call.name not in operators.BUILT_IN:
            known = [*operators.BUILT_IN, *self.definitions.subroutines]
            remedy = suggestion(
                call.name, known, "A subroutine must be defined with 'def' before it is used."
            )
            raise Refusal(f"unknown function '{call.name}'", remedy, call.name)
        return operators.call(call.name, [self.evaluator.value(argument) for argument in call.arguments])

    def whole_value(self, node: nodes.Expression, declared: Type | None = None) -> Value:
        """Evaluates all that a statement has to evaluate. Only then may a subroutine reach `end`.

        The caller does the rest of the statement with `Flow.unless_jumped`.
        """
        self._may_end = node
        return self.evaluator.stored(node, declared)

    def _subroutine(self, subroutine: Subroutine, call: nodes.Call) -> Value:
        node, evaluator, may_end = subroutine.node, self.evaluator, call is self._may_end
        if evaluator.scope.is_inside("gate"):
            raise Refusal("a gate cannot call a subroutine", "Make the caller a 'def' too.", node.name)
        from sopverify.read.qasm.arguments import Arguments

        arguments = Arguments(evaluator, node, call)
        scope = Scope(self._file_scope, "def", self._memos[subroutine])
        outer, evaluator.scope = evaluator.scope, scope
        arguments.declare_in(scope)
        result = None if node.result is None else self.flow.variable(evaluator.type(node.result))
        evaluator.scope = outer
        if result:
            scope.symbols[RESULT] = result
        self._enter(subroutine, node.body, scope)
        if result and self.flow.jump.value == 0:
            raise Refusal(f"'{node.name}' ends without returning a value", "Add a 'return'.", node.name)
        self.flow.land(RETURN)
        arguments.write_back()
        if self.flow.jump.value != 0 and not may_end:
            raise Refusal(
                f"'{node.name}' may reach 'end' in the middle of this statement",
                "Make the call in a statement of its own, or assign its result to a variable.",
                node.name,
            )
        return result.value if result else Array(())

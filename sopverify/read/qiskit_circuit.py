"""Reads Qiskit's `QuantumCircuit` objects."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from qiskit import circuit as qiskit
from qiskit.circuit import library
from qiskit.circuit.classical import expr

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.logic import Logic
from sopverify.circuit.model import MEASURE, RESET, Circuit, Layout, Operation
from sopverify.errors import InputError
from sopverify.read import dialects, limits, modifiers, qiskit_gates, unitaries
from sopverify.read.builder import Builder, room_to_build
from sopverify.read.classical import indexing, operators, values
from sopverify.read.classical.flow import BREAK, CONTINUE, Flow, Variable
from sopverify.read.classical.values import RegisterSlice, Value
from sopverify.read.doubles import real_of
from sopverify.read.qiskit_values import angle_of, parameter_names, type_of, value_of
from sopverify.read.qiskit_wires import declare_bits, declare_qubits
from sopverify.read.refusal import Refusal, counted
from sopverify.structs import NamedTuple

_RENAMED = {"global_phase": "gphase"}
_LONGEST_PARAMETER = 40
_WORK_PER_INSTRUCTION = 20

Restore = Callable[[Any, int, Callable[[str], None]], Any]
"""Given an operation, its width and a way to warn, gives the operation to read in its place."""


def from_qiskit(
    circuit: Any, name: str = "<circuit>", budget: Budget | None = None, restore: Restore | None = None
) -> Circuit:
    """Reads a `QuantumCircuit`. The source of the result is a listing with one line per instruction."""
    reader = _Reader(name, budget or Budget(), restore)
    try:
        with room_to_build():
            reader.read(circuit)
    except Refusal as refusal:
        line = reader.builder.line
        shown = reader.listing[line - 1] if line else ""
        raise InputError(refusal.cause, refusal.remedy, name, line, 0, shown) from None
    return reader.builder.circuit


class _Frame(NamedTuple):
    """What the wires and names of a circuit, a block or a definition stand for."""

    wires: dict[Any, int]
    names: dict[Any, Variable]
    """Classical variables, and the parameters of loops."""
    path: tuple[int, ...] | None
    """The position in the listing; None inside a definition, which is not listed."""


class _Reader:
    def __init__(self, name: str, budget: Budget, restore: Restore | None) -> None:
        self._restore = restore
        self._budget = budget
        self.builder = Builder(name)
        self.listing: list[str] = []
        self._flow = Flow(self.builder)
        self._lines: dict[tuple[int, ...], int] = {}
        self._free: dict[Any, Angle] = {}
        self._qubit_names: list[str] = []
        self._standard: dict[tuple[object, ...], list[Operation]] = {}
        self._depth = 0

    def read(self, source: Any) -> None:
        builder, circuit = self.builder, self.builder.circuit
        if not source.num_qubits:
            raise Refusal("the circuit has no qubits", "Check the step that built it.")
        limits.QUBITS.check(source.num_qubits)
        declare_qubits(source, builder)
        bits = declare_bits(source, builder)
        self._qubit_names = [f"{r.name}[{k}]" for r in circuit.qubit_registers for k in range(r.size)]
        circuit.parameters = parameter_names(source.parameters)
        self._free = dict(zip(source.parameters, map(Angle.parameter, circuit.parameters), strict=True))
        names = {}
        for variable in source.iter_input_vars():
            declared = type_of(variable.type)
            if declared.kind != "duration":
                raise Refusal(
                    f"the input variable '{variable.name}' has no value", "Use add_var, with a value."
                )
            names[variable] = self._flow.variable(declared)
        self._run(source, range(source.num_qubits), bits, names, ())
        circuit.source = "".join(f"{line}\n" for line in self.listing)
        if source.layout is not None:
            circuit.layout = Layout(
                tuple(source.layout.initial_index_layout(filter_ancillas=True)),
                tuple(source.layout.final_index_layout(filter_ancillas=True)),
            )

    def _run(
        self,
        source: Any,
        qubits: Sequence[int],
        bits: Sequence[int],
        names: dict[Any, Variable],
        path: tuple[int, ...] | None,
    ) -> None:
        self._depth += 1
        limits.NESTING.check(self._depth)
        wires = dict(zip([*source.qubits, *source.clbits], [*qubits, *bits], strict=True))
        declared = {new: self._flow.variable(type_of(new.type)) for new in source.iter_declared_vars()}
        frame = _Frame(wires, names | declared, path)
        if phase := self._angle(source.global_phase, frame):
            self.builder.add(gate("gphase", angles=[phase]))
        for position, item in enumerate(source.data):
            if self._flow.has_surely_jumped():
                break
            self._budget.spend(_WORK_PER_INSTRUCTION)
            self._flow.step()
            self._flow.unless_jumped(partial(self._instruction, item, frame, position))
        self._depth -= 1

    def _instruction(self, item: Any, frame: _Frame, position: int) -> None:
        qubits = tuple([frame.wires[qubit] for qubit in item.qubits])
        bits = [frame.wires[bit] for bit in item.clbits]
        if frame.path is not None:
            frame = frame._replace(path=(*frame.path, position))
            self._list(item, qubits, bits, frame.path or ())
        if item.is_standard_gate():
            self.builder.extend(self._standard_gate(item.name, item.params, qubits, frame))
        elif item.is_control_flow():
            self._control_flow(item.operation, qubits, bits, frame)
        else:
            self._operation(item.operation, qubits, bits, frame)

    def _list(self, item: Any, qubits: Sequence[int], bits: Sequence[int], path: tuple[int, ...]) -> None:
        if path not in self._lines:
            shown = (
                []
                if item.is_control_flow()
                else [" ".join(str(p).split())[:_LONGEST_PARAMETER] for p in item.params]
            )
            operands = ", ".join([self._qubit_names[q] if self._qubit_names else f"${q}" for q in qubits])
            text = f"{item.name}({', '.join(shown)}) {operands}" if shown else f"{item.name} {operands}"
            if bits and not item.is_control_flow():
                text += " -> " + ", ".join(map(self.builder.circuit.bit_name, bits))
            self.listing.append(" " * (len(path) - 1) + text.replace("\n", " ").rstrip())
            self._lines[path] = len(self.listing)
        self.builder.line = self._lines[path]

    def _angle(self, parameter: Any, frame: _Frame) -> Angle:
        def bound(symbol: Any) -> Value:
            if symbol in frame.names:
                self.builder.effects += 1
                return frame.names[symbol].value
            if symbol not in self._free:
                raise Refusal(
                    f"a definition uses '{symbol}', which is not a parameter of the circuit", "Bind it."
                )
            return self._free[symbol]

        return angle_of(parameter, bound)

    def _standard_gate(
        self, name: str, parameters: Sequence[Any], qubits: tuple[int, ...], frame: _Frame
    ) -> list[Operation]:
        is_numeric = all(type(parameter) is float for parameter in parameters)
        key = (name, qubits, *parameters) if is_numeric else ()
        if key in self._standard:
            return self._standard[key]
        known = dialects.built_in(_RENAMED.get(name, name), len(parameters), len(qubits))
        if known is None or (known.angle_count, known.qubit_count) != (len(parameters), len(qubits)):
            raise Refusal(f"the standard gate '{name}' is not known", "Decompose it first.")
        operations = modifiers.placed(known.define(*(self._angle(p, frame) for p in parameters)), qubits)
        if key:
            self._standard[key] = operations
        return operations

    def _operation(self, operation: Any, qubits: Sequence[int], bits: Sequence[int], frame: _Frame) -> None:
        builder = self.builder
        if isinstance(operation, qiskit.Barrier | qiskit.Delay):
            return
        if self._restore:
            operation = self._restore(operation, len(qubits), builder.warn)
        if operation.num_qubits != len(qubits) and not isinstance(
            operation, qiskit.BreakLoopOp | qiskit.ContinueLoopOp
        ):
            cause = f"'{operation.name}' acts on {counted(operation.num_qubits, 'qubit')}, not {len(qubits)}"
            raise Refusal(cause, "Check the step that built or saved the circuit.")
        if isinstance(operation, qiskit.Measure):
            builder.add(Operation(MEASURE, tuple(qubits), bit=bits[0]))
        elif isinstance(operation, qiskit.Reset):
            builder.add(Operation(RESET, tuple(qubits)))
        elif isinstance(operation, qiskit.BreakLoopOp | qiskit.ContinueLoopOp):
            self._flow.store(
                self._flow.jump, BREAK if isinstance(operation, qiskit.BreakLoopOp) else CONTINUE
            )
        elif isinstance(operation, qiskit.Store):
            self._store(operation.lvalue, self._value(operation.rvalue, frame), frame)
        elif (operations := self._composite(operation, frame)) is not None:
            builder.extend(modifiers.placed(operations, qubits))
        elif (definition := qiskit_gates.definition_of(operation)) is not None:
            if warning := qiskit_gates.approximation_warning(operation):
                builder.warn(warning)
            self._run(
                definition, qubits[: definition.num_qubits], bits[: definition.num_clbits], frame.names, None
            )
        elif hasattr(operation, "__array__"):
            builder.extend(modifiers.placed(self._of_matrix(operation), qubits))
        else:
            self._by_name(operation, qubits, bits)

    def _by_name(self, operation: Any, qubits: Sequence[int], bits: Sequence[int]) -> None:
        """A vendor's instruction, which has no definition."""
        builder, name = self.builder, operation.name
        readout = dialects.measurement(name)
        if readout and (len(qubits), len(bits), len(operation.params)) == (1, 1, 0):
            if not readout.is_certain:
                builder.warn(f"'{name}' is read as a measurement in the computational basis")
            builder.add(Operation(MEASURE, tuple(qubits), bit=bits[0]))
            if readout.resets:
                builder.add(Operation(RESET, tuple(qubits)))
        elif not (bits or operation.params) and (known := dialects.opaque(name, 0, len(qubits))):
            builder.extend(modifiers.placed(known.define(), qubits))
        else:
            cause = f"'{name}' has no definition, so it has no meaning to check"
            raise Refusal(cause, "Give it one, or remove it.")

    def _composite(self, operation: Any, frame: _Frame) -> list[Operation] | None:
        """The gates on qubits 0, 1, ... of an operation that is better not read from its definition."""
        if isinstance(operation, library.UnitaryGate):
            return self._of_matrix(operation)
        if isinstance(operation, library.PermutationGate):
            return qiskit_gates.swaps([int(source) for source in operation.pattern])
        if isinstance(operation, qiskit.AnnotatedOperation):
            return self._annotated(operation, frame)
        if qiskit_gates.is_plainly_controlled(operation):
            count = operation.num_ctrl_qubits
            base = self._gates_of(operation.base_gate, frame)
            return modifiers.controlled(
                base, operation.num_qubits - count, qiskit_gates.control_states(operation)
            )
        return None

    def _of_matrix(self, operation: Any) -> list[Operation]:
        width = operation.num_qubits
        limits.MATRIX_QUBITS.check(width)
        self.builder.note_rounding("a gate that is given by its matrix")
        return modifiers.placed(
            unitaries.decomposed(qiskit_gates.matrix_of(operation), width), range(width)[::-1]
        )

    def _gates_of(self, operation: Any, frame: _Frame) -> list[Operation]:
        qubits = tuple(range(operation.num_qubits))
        if isinstance(operation, qiskit.Gate) and qiskit.CircuitInstruction(operation).is_standard_gate():
            return self._standard_gate(operation.name, operation.params, qubits, frame)
        if operation.num_clbits:
            raise Refusal("an operation on bits cannot have modifiers", "Remove them.")
        start = len(self.builder.operations)
        self._operation(operation, qubits, (), frame)
        return self.builder.take_from(start)

    def _annotated(self, operation: Any, frame: _Frame) -> list[Operation]:
        base = qiskit_gates.as_operation(operation.base_op)
        operations, width = self._gates_of(base, frame), base.num_qubits
        for modifier in operation.modifiers:
            if isinstance(modifier, qiskit.ControlModifier):
                operations = modifiers.controlled(operations, width, qiskit_gates.control_states(modifier))
                width += modifier.num_ctrl_qubits
            elif isinstance(modifier, qiskit.PowerModifier):
                operations = modifiers.raised(operations, width, real_of(modifier.power), False, self.builder)
            elif isinstance(modifier, qiskit.InverseModifier):
                operations = modifiers.inverted(operations)
            else:
                raise Refusal(
                    f"the modifier {type(modifier).__name__} is not known", "Decompose the gate first."
                )
        return operations

    def _place(self, target: Any, frame: _Frame) -> RegisterSlice | Variable:
        """The bits or the variable that a name stands for."""
        if isinstance(target, expr.Var) and target.standalone:
            self.builder.effects += 1
            return frame.names[target]
        target = target.var if isinstance(target, expr.Var) else target
        bits = [target] if isinstance(target, qiskit.Clbit) else target
        return RegisterSlice(False, [frame.wires[bit] for bit in bits])

    def _value(self, node: Any, frame: _Frame) -> Value:
        return value_of(node, partial(self._place, frame=frame))

    def _condition(self, condition: Any, frame: _Frame) -> Logic:
        if isinstance(condition, tuple):
            return values.as_condition(
                operators.binary("==", self._value(condition[0], frame), int(condition[1]))
            )
        return values.as_condition(self._value(condition, frame))

    def _store(self, target: Any, value: Value, frame: _Frame) -> None:
        selectors: list[indexing.Selector] = []
        if isinstance(target, expr.Index):
            selectors, target = [values.as_integer(self._value(target.index, frame))], target.target
        place = self._place(target, frame)
        if isinstance(place, Variable):
            self._flow.store(place, indexing.with_part(place.value, selectors, value))
        elif isinstance(bits := indexing.part_of(place, selectors), RegisterSlice):
            self.builder.assign(bits.indices, indexing.as_bits(value, len(bits.indices), bits.is_single))

    def _control_flow(
        self, operation: Any, qubits: Sequence[int], bits: Sequence[int], frame: _Frame
    ) -> None:
        def block(number: int, names: dict[Any, Variable] = frame.names) -> None:
            path = None if frame.path is None else (*frame.path, number)
            self._run(operation.blocks[number], qubits, bits, names, path)

        flow = self._flow
        if isinstance(operation, qiskit.IfElseOp):
            otherwise = partial(block, 1) if len(operation.blocks) > 1 else None
            flow.if_else(self._condition(operation.condition, frame), partial(block, 0), otherwise)
        elif isinstance(operation, qiskit.WhileLoopOp):
            flow.while_true(partial(self._condition, operation.condition, frame), partial(block, 0))
        elif isinstance(operation, qiskit.ForLoopOp):
            numbers, symbol, _ = operation.params
            declared = type_of(symbol.type) if isinstance(symbol, expr.Var) else values.Type("int")
            flow.for_each(
                numbers,
                len(numbers),
                lambda n: block(0, frame.names | {symbol: flow.loop_variable(declared, int(n))}),
            )
        elif isinstance(operation, qiskit.SwitchCaseOp):
            cases = [(labels, partial(block, n)) for n, (labels, _) in enumerate(operation.cases_specifier())]
            default = cases.pop()[1] if cases and qiskit.CASE_DEFAULT in cases[-1][0] else None
            flow.switch(self._value(operation.target, frame), cases, default)
        elif isinstance(operation, qiskit.BoxOp):
            block(0)
        else:
            raise Refusal(f"the control flow '{operation.name}' is not supported", "Unroll it first.")

"""The medium of Qiskit's `QuantumCircuit`. A step's form is its operation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from qiskit import circuit as qiskit
from qiskit.circuit.library import get_standard_gate_name_mapping

from sopverify.errors import InputError
from sopverify.problem.wire_lists import Kind
from sopverify.shrink.sketch import Sketch, SketchItem, Wire, plainer_angles

_STANDARD = get_standard_gate_name_mapping()
_CLASSICAL = ("store", "break_loop", "continue_loop")


class InQiskit:
    def __init__(self, circuit: Any) -> None:
        self._circuit = circuit
        self._wires = {bit: self._wire("qubit", bit) for bit in circuit.qubits}
        self._wires |= {bit: self._wire("classical", bit) for bit in circuit.clbits}
        self._bits = {wire: bit for bit, wire in self._wires.items()}
        self._registers = {register.name: register for register in (*circuit.qregs, *circuit.cregs)}
        steps, line = [], 1
        for item in circuit.data:
            steps.append(self._step(item, self._wires, line))
            line += _listed_lines(item.operation)
        self.whole = Sketch(tuple(steps), tuple(self._bits))

    def _wire(self, kind: Kind, bit: Any) -> Wire:
        """A bit in no register has one to itself, under a name that no register can have."""
        index, homes = self._circuit.find_bit(bit)
        return Wire(kind, homes[0][0].name, homes[0][1]) if homes else Wire(kind, f"{kind} {index}", 0)

    def _step(self, item: Any, wires: Mapping[Any, Wire], line: int) -> SketchItem:
        """A condition or a store names the circuit's own bits and registers, so it needs those whole."""
        step = SketchItem(item.operation, tuple(wires[bit] for bit in item.qubits + item.clbits), line)
        if not item.is_control_flow() and item.name != "store":
            return step
        named = {wire.register for wire in (step.wires or self._bits) if wire.kind == "classical"}
        return step._replace(implied=tuple(wire for wire in self._bits if wire.register in named))

    def _steps_inside(self, body: Any, step: SketchItem) -> list[SketchItem]:
        wires = dict(zip(body.qubits + body.clbits, step.wires, strict=True))
        return [self._step(item, wires, step.line) for item in body.data]

    def _stands_alone(self, block: Any, step: SketchItem) -> bool:
        """Whether the instructions of a block mean anything outside it."""
        own_bits = [self._bits[wire] for wire in step.wires if wire.kind == "classical"]
        is_loop = isinstance(step.form, qiskit.ForLoopOp | qiskit.WhileLoopOp)
        is_plain = not any(item.is_control_flow() or item.name in _CLASSICAL for item in block.data)
        return not block.num_declared_vars and (is_plain or (not is_loop and list(block.clbits) == own_bits))

    def written(self, sketch: Sketch) -> Any:
        if not sketch.busy_wires.issubset(sketch.wires):
            raise InputError("a condition needs a bit that was cut")
        circuit, bits = self._empty(sketch)
        for step in sketch.steps:
            qubits = [bits[wire] for wire in step.wires if wire.kind == "qubit"]
            clbits = [bits[wire] for wire in step.wires if wire.kind != "qubit"]
            circuit.append(step.form, qubits, clbits)
        return circuit

    def _empty(self, sketch: Sketch) -> tuple[Any, dict[Wire, Any]]:
        if len(sketch.wires) == len(self._bits):
            return self._circuit.copy_empty_like(), self._bits
        circuit = qiskit.QuantumCircuit(name=self._circuit.name, global_phase=self._circuit.global_phase)
        bits: dict[Wire, Any] = {}
        for name, wires in sketch.registers.items():
            if (register := self._registers.get(name)) is None:
                register = [self._bits[wire] for wire in wires]
                circuit.add_bits(register)
            else:
                # Conditions name the old register.
                register = register if len(wires) == register.size else type(register)(len(wires), name)
                circuit.add_register(register)
            bits.update(zip(wires, register, strict=True))
        for variable in self._circuit.iter_input_vars():
            circuit.add_input(variable)
        for variable in self._circuit.iter_declared_vars():
            circuit.add_uninitialized_var(variable)
        return circuit, bits

    def parts(self, step: SketchItem, sketch: Sketch) -> Iterator[Sequence[SketchItem]]:
        operation = step.form
        if isinstance(operation, qiskit.ControlFlowOp):
            yield from (self._steps_inside(b, step) for b in operation.blocks if self._stands_alone(b, step))
            if sum(map(len, operation.blocks)) > 1:
                yield [step._replace(form=one) for one in _one_instruction_each(operation)]
        elif operation.name not in _STANDARD:
            if isinstance(operation, qiskit.ControlledGate) and operation.num_ctrl_qubits > 1:
                count, state = operation.num_ctrl_qubits - 1, operation.ctrl_state >> 1
                narrower = operation.base_gate.control(count, ctrl_state=state, annotated=False)
                if narrower.num_qubits == operation.num_qubits - 1:
                    yield [step._replace(form=narrower, wires=step.wires[1:])]
            if getattr(operation, "definition", None) is not None:
                yield self._steps_inside(operation.definition, step)

    def plainer(self, step: SketchItem) -> Iterator[SketchItem]:
        standard = _STANDARD.get(step.form.name)
        if not isinstance(standard, qiskit.Gate) or standard.base_class is not step.form.base_class:
            return
        angles = step.form.params
        for k, angle in enumerate(angles):
            for _, plain in plainer_angles(angle if isinstance(angle, int | float) else None):
                yield step._replace(form=standard.base_class(*angles[:k], plain, *angles[k + 1 :]))


def _one_instruction_each(operation: Any) -> Iterator[Any]:
    """Copies of a control-flow operation, each with one of the instructions in its blocks."""
    for position, block in enumerate(operation.blocks):
        for item in block.data:
            blocks = [other.copy_empty_like() for other in operation.blocks]
            blocks[position].append(item)
            yield operation.replace_blocks(blocks)


def _listed_lines(operation: Any) -> int:
    """Suspects count the instructions inside blocks too."""
    blocks = operation.blocks if isinstance(operation, qiskit.ControlFlowOp) else ()
    return 1 + sum(_listed_lines(item.operation) for block in blocks for item in block.data)

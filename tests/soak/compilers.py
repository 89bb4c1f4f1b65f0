"""Programs through Qiskit's transpiler."""

import math
from functools import cache, reduce

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit, Parameter, ParameterExpression
from qiskit.circuit.classical import expr
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import CouplingMap, PassManager, generate_preset_pass_manager

from tests.oracle import Condition, If, Op, Program

_BASES = (("rz", "sx", "x", "cx"), ("rz", "sx", "x", "cz"), ("rz", "sx", "x", "ecr"), ("u", "cx"))
_STANDARD = get_standard_gate_name_mapping()


def transpiled(rng, source, level):
    """The program compiled for a line of qubits, and the wires on which each qubit starts and ends."""
    width = max(2, source.qubit_count + rng.choice([0, 0, 1]))
    compiled = _pass_manager(level, rng.choice(_BASES), width).run(_to_qiskit(source))
    # Qiskit's exporters write an angle near a fraction of pi as that fraction.
    snaps = rng.random() < 0.8
    body = _statements(compiled, range(width), range(source.bit_count), snaps)
    if source.is_pure and rng.random() < 0.3:
        body += (Op("gphase", (), (_angle(compiled.global_phase, snaps),)),)
    layout = compiled.layout.initial_index_layout(True), compiled.layout.final_index_layout()
    return Program((("q", width),), source.cregs, body), *layout


def optimised(rng, source, level, passes=()):
    """The program after the passes and the optimiser, with every qubit left in its place."""
    circuit = PassManager(passes).run(_to_qiskit(source)) if passes else _to_qiskit(source)
    compiled = _optimiser(level, rng.choice(_BASES)).run(circuit)
    return source.with_body(_statements(compiled, range(source.qubit_count), (), rng.random() < 0.8))


@cache
def _optimiser(level, basis):
    return generate_preset_pass_manager(
        level, basis_gates=list(basis), routing_method="none", seed_transpiler=1, qubits_initially_zero=False
    )


@cache
def _pass_manager(level, basis, width):
    line = CouplingMap.from_line(width)
    return generate_preset_pass_manager(
        level,
        basis_gates=[*basis, "if_else"],
        coupling_map=line,
        seed_transpiler=1,
        qubits_initially_zero=False,
    )


def _to_qiskit(source):
    registers = {name: ClassicalRegister(size, name) for name, size in source.cregs}
    circuit = QuantumCircuit(QuantumRegister(source.qubit_count, "q"), *registers.values())
    names = {"pi": math.pi, **{name: Parameter(name) for name in source.parameters}}

    def test(condition):
        if condition.kind == "number" and (name := source.register_of(condition.bits)):
            return registers[name], condition.value
        bits = [circuit.clbits[bit] for bit in condition.bits]
        if len(bits) == 1:
            return bits[0], condition.value
        parity = reduce(expr.bit_xor, bits)
        return parity if condition.value else expr.logic_not(parity)

    def add(body):
        for statement in body:
            if isinstance(statement, If):
                with circuit.if_test(test(statement.condition)) as otherwise:
                    add(statement.then)
                if statement.otherwise:
                    with otherwise:
                        add(statement.otherwise)
            else:
                gate = _STANDARD[statement.name].base_class(*(eval(str(a), names) for a in statement.angles))
                circuit.append(gate, statement.qubits, [statement.bit] if statement.name == "measure" else [])

    add(source.body)
    return circuit


def _statements(circuit, qubits, bits, snaps):
    qubit_of = dict(zip(circuit.qubits, qubits, strict=True))
    bit_of = dict(zip(circuit.clbits, bits, strict=True))
    body = []
    for instruction in circuit.data:
        operands = tuple(qubit_of[qubit] for qubit in instruction.qubits)
        targets = [bit_of[bit] for bit in instruction.clbits]
        if instruction.name == "if_else":
            branches = (
                _statements(block, operands, targets, snaps) for block in instruction.operation.blocks
            )
            body.append(If(_condition(instruction.operation.condition, bit_of), *branches))
        else:
            angles = tuple(_angle(angle, snaps) for angle in instruction.params)
            body.append(Op(instruction.name, operands, angles, *targets))
    return tuple(body)


def _condition(condition, bit_of):
    if isinstance(condition, tuple):
        tested, value = condition
        bits = [tested] if isinstance(tested, Clbit) else tested
        return Condition("number", tuple(bit_of[bit] for bit in bits), int(value))
    bits = tuple(bit_of[variable.var] for variable in expr.iter_vars(condition))
    return Condition("parity", bits, int(not isinstance(condition, expr.Unary)))


def _angle(angle, snaps):
    if isinstance(angle, ParameterExpression) and angle.parameters:
        return str(angle)
    sixteenths = float(angle) * 16 / math.pi
    if snaps and abs(sixteenths - round(sixteenths)) < 1e-12:
        return f"{round(sixteenths)}*pi/16"
    return float(angle)

"""A circuit or a side of a witness as OpenQASM 3, in the part of the language that Qiskit's loader takes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import count

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import operation_of, steps_of
from sopverify.circuit.logic import Logic, all_of, negation
from sopverify.circuit.logic import bit as value_of_bit
from sopverify.circuit.model import ASSIGN, END_WHILE, MEASURE, RESET, WHILE, Circuit, Operation, Register
from sopverify.evidence.witness import Witness
from sopverify.problem.question import Port, Side

RESULT = "result"
SUCCESS = "success"

_PLAIN = {"x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "p", "rx", "ry", "rz", "swap"}
_CONTROLLED = {"cx", "cy", "cz", "ch", "cp", "crx", "cry", "crz", "cswap", "ccx"}
_MAX_NESTING = 8


def witness_program(side: Side, witness: Witness, postselects: bool = False) -> str:
    """Prepares the input, runs the circuit, changes basis, and measures into the register RESULT.

    Under post-selection, the bit SUCCESS says whether the run is kept.
    """
    circuit = side.circuit
    held = [port.position for port in side.outputs if port.kind == "qubit"]
    width = max([circuit.qubit_count - 1, *side.inputs, *held]) + 1
    references = range(width, width + witness.references)
    ports = [*side.outputs, *(Port("qubit", qubit) for qubit in references)]
    writer = _Writer(references.stop, witness.parameters)
    # A measured bit of the circuit is simply kept in the result register.
    writer.bits = {
        ports[j].position: f"{RESULT}[{k}]" for k, j in enumerate(witness.measured) if ports[j].kind == "bit"
    }
    for j in sorted({qubit for gate in witness.analyse for qubit in gate.qubits}):
        if ports[j].kind == "zero":
            ports[j] = Port("qubit", writer.new_qubit())
    writer.section("Prepare the input.", witness.prepare, [*side.inputs, *references])
    scratch = [writer.new_qubit() for _ in range(circuit.scratch_qubit_count)]
    writer.section("Run the circuit.", circuit.operations, [*range(width), *scratch])
    if postselects:
        tests = [
            value_of_bit(k) if value else negation(value_of_bit(k)) for k, value in side.selected.items()
        ]
        writer.bits[circuit.bit_count] = f"{SUCCESS}[0]"
        writer.section(
            "Is the run kept?", [Operation(ASSIGN, bit=circuit.bit_count, value=all_of(tests))], ()
        )
    writer.section("Change the basis.", witness.analyse, [port.position for port in ports])
    for k, j in enumerate(witness.measured):
        if ports[j].kind == "qubit":
            writer.lines.append(f"{RESULT}[{k}] = measure q[{ports[j].position}];")
    declarations = ["OPENQASM 3.0;", 'include "stdgates.inc";', f"qubit[{max(1, writer.qubit_count)}] q;"]
    if work_bits := next(writer.work_bits):
        declarations.append(f"bit[{work_bits}] work;")
    sizes = {RESULT: len(witness.measured), SUCCESS: int(postselects)}
    declarations += [f"bit[{size}] {name};" for name, size in sizes.items() if size]
    return "\n".join([*declarations, *writer.lines, ""])


def circuit_program(circuit: Circuit) -> str:
    """A circuit with no free parameters, gate by gate, on registers with the names of its own."""
    writer = _Writer(circuit.qubit_count, {})
    writer.bits = {bit: circuit.bit_name(bit) for r in circuit.bit_registers for bit in r.indices}
    writer.section("The circuit.", circuit.operations, range(circuit.qubit_count))
    registers = circuit.qubit_registers
    if writer.qubit_count != sum(r.size for r in registers) or not all(map(_is_nameable, registers)):
        registers = [Register("q", 0, writer.qubit_count)]
    names = [f"{r.name}[{k}]" for r in registers for k in range(r.size)]
    bits = [*circuit.bit_registers, Register("work", 0, next(writer.work_bits))]
    lines = ["OPENQASM 3.0;", 'include "stdgates.inc";']
    lines += [f"qubit[{r.size}] {r.name};" for r in registers if r.size]
    lines += [f"bit[{r.size}] {r.name};" for r in bits if r.size]
    lines += [re.sub(r"\bq\[(\d+)\]", lambda index: names[int(index[1])], line) for line in writer.lines[1:]]
    return "\n".join([*lines, ""])


def _is_nameable(register: Register) -> bool:
    """Other formats have wires with names such as `1` or `x`."""
    return register.name.isidentifier() and register.name not in {*_PLAIN, *_CONTROLLED, "id", "U", "pi"}


class _Writer:
    """Qiskit's loader has no classical arithmetic, so expressions are worked out on one helper qubit."""

    def __init__(self, qubit_count: int, parameters: Mapping[str, Angle]) -> None:
        self.qubit_count = qubit_count
        self.bits: dict[int, str] = {}
        self.work_bits = count()
        self.lines: list[str] = []
        self._parameters = parameters
        self._helper = ""
        self._loops: list[tuple[Logic, str | None]] = []
        self._tests: dict[Logic, list[str]] = {}
        """For each expression, tests of single bits that all pass exactly when it holds."""

    def new_qubit(self) -> int:
        self.qubit_count += 1
        return self.qubit_count - 1

    def section(self, title: str, operations: Sequence[Operation], qubits: Sequence[int]) -> None:
        if operations:
            self.lines.append(f"// {title}")
        for operation in operations:
            if operation.name in (WHILE, END_WHILE):
                self._loop_end(operation)
                continue
            tests = [] if operation.condition is None else self._tests_of(operation.condition)
            renamed = operation._replace(qubits=tuple(qubits[qubit] for qubit in operation.qubits))
            statements = self._statements(renamed)
            self.lines += _guarded(tests, statements)
            if operation.name in (MEASURE, ASSIGN):
                self._tests.clear()

    def _loop_end(self, end: Operation) -> None:
        """A test that is more than one bit is worked out before the loop, and again after each round."""
        if end.condition:
            is_plain = end.condition.kind == "bit"
            self._loops.append((end.condition, None if is_plain else self._new_bit()))
        test, saved = self._loops[-1] if end.condition else self._loops.pop()
        if saved:
            self.lines += self._parity_into(saved, [self._tests_of(test)])
        self.lines.append(f"while ({saved or self._tests_of(test)[0]}) {{" if end.condition else "}")
        self._tests.clear()

    def _bit(self, bit: int) -> str:
        if bit not in self.bits:
            self.bits[bit] = self._new_bit()
        return self.bits[bit]

    def _new_bit(self) -> str:
        return f"work[{next(self.work_bits)}]"

    def _statements(self, operation: Operation) -> list[str]:
        if operation.name == MEASURE:
            return [f"{self._bit(operation.bit)} = measure q[{operation.qubits[0]}];"]
        if operation.name == RESET:
            return [f"reset q[{operation.qubits[0]}];"]
        if operation.name == ASSIGN:
            assert operation.value is not None
            return self._parity_into(self._bit(operation.bit), [self._tests_of(operation.value)])
        angles = tuple(
            angle.substitute(self._parameters) if angle.atoms else angle for angle in operation.angles
        )
        return _gate_statements(operation._replace(angles=angles))

    def _tests_of(self, logic: Logic) -> list[str]:
        if logic not in self._tests:
            for part in logic.parts():
                if part not in self._tests:
                    self._tests[part] = self._tests_of_part(part)
        return self._tests[logic]

    def _tests_of_part(self, part: Logic) -> list[str]:
        operands = [self._tests[operand] for operand in part.operands]
        if part.kind == "bit":
            tests = [self._bit(part.bit)]
        elif part.kind == "xor":
            tests = [self._saved(operands)]
        else:
            tests = [test for operand in operands for test in operand]
            while len(tests) > _MAX_NESTING:
                tests = [*tests[_MAX_NESTING:], self._saved([tests[:_MAX_NESTING]])]
        if not part.negated:
            return tests
        test = tests[0] if len(tests) == 1 else self._saved([tests])
        return [test[1:] if test.startswith("!") else f"!{test}"]

    def _saved(self, summands: list[list[str]]) -> str:
        bit = self._new_bit()
        self.lines += self._parity_into(bit, summands)
        return bit

    def _parity_into(self, bit: str, summands: list[list[str]]) -> list[str]:
        """Statements that set a bit to the parity of how many lists of tests pass."""
        helper = self._helper = self._helper or f"q[{self.new_qubit()}]"
        flips = [line for tests in summands for line in _guarded(tests, [f"x {helper};"])]
        return [f"reset {helper};", *flips, f"{bit} = measure {helper};"]


def _guarded(tests: list[str], statements: list[str]) -> list[str]:
    if not tests or not statements:
        return statements
    return ["".join(f"if ({test}) {{ " for test in tests) + " ".join(statements) + " }" * len(tests)]


def _gate_statements(gate: Operation) -> list[str]:
    """A gate in the names of stdgates.inc, up to a global phase."""
    operands = ", ".join(f"q[{qubit}]" for qubit in gate.qubits)
    if not operands:
        return []
    if not all(gate.controls):
        flips = [
            f"x q[{qubit}];" for qubit, value in zip(gate.qubits, gate.controls, strict=False) if not value
        ]
        return flips + _gate_statements(gate._replace(controls=(1,) * len(gate.controls))) + flips
    name = "c" * len(gate.controls) + gate.name
    if name == "u":
        name = "U"
    elif gate.controls and name not in _CONTROLLED and gate.name in ("x", "p"):
        name = f"ctrl({len(gate.controls)}) @ {gate.name}"
    elif name not in (_CONTROLLED if gate.controls else _PLAIN):
        return [line for step in steps_of(gate) for line in _gate_statements(operation_of(step))]
    arguments = f"({', '.join(map(_angle_text, gate.angles))})" if gate.angles else ""
    return [f"{name}{arguments} {operands};"]


def _angle_text(angle: Angle) -> str:
    if angle.is_multiple_of_pi and abs(angle.pi) <= 4 and angle.pi.denominator < 1 << 31:
        return str(angle)
    return repr(2 * (angle / 2).phase())  # A controlled rotation has the period 4π.

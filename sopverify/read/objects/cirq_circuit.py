"""Reads Cirq's circuits. Their source is a listing with one line for each operation."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Sequence
from itertools import product
from typing import Any

import cirq

from sopverify.budget import Budget
from sopverify.circuit import logic
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.model import ASSIGN, MEASURE, RESET, Circuit, Operation
from sopverify.read import limits, listing, modifiers, paulis, rewiring, unitaries
from sopverify.read.builder import Builder
from sopverify.read.labels import label_of
from sopverify.read.objects.cirq_conditions import condition_of
from sopverify.read.objects.cirq_gates import Gates, known_gate, pauli_axes
from sopverify.read.objects.symbols import parameters_in
from sopverify.read.refusal import Refusal

QUBIT = cirq.Qid

_WORK_PER_OPERATION = 30
_PHASE_STEPS = 1 << 10
_SAME_MATRIX = 1e-13


def qubits_of(source: Any) -> list[Any]:
    return sorted(source.all_qubits())


def from_object(source: Any, name: str, budget: Budget, qubits: Sequence[Any] | None = None) -> Circuit:
    """`qubits` gives the order, and may hold idle ones. By default it is Cirq's: the sorted one."""
    lines: list[str] = []
    with listing.building(name, lines) as builder:
        order = qubits_of(source) if qubits is None else qubits
        if qubits is None and any(isinstance(q, cirq.LineQubit) and q.x != k for k, q in enumerate(order)):
            builder.warn(
                "the qubits in use are numbered from 0 in sorted order, so LineQubit(n) is not qubit n; "
                "put cirq.I on the idle ones to keep their places"
            )
        reader = _Reader(builder, order, budget)
        steps = []
        for operation in source.all_operations():
            lines.append(" ".join(str(operation).split()))
            builder.line = len(lines)
            steps += [(builder.line, *step) for step in reader.flattened(operation, (), 0)]
        reader.declare_keys()
        for builder.line, operation, controls in steps:
            reader.add(operation, controls)
        builder.circuit.parameters = parameters_in(builder.operations)
    return builder.circuit


def _is_measurement(operation: Any) -> bool:
    return isinstance(operation.gate, cirq.MeasurementGate | cirq.PauliMeasurementGate)


class _Reader:
    def __init__(self, builder: Builder, qubits: Sequence[Any], budget: Budget) -> None:
        self._builder, self._budget = builder, budget
        if any(qubit.dimension != 2 for qubit in qubits):
            raise Refusal("the circuit has qudits", "Only qubits are read.")
        names = [re.sub(r"\W+", "_", str(qubit)).strip("_") for qubit in qubits]
        if len(set(names)) < len(names):
            names = [f"q_{k}" for k in range(len(names))]
        self._numbers = dict(zip(qubits, listing.declare_qubits(names, builder).values(), strict=True))
        builder.circuit.qubit_labels = tuple(label_of(str(qubit)) for qubit in qubits)
        self._key_sizes: dict[str, int] = {}
        self._next_bit: dict[str, int] = {}
        self._records: dict[str, list[range]] = {}
        self._gates: dict[int, tuple[Any, Gates]] = {}
        """By identity, since Cirq takes some gates that differ in phase to be equal."""
        self._steps = 0

    def flattened(
        self, source: Any, controls: tuple[Any, ...], depth: int
    ) -> list[tuple[Any, tuple[Any, ...]]]:
        """The measurements, resets, noise and gates in an operation, each with its classical controls."""
        self._budget.spend(_WORK_PER_OPERATION)
        self._steps += 1
        limits.STEPS.check(self._steps)
        limits.NESTING.check(depth)
        operation = source.untagged
        if operation.classical_controls:
            controls += tuple(sorted(operation.classical_controls, key=str))
            parts = [operation.without_classical_controls()]
        elif isinstance(operation, cirq.CircuitOperation):
            parts = self._unrolled(operation)
        elif _is_measurement(operation):
            key = cirq.measurement_key_name(operation)
            size = len(operation.qubits) if isinstance(operation.gate, cirq.MeasurementGate) else 1
            self._key_sizes[key] = self._key_sizes.get(key, 0) + size
            return [(operation, controls)]
        elif cirq.is_measurement(operation) or cirq.control_keys(operation):
            if (parts := cirq.decompose_once(operation, None)) is None:
                raise _no_meaning(operation)
        else:
            return [(operation, controls)]
        return [step for part in parts for step in self.flattened(part, controls, depth + 1)]

    def _unrolled(self, block: Any) -> list[Any]:
        if block.repeat_until is not None or cirq.is_parameterized(block.repetitions):
            raise Refusal(
                "the number of repetitions is not known", "Give it, or write the loop in OpenQASM 3."
            )
        limits.STEPS.check(self._steps + abs(block.repetitions) * sum(map(len, block.circuit)))
        return list(block.mapped_circuit().all_operations())

    def declare_keys(self) -> None:
        """A key is a register. Cirq's importer makes the key `c_0` of `c[0]`, and its exporter `m_c_0`."""
        for key, size in self._key_sizes.items():
            is_element = re.fullmatch(r"\w+_[0-9]+", key) and f"m_{key}" not in self._key_sizes
            self._next_bit[key] = self._builder.bit_register(f"m_{key}" if is_element else key, size).start

    def add(self, operation: Any, controls: Sequence[Any]) -> None:
        self._budget.spend(_WORK_PER_OPERATION)
        condition = logic.all_of([condition_of(control, self._records) for control in controls])
        qubits = [self._numbers[qubit] for qubit in operation.qubits if qubit in self._numbers]
        if len(qubits) < len(operation.qubits):
            raise _borrows_qubits()
        if _is_measurement(operation):
            operations = self._measurement(operation, qubits)
        else:
            operations = modifiers.placed(self._local(operation, 0), qubits)
        self._builder.extend(rewiring.conditioned(operations, self._builder.shared(condition)))

    def _measurement(self, operation: Any, qubits: Sequence[int]) -> list[Operation]:
        key, source = cirq.measurement_key_name(operation), operation.gate
        start = self._next_bit[key]
        if isinstance(source, cirq.PauliMeasurementGate):
            axes, places = pauli_axes(source.observable())
            operations = paulis.measured(axes, [qubits[place] for place in places], start)
            flips = [source.observable().coefficient == -1]
        else:
            if source.confusion_map:
                self._builder.warn("noise is left out")
            operations = [Operation(MEASURE, (qubit,), bit=start + k) for k, qubit in enumerate(qubits)]
            flips = source.full_invert_mask()
        bits = range(start, start + len(flips))
        self._next_bit[key] = bits.stop
        if key in self._records:
            self._builder.warn(f"all results of the key '{key}' are kept; Cirq's QASM keeps only the last")
        self._records.setdefault(key, []).append(bits)
        return operations + [_flip(bit) for bit, flip in zip(bits, flips, strict=True) if flip]

    def _local(self, source: Any, depth: int) -> Gates:
        """An operation that uses no bits, on qubits 0, 1, ..."""
        limits.NESTING.check(depth)
        operation = source.untagged
        if not isinstance(operation, cirq.GateOperation):
            return self._worked_out(operation, depth)
        if id(operation.gate) not in self._gates:
            self._gates[id(operation.gate)] = operation.gate, self._worked_out(operation, depth)
        return self._gates[id(operation.gate)][1]

    def _worked_out(self, operation: Any, depth: int) -> Gates:
        self._budget.spend(_WORK_PER_OPERATION)
        source, width = operation.gate, len(operation.qubits)
        if isinstance(operation, cirq.ControlledOperation):
            return self._controlled(operation.sub_operation, operation.control_values, depth)
        if isinstance(source, cirq.ControlledGate):
            target = source.sub_gate.on(*operation.qubits[source.num_controls() :])
            return self._controlled(target, source.control_values, depth)
        if isinstance(source, cirq.ResetChannel):
            return [Operation(RESET, (0,))]
        if (gates := known_gate(source)) is not None:
            return gates
        matrix = cirq.unitary(operation, None) if width <= limits.MATRIX_QUBITS.most else None
        if (
            not isinstance(source, cirq.MatrixGate)
            and (gates := self._decomposed(operation, depth)) is not None
        ):
            if matrix is None:
                return gates
            if (phase := _missing_phase(gates, matrix)) is not None:
                return gates + phase
        if matrix is not None:
            self._builder.note_rounding("a gate that is given by its matrix")
            return unitaries.decomposed(matrix, width)
        if cirq.has_kraus(operation) and not cirq.has_unitary(operation):
            raise Refusal(f"{operation} is a noisy channel", "Compare the circuit without its noise.")
        raise _no_meaning(operation)

    def _decomposed(self, operation: Any, depth: int) -> Gates | None:
        is_block = isinstance(operation, cirq.CircuitOperation)
        parts = self._unrolled(operation) if is_block else cirq.decompose_once(operation, None)
        if parts is None:
            return None
        places = {qubit: place for place, qubit in enumerate(operation.qubits)}
        gates: Gates = []
        for part in parts:
            if not places.keys() >= set(part.qubits):
                raise _borrows_qubits()
            gates += modifiers.placed(self._local(part, depth + 1), [places[qubit] for qubit in part.qubits])
            limits.OPERATIONS.check(len(gates))
        return gates

    def _controlled(self, target: Any, values: Any, depth: int) -> Gates:
        """The allowed values of the controls exclude one another, so the target is applied once at most."""
        is_product = isinstance(values, cirq.ProductOfSums)
        limits.OPERATIONS.check(math.prod(map(len, values)) if is_product else 0)
        gates, width = self._local(target, depth + 1), len(target.qubits)
        is_unchecked = cirq.is_parameterized(target) or width > limits.MATRIX_QUBITS.most
        if is_unchecked and known_gate(target.gate) is None:
            self._builder.warn("a gate under a control is read with the global phase of its decomposition")
        allowed = dict.fromkeys(product(*values) if is_product else values)
        return [
            op for states in allowed for op in modifiers.controlled(gates, width, tuple(map(int, states)))
        ]


def _missing_phase(gates: Gates, matrix: Any) -> Gates | None:
    """Cirq's decompositions may drop a phase. None if no simple multiple of π gives them the matrix."""
    steps = round(cmath.phase(unitaries.overlap(gates, matrix)) / math.pi * _PHASE_STEPS)
    phase = [gate("gphase", angles=[Angle.of_pi(steps, _PHASE_STEPS)])] if steps else []
    return phase if unitaries.deviation(gates + phase, matrix) < _SAME_MATRIX else None


def _flip(bit: int) -> Operation:
    return Operation(ASSIGN, bit=bit, value=logic.negation(logic.bit(bit)))


def _no_meaning(operation: Any) -> Refusal:
    return Refusal(f"{operation} has no decomposition, and no small matrix", "Give it a decomposition.")


def _borrows_qubits() -> Refusal:
    return Refusal(
        "the decomposition of this gate takes qubits of its own", "Pass it through cirq.decompose."
    )

"""What one instruction of Stim does. Stim parses it, and says what its gates mean."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import stim

from sopverify.circuit import logic
from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.model import ASSIGN, MEASURE, RESET, Operation
from sopverify.read import modifiers, paulis
from sopverify.read.refusal import Refusal, suggestion

_SAME_GATES = {
    **{name: name.lower() for name in ("H", "X", "Y", "Z", "S", "CX", "CY", "CZ", "SWAP")},
    "S_DAG": "sdg",
    "SQRT_X": "sx",
    "SQRT_X_DAG": "sxdg",
    "R": RESET,
}
_FEEDBACK = {
    ("CX", 0): "x",
    ("CY", 0): "y",
    ("CZ", 0): "z",
    ("CZ", 1): "z",
    ("XCZ", 1): "x",
    ("YCZ", 1): "y",
}
"""The Pauli that a gate applies when the operand at this place is a measured bit that is 1."""
_ANNOTATIONS = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS")
_HERALDS = ("HERALDED_ERASE", "HERALDED_PAULI_CHANNEL_1")
_PRODUCT_PHASES = {"SPP": PI / 2, "SPP_DAG": -PI / 2}


def parsed(code: str) -> list[Instruction]:
    """The instruction on a line, if there is one."""
    try:
        # Stim's parser needs the line end to stop in a tag that is never closed.
        return [Instruction(item) for item in stim.Circuit(f"{code}\n")]
    except UnicodeError:
        raise Refusal("Stim cannot read a character here", "Outside comments, write ASCII.") from None
    except (ValueError, IndexError) as error:
        cause = " ".join(str(error).split()).removesuffix(".")
    if cause.startswith("Gate not found"):
        name = code.replace("(", " ").replace("[", " ").partition(" ")[0]
        remedy = suggestion(name, stim.gate_data(), f"Stim {stim.__version__} does not know it.")
        raise Refusal(f"unknown instruction '{name}'", remedy, name)
    raise Refusal(f"Stim cannot read this: {cause}", "Correct the instruction.")


class Instruction:
    """Its bits count from the end of the record so far: 0 is its own first result, -1 the one before."""

    def __init__(self, item: Any) -> None:
        self.name: str = item.name
        self.operations: list[Operation] = []
        self.results = 0
        """How many bits it adds to the record."""
        self.parity: list[int] = []
        """The bits of a detector or an observable."""
        self.observable = int(item.gate_args_copy()[0]) if self.name == "OBSERVABLE_INCLUDE" else -1
        self.width = 0
        """One more than its highest qubit."""
        self.warnings: list[str] = []
        if self.name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            self.parity = [_bit_of_parity(target) for target in item.targets_copy()]
        else:
            self._read(item)
        self.uses_record = bool(self.results) or any(op.condition for op in self.operations)

    def _read(self, item: Any) -> None:
        data, groups = stim.gate_data(self.name), item.target_groups()
        if any(target.is_sweep_bit_target for group in groups for target in group):
            raise Refusal("a sweep bit has no value", "Write the circuit for one setting of it.", "sweep")
        if self.name != "MPAD":
            self.width = max([0, *(target.value + 1 for group in groups for target in group)])
        if self.name in _ANNOTATIONS:
            return
        if item.tag:
            self.warnings.append("tags are ignored, though some tools read them as other gates")
        if any(item.gate_args_copy()):
            self.warnings.append("noise is left out")
        if data.is_noisy_gate and not data.produces_measurements:
            return
        action = self._action(data)
        for group in groups:
            self.operations += action(group)
            self.results += data.produces_measurements

    def _action(self, data: Any) -> Callable[[Sequence[Any]], list[Operation]]:
        if self.name in _HERALDS:
            return lambda _: []
        if self.name == "MPAD":
            return lambda group: self._flip_if(group[0].value)
        if self.name == "MPP" or self.name in _PRODUCT_PHASES:
            return self._product
        if data.takes_pauli_targets or not (data.is_unitary or data.is_reset or data.produces_measurements):
            raise _not_supported(self.name)
        return self._gate

    def _flip_if(self, is_inverted: int) -> list[Operation]:
        return [Operation(ASSIGN, bit=self.results)] if is_inverted else []

    def _gate(self, group: Sequence[Any]) -> list[Operation]:
        values = [target.value for target in group]
        if min(values) < 0:
            return self._feedback(values)
        operations = modifiers.placed(_definition(self.name, len(group)), values)
        operations = [op._replace(bit=self.results) if op.name == MEASURE else op for op in operations]
        return operations + self._flip_if(sum(target.is_inverted_result_target for target in group) % 2)

    def _feedback(self, values: list[int]) -> list[Operation]:
        if self.name == "CZ" and max(values) < 0:
            return []
        pauli = _FEEDBACK.get((self.name, values.index(min(values))))
        if pauli is None or max(values) < 0:
            raise Refusal("a measured bit can only be a control", "Put it in the control's place.", "rec")
        return [Operation(pauli, (max(values),), condition=logic.bit(min(values)))]

    def _product(self, group: Sequence[Any]) -> list[Operation]:
        factors: dict[int, Any] = {}
        for target in group:
            factor = stim.PauliString("-" * target.is_inverted_result_target + target.pauli_type)
            factors[target.value] = factors[target.value] * factor if target.value in factors else factor
        sign = math.prod(factor.sign for factor in factors.values())
        if sign.imag:
            raise Refusal("this product of Paulis is not Hermitian", "Write Y0 in place of X0*Z0.")
        qubits = [qubit for qubit, factor in factors.items() if factor[0]]
        axes = "".join("_XYZ"[factors[qubit][0]] for qubit in qubits)
        if self.name == "MPP":
            return (paulis.measured(axes, qubits, self.results) if axes else []) + self._flip_if(sign == -1)
        return paulis.phased(axes, qubits, _PRODUCT_PHASES[self.name] * int(sign.real)) if axes else []


def _bit_of_parity(target: Any) -> int:
    if not target.is_measurement_record_target:
        raise Refusal("a Pauli in an observable has no measured value", "Measure it, and include the result.")
    return int(target.value)


def _not_supported(name: str) -> Refusal:
    return Refusal(f"the instruction {name} is not supported", "Write it with other instructions.", name)


@cache
def _definition(name: str, width: int) -> list[Operation]:
    """Stim's decomposition on qubits 0, 1, ..., with the phase of the matrix that Stim gives."""
    qubits = tuple(range(width))
    if name in _SAME_GATES:
        return [gate(_SAME_GATES[name], *qubits)]
    if name == "M":
        return [Operation(MEASURE, qubits, bit=0)]
    operations: list[Operation] = []
    for part in stim.Circuit(f"{name} {' '.join(map(str, qubits))}").decomposed():
        if part.name not in ("H", "S", "CX", "M", "R"):
            raise _not_supported(name)
        for group in part.target_groups():
            operations += modifiers.placed(_definition(part.name, len(group)), [t.value for t in group])
    if stim.gate_data(name).is_unitary:
        from sopverify.read.unitaries import overlap

        # Both are Clifford gates with entries in Z[1/√2, i], so they differ by an eighth root of unity.
        phase = cmath.phase(overlap(operations, _matrix(name, width)))
        if eighths := round(phase * 4 / math.pi):
            operations.append(gate("gphase", angles=[Angle.of_pi(eighths, 4)]))
    return operations


def _matrix(name: str, width: int) -> Any:
    """Stim has qubit 0 as the lowest bit of an index; here it is the highest."""
    order = [0, 2, 1, 3] if width == 2 else [0, 1]
    return stim.gate_data(name).unitary_matrix[order][:, order]

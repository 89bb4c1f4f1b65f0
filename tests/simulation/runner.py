"""Runs written witnesses on Qiskit's loader and matrices, which share nothing with sopverify."""

import re

import numpy as np
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Operator

from sopverify.read.files import read_file
from sopverify.report.witness_files import write_witness


def assert_witness_holds(question, witness, directory):
    paths = write_witness(question, witness, directory)
    assert [path.name for path in paths] == ["a.qasm", "b.qasm"]
    for path, stated in zip(paths, (witness.probability_a, witness.probability_b), strict=True):
        assert _probability(path.read_text()) == pytest.approx(stated, abs=1e-8)
        assert read_file(path).bit_registers[-1].name == "result"
    assert witness.probability_a != witness.probability_b


def _probability(text):
    """The probability of the event that the header states."""
    circuit = qasm3.loads(text)
    start = np.zeros((2,) * circuit.num_qubits, dtype=complex)
    start.flat[0] = 1
    axes = {qubit: axis for axis, qubit in enumerate(circuit.qubits)}
    wanted = re.search(r"Event: result reads ([01]+)", text)
    total = 0.0
    for state, bits in _run(circuit, axes, [(start, {})]):
        digits = "".join(str(bits.get(bit, 0)) for bit in reversed(circuit.cregs[-1]))
        if digits == wanted[1] if wanted else digits.count("1") % 2 == 0:
            total += np.vdot(state, state).real
    return total


def _run(circuit, axes, histories):
    for instruction in circuit.data:
        operation, targets = instruction.operation, [axes[qubit] for qubit in instruction.qubits]
        if operation.name == "if_else":
            bit, value = operation.condition
            taken, skipped = (
                [h for h in histories if (h[1].get(bit, 0) == value) == w] for w in (True, False)
            )
            histories = _run(operation.blocks[0], axes, taken) + skipped
        elif operation.name in ("measure", "reset"):
            outcomes = [(value, *history) for history in histories for value in (0, 1)]
            histories = []
            for value, state, bits in outcomes:
                projector = np.outer(np.eye(2)[value if instruction.clbits else 0], np.eye(2)[value])
                part = _applied(projector, targets, state)
                if np.linalg.norm(part) > 1e-10:
                    histories.append((part, bits | dict.fromkeys(instruction.clbits, value)))
        else:
            matrix = Operator(operation).data
            histories = [(_applied(matrix, targets[::-1], state), bits) for state, bits in histories]
    return histories


def _applied(matrix, targets, state):
    front = np.moveaxis(state, targets, range(len(targets)))
    return np.moveaxis(
        (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape), range(len(targets)), targets
    )

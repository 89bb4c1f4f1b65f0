"""What the classes of Qiskit's library stand for."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from qiskit import circuit as qiskit
from qiskit import synthesis
from qiskit.circuit import library
from qiskit.quantum_info import SparseObservable, SparsePauliOp

from sopverify.budget import GaveUp
from sopverify.circuit.gates import gate
from sopverify.circuit.model import Operation
from sopverify.read.refusal import Refusal, counted

_MOST_PROJECTORS = 8
"""In one term of an observable. Each doubles the number of Paulis that it stands for."""
_TERMS_AT_ONCE = 256


@contextmanager
def refusing_failures(what: str, remedy: str) -> Iterator[None]:
    """For calls into Qiskit, where bad input shows as any exception, or as a panic in its Rust code."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit, GaveUp, MemoryError):
        raise
    except BaseException as error:
        raise Refusal(f"Qiskit cannot {what}: {error}", remedy) from None


def as_operation(base: Any) -> Any:
    """What a circuit would hold. An annotation leaves a `Pauli` as it is."""
    if isinstance(base, qiskit.Operation):
        return base
    with refusing_failures(f"make a gate of this {type(base).__name__}", "Annotate a gate instead."):
        return base.to_instruction()


def definition_of(operation: Any) -> Any:
    """A circuit on the first wires of the operation, as Qiskit places it; None if there is none."""
    name = operation.name
    with refusing_failures(f"build the definition of '{name}'", "Check its parameters, or decompose it."):
        has_circuit = hasattr(operation, "to_circuit")
        definition = operation.to_circuit() if has_circuit else getattr(operation, "definition", None)
    if definition is not None and (
        definition.num_qubits > operation.num_qubits or definition.num_clbits > operation.num_clbits
    ):
        needs = f"{counted(definition.num_qubits, 'qubit')} and {counted(definition.num_clbits, 'bit')}"
        raise Refusal(f"the definition of '{name}' has {needs}, more than it is given", "Correct it.")
    return definition


def matrix_of(operation: Any) -> Any:
    with refusing_failures(f"give the matrix of '{operation.name}'", "Bind its parameters."):
        return operation.to_matrix()


def control_states(controlled: Any) -> tuple[int, ...]:
    return tuple(controlled.ctrl_state >> place & 1 for place in range(controlled.num_ctrl_qubits))


def is_plainly_controlled(operation: Any) -> bool:
    """Whether this is one of Qiskit's own classes that is no more than a standard gate with controls.

    Others have ancillas, an extra phase (CUGate), or a definition that their author chose.
    """
    return (
        isinstance(operation, qiskit.ControlledGate)
        and operation.base_class.__module__.startswith("qiskit.circuit.library.standard_gates")
        and not isinstance(operation, library.CUGate)
        and operation.num_qubits == operation.num_ctrl_qubits + operation.base_gate.num_qubits
    )


def swaps(pattern: list[int]) -> list[Operation]:
    """The swaps after which qubit k holds what was on qubit `pattern[k]`."""
    held, places, found = list(range(len(pattern))), list(range(len(pattern))), []
    for qubit, wanted in enumerate(pattern):
        other = places[wanted]
        if other != qubit:
            held[other], places[held[qubit]] = held[qubit], other
            found.append(gate("swap", qubit, other))
    return found


def approximation_warning(operation: Any) -> str:
    """Empty unless the definition only approximates what the gate stands for."""
    if not isinstance(operation, library.PauliEvolutionGate):
        return ""
    formula = type(operation.synthesis)
    if formula is synthesis.MatrixExponential or (
        formula in (synthesis.LieTrotter, synthesis.SuzukiTrotter) and _terms_commute(operation.operator)
    ):
        return ""
    return (
        f"a PauliEvolutionGate is read as its product formula ({formula.__name__}), which only approximates "
        "the exponential: the verdict is about that formula, and a sound compilation by another one differs"
    )


def _terms_commute(operator: Any) -> bool:
    paulis = []
    for part in operator if isinstance(operator, list) else [operator]:
        if isinstance(part, SparseObservable):
            labels = (label for label, _, _ in part.to_sparse_list())
            if any(sum(letter not in "XYZ" for letter in label) > _MOST_PROJECTORS for label in labels):
                return False
            part = SparsePauliOp.from_sparse_observable(part)
        paulis.append(part.paulis)
    x, z = np.vstack([part.x for part in paulis]), np.vstack([part.z for part in paulis])
    mixed = x.any(axis=0) & z.any(axis=0)  # On any other qubit, all the terms are in one basis.
    if not mixed.any():
        return True
    left = np.hstack([x[:, mixed], z[:, mixed]]).astype(np.float32)
    right = np.hstack([z[:, mixed], x[:, mixed]]).astype(np.float32).T
    starts = range(0, len(left), _TERMS_AT_ONCE)
    return not any((left[start : start + _TERMS_AT_ONCE] @ right % 2).any() for start in starts)

"""QPY files, and the gates that `qpy.load` would give back changed.

QPY stores a library gate as its class and its `params`, and so loses any other argument that it was made
with. What the bytes still tell is restored here, and the rest is refused.
"""

from __future__ import annotations

import io
import re
import struct
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from qiskit import qpy
from qiskit.circuit import Instruction, library

from sopverify.circuit.model import Circuit
from sopverify.errors import InputError
from sopverify.read.qiskit_circuit import from_qiskit
from sopverify.read.qiskit_gates import refusing_failures
from sopverify.read.refusal import Refusal, counted
from sopverify.structs import NamedTuple

_DECOMPOSE = "Decompose this gate before qpy.dump, or give the QuantumCircuit to sopverify.compare."
_FORWARD, _INVERTED = "State Preparation", "State Preparation Dg"
_STAND_IN = "_SopverifyRecord"  # As long as "StatePreparation", so that no offset in the file moves.

_VERSION_AT = len("QISKIT")
_HEADER = struct.Struct("!HHHIIBHqII")
_WIRE_BYTES = 5
_FIRST_WITH_HEADER = 5
_FIRST_WITH_OPEN_CONTROLS = 13
"""From older formats, Qiskit loads a gate with many controls as if all were closed."""
_MANY_CONTROLS = b"MCXGate|MCPhaseGate|MCU1Gate|MCXGrayCode|MCXRecursive|MCXVChain"


def from_qpy(data: bytes, name: str) -> Circuit:
    circuits = _circuits(data, name)
    if len(circuits) != 1:
        remedy = "To compare two lists entry by entry, run: sopverify batch A.qpy B.qpy"
        raise InputError(f"this QPY file holds {len(circuits)} circuits", remedy, name)
    return from_qiskit(circuits[0], name, restore=_restored)


def from_qpy_list(data: bytes, name: str, index: int, length: int) -> Circuit:
    """One entry of a list whose partner has `length` entries."""
    circuits = _latest_lists(data, name) if data.startswith(b"QISKIT") else [None]
    if len(circuits) != length:
        cause = f"this file holds {counted(len(circuits), 'circuit')}, and its partner {length}"
        raise InputError(cause, "Lists pair up entry by entry, so give two QPY lists of one length.", name)
    return from_qiskit(circuits[index], f"{name}[{index}]", restore=_restored)


def _circuits(data: bytes, name: str) -> list[Any]:
    remedy = (
        "It may be cut off, or written by a newer Qiskit than the one installed. Or it holds one of the "
        "library gates that Qiskit saves but cannot load, such as UCGate: decompose those before qpy.dump."
    )
    try:
        kept = _keeping_labels(data)
        with refusing_failures("load this QPY file", remedy):
            return list(qpy.load(io.BytesIO(kept)))
    except Refusal as refusal:
        raise InputError(refusal.cause, refusal.remedy, name) from None


_latest_lists = lru_cache(maxsize=2)(_circuits)


class _Record(NamedTuple):
    """An instruction as QPY stores it."""

    name_at: int
    label: bytes
    first_parameter_type: bytes
    parameter_count: int
    has_open_controls: bool


def _records(data: bytes, class_names: bytes) -> Iterator[_Record]:
    """The instructions of these classes at any depth, which a header with the name's length marks."""
    for name in re.finditer(class_names, data):
        if name.start() >= _HEADER.size:
            header = _HEADER.unpack_from(data, name.start() - _HEADER.size)
            name_size, label_size, parameters, qubits, bits, _, condition_size, _, controls, state = header
            if name_size == len(name[0]):
                label = data[name.end() : name.end() + label_size]
                start = name.end() + label_size + condition_size + _WIRE_BYTES * (qubits + bits)
                is_open = state.bit_count() < controls
                yield _Record(name.start(), label, data[start : start + 1], parameters, is_open)


def _keeping_labels(data: bytes) -> bytes:
    """The file with a stand-in for each StatePreparation whose label may mark it as inverted."""
    version = int.from_bytes(data[_VERSION_AT : _VERSION_AT + 1])
    if version < _FIRST_WITH_HEADER and re.search(b"StatePreparation|" + _MANY_CONTROLS, data):
        raise Refusal(f"QPY {version} loses part of a gate in this file", "Write it with a newer Qiskit.")
    if version < _FIRST_WITH_OPEN_CONTROLS and any(
        r.has_open_controls for r in _records(data, _MANY_CONTROLS)
    ):
        raise Refusal(f"Qiskit loads QPY {version} without a gate's open controls", "Use a newer Qiskit.")
    changed = bytearray(data)
    for record in _records(data, b"StatePreparation"):
        # One made from an integer is X gates, and so its own inverse.
        is_integer = record.parameter_count == 1 and record.first_parameter_type != b"s"
        if record.label != _FORWARD.encode() and not is_integer:
            changed[record.name_at : record.name_at + len(_STAND_IN)] = _STAND_IN.encode()
            setattr(library, _STAND_IN, _LabelledPreparation)  # The loader finds classes by name there.
    return bytes(changed)


class _LabelledPreparation(Instruction):  # type: ignore[misc]
    """Qiskit's loader drops the label of a StatePreparation, but keeps that of any other class."""

    def __init__(self, *state: Any, label: str | None = None) -> None:
        width = len(state) if isinstance(state[0], str) else len(state).bit_length() - 1
        super().__init__("state_preparation", width, 0, list(state), label)


def _restored(operation: Any, width: int, warn: Callable[[str], None]) -> Any:
    """The operation that was saved, given the one that was loaded onto `width` qubits."""
    if isinstance(operation, _LabelledPreparation):
        return _preparation(operation.params, operation.label or "", warn)
    # By name, since Qiskit means to remove some of these classes.
    kind = type(operation).__name__
    if kind == "UniformSuperpositionGate":
        with refusing_failures("rebuild this gate", _DECOMPOSE):
            return type(operation)(int(operation.params[0]), width)
    if kind == "MCXVChain" and operation.num_ctrl_qubits > 2:
        raise Refusal("QPY does not record whether an MCXVChain has clean or dirty ancillas", _DECOMPOSE)
    if kind == "QuadraticFormGate":
        raise Refusal("QPY does not record the form of a QuadraticFormGate", _DECOMPOSE)
    return operation


def _preparation(state: list[Any], label: str, warn: Callable[[str], None]) -> Any:
    if label != _INVERTED:
        # Inverting adds " Dg" to a label of the user's, and inverting back does not take it off.
        if label.endswith(" Dg"):
            cause = f"QPY does not record whether the StatePreparation labelled {label!r} is inverted"
            raise Refusal(cause, "Give it no label, or decompose it before qpy.dump.")
        warn("a StatePreparation with a label of its own is read as not inverted, which QPY does not record")
    with refusing_failures("rebuild this StatePreparation", _DECOMPOSE):
        given = "".join(state) if isinstance(state[0], str) else state
        return library.StatePreparation(given, inverse=label == _INVERTED)

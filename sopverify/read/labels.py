"""The names that Cirq gives qubits and results, which its export keeps only in comments."""

from __future__ import annotations

import re

from sopverify.circuit.model import Label
from sopverify.read import dialects, vendors

_INDEXED = r"(.+)(?:_([0-9]{1,9})|\(([0-9]{1,9})\))"
_QUBITS = r"(?m)^// Qubits: \[(.*)\][ \t]*$"
_ENTRY = r"(?:[^,(]|\([^()]*\))++"
_KEY = r"(?m)^(?:creg |bit\[[0-9]+\] )(m[0-9]+)(?:\[[0-9]+\])?; *// Measurement: (.*)$"


def label_of(name: str) -> Label:
    """`q(3)` is how Cirq prints a LineQubit, and `q_3` is what its importer calls `q[3]`."""
    indexed = re.fullmatch(_INDEXED, name)
    return (indexed[1], int(indexed[2] or indexed[3])) if indexed else (name, 0)


def exported_labels(text: str, qubit_count: int) -> tuple[Label, ...]:
    """The qubits that Cirq's export has put in one register, if the text is such an export."""
    listed = dialects.is_from(vendors.CIRQ, text) and re.search(_QUBITS, text)
    labels = tuple(label_of(name.strip()) for name in re.findall(_ENTRY, listed[1])) if listed else ()
    return labels if len(labels) == qubit_count else ()


def exported_keys(text: str) -> dict[str, str]:
    """The key behind each of `m0`, `m1`, ... Cirq numbers those that are no identifiers as they come."""
    return dict(re.findall(_KEY, text)) if dialects.is_from(vendors.CIRQ, text) else {}

"""Tells which library an object is from, and lines up the qubits of two circuits that name theirs."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import Any

from sopverify.budget import Budget
from sopverify.circuit.model import Circuit

_READERS = {
    ("cirq", "AbstractCircuit"): "objects.cirq_circuit",
    ("pytket", "Circuit"): "objects.tket_circuit",
    ("pytket.predicates", "CompilationUnit"): "objects.tket_unit",
    ("stim", "Circuit"): "formats.stim_circuit",
}
"""For each class, the module with its `from_object`. If its qubits have names, `qubits_of` sorts them."""


def _reader_of(source: Any) -> ModuleType | None:
    # Whoever holds such an object has imported its library, so nobody else waits for that import.
    for (library, class_name), reader in _READERS.items():
        if isinstance(source, getattr(sys.modules.get(library), class_name, ())):
            return import_module(f"sopverify.read.{reader}")
    return None


def read_object(source: Any, name: str, budget: Budget) -> Circuit | None:
    """None for an object of no class that is read here."""
    reader = _reader_of(source)
    return reader.from_object(source, name, budget) if reader else None


def lined_up(a: Any, b: Any, layout: Any, budget: Budget) -> tuple[Any, Any, Any]:
    """Reads the circuits whose qubits can be numbered only with the other arguments in view.

    A layout may hold B's own qubits, which become numbers. With no layout, qubits of one name get one
    number: B has all of A's, since an optimiser drops those that end up idle, and then its own.
    """
    reader = _reader_of(b)
    if reader is None or not hasattr(reader, "qubits_of"):
        return a, b, layout
    own, name_a, name_b = reader.qubits_of(b), "<circuit A>", "<circuit B>"
    if layout is None and _reader_of(a) is reader:
        first = reader.qubits_of(a)
        is_renamed = bool(own) and set(first).isdisjoint(own)
        second = reader.from_object(b, name_b, budget, own if is_renamed else [*dict.fromkeys(first + own)])
        return reader.from_object(a, name_a, budget, first), second, None
    ends: Any = [layout.get("initial"), layout.get("final")] if isinstance(layout, dict) else layout
    if _holds_qubits(ends, reader.QUBIT):
        order = sorted({*own, *ends[0], *ends[1]})
        number = {qubit: k for k, qubit in enumerate(order)}
        numbered = [[number[qubit] for qubit in end] for end in ends]
        if _reader_of(a) is reader:
            a = reader.from_object(a, name_a, budget, reader.qubits_of(a))
        return a, reader.from_object(b, name_b, budget, order), numbered
    return a, b, layout


def _holds_qubits(ends: Any, qubit_class: type) -> bool:
    return (
        isinstance(ends, Sequence)
        and len(ends) == 2
        and all(isinstance(end, Sequence) and all(isinstance(q, qubit_class) for q in end) for end in ends)
    )

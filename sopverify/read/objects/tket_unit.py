"""Reads a `CompilationUnit` of tket: its circuit, with its maps as the layout."""

from __future__ import annotations

from typing import Any

from sopverify.budget import Budget
from sopverify.circuit.model import Circuit, Layout
from sopverify.errors import InputError
from sopverify.read.objects import tket_circuit

_ANCILLAS = "tk_ROUTING_ANCILLA_REG"
"""Routing adds these to the maps. They are no qubits of the original circuit."""


def from_object(unit: Any, name: str, budget: Budget) -> Circuit:
    source, maps = unit.circuit, (unit.initial_map, unit.final_map)
    numbers = {qubit: k for k, qubit in enumerate(tket_circuit.qubits_of(source))}
    originals = sorted(q for q in maps[0] if isinstance(q, tket_circuit.QUBIT) and q.reg_name != _ANCILLAS)
    if any(places.get(qubit) not in numbers for places in maps for qubit in originals):
        raise InputError(
            "the maps of this CompilationUnit name a qubit that its circuit lacks",
            "A pass removed idle qubits. Leave that pass out, or give unit.circuit and a layout.",
            name,
        )
    former_bits = {new: old for old, new in maps[1].items() if not isinstance(old, tket_circuit.QUBIT)}
    circuit = tket_circuit.from_object(source, name, budget, former_names=former_bits)
    labels = {maps[0][qubit]: tket_circuit.label_of(qubit) for qubit in originals}
    circuit.qubit_labels = tuple(labels.get(qubit, (_ANCILLAS, k)) for qubit, k in numbers.items())
    circuit.layout = Layout(*(tuple(numbers[places[qubit]] for qubit in originals) for places in maps))
    return circuit

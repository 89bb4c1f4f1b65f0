"""Clifford circuits, with and without measurement."""

import random
from typing import NamedTuple

import numpy as np
import stim
from qiskit.quantum_info import Clifford
from qiskit.synthesis import synth_clifford_greedy

from benchmarks.generate.draft import Draft, Text, gate, measure, stim_text
from benchmarks.pair import Pair


def _applications(circuit):
    for instruction in circuit.flattened():
        if instruction.name in ("H", "CX", "R", "M", "MR"):
            groups = [[target.value for target in group] for group in instruction.target_groups()]
            yield instruction.name.lower(), groups


def clifford(qubits, gates):
    """A random circuit against Qiskit's synthesis of its tableau."""
    rng = random.Random(qubits)
    names = rng.choices(["h", "s", "cx"], [1, 1, 2], k=gates)
    a = Text(qubits, [gate(name, *rng.sample(range(qubits), len(name))) for name in names])
    xx, xz, zx, zz, x_signs, z_signs = stim.Circuit(stim_text(a)).to_tableau().to_numpy()
    tableau = np.block([[xx, xz, x_signs[:, None]], [zx, zz, z_signs[:, None]]])
    # Stim's own synthesis takes half a minute at 200 qubits.
    circuit = synth_clifford_greedy(Clifford(tableau, validate=False))
    number = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    b = [gate(instruction.name, *map(number.get, instruction.qubits)) for instruction in circuit.data]
    return Draft(a, Text(qubits, b), is_clifford_unitary=True)


def surface_code(distance, rounds):
    """A memory experiment against itself compiled to cz, with the gates of each layer in another order."""
    circuit = stim.Circuit.generated("surface_code:rotated_memory_z", distance=distance, rounds=rounds)
    number = {qubit: k for k, qubit in enumerate(sorted(circuit.get_final_qubit_coordinates()))}
    rng = random.Random(distance)
    a, b, bits = [], [], 0
    for name, groups in _applications(circuit):
        layer = []
        for qubits in ([number[qubit] for qubit in group] for group in groups):
            if name in ("m", "mr"):
                steps = [measure(*qubits, f"c[{bits}]"), *[gate("reset", *qubits)] * (name == "mr")]
                bits += 1
            else:
                steps = [gate("reset" if name == "r" else name, *qubits)]
            a += steps
            layer.append(
                [gate("h", qubits[1]), gate("cz", *qubits), gate("h", qubits[1])] if name == "cx" else steps
            )
        b += [statement for steps in rng.sample(layer, len(layer)) for statement in steps]
    sides = (Text(len(number), statements, {"c": bits}) for statements in (a, b))
    return Draft(*sides, qcec={"transform_dynamic_circuit": True})


class StimDraft(NamedTuple):
    a: stim.Circuit
    b: stim.Circuit

    def write(self, folder, name, family):
        self.a.to_file(folder / "a.stim")
        self.b.to_file(folder / "b.stim")
        sizes = [sum(len(instruction.target_groups()) for instruction in side.flattened()) for side in self]
        return Pair(name, family, "equivalent", ["equiv", "a.stim", "b.stim"], self.a.num_qubits, sizes)


def memory_experiment(distance, rounds):
    """Stim's own file, with its detectors and observable, against one that is unrolled and compiled to cz."""
    circuit = stim.Circuit.generated("surface_code:rotated_memory_z", distance=distance, rounds=rounds)
    lines = []
    for instruction in circuit.flattened().decomposed():
        if instruction.name == "CX":
            turn = f"H {' '.join(str(target.value) for _, target in instruction.target_groups())}"
            lines += [turn, str(instruction).replace("CX", "CZ"), turn]
        else:
            lines.append(str(instruction))
    return StimDraft(circuit, stim.Circuit("\n".join(lines)))

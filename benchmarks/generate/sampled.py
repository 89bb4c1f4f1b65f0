"""From all zeros to measured bits, through Qiskit with its defaults. sopverify gets no layout."""

from qiskit import ClassicalRegister, transpile

from benchmarks.generate.compiled import DEVICE_GATES, _algorithm, _grid, _text
from benchmarks.generate.draft import TOLERANCE, Draft, measure


def sampled(name, qubits):
    source = _algorithm(name, qubits)
    source.add_register(ClassicalRegister(qubits, "bits"))
    source.measure(range(qubits), source.cregs[-1])
    compiled = transpile(source, basis_gates=DEVICE_GATES, coupling_map=_grid(qubits), seed_transpiler=1)
    final = compiled.layout.final_index_layout()
    a, b = (_text(circuit.remove_final_measurements(inplace=False)) for circuit in (source, compiled))
    for text, wires in ((a, range(qubits)), (b, final)):
        text.bit_registers["c"] = qubits
        text.statements += [measure(wire, f"c[{bit}]") for bit, wire in enumerate(wires)]
    from_zeros = {"zeros_from": 0, "check_partial_equivalence": True}
    return Draft(
        a,
        b,
        ["--input", "zero", "--observe", "bits", *TOLERANCE],
        qcec={"optimization_level": 2, "remove_diagonal_gates_before_measure": True, "otherwise": from_zeros},
        for_qcec={"b": b.with_layout(compiled.layout.initial_index_layout(), final)},
    )

"""Circuits for error-corrected machines: rotations as Clifford+T, and uncomputation by measurement."""

from qiskit import transpile

from benchmarks.generate.compiled import _algorithm, _text
from benchmarks.generate.draft import APPROXIMATELY, TOLERANCE, Draft, Text, gate, measure


def in_clifford_t(name, qubits):
    """Qiskit approximates each rotation, so QCEC's exact question is not worth asking first."""
    source = _algorithm(name, qubits)
    gates = ["h", "s", "sdg", "t", "tdg", "x", "z", "cx"]
    compiled = transpile(source, basis_gates=gates, seed_transpiler=1, qubits_initially_zero=False)
    # Even with no device, Qiskit turns swaps into a layout.
    layout = compiled.layout and (
        compiled.layout.initial_index_layout(),
        compiled.layout.final_index_layout(),
    )
    return Draft(_text(source), _text(compiled), list(TOLERANCE), layout=layout, qcec=dict(APPROXIMATELY))


def _adder(bits, compute, uncompute):
    """Adds qubits 0, 1, ... to the next `bits` qubits. Each carry is an AND on a clean ancilla."""
    columns = [(k, bits + k, 2 * bits + k) for k in range(bits - 1)]
    statements = []
    for x, y, carry in columns:
        into = [gate("cx", carry - 1, qubit) for qubit in (x, y, carry)] if x else []
        statements += [*into[:2], *compute(x, y, carry), *into[2:]]
    statements += [gate("cx", qubit, 2 * bits - 1) for qubit in (columns[-1][2], bits - 1)]
    for x, y, carry in reversed(columns):
        into = [gate("cx", carry - 1, qubit) for qubit in (carry, x)] if x else []
        statements += [*into[:1], *uncompute(x, y, carry), *into[1:], gate("cx", x, y)]
    return statements


def _toffoli(x, y, target):
    return [gate("ccx", x, y, target)]


def _and_with_four_t(x, y, target):
    fan_out = [gate("cx", target, x), gate("cx", target, y)]
    start = [gate("h", target), gate("t", target), gate("cx", x, target), gate("cx", y, target)]
    turns = [gate("tdg", x), gate("tdg", y), gate("t", target)]
    return [*start, *fan_out, *turns, *fan_out, gate("h", target), gate("s", target)]


def measured_adder(bits, fault=""):
    """Toffolis against ANDs that are measured away (Gidney, arXiv:1709.06648). A fault drops a fix-up."""

    def needs_repair(x):
        return not (fault and x == bits // 2)

    def measured(x, y, target):
        repair = [f"if(m==1) {gate('cz', x, y)}"] * needs_repair(x)
        return [gate("h", target), measure(target, "m[0]"), gate("reset", target), *repair]

    def deferred(x, y, target):
        repair = [gate("h", y), gate("ccx", target, x, y), gate("h", y)] * needs_repair(x)
        return [gate("h", target), *repair]

    width, data = 3 * bits - 1, list(range(2 * bits))
    a = Text(width, _adder(bits, _toffoli, _toffoli))
    return Draft(
        a,
        Text(width, _adder(bits, _and_with_four_t, measured), {"m": 1}),
        ["--ancilla", f"q[{len(data)}:{width - 1}]", "--ignore-bits", "m"],
        "not_equivalent" if fault else "equivalent",
        qcec={"zeros_from": len(data), "check_partial_equivalence": True},
        for_qcec={
            side: text.with_layout(range(width), data)
            for side, text in (("a", a), ("b", Text(width, _adder(bits, _and_with_four_t, deferred))))
        },
    )

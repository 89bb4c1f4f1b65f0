"""QuantumCircuit objects and QPY files."""

import io
import math

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3, qpy, transpile
from qiskit.circuit import (
    AnnotatedOperation,
    Clbit,
    ControlModifier,
    Gate,
    InverseModifier,
    Parameter,
    ParameterVector,
    PowerModifier,
    Qubit,
    library,
)
from qiskit.circuit.classical import expr
from qiskit.quantum_info import random_clifford, random_unitary

from sopverify.circuit.angle import PI, Angle
from sopverify.errors import InputError
from sopverify.read.files import read_file, read_text
from sopverify.read.qiskit_circuit import from_qiskit
from tests.read.running import final_bits, qiskit_unitary, read, same_channel, same_up_to_phase, unitary


def custom_gate(name):
    circuit = QuantumCircuit(2, name=name, global_phase=0.3)
    circuit.h(0)
    circuit.crx(0.4, 0, 1)
    return circuit.to_gate()


def nearly_local():
    """Qiskit's decomposition of this matrix drops the small rotation."""
    return library.UnitaryGate(library.RXXGate(2e-5).to_matrix())


OPERATIONS = {
    "a custom gate with a standard name": lambda: custom_gate("swap"),
    "a controlled custom gate": lambda: custom_gate("g").control(1, ctrl_state=0, annotated=False),
    "open controls": lambda: library.CCXGate(ctrl_state=1),
    "an open cu": lambda: library.CUGate(1, 2, 3, 0.5, ctrl_state=0),
    "mcx": lambda: library.MCXGate(3, ctrl_state=6),
    "mcp": lambda: library.MCPhaseGate(0.3, 3),
    "a global phase": lambda: library.GlobalPhaseGate(0.3),
    "annotations": lambda: AnnotatedOperation(
        custom_gate("g"), [InverseModifier(), ControlModifier(2, ctrl_state=1), PowerModifier(2)]
    ),
    "an annotated root": lambda: AnnotatedOperation(library.PhaseGate(5), PowerModifier(0.5)),
    **{
        f"a {n}-qubit matrix": lambda n=n: library.UnitaryGate(random_unitary(1 << n, seed=n))
        for n in (1, 2, 3)
    },
    "a nearly local matrix": nearly_local,
    "a permutation": lambda: library.PermutationGate([2, 0, 3, 1]),
    "a QFT": lambda: library.QFTGate(3),
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operation_keeps_its_matrix_and_phase(name):
    operation = OPERATIONS[name]()
    circuit = QuantumCircuit(4, global_phase=1.1)
    circuit.append(operation, [3, 1, 0, 2][: operation.num_qubits])
    assert abs(unitary(from_qiskit(circuit)) - qiskit_unitary(circuit)).max() < 1e-10


def test_a_clifford_object():
    circuit = QuantumCircuit(2)
    circuit.append(random_clifford(2, seed=1), [1, 0])
    assert same_up_to_phase(unitary(from_qiskit(circuit)), qiskit_unitary(circuit))


def test_parameter_expressions():
    a, b = Parameter("a"), Parameter("b")
    formulas = [2 - a, (a + b) * (a - 1).sin(), 1 / (a + b), 2**a, a**2, a - (b * a).cos(), a / b, -b.exp()]
    circuit = QuantumCircuit(1)
    for formula in formulas:
        circuit.rz(formula, 0)
    found = from_qiskit(circuit)
    numbers = {"a": Angle.of(0.3), "b": Angle.of(1.7)}
    expected = [item.params[0] for item in circuit.assign_parameters([0.3, 1.7]).data]
    assert [float(op.angles[0].substitute(numbers)) for op in found.operations] == pytest.approx(expected)
    assert found.parameters == ["a", "b"]


def test_vector_elements_are_named_as_in_the_export():
    circuit = QuantumCircuit(1)
    circuit.r(*ParameterVector("x", 2), 0)
    assert from_qiskit(circuit).parameters == read_text(qasm3.dumps(circuit)).parameters


def test_only_the_doubles_of_multiples_of_pi_are_read_as_such():
    near_miss = math.nextafter(math.pi / 2, 2)
    circuit = QuantumCircuit(1)
    for number in (-3 * math.pi / 4, math.pi / 2**40, near_miss, 1e-30, 0.0):
        circuit.p(number, 0)
    expected = [PI * -3 / 4, PI / 2**40, Angle.of(near_miss), Angle.of(1e-30), Angle()]
    assert [operation.angles[0] for operation in from_qiskit(circuit).operations] == expected


def dynamic_circuit():
    bits = ClassicalRegister(2, "c")
    circuit = QuantumCircuit(QuantumRegister(3, "q"), bits)
    circuit.measure([0, 1], [0, 1])
    flag = circuit.add_var("flag", expr.bit_xor(bits[0], bits[1]))
    with circuit.if_test((bits, 2)) as otherwise:
        circuit.measure(2, 1)
        circuit.h(2)
    with otherwise, circuit.if_test(expr.logic_and(flag, expr.less(bits, 3))):
        circuit.sx(2)
    with circuit.switch(bits) as case:
        with case(0, 3):
            circuit.t(2)
        with case(case.DEFAULT):
            circuit.store(bits[0], expr.logic_not(flag))
    with circuit.for_loop(range(1, 3)) as turn:
        circuit.rx(turn / 2, 2)
        with circuit.if_test((bits[1], 1)):
            circuit.break_loop()
    with circuit.box():
        circuit.reset(0)
    return circuit


def test_control_flow_agrees_with_its_export_and_with_a_plain_form():
    plain = read("""
        qubit[3] q; bit[2] c; c = measure q[0:1];
        bool flag = c[0] != c[1];
        if (c == 1) sx q[2];
        if (c == 2) { c[1] = measure q[2]; h q[2]; }
        if (c[0] == c[1]) t q[2]; else c[0] = !flag;
        rx(0.5) q[2]; if (!c[1]) rx(1) q[2];
        reset q[0];
    """)
    assert same_channel(from_qiskit(dynamic_circuit()), plain)
    assert same_channel(read_text(qasm3.dumps(dynamic_circuit())), plain)


def test_unsigned_arithmetic_wraps():
    bits = ClassicalRegister(2, "c")
    circuit = QuantumCircuit(QuantumRegister(2), bits, ClassicalRegister(1, "d"))
    circuit.measure([0, 1], [0, 1])
    circuit.store(circuit.clbits[2], expr.equal(expr.add(bits, 1), 0))
    assert [final_bits(from_qiskit(circuit), start)["d"] for start in range(4)] == [0, 0, 0, 1]


def test_the_listing_names_each_operation():
    found = from_qiskit(dynamic_circuit())
    listing = found.source.split("\n")
    shown = {
        op.name: listing[line - 1].strip() for op, line in zip(found.operations, found.lines, strict=True)
    }
    assert (shown["h"], shown["measure"], shown["reset"]) == ("h q[2]", "measure q[2] -> c[1]", "reset q[0]")


def test_loose_wires_keep_their_positions():
    circuit = QuantumCircuit([Qubit(), Clbit()], QuantumRegister(2, "r"), ClassicalRegister(1, "c"))
    circuit.measure(2, 1)
    found = from_qiskit(circuit)
    (measurement,) = found.operations
    assert (found.qubit_name(*measurement.qubits), found.bit_name(measurement.bit)) == ("r[1]", "c[0]")


def test_qpy_keeps_the_layout(tmp_path):
    circuit = QuantumCircuit(3)
    for pair in ((0, 1), (1, 2), (0, 2)):
        circuit.cx(*pair)
    line = [[0, 1], [1, 2], [2, 3]]
    routed = transpile(
        circuit, coupling_map=line, initial_layout=[3, 1, 2], optimization_level=0, seed_transpiler=1
    )
    stream = io.BytesIO()
    qpy.dump(routed, stream)
    (tmp_path / "c.qpy").write_bytes(stream.getvalue())
    found = read_file(tmp_path / "c.qpy")
    assert found.layout == ((3, 1, 2), tuple(routed.layout.final_index_layout()))
    assert np.allclose(unitary(found), qiskit_unitary(routed))
    (tmp_path / "c.qpy").write_bytes(stream.getvalue()[:60])
    with pytest.raises(InputError, match="cannot load"):
        read_file(tmp_path / "c.qpy")


def test_a_gate_with_no_meaning_is_refused():
    opaque = QuantumCircuit(1)
    opaque.append(Gate("mystery", 1, []), [0])
    with pytest.raises(InputError, match="no definition") as caught:
        from_qiskit(opaque)
    assert caught.value.line == 1


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y: x - x + y,
        lambda x, y: -(x - x).cos(),
        lambda x, y: (x + y).sin() - (x - x).cos().cos() * (y * x),
        lambda x, y: (x + y) / ((x / x * 2).sin() + y).exp(),
    ],
)
def test_expressions_in_which_a_parameter_cancels(formula):
    x, y = Parameter("x"), Parameter("y")
    circuit = QuantumCircuit(1)
    circuit.rz(formula(x, y), 0)
    (angle,) = from_qiskit(circuit).operations[0].angles
    found = angle.substitute({"x": Angle.of(0.25), "y": Angle.of(1.5)})
    assert float(found) == pytest.approx(float(formula(x, y).bind({x: 0.25, y: 1.5}, True)))

"""Names as exporters spell them, and Braket's result types."""

import random

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import Clbit, Parameter

from sopverify.commands.compare import compare
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.problem.spellings import named_bits, with_shared_parameters
from sopverify.read.files import read_text
from sopverify.read.qiskit_circuit import from_qiskit
from tests.read.running import read

CIRQ = "// Generated from Cirq v1.7.0\n"


def with_registers(sizes, banner=""):
    return read_text(banner + "qreg q[1]; x q;" + "".join(f"creg {name}[{n}];" for name, n in sizes.items()))


@pytest.mark.parametrize(
    ("banner", "ours", "theirs", "named"),
    [
        (CIRQ, {"m_c_2": 1, "m_c_0": 1}, {"c": 3}, {"c": {0: 1, 2: 0}}),
        ("", {"m_c_1": 1, "m_c_0": 1, "m_d": 2}, {"c": 2, "d": 2}, {"c": {0: 1, 1: 0}, "d": {0: 2, 1: 3}}),
        (CIRQ, {"m_c_1": 1, "m_c_0": 1}, {"meas": 2}, {"c": {0: 1, 1: 0}}),
        (CIRQ, {"m_c_1": 1}, {"c_1": 1}, {"c_1": {0: 0}}),
        (CIRQ, {"m_c_1": 1}, {"m_c_1": 1}, {"m_c_1": {0: 0}}),
        (CIRQ, {"m_c": 1, "m_c_0": 1}, {"c": 2}, {"m_c": {0: 0}, "m_c_0": {0: 1}}),
        ("", {"m_c_1": 1}, {"d": 1}, {"m_c_1": {0: 0}}),
        ("", {"c_0": 1}, {"c": 1}, {"c_0": {0: 0}}),
    ],
)
def test_cirqs_keys(banner, ours, theirs, named):
    assert named_bits(with_registers(ours, banner), with_registers(theirs))[0] == named


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
def test_qiskits_registers(dumps):
    circuit = QuantumCircuit(
        QuantumRegister(1), ClassicalRegister(2, "s"), ClassicalRegister(1, "A b"), [Clbit()]
    )
    ours, theirs = named_bits(from_qiskit(circuit), read_text(dumps(circuit)))
    assert {name: list(bits) for name, bits in ours.items()} == {
        name: list(bits) for name, bits in theirs.items()
    }


@pytest.mark.parametrize("seed", range(20))
def test_parameters_match_their_own_export(seed):
    names = ["t", "t_0", "t_1", "s", "x", "x_0", "pi", "angle", "a b", "2x", "θ", "$\\phi$", "beta"]
    circuit = QuantumCircuit(1)
    for name in random.Random(seed).sample(names, 4):
        circuit.rx(Parameter(name), 0)
    pair = from_qiskit(circuit), read_text(qasm3.dumps(circuit))
    for a, b in (pair, pair[::-1]):
        renamed, _, warnings = with_shared_parameters(a, b)
        assert (renamed.operations, warnings) == (a.operations, ())


@pytest.mark.parametrize(
    ("a", "b", "shared", "warns"),
    [
        ("s t", "t_0", "t", False),
        ("s_0 t_1", "t_0", "t_1", True),
        ("x_0", "x_1", "x_1", True),
        ("a", "a_0", "a_0", True),
    ],
)
def test_parameters_of_which_some_are_gone(a, b, shared, warns):
    first, second = (read("qubit q;" + "".join(f"input float {name};" for name in x.split())) for x in (a, b))
    renamed, _, warnings = with_shared_parameters(first, second)
    assert (renamed.parameters, bool(warnings)) == ([shared], warns)


def asking(result, wires="qubit[2] q; h q[0]; x q[1];"):
    return read(wires + (f"\n#pragma braket result {result}" if result else ""))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("expectation z(q[1])", "expectation x(q[1])"),
        ("expectation z(q[1])", "expectation z(q[0])"),
        ("expectation z all", "variance z all"),
        ("probability q[0], q[1]", "probability q[1], q[0]"),
        ('amplitude "01"', 'amplitude "10"'),
        (
            "sample hermitian([[1+0im, 0im], [0im, 2+0im]]) q[0]",
            "sample hermitian([[1+0im, 0im], [0im, 3+0im]]) q[0]",
        ),
        ("state_vector", "state_vector\n#pragma braket result probability"),
    ],
)
def test_results_that_differ_do_not_pass(first, second):
    with pytest.raises(InputError, match="different results"):
        compare(asking(first), asking(second), Options())


def test_results_follow_their_qubits():
    a = asking("expectation z(q[0]) @ x(q[1])")
    same = compare(a, asking("expectation x($1) @ z($0)", "h $0; x $1;"), Options())
    assert same and not same.warnings
    assert "ignored" in compare(a, asking(""), Options()).warnings[0]
    assert compare(a, asking("expectation z($1) @ x($0)", "h $1; x $0;"), Options(layout="auto"))
    with pytest.raises(InputError, match="different results"):
        compare(a, asking("expectation z($0) @ x($1)", "h $1; x $0;"), Options(layout="auto"))


def test_qiskits_numbers_depend_on_the_order_of_the_registers():
    qubits, bits = [QuantumRegister(1, name) for name in "xy"], [ClassicalRegister(1, name) for name in "st"]
    forms = []
    for step in (1, -1):
        circuit = QuantumCircuit(*qubits[::step], *bits[::step])
        circuit.cx(*qubits)
        circuit.measure(qubits[0], bits[0])
        forms.append((from_qiskit(circuit), read_text(qasm3.dumps(circuit))))
    for a in forms[0]:
        assert compare(a, forms[1][1], Options(match="names", strict=True))
        assert "--match names" in compare(a, forms[1][1], Options()).warnings[0]


def test_an_authors_own_numbers_are_no_spelling():
    a, b = with_registers({"s_0": 1, "s_1": 1}), with_registers({"s_1": 1, "s_2": 1})
    assert [list(side) for side in named_bits(a, b)] == [["s_0", "s_1"], ["s_1", "s_2"]]

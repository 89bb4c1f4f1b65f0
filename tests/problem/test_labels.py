"""Cirq and tket sort qubits, drop idle ones, and rename bits. None of that may mislead in silence."""

import cirq
import pytest
from pytket import passes
from pytket.architecture import Architecture
from pytket.predicates import CompilationUnit
from pytket.qasm import circuit_from_qasm_str

from sopverify.budget import Budget
from sopverify.read.files import read_text
from sopverify.read.objects.libraries import read_object
from tests.problem.asking import ask

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


def read(source):
    return read_text(source) if isinstance(source, str) else read_object(source, "object", Budget())


def in_tket(body):
    circuit = circuit_from_qasm_str(HEAD + body)
    circuit.remove_blank_wires()
    return circuit


def in_cirq(body):
    """As Cirq's importer gives it."""
    makers = {"X": cirq.X, "H": cirq.H, "CX": cirq.CNOT}
    return cirq.Circuit(
        makers[c.op.type.name](*(cirq.NamedQubit(f"{q.reg_name}_{q.index[0]}") for q in c.qubits))
        for c in in_tket(body)
    )


FORMS = [in_tket, in_cirq, lambda body: in_cirq(body).to_qasm()]


@pytest.mark.parametrize("form", FORMS)
def test_a_gate_on_the_wrong_qubit_does_not_pass_in_silence(form):
    a, wrong = "qreg q[2]; x q[0];", read(form("qreg q[2]; x q[1];"))
    for source in (a, read(form(a))):
        assert "q[0] of A is matched with q[1] of B" in ask(source, wrong).warnings[0]
    assert ask(a, read(form(a)), strict=True)
    assert ask("qreg q[2]; x q[1];", wrong, match="names", strict=True)
    assert not ask("qreg q[2]; x q[0]; h q[1];", wrong, match="names")


@pytest.mark.parametrize("form", FORMS)
def test_sorted_registers_are_matched_by_name_on_request(form):
    a = "qreg b[2]; qreg a[1]; cx b[0], a[0]; h b[1];"
    assert "--match names" in ask(a, read(form(a))).warnings[0]
    assert ask(a, read(form(a)), match="names", strict=True)


def test_a_file_compiled_from_cirqs_export_refers_to_its_register():
    export = read(cirq.Circuit(cirq.CNOT(*cirq.LineQubit.range(1, 3))).to_qasm())
    for match in (None, "names"):
        assert ask(export, "qreg q[2]; cx q[0], q[1];", match=match, strict=True)


@pytest.mark.parametrize("version", ["2.0", "3.0"])
def test_cirqs_numbered_keys_are_matched_by_the_key(version):
    p, q = cirq.GridQubit.rect(1, 2)
    results = [cirq.measure(p), cirq.measure(q)]
    late = cirq.Circuit(cirq.X(p), cirq.X(p), cirq.H(p), results)
    export = cirq.Circuit(cirq.H(p), cirq.Moment(results)).to_qasm(version=version)
    wrong = cirq.Circuit(cirq.H(q), cirq.Moment(results[::-1])).to_qasm(version=version)
    for a in (late, late.to_qasm(version=version)):
        assert ask(read(a), read(export), strict=True)
        assert not ask(read(a), read(wrong), input="zero", observe="bits")
    assert not ask(read(export), read(wrong), input="zero", observe="bits")


def test_a_bit_keeps_its_index_when_tket_removes_blank_ones():
    first, second = (f"qreg q[1]; creg c[2]; measure q[0] -> c[{k}];" for k in (0, 1))
    assert ask(second, read(in_tket(second)), strict=True)
    assert not ask(first, read(in_tket(second)))


def test_a_unit_has_the_names_from_before_its_passes():
    body = "creg a[1]; creg c[1]; x u[0]; measure u[0] -> a[0]; cx v[0], v[1]; measure v[1] -> c[0];"
    ordered, unordered = "qreg u[1]; qreg v[2];" + body, "qreg v[2]; qreg u[1];" + body
    unit = CompilationUnit(in_tket(ordered))
    for step in (
        passes.FlattenRegisters(),
        passes.DefaultMappingPass(Architecture([(2, 0), (0, 3), (3, 1)])),
    ):
        step.apply(unit)
        assert ask(ordered, read(unit), strict=True)
        assert "v[0] of A is matched with u[0] of B" in ask(unordered, read(unit)).warnings[0]

"""What vendors' own libraries write, against what those libraries say that it means."""

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import DiagonalGate, StatePreparation

from sopverify.errors import InputError
from sopverify.read.files import read_text
from sopverify.read.qiskit_circuit import from_qiskit
from tests.read.running import read, same_channel

WIRES = "qubit[2] q; bit[2] c; h q;"


def test_qiskits_arguments_that_are_no_real_numbers():
    circuit = QuantumCircuit(2)
    circuit.initialize([0.5, 0.5j, -0.5, 0.3 - 0.4j])
    circuit.append(StatePreparation([0.6j, -0.8j]).inverse(), [1])
    circuit.append(DiagonalGate([1, np.pi / 4 * 1j + (1 - np.pi**2 / 16) ** 0.5]), [0])
    circuit.pauli("XY", [0, 1])
    circuit.prepare_state("r-")
    circuit.initialize("+", 1)
    assert same_channel(read_text(qasm2.dumps(circuit)), from_qiskit(circuit))


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("c[0] = measure_2 q[0]; measure_3 q[1];", "c[0] = measure q[0]; measure q[1];"),
        ("c = measure_reset q;", "c = measure q; reset q;"),
        ("if (measure_reset_2 q[0]) t q[1];", "if (measure q[0]) t q[1]; reset q[0];"),
        ("reset_2 q[0]; xslow q[0];", "reset q[0]; x q[0];"),
        ("opaque reset_2 a; reset_2 q[0];", "reset q[0];"),
        (
            "measure_ff(7) q[0]; measure_ff(1) q[1]; cc_prx(1, 2, 7) q[1]; cc_prx(1, 2, 7) q[1];",
            "measure q[1]; if (measure q[0]) prx(2, 2) q[1];",
        ),
        ('include "qdk.inc"; c[1] = mresetz_checked(q[0]) == 1;', "c[1] = measure q[0]; reset q[0];"),
        ("gate outer a, b { inner b, a; } gate inner a, b { cx a, b; } outer q[0], q[1];", "cx q[1], q[0];"),
        ("gate outer a { b a; } gate b a { t a; } outer q[0];", "t q[0];"),
        ("\n#pragma braket verbatim\n@keep\n@this too\nt q[0];", "t q[0];"),
    ],
)
def test_same_channel(written, plain):
    circuit = read(WIRES + written)
    assert same_channel(circuit, read(WIRES + plain))
    assert not circuit.warnings


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("gate g(t) a { rz(t) a; } g(0.1+0.5j) q[0];", "not a real number"),
        ("rz(+) q[0];", "not a real number"),
        ("cc_prx(1, 2, 0) q[0];", "no outcome"),
        ("inv @ measure_ff(0) q[0];", "cannot read"),
        ('include "qdk.inc"; postselectz(0, q[0]);', "post-selection"),
        ("\n#pragma qdk.box.open hook\ndef hook() { x q[0]; } box { }", "may call it"),
        ("opaque gpi(t) a; gpi(0.25) q[0];", "opaque"),
        ("X q[0];", "unknown gate"),
    ],
)
def test_refused(body, words):
    with pytest.raises(InputError, match=words):
        read(WIRES + body)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("c[0] = measure_x q[0];", "computational basis"),
        ("gate f a { v a; } gate v a { h a; } f q[0];", "comes later"),
        ("\n#pragma vendor.route sabre\n", "'vendor.route' is not known, and is ignored"),
        *(
            (f"{call};", "in turns")
            for call in ("gpi(1) q[0]", "gpi2(1) q", "ms(1, 2) q[0], q[1]", "zz(1) q[0], q[1]")
        ),
    ],
)
def test_a_doubtful_reading_warns(body, words):
    (warning,) = read(WIRES + body).warnings
    assert words in warning


def test_ionqs_names_are_brakets_in_its_files_and_their_bodies_elsewhere():
    assert not read_text("OPENQASM 3.0; qubit[1] q; gpi(0.25) q[0];").warnings
    assert not read("qubit q;\n#pragma braket verbatim\nbox { gpi(0.25) q; }").warnings
    assert not read("gate gpi(t) a { x a; } qubit q; gpi(0.25) q;").warnings


def test_stims_feedback():
    exported = stim.Circuit("H 0 1\nM 0 1\nCX rec[-1] 2\nCY rec[-2] 2\nCZ 2 rec[-1]").to_qasm(
        open_qasm_version=3
    )
    plain = "qubit[3] q; bit[2] c; h q[0:1]; c = measure q[0:1]; cx q[1], q[2]; cy q[0], q[2]; cz q[1], q[2];"
    assert same_channel(read_text(exported), read(plain))


def test_tkets_scratch_registers_are_discarded():
    circuit = read("qreg q[1]; creg c[1]; creg tk_SCRATCH_BIT[1]; creg tk_SCRATCH_BITREG_0[32]; x q;", 2)
    assert circuit.discarded_registers == {"tk_SCRATCH_BIT", "tk_SCRATCH_BITREG_0"}

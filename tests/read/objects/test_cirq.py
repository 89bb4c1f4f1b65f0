"""Cirq's circuits, against Cirq's own unitaries and simulator."""

import cirq
import numpy as np
import pytest
import sympy

import sopverify
from sopverify import InputError
from tests.read.running import branches, unitary

A, B, C = QUBITS = cirq.LineQubit.range(3)
THETA = sympy.Symbol("theta")
POWERS = [cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.XX, cirq.YY, cirq.ZZ, cirq.CX, cirq.CZ, cirq.CCX, cirq.CCZ]
POWERS += [cirq.SWAP, cirq.ISWAP]


class Own(cirq.XPowGate):
    def _unitary_(self):
        return np.diag([1j, -1])

    def _apply_unitary_(self, _):
        return NotImplemented

    def _decompose_(self, qubits):
        return cirq.S(*qubits)


GATES = [
    *(gate**exponent for gate in POWERS for exponent in (1, -0.5, 3, 0.37)),
    *(type(gate**0.3)(exponent=2.3, global_shift=0.2) for gate in POWERS),
    *(rotation(0.4) for rotation in (cirq.rx, cirq.ry, cirq.rz, cirq.ms, cirq.givens, cirq.riswap)),
    cirq.PhasedXPowGate(phase_exponent=1.3, exponent=0.4, global_shift=0.1),
    cirq.PhasedXZGate(x_exponent=0.3, z_exponent=-1.4, axis_phase_exponent=0.7),
    cirq.PhasedISwapPowGate(phase_exponent=0.2, exponent=0.6),
    cirq.FSimGate(0.3, 0.8),
    cirq.PhasedFSimGate(0.1, 0.2, 0.3, 0.4, 0.5),
    cirq.CSWAP,
    cirq.IdentityGate(2),
    cirq.WaitGate(cirq.Duration(nanos=3)),
    cirq.GlobalPhaseGate(1j**0.3),
    cirq.DensePauliString("XIY", coefficient=-1j),
    cirq.PauliStringPhasorGate(-cirq.DensePauliString("YXZ"), exponent_neg=0.3, exponent_pos=-0.1),
    cirq.PauliInteractionGate(cirq.X, True, cirq.Y, False, exponent=0.3),
    cirq.QubitPermutationGate([1, 2, 0]),
    cirq.QuantumFourierTransformGate(3),
    cirq.PhaseGradientGate(num_qubits=2, exponent=0.3),
    cirq.DiagonalGate([0.1, 0.2, 0.4, 0.9]),
    cirq.ThreeQubitDiagonalGate([0.1, 0.2, 0.4, 0.9, 0, 1, 2, 3]),
    cirq.ParallelGate(cirq.T, 2),
    cirq.SingleQubitCliffordGate.Y_sqrt,
    cirq.CliffordGate.CNOT,
    cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=1)),
    cirq.ControlledGate(cirq.ry(0.3), control_values=[(0, 1), 0]),
    cirq.ControlledGate(cirq.H, control_values=cirq.SumOfProducts([[0, 1], [1, 0]])),
    Own(),
]


@pytest.mark.parametrize("gate", GATES, ids=lambda gate: type(gate).__name__)
def test_each_gate_has_its_unitary_and_phase(gate):
    circuit = cirq.Circuit(cirq.I.on_each(QUBITS), gate.on(*[C, A, B][: gate.num_qubits()]))
    assert np.allclose(unitary(sopverify.load(circuit)), circuit.unitary(), atol=1e-9)


def test_blocks_tags_and_controls():
    block = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.rx(THETA)(A), cirq.CX(A, B).with_tags("t")))
    bound = block.with_params({THETA: 0.3}).with_qubit_mapping({A: C})
    circuit = cirq.Circuit(
        bound.repeat(-2), bound.controlled_by(A, control_values=[0]), cirq.X(A) * cirq.Y(C)
    )
    found = sopverify.load(circuit)
    assert np.allclose(unitary(found), circuit.unitary())
    assert set(found.lines) == {1, 2, 3} and found.source.count("\n") == 2


def test_free_symbols_are_parameters():
    circuit = cirq.Circuit(cirq.rz(2 * THETA + 1)(A), cirq.CZ(A, B) ** THETA)
    text = "OPENQASM 3; input float theta; qubit[2] q; rz(2*theta + 1) q[0]; cp(pi*theta) q[0], q[1];"
    assert sopverify.compare(circuit, text, tolerance=0, exact_phase=True)
    assert sopverify.compare(circuit, text.replace("pi*", "")).verdict == "not_equivalent"


KEY = sympy.Symbol("k")
CONDITIONS = [
    "k",
    sympy.Eq(KEY, 2),
    sympy.And(KEY + 1 > 1, sympy.Ne(2 * KEY, 6)),
    sympy.Eq(sympy.IndexedBase("k")[0], 1),
    cirq.KeyCondition(cirq.MeasurementKey("k"), index=0),
    cirq.BitMaskKeyCondition("k", bitmask=2, target_value=2, equal_target=True),
    cirq.BitMaskKeyCondition("k", target_value=1),
]


@pytest.mark.parametrize("condition", CONDITIONS, ids=str)
def test_measurements_and_conditions_are_the_simulators(condition):
    circuit = cirq.Circuit(
        cirq.measure(A, B, key="k"),
        cirq.measure(B, A, key="k", invert_mask=(True,)),
        cirq.X(C).with_classical_controls(condition),
        cirq.measure_single_paulistring(-cirq.Z(C) * cirq.Z(A), key="parity"),
        cirq.reset(A),
        cirq.measure(A, C, key="z"),
        strategy=cirq.InsertStrategy.NEW,
    )
    found = branches(sopverify.load(circuit))
    for start in range(0, 8, 2):
        flips = cirq.Circuit(cirq.X(qubit) for k, qubit in enumerate(QUBITS) if start >> 2 - k & 1)
        records = cirq.Simulator().run(flips + circuit).records
        expected = tuple(bit for key in ("k", "parity", "z") for bit in records[key].flat)
        assert [bits for bits, matrix in found if abs(matrix[:, start]).max() > 0.1] == [expected]


def test_a_qubit_that_one_circuit_lacks_is_idle_there():
    kept = cirq.Circuit(cirq.CX(A, C))
    for gate, verdict in ((cirq.X, "equivalent"), (cirq.T, "not_equivalent")):
        for qubit in (B, cirq.LineQubit(3)):
            assert sopverify.compare(kept + cirq.Circuit([gate(qubit)] * 2), kept).verdict == verdict
    assert sopverify.compare(kept, cirq.Circuit(cirq.CX(A, B))).verdict == "not_equivalent"
    assert sopverify.compare(kept, cirq.Circuit(cirq.CX(A, B), cirq.CX(B, C), cirq.CX(A, B)))


def test_a_guessed_order_gets_a_warning():
    circuit = cirq.Circuit(cirq.CX(A, C))
    assert "is not qubit n" in sopverify.load(circuit).warnings[0]
    result = sopverify.compare(circuit, cirq.Circuit(cirq.CX(*cirq.GridQubit.rect(1, 2))))
    assert result and "Give a layout" in result.warnings[0]


def test_a_layout_may_hold_qubits():
    first, second, third = cirq.GridQubit.rect(1, 3)
    circuit, routed = (
        cirq.Circuit(cirq.T(A), cirq.I(B)),
        cirq.Circuit(cirq.T(third), cirq.SWAP(third, second)),
    )
    assert sopverify.compare(circuit, routed, layout=([third, first], [second, first]))
    assert not sopverify.compare(circuit, routed, layout=([third, first], [third, first]))


@pytest.mark.parametrize(
    ("operation", "words"),
    [
        (cirq.depolarize(0.1)(A), "noisy channel"),
        (cirq.XPowGate(dimension=3)(cirq.LineQid(5, 3)), "qudits"),
        (cirq.X(A).with_classical_controls("k"), "not been measured"),
        (cirq.X(A) ** sympy.floor(THETA), "cannot read"),
        (cirq.PauliStringPhasorGate(cirq.DensePauliString("YI"))(A, B), "identity"),
        (cirq.testing.SingleQubitGate()(A), "no decomposition"),
        (cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(A)), repetitions=10**9), "limit"),
    ],
)
def test_refusals(operation, words):
    with pytest.raises(InputError, match=words):
        sopverify.load(cirq.Circuit(operation))


@pytest.mark.parametrize("name", ["rx", "ry", "rz"])
def test_a_controlled_rotation_by_a_symbol_is_decided(name):
    circuit = cirq.Circuit(getattr(cirq, name)(sympy.Symbol("a"))(B).controlled_by(A))
    text = f"OPENQASM 3.0; input float a; qubit[2] q; c{name}(a) q[0], q[1];"
    assert sopverify.compare(circuit, text, exact_phase=True)


def test_a_key_that_the_export_would_overwrite_gets_a_warning():
    once = cirq.Circuit(cirq.measure(A, key="k"))
    assert not sopverify.load(once).warnings
    assert "keeps only the last" in sopverify.load(once + once).warnings[0]

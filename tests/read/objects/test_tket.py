"""tket's circuits, against tket's own unitaries and passes."""

import random
import subprocess
import sys

import numpy as np
import pytest
import stim
import sympy
from pytket import Circuit, OpType, Qubit, passes
from pytket import circuit as tk
from pytket.architecture import Architecture
from pytket.pauli import Pauli
from pytket.predicates import CompilationUnit

import sopverify
from sopverify import InputError
from tests.cli.harness import environment
from tests.read.running import final_bits, unitary

NO_GATES = {"Measure", "Reset", "Collapse", "Barrier"}


def applied(kind):
    """A circuit with one gate of this type, in the first shape that tket accepts; None if it is no gate."""
    rng = random.Random(kind.name)
    for count in range(4):
        for width in (3, 2, 1, 0):
            try:
                op = tk.Op.create(kind, [rng.uniform(-5, 5) for _ in range(count)])
                circuit = Circuit(3).add_gate(kind, op.params, [2, 0, 1][:width])
                circuit.get_unitary()
                return circuit
            except (RuntimeError, ValueError, TypeError, IndexError):
                continue
    return None


def test_each_gate_has_its_unitary_and_phase():
    circuits = {name: applied(kind) for name, kind in OpType.__members__.items() if name not in NO_GATES}
    circuits = {name: circuit for name, circuit in circuits.items() if circuit}
    assert len(circuits) > 60
    for name, circuit in circuits.items():
        assert np.allclose(unitary(sopverify.load(circuit)), circuit.get_unitary()), name


def cycled():
    circuit = Circuit(3).T(0).SWAP(0, 1).CX(0, 2).SWAP(1, 2).Ry(0.3, 2).add_phase(0.2)
    circuit.replace_SWAPs()
    assert circuit.has_implicit_wireswaps
    return circuit


BOXES = [
    tk.CircBox(cycled()),
    tk.PauliExpBox([Pauli.X, Pauli.I, Pauli.Y], 0.3),
    tk.QControlBox(tk.CircBox(Circuit(1).Rx(0.4, 0).add_phase(0.3)), 2, [False, True]),
    tk.Unitary2qBox(Circuit(2).H(0).CRy(0.3, 0, 1).get_unitary()),
    tk.DiagonalBox(np.exp([0.1j, 0.2j, 0.7j, 1j])),
    tk.MultiplexedRotationBox([0.1, 0.4], OpType.Ry),
]


@pytest.mark.parametrize("box", BOXES, ids=lambda box: type(box).__name__)
def test_boxes_and_implicit_swaps(box):
    circuit = cycled().add_gate(box, [2, 0, 1][: box.n_qubits])
    found = unitary(sopverify.load(circuit))
    # Before this pass, tket's own matrix misplaces the implicit swaps inside a box.
    passes.DecomposeBoxes().apply(circuit)
    assert np.allclose(found, circuit.get_unitary())


def test_free_symbols_are_parameters():
    circuit = Circuit(1).Rz(sympy.Symbol("a") / 2 + 0.5, 0)
    assert sopverify.compare(circuit, "OPENQASM 3; input float a; qubit q; rz(pi*a/2) q; s q;", tolerance=0)


def test_conditions_and_classical_operations():
    circuit = Circuit(3, 2).Measure(0, 0).Measure(1, 1)
    c, d = circuit.get_c_register("c"), circuit.add_c_register("d", 8)
    circuit.X(2, condition_bits=[c[0], c[1]], condition_value=2).Measure(Qubit(2), d[0])
    circuit.add_c_setbits([True], [d[1]], condition=tk.reg_lt(c, 2))
    circuit.add_c_setbits([True], [d[2]], condition=c[0] ^ c[1])
    circuit.add_c_and(c[0], c[1], d[3]).add_c_not(c[0], d[4]).add_c_copybits([c[1], c[0]], [d[5], d[6]])
    circuit.add_c_or(c[0], d[7], d[7])
    circuit.add_c_setbits([False, False], [c[0], c[1]], condition_bits=[c[0]], condition_value=1)
    found = sopverify.load(circuit)
    for value in range(4):
        low, high = value & 1, value >> 1
        bits = [value == 2, value < 2, low ^ high, low & high, 1 - low, high, low, low]
        expected = {"c": 0 if low else value, "d": sum(bit << place for place, bit in enumerate(bits))}
        assert final_bits(found, value) == expected


@pytest.mark.parametrize("seed", range(2))
def test_a_compilation_unit_brings_its_maps(seed):
    rng, circuit = random.Random(seed), Circuit(5)
    for _ in range(12):
        circuit.add_gate(rng.choice([OpType.CX, OpType.SWAP]), rng.sample(range(5), 2)).T(rng.randrange(5))
    unit = CompilationUnit(circuit)
    ring = Architecture([(k, (k + 1) % 7) for k in range(7)])
    passes.SequencePass([passes.CliffordSimp(), passes.DefaultMappingPass(ring)]).apply(unit)
    assert sopverify.compare(circuit, unit)
    assert sopverify.compare(circuit.copy().S(0), unit).verdict == "not_equivalent"


def test_a_dropped_qubit_is_idle():
    shorter = Circuit(3).CX(0, 2)
    shorter.remove_blank_wires()
    assert sopverify.compare(Circuit(3).CX(0, 2), shorter)
    assert not sopverify.compare(Circuit(3).CX(0, 1), shorter)


def test_maps_that_a_pass_left_stale_are_refused():
    unit = CompilationUnit(Circuit(3).H(2))
    passes.FlattenRelabelRegistersPass("q").apply(unit)
    with pytest.raises(InputError, match="maps"):
        sopverify.load(unit)


def test_an_unknown_operation_is_refused_at_its_line():
    circuit = Circuit(1).H(0)
    circuit.add_gate(
        tk.DummyBox(1, 0, tk.ResourceData({}, *[tk.ResourceBounds(0, 1)], {}, tk.ResourceBounds(0, 1))), [0]
    )
    with pytest.raises(InputError, match=":2:1: the operation DummyBox"):
        sopverify.load(circuit)


def test_libraries_meet():
    assert sopverify.compare(Circuit(2).H(0).CX(0, 1), stim.Circuit("H 0\nCX 0 1"), exact_phase=True)
    assert sopverify.simulate(stim.Circuit("H 0"), "0", "1").probability == pytest.approx(0.5)


def test_no_library_is_imported_unasked():
    code = "import sys, sopverify; sopverify.load('qreg q[1]; h q;'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True, env=environment()).split()
    assert {"cirq", "pytket", "stim", "sympy"}.isdisjoint(modules) and "sopverify.api" in modules

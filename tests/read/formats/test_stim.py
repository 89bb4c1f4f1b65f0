"""Stim's circuits, against Stim's own matrices, flows and simulator."""

import random

import numpy as np
import pytest
import stim

from sopverify.commands.compare import compare
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from sopverify.read.formats.stim_circuit import read_stim
from tests.read.running import branches, unitary

GATES = stim.gate_data()
UNITARIES = [name for name, data in GATES.items() if data.is_unitary and not data.takes_pauli_targets]
COLLAPSES = ["M", "MX", "MY", "MR", "MRX", "MRY", "R", "RX", "RY", "MXX", "MYY", "MZZ"]
FEEDBACK = ["CX {0} {1}", "CY {0} {1}", "CZ {0} {1}", "CZ {1} {0}", "XCZ {1} {0}", "YCZ {1} {0}"]


def read(text):
    return read_stim(text, "c.stim")


@pytest.mark.parametrize("name", UNITARIES)
def test_each_gate_has_its_matrix_and_phase(name):
    # Stim's matrices have the first operand as the lowest bit.
    found = unitary(read(f"{name} 1 0" if GATES[name].is_two_qubit_gate else f"{name} 0"))
    assert np.allclose(found, GATES[name].unitary_matrix, atol=1e-6)


def random_line(rng, results):
    def mark():
        return rng.choice(["", "!"])

    def product():
        while True:
            factors = [f"{rng.choice('XYZ')}{rng.randrange(3)}" for _ in range(rng.randint(1, 4))]
            if not stim.PauliString("*".join(factors)).sign.imag:
                return "*".join(mark() + factor for factor in factors)

    kind = rng.randrange(7 if results else 6)
    if kind < 4:
        name = rng.choice(UNITARIES if kind < 2 else COLLAPSES)
        qubits = rng.sample(range(3), 2 if GATES[name].is_two_qubit_gate else 1)
        return " ".join([name, *(f"{mark() * GATES[name].produces_measurements}{q}" for q in qubits)])
    if kind == 4:
        return f"{rng.choice(['MPP', 'SPP', 'SPP_DAG'])} {product()} {product()}"
    if kind == 5:
        return rng.choice(["MPAD 1 0", "HERALDED_ERASE(0) 1", "HERALDED_PAULI_CHANNEL_1(0, 0, 0, 0) 2"])
    return rng.choice(FEEDBACK).format(f"rec[-{rng.randint(1, results)}]", rng.randrange(3))


@pytest.mark.parametrize("seed", range(60))
def test_each_run_of_stims_simulator_is_a_branch(seed):
    rng, circuit = random.Random(seed), stim.Circuit("I 2")
    for _ in range(7):
        circuit += stim.Circuit(random_line(rng, circuit.num_measurements))
    found = branches(read(str(circuit)))
    for run in range(6):
        start = stim.Circuit(
            "\n".join(rng.choice(["H 0", "H 1 2", "S 0 1", "CX 0 2", "CX 2 1"]) for _ in range(9))
        )
        simulator = stim.TableauSimulator(seed=run)
        simulator.do(stim.Circuit("I 2") + start)
        before = simulator.state_vector(endian="big")
        simulator.do(circuit)
        record, after = tuple(simulator.current_measurement_record()), simulator.state_vector(endian="big")
        states = [matrix @ before for bits, matrix in found if bits == record]
        # A reset leaves a mixture, which may be split into branches in another basis.
        span = np.transpose(states)
        assert np.allclose(span @ np.linalg.lstsq(span, after, rcond=1e-5)[0], after, atol=1e-5)


def test_detectors_and_observables_are_stims():
    circuit = stim.Circuit.generated("repetition_code:memory", distance=2, rounds=4)
    # Errors that surely happen are gates here, and Stim reports the detectors that they flip.
    head, tail = circuit[:-4], circuit[-4:]
    expected = (head + stim.Circuit("X_ERROR(1) 2") + tail).compile_detector_sampler()
    flips = expected.sample(1, append_observables=True)[0]
    found = read(str(head + stim.Circuit("X 2") + tail))
    assert [(r.name, r.size) for r in found.bit_registers] == [("rec", 6), ("dets", 5), ("obs", 1)]
    assert {bits[6:] for bits, _ in branches(found)} == {tuple(flips)}
    assert flips.any() and "is 1 without noise" in found.warnings[0]
    assert not read(str(circuit)).warnings


def test_a_memory_experiment_is_its_decomposition_and_its_export():
    circuit = stim.Circuit.generated("color_code:memory_xyz", distance=3, rounds=3)
    for other in (read(str(circuit.decomposed())), read_text(circuit.to_qasm(open_qasm_version=3))):
        assert compare(read(str(circuit)), other, Options()).verdict == "equivalent"
    wrong = read(str(circuit).replace("C_XYZ", "C_ZYX", 1))
    assert compare(read(str(circuit)), wrong, Options()).verdict == "not_equivalent"


def test_blocks_keep_their_lines():
    found = read("# head\nREPEAT 2 {\n  h 0 # {\n  REPEAT[a] 2 { X 1\n} }\nM 0")
    assert (found.lines, found.qubit_count) == ([3, 4, 4, 3, 4, 4, 6], 2)


@pytest.mark.parametrize(
    ("line", "words"), [("DEPOLARIZE1(0.1) 0", "noise"), ("M(0.1) 0", "noise"), ("S[T] 0", "tags")]
)
def test_what_is_left_out_gets_a_warning(line, words):
    (warning,) = read(f"H 0\n{line}").warnings
    assert warning.startswith(f"c.stim:2: {words}")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("T 0", "unknown instruction 'T'"),
        ("CX 0", "even number"),
        ("H[never closed", "Stim cannot read"),
        ("H é", "Stim cannot read"),
        ("CX sweep[0] 1", "sweep bit"),
        ("CX 1 rec[-1]", "only be a control"),
        ("CX rec[-2] 1", "not one of the 1 results"),
        ("DETECTOR rec[-2]", "not one of the 1 results"),
        ("OBSERVABLE_INCLUDE(0) X0", "no measured value"),
        ("OBSERVABLE_INCLUDE(99999999) rec[-1]", "limit"),
        ("MPP X0*Z0", "not Hermitian"),
        ("H 2000000", "limit"),
        ("REPEAT 3 {\nH 0", "ends inside this block"),
        ("REPEAT 0 {\n}", "0 times"),
        ("REPEAT 3\n{\n}", "not the head"),
        ("REPEAT 9999 { REPEAT 9999 { } }", "limit"),
        pytest.param("REPEAT 1 {" * 300, "nesting", id="deep"),
        ("}", "closes no block"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words) as caught:
        read(f"M 0\n{text}")
    assert caught.value.line == 2

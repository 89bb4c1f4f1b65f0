"""A wrong Clifford gate is found at its line after a global resynthesis."""

import random

import pytest
import pyzx
from qiskit import qasm2
from qiskit.circuit.random import random_clifford_circuit
from qiskit.quantum_info import Clifford
from qiskit.synthesis import synth_clifford_greedy

from sopverify import compare
from sopverify.budget import Budget
from sopverify.circuit.model import Layout
from sopverify.diagnose.slips import locate_slip
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.read.files import read_text

WIDTH = 12
SLIPS = ("cx {1}, {0};", "cz {}, {};", "h {};", "s {};", "y {};")


def clifford_pair(seed):
    circuit = random_clifford_circuit(WIDTH, 300, gates=["h", "s", "cx"], seed=seed)
    return qasm2.dumps(circuit), qasm2.dumps(synth_clifford_greedy(Clifford(circuit)))


def clifford_t_pair(seed):
    rng, circuit = random.Random(seed), pyzx.Circuit(WIDTH)
    for name in rng.choices(["CNOT", "HAD", "S", "T"], [3, 1, 1, 1], k=150):
        circuit.add_gate(name, *rng.sample(range(WIDTH), 2 if name == "CNOT" else 1))
    graph = circuit.to_graph()
    pyzx.full_reduce(graph)
    return circuit.to_qasm(), pyzx.extract_circuit(graph).to_basic_gates().to_qasm()


def planted(text, seed, slip):
    """The text with a gate added after a random cx and on its qubits, and the line of that gate."""
    lines = text.splitlines()
    index = random.Random(seed).choice([k for k, line in enumerate(lines) if line.startswith(("cx ", "cz "))])
    lines.insert(index + 1, slip.format(*lines[index][3:-1].split(",")))
    return "\n".join(lines), index + 2


def faults_of(a, b, **options):
    return locate_slip(align(read_text(a), read_text(b), Options(**options)).problem, Budget())


@pytest.mark.parametrize("pair", [clifford_pair, clifford_t_pair])
@pytest.mark.parametrize("seed, slip", [*enumerate(SLIPS)])
def test_a_slip_is_found_in_either_file(pair, seed, slip):
    right, resynthesised = pair(seed)
    wrong, line = planted(resynthesised, seed, slip)
    assert not faults_of(right, resynthesised)
    assert line in faults_of(right, wrong)[0].lines_b
    assert line in faults_of(wrong, right)[0].lines_a


def test_a_layout_is_followed():
    right, resynthesised = clifford_pair(5)
    rotated = "\n".join([resynthesised, "swap q[0], q[1];", "swap q[1], q[2];"])
    wrong, line = planted(rotated, 5, "h {};")
    layout = Layout(tuple(range(WIDTH)), (2, 0, 1, *range(3, WIDTH)))
    assert not faults_of(right, rotated, layout=layout)
    assert line in faults_of(right, wrong, layout=layout)[0].lines_b


@pytest.mark.parametrize("pair", [clifford_pair, clifford_t_pair])
def test_a_swap_at_the_end_is_told_from_other_slips(pair):
    right, resynthesised = pair(3)
    swapped = f"{resynthesised}\ncx q[2], q[7]; cx q[7], q[2]; cx q[2], q[7];"
    assert "swap" in faults_of(right, swapped)[0].description
    assert "swap" not in faults_of(right, f"{resynthesised}\ncx q[2], q[7];")[0].description


def test_a_swap_that_looks_like_a_slip_gets_its_hint():
    right, resynthesised = clifford_pair(3)
    assert "permuted" in compare(right, f"{resynthesised}\nswap q[2], q[7];").hints[0]


def test_unrelated_circuits_have_no_slip():
    assert not faults_of(clifford_pair(1)[0], clifford_pair(2)[1])


@pytest.mark.parametrize("repeats", [0, 2500])
def test_the_report_names_the_line(repeats):
    """Small and large Clifford pairs take different ways to it."""
    right, resynthesised = clifford_pair(7)
    wrong, line = planted(resynthesised, 7, "cx {1}, {0};")
    assert line in compare(right + "x q[0]; x q[0];" * repeats, wrong).suspects["b"]

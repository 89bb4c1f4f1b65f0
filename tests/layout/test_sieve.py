"""`--layout auto` with nothing but the sieve, against the oracle under every layout; and on wide pairs."""

import math
import random
from itertools import permutations, product

import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.synthesis import adder_modular_v17
from qiskit.transpiler import CouplingMap

from sopverify.commands.compare import compare
from sopverify.layout import sieve
from sopverify.layout.search import LayoutSearch
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from tests.oracle import Op, distance, program, random_gate, random_program
from tests.soak.rewrites import place

AUTO = Options(layout="auto")


@pytest.fixture
def sieve_alone(monkeypatch):
    for name in ("_passing_proposal", "_refute_from_zeros", "_try_all"):
        monkeypatch.setattr(LayoutSearch, name, lambda *_, **__: None)


def small_pair(seed):
    rng = random.Random(seed)
    width, spare = rng.choice([(2, 0), (2, 1), (1, 2), (3, 0)])
    is_dynamic = width < 3 and rng.random() < 0.3
    gates = rng.choice(["clifford", "clifford+t", "any"])
    a = random_program(rng, width, rng.choice([1, 3, 6]), gates=gates, dynamic=is_dynamic, bits=1)
    body, wide = list(a.body), width + spare
    if rng.random() < 0.7:
        body.insert(rng.randint(0, len(body)), random_gate(rng, wide, gates))
    body.append(Op("swap", tuple(rng.sample(range(wide), 2))))
    b, _ = place(program(wide, body, int(is_dynamic)), rng.sample(range(wide), wide))
    choices = [{}, {}, {}, {"input": "zero"}, {"observe": "basis"}, *[{"observe": "bits"}] * 2 * is_dynamic]
    return a, b, rng.choice(choices)


@pytest.mark.parametrize("max_choices", [64, 0], ids=["any background", "on zeros"])
def test_against_every_layout(max_choices, sieve_alone, monkeypatch):
    monkeypatch.setattr(sieve, "_MAX_CHOICES", max_choices)
    verdicts = []
    for seed in range(max_choices, max_choices + 25):
        a, b, meaning = small_pair(seed)
        result = compare(read_text(a.qasm()), read_text(b.qasm()), Options(layout="auto", **meaning))
        verdicts.append(result.verdict)
        if result:
            assert distance(a, b, layout=tuple(result.layout), rounds=3, **meaning).lower < 1e-5, seed
            continue
        for layout in product(permutations(range(b.qubit_count), a.qubit_count), repeat=2):
            assert result.lower <= distance(a, b, layout=layout, rounds=3, **meaning).upper + 1e-9, seed
    assert verdicts.count("not_equivalent") >= 8 and verdicts.count("equivalent") >= 5
    assert "unknown" not in verdicts


def routed(circuit, level):
    device = CouplingMap.from_grid(3, circuit.num_qubits // 3 + 1)
    options = {"basis_gates": ["rz", "sx", "x", "cx"], "seed_transpiler": 1}
    return qasm2.dumps(transpile(circuit, coupling_map=device, optimization_level=level, **options))


def test_a_modular_adder_whose_gates_cancel_when_routed():
    adder = adder_modular_v17(5)
    plain = qasm2.dumps(
        transpile(adder, basis_gates=["cx", "ccx", "x", "h", "t", "tdg"], optimization_level=0)
    )
    assert compare(read_text(plain), read_text(routed(adder, 2)), AUTO)


def test_one_fault_in_a_routed_circuit_too_wide_to_simulate():
    rng, ring = random.Random(0), QuantumCircuit(26)
    ring.h(range(26))
    for qubit in range(26):
        ring.rzz(rng.uniform(0.2, 1), qubit, (qubit + 1) % 26)
    ring.rx(0.4, range(26))
    a = read_text(qasm2.dumps(ring))
    ring.rz(0.01, 7)
    result = compare(a, read_text(routed(ring, 1)), AUTO)
    assert result.verdict == "not_equivalent" and 1e-5 < result.lower <= 0.005
    assert "every layout" in result.reason


def circuit(body):
    return read_text(f'OPENQASM 3.0;\ninclude "stdgates.inc";\n{body}')


def test_idle_qubits_are_not_tried_in_every_order():
    a, b = circuit("qubit[12] q; cx q[0], q[1];"), circuit("qubit[20] q; cz q[7], q[4];")
    assert compare(a, b, AUTO).verdict == "not_equivalent"


def test_a_layout_may_start_and_end_on_different_unnamed_qubits():
    result = compare(circuit("qubit[2] q; reset q;"), circuit("h $0;"), AUTO)
    assert result and not set(result.layout.initial) & set(result.layout.final)


@pytest.mark.parametrize(("angle", "verdict"), [(2e-5, "unknown"), (0.2, "not_equivalent")])
def test_a_refutation_covers_a_carried_layout_that_drops_an_output(angle, verdict):
    """The first distance is a hair within the tolerance. Every layout that keeps q[1] is far off."""
    body = "qubit[2] q; rz(0.1) q[0]; h q[0]; rz(0.2) q[0];"
    b = f'// i 0 1\n// o 0\nOPENQASM 3.0; include "stdgates.inc"; {body} reset q[1]; rz({angle}) q[0];'
    result = compare(circuit(body), read_text(b), AUTO)
    assert result.verdict == verdict
    assert result.lower <= math.sin(angle / 2)

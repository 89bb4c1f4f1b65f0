"""Witnesses from sparse runs hold on Qiskit's matrices, and reach wide compiled logic."""

from itertools import permutations

import pytest
from qiskit import QuantumCircuit, qasm2, transpile

from sopverify.budget import Budget
from sopverify.commands.compare import compare
from sopverify.diagnose.basis_inputs import basis_witness, differ_in_weight
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from tests.simulation.pairs import qasm, question_of, random_pair
from tests.simulation.runner import assert_witness_holds


def test_witnesses_of_random_pairs_hold(tmp_path):
    found = 0
    for seed in range(60):
        a, b, options = random_pair(seed, faults=("gate",))
        question = question_of(a, b, **options | {"exact_phase": False})
        if witness := basis_witness(question.problem, 0.01, Budget()):
            assert_witness_holds(question, witness, tmp_path)
            found += 1
    assert found >= 20


def test_equal_circuits_have_none():
    for seed in range(20):
        a, b, options = random_pair(seed, faults=("none",))
        assert not basis_witness(
            question_of(a, b, **options | {"clean_ancillas": False}).problem, 0.0, Budget()
        )


def test_a_wide_compiled_chain_of_toffolis_gets_a_basis_input():
    chain = QuantumCircuit(61)
    for start in [*range(0, 59, 2), *range(56, -1, -2)]:
        chain.cx(start + 2, start + 1)
        chain.ccx(start, start + 1, start + 2)
    compiled = transpile(chain, basis_gates=["rz", "sx", "cz"], optimization_level=2, seed_transpiler=1)
    compiled.x(30)
    witness = compare(read_text(qasm2.dumps(chain)), read_text(qasm2.dumps(compiled)), Options()).witness
    assert (witness.kind, witness.prepare, witness.analyse) == ("basis", (), ())
    assert abs(witness.probability_a - witness.probability_b) == pytest.approx(1)


def test_no_permutation_differs_in_weight():
    gates = ["h q[{0}];", "ccx q[{0}], q[{1}], q[{2}];", "ry(1) q[{3}];", "cx q[{2}], q[{3}];", "x q[{1}];"]
    a = qasm(4, [gate.format(*range(4)) for gate in gates])
    for order in permutations(range(4)):
        b = [gate.format(*order) for gate in gates]
        assert not differ_in_weight(question_of(a, qasm(4, [*b, "swap q[0], q[1];"])).problem, 0.0, Budget())
        assert differ_in_weight(question_of(a, qasm(4, b[:-1])).problem, 0.0, Budget())


def test_a_scrambling_circuit_is_given_up():
    layer = ["h q;", *(f"cz q[{k}], q[{k + 1}];" for k in range(29))]
    budget = Budget()
    assert not basis_witness(question_of(qasm(30, layer), qasm(30, [*layer, "x q[0];"])).problem, 0.1, budget)
    assert budget.spent < 5000

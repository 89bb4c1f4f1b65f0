"""Layouts and bounds on what Qiskit really writes."""

import random
from dataclasses import replace

import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.transpiler import CouplingMap

from sopverify.budget import Budget
from sopverify.circuit.model import Layout
from sopverify.layout.by_blocks import propose_final, propose_layouts
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from tests.methods.blocks.pairs import cancelled

OPTIONS = Options(tolerance=1e-3)


def compiled_pair(level, measured):
    """Ten busy qubits, one that meets no other, and an idle one, on a wider device."""
    rng = random.Random(level)
    circuit = QuantumCircuit(12, 12)
    for _ in range(40):
        first, second, third = rng.sample(range(10), 3)
        circuit.ry(rng.uniform(0, 3), first)
        circuit.cp(rng.uniform(0.1, 3), first, second)
        if rng.random() < 0.1:
            circuit.ccx(first, second, third)
    circuit.ry(0.4, 10)
    for qubit in range(measured):
        circuit.measure(qubit, qubit)
    device = {"coupling_map": CouplingMap.from_grid(4, 4), "basis_gates": ["rz", "sx", "x", "cz"]}
    result = transpile(circuit, optimization_level=level, seed_transpiler=1, **device)
    layout = Layout(
        tuple(result.layout.initial_index_layout(True)), tuple(result.layout.final_index_layout())
    )
    return read_text(qasm2.dumps(circuit)), read_text(qasm2.dumps(result)), layout


def passes(a, b, layout):
    problem = align(a, b, replace(OPTIONS, layout=layout)).problem
    return cancelled(problem, OPTIONS.tolerance)[0].proves(OPTIONS.tolerance)


@pytest.mark.parametrize(("level", "measured"), [(0, 12), (1, 0), (2, 4), (3, 12), (3, 0)])
def test_the_first_proposal_passes(level, measured):
    a, b, truth = compiled_pair(level, measured)
    proposal = next(propose_layouts(a, b, OPTIONS, Budget()))
    assert proposal.initial[:11] == truth.initial[:11]
    assert passes(a, b, proposal)


def test_the_final_layout_follows_from_the_initial_one():
    a, b, truth = compiled_pair(1, 0)
    assert propose_final(a, b, truth.initial, Budget()) == truth
    assert propose_final(a, b, truth.initial[::-1], Budget()) is None
    assert not passes(a, b, Layout(truth.initial, truth.initial))

"""Clifford terms: the tableau, the normal form and the fingerprint, against Stim and the dense oracle."""

import random

import numpy as np
import pytest
import stim

from sopverify.budget import Budget
from sopverify.calculus.normal_form import normal_form as calculus_form
from sopverify.commands.compare import compare
from sopverify.commands.reduce import reduce
from sopverify.lower.channels import lower_channel
from sopverify.lower.terms import term_of
from sopverify.methods.pathsum.normal_forms import form_of
from sopverify.packed.convert import unpack
from sopverify.packed.rules import Reducer
from sopverify.packed.term import PackedTerm
from sopverify.problem.match import align_one
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from tests.oracle import Op, distance, program, random_program, unitary

STIM_NAMES = {
    "h": "H",
    "s": "S",
    "sdg": "S_DAG",
    "x": "X",
    "y": "Y",
    "sx": "SQRT_X",
    "cx": "CX",
    "cz": "CZ",
    "cy": "CY",
    "iswap": "ISWAP",
}


def lowered(source, keeps_phase=True):
    problem = align_one(read_text(source.qasm()), Options()).problem
    return lower_channel(Reducer(PackedTerm(keeps_phase), Budget()), problem.a, problem.classical), problem


def stim_pair(rng, qubits, length):
    """A random circuit, and Stim's synthesis of its tableau."""
    names = rng.choices([name for name in STIM_NAMES if name != "iswap"], k=length)
    body = [Op(name, tuple(rng.sample(range(qubits), 2 if name[0] == "c" else 1))) for name in names]
    lines = [f"{STIM_NAMES[op.name]} {' '.join(map(str, op.qubits))}" for op in body]
    other = []
    for instruction in stim.Circuit("\n".join(lines)).to_tableau().to_circuit():
        other += [
            Op(instruction.name.lower(), tuple(t.value for t in group))
            for group in instruction.target_groups()
        ]
    return program(qubits, body), program(qubits, other)


def test_tableau_runs_match_dense_matrices():
    for seed in range(10):
        rng = random.Random(seed)
        runs = [random_program(rng, 3, 120, gates="clifford").body for _ in range(2)]
        source = program(3, [*runs[0], Op("t", (1,)), *runs[1]])
        result, _ = lowered(source, keeps_phase=False)
        matrix = unpack(result.reducer.term, result.ket, result.bra).to_matrix()
        assert result.reducer.stage.rules["Clifford run"] == 2
        assert abs(np.trace(matrix.conj().T @ unitary(source))) == pytest.approx(8)
        assert np.linalg.norm(matrix) ** 2 == pytest.approx(8)


@pytest.mark.parametrize("strategy", ["miter", "normal-form"])
def test_stim_resynthesis_is_decided_either_way(strategy):
    for seed in range(4):
        rng = random.Random(seed)
        a, b = stim_pair(rng, 16, 300)
        body = list(b.body)
        body.insert(rng.randrange(len(body)), Op(rng.choice("xsh"), (rng.randrange(16),)))
        first, options = read_text(a.qasm()), Options(strategy=strategy)
        assert compare(first, read_text(b.qasm()), options).exact
        assert compare(first, read_text(program(16, body).qasm()), options).verdict == "not_equivalent"


@pytest.mark.parametrize("dynamic", [False, True])
def test_packed_form_and_calculus_agree(dynamic):
    by_form = by_matrix = 0
    for seed in range(40):
        source = random_program(
            random.Random(seed), 2, 12, gates=("clifford", "dyadic")[seed % 2], dynamic=dynamic, bits=1
        )
        result, problem = lowered(source)
        packed = unpack(result.reducer.term, result.ket, result.bra)
        direct = term_of(problem.a, problem.classical, Budget())
        if packed.is_clifford and direct.is_clifford:
            assert calculus_form(packed, keep_phase=not dynamic) == calculus_form(
                direct, keep_phase=not dynamic
            ), seed
            by_form += 1
        elif len(packed.variables) < 8 and len(direct.variables) < 8:
            assert np.allclose(packed.to_superoperator(), direct.to_superoperator()), seed
            by_matrix += 1
    assert by_form >= 10 and by_matrix >= 5, (by_form, by_matrix)


def test_fingerprints_are_equal_exactly_for_equal_channels():
    rng = random.Random(1)
    groups = {}
    for _ in range(250):
        source = random_program(rng, 1, rng.randint(1, 7), gates="clifford", dynamic=True, bits=1)
        if fingerprint := reduce(read_text(source.qasm()), Options()).fingerprint:
            groups.setdefault(fingerprint, []).append(source)
    assert 20 < len(groups) < 200
    for first, *others in groups.values():
        assert all(distance(first, other)[1] < 1e-6 for other in others[:2])
    firsts = [group[0] for group in groups.values()][:16]
    assert all(distance(a, b)[0] > 0.2 for k, a in enumerate(firsts) for b in firsts[:k])


def test_stabilisers_have_the_stated_expectations():
    pauli = {(0, 0): np.eye(2), (1, 0): np.array([[0, 1], [1, 0]]), (0, 1): np.diag([1, -1])}
    pauli[1, 1] = pauli[1, 0] @ pauli[0, 1]
    checked = 0
    for seed in range(25):
        rng = random.Random(seed)
        result, _ = lowered(random_program(rng, 2, 10, gates="clifford", dynamic=True, bits=1))
        if not result.reducer.term.is_clifford:
            continue
        checked += 1
        entries = result.bra + result.ket
        size = 1 << len(entries)
        state = unpack(result.reducer.term, entries, []).to_superoperator().reshape(size, size)
        form = form_of(result)
        generators = list(form.stabilisers())
        assert generators and all(form.expectation(x, z) is not None for x, z in generators)
        for x, z in [*generators, *((rng.randrange(size), rng.randrange(size)) for _ in range(5))]:
            operator = np.eye(1)
            for k in range(len(entries)):
                operator = np.kron(operator, pauli[x >> k & 1, z >> k & 1])
            turns = form.expectation(x, z)
            assert np.trace(operator @ state) / np.trace(state) == pytest.approx(
                0 if turns is None else 1j**turns
            )
    assert checked >= 15

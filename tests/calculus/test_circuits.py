"""Circuits lowered to terms."""

import random
from pathlib import Path

import numpy as np
import pytest

from sopverify.budget import Budget
from sopverify.calculus.normal_form import without_global_phase
from sopverify.calculus.term import Term
from sopverify.lower.terms import term_of
from sopverify.problem.match import align, align_one
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from tests.oracle import Op, distance, distribution, program, random_gate, random_program, unitary

SPECS = Path(__file__).parents[2] / "samples" / "specs"


def lowered(text, **options):
    problem = align_one(read_text(text), Options(**options)).problem
    return term_of(problem.a, problem.classical, Budget())


def in_clifford_t(gate):
    if gate.name != "ccx":
        return [gate]
    a, b, t = gate.qubits
    names = ["h", "cx", "tdg", "cx", "t", "cx", "tdg", "cx", "t", "t", "h", "cx", "t", "tdg", "cx"]
    qubits = [t], [b, t], [t], [a, t], [t], [b, t], [t], [a, t], [b], [t], [t], [a, b], [a], [b], [a, b]
    return [Op(name, tuple(on)) for name, on in zip(names, qubits, strict=True)]


@pytest.mark.parametrize("gates", ["clifford", "clifford+t", "any"])
def test_a_unitary_circuit_keeps_its_matrix(gates):
    rng = random.Random(gates)
    for _ in range(25):
        source = random_program(rng, qubits=3, length=5 if gates == "any" else 15, gates=gates, bits=0)
        assert np.allclose(lowered(source.qasm()).to_matrix(), unitary(source))


def test_a_dynamic_circuit_keeps_its_statistics():
    rng = random.Random(0)
    for _ in range(30):
        source = random_program(rng, qubits=2, length=12, dynamic=True)
        expected = distribution(source)
        density = lowered(source.qasm(), input="zero", observe="bits").to_superoperator().reshape(4, 4)
        assert np.allclose(density, np.diag([expected.get((a, b), 0) for a in (0, 1) for b in (0, 1)]))


def test_dynamic_clifford_circuits_have_one_term_exactly_when_they_are_one_channel():
    rng, verdicts = random.Random(1), []
    while len(verdicts) < 60:
        a = random_program(rng, qubits=2, length=10, gates="clifford", dynamic=True)
        at = rng.randrange(len(a.body) // 2)
        b = a.with_body([*a.body[:at], random_gate(rng, 2, "clifford"), *a.body[at:]])
        problem = align(read_text(a.qasm()), read_text(b.qasm()), Options()).problem
        first, second = (term_of(side, problem.classical, Budget()) for side in (problem.a, problem.b))
        if first.is_clifford and second.is_clifford:
            verdicts.append(without_global_phase(first) == without_global_phase(second))
            assert verdicts[-1] == (distance(a, b, rounds=0).upper < 1e-6)
    assert 5 < sum(verdicts) < 55


def test_a_long_clifford_circuit_is_undone_by_its_dagger():
    source = random_program(random.Random(2), qubits=12, length=600, gates="clifford", bits=0)
    term = lowered(source.qasm())
    assert len(term.variables) <= 24
    assert (term.dagger() @ term).reduced() == Term.identity(12)


def test_toffoli_circuits_read_as_boolean_functions_even_in_clifford_t():
    rng = random.Random(3)
    for _ in range(20):
        names = rng.choices(["x", "cx", "ccx", "ccx"], k=10)
        gates = [Op(name, tuple(rng.sample(range(6), len(name)))) for name in names]
        function = lowered(program(6, gates).qasm())
        assert not function.phase and function.bra == Term.identity(6).bra and len(function.variables) == 6
        assert (
            lowered(program(6, [part for gate in gates for part in in_clifford_t(gate)]).qasm()) == function
        )


def test_a_rotation_on_a_wide_parity_is_not_expanded():
    ladder = [Op("cx", (k, k + 1)) for k in range(9)]
    source = program(10, [*ladder, Op("rz", (9,), (0.3,)), *reversed(ladder)])
    term = lowered(source.qasm())
    assert len(term.phase) < 20
    assert np.allclose(term.to_matrix(), unitary(source))


def test_a_qft_circuit_cancels_against_its_formula():
    n, gates = 32, []
    for j in range(n):
        gates += [Op("h", (j,)), *(Op("cp", (k, j), (f"pi/{2 ** (k - j)}",)) for k in range(j + 1, n))]
    formula = Term.parse("1/2^16 sum[y[0..31]] exp(2*pi*i*x*y/2^32) |y[0..31]><x[31..0]|")
    circuit = lowered(program(n, gates).qasm())
    assert (
        (circuit @ formula.dagger()).reduced() == Term.identity(n) == (formula.dagger() @ circuit).reduced()
    )


def test_a_hidden_shift_circuit_reduces_to_its_shift():
    rng, half = random.Random(4), 30
    shift = [rng.randrange(2) for _ in range(2 * half)]
    hadamards = [Op("h", (k,)) for k in range(2 * half)]
    flips = [Op("x", (k,)) for k, bit in enumerate(shift) if bit]
    pairs = [Op("cz", (k, k + half)) for k in range(half)]
    cubes = [rng.sample(range(half), 3) for _ in range(50)]
    bent, dual = (
        [Op("z", tuple(k + at for k in cube), controls=(1, 1)) for cube in cubes] for at in (0, half)
    )
    body = [*hadamards, *flips, *pairs, *bent, *flips, *hadamards, *pairs, *dual, *hadamards]
    assert lowered(program(2 * half, body).qasm(), input="zero") == Term.parse(f"|{str(shift)[1:-1]}>")


@pytest.mark.parametrize("name", ["toffoli", "qft", "adder", "measurement"])
def test_each_sample_circuit_reduces_to_its_specification(name):
    specification = Term.parse((SPECS / f"{name}.sop").read_text(encoding="utf-8"))
    assert lowered((SPECS / f"{name}.qasm").read_text(encoding="utf-8")) == specification.reduced()

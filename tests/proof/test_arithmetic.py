"""The checker's own gates against Qiskit's, and its error bounds against mpmath."""

import itertools
import random

import mpmath
import numpy as np
import pytest
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Pauli, random_unitary

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import GATES
from sopverify.proof import matrices
from sopverify.proof.fields import Rejected
from sopverify.proof.gates import TABLE, Named, nearest

QISKIT_NAMES = {"gphase": "global_phase", "rc3x": "rcccx"}


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(50):
        yield


def qiskit_matrix(name, angles):
    known = get_standard_gate_name_mapping()
    if name == "phased_u":
        return np.exp(1j * angles[3]) * qiskit_matrix("u", angles[:3])
    if (name := QISKIT_NAMES.get(name, name)) in known:
        return Operator(known[name].base_class(*angles)).reverse_qargs().data
    return (
        np.cos(angles[0] / 2) * np.eye(4) - 1j * np.sin(angles[0] / 2) * Pauli(name[1:].upper()).to_matrix()
    )


def random_gate(rng, name, controls=()):
    angles = [rng.uniform(-9, 9) for _ in range(TABLE[name][1])]
    return Named(name, tuple(map(Angle.of, angles)), controls), angles


def exact(matrix):
    return mpmath.matrix(matrix.tolist())


def exact_norm(matrix):
    return max(mpmath.svd_c(matrix, compute_uv=False))


def exact_turns(gate):
    product = mpmath.eye(1 << gate.width)
    for x, z, angle in gate.turns:
        letters = "".join("IXZY"[(x >> k & 1) + 2 * (z >> k & 1)] for k in range(gate.width))
        pauli = exact(Pauli(letters if x | z else "-" + letters).to_matrix())
        unit, one = mpmath.expj(angle.precise(mpmath.mp)), mpmath.eye(1 << gate.width)
        product = ((one + pauli) / 2 + unit * (one - pauli) / 2) * product
    return product


def test_every_gate_that_a_reader_makes_is_known():
    assert all(TABLE[name][:2] == (gate.qubit_count, gate.angle_count) for name, gate in GATES.items())


@pytest.mark.parametrize("name", TABLE)
@pytest.mark.parametrize("controls", [(), (1,), (0,), (1, 0)])
def test_a_gate_is_what_qiskit_says(name, controls):
    gate, angles = random_gate(random.Random(name), name, controls)
    inner = qiskit_matrix(name, angles)
    chosen = np.diag([values == controls for values in itertools.product((0, 1), repeat=len(controls))])
    expected = np.kron(chosen, inner - np.eye(len(inner))) + np.eye(len(chosen) * len(inner))
    assert np.allclose(gate.unitary.matrix, expected, atol=1e-13, rtol=0)
    expanded = matrices.of_turns(gate.all_turns, (), gate.width).matrix
    assert abs(np.vdot(expanded, expected)) == pytest.approx(len(expected), abs=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_a_product_is_within_its_error(seed):
    rng = random.Random(seed)
    names = [name for name, (width, _, _) in TABLE.items() if width == 1 + seed % 2]
    repeated, _ = random_gate(rng, rng.choice(names))  # Its errors all point the same way.
    product, truth = matrices.start((False,) * repeated.width), mpmath.eye(1 << repeated.width)
    for gate in [repeated] * 30 + [random_gate(rng, name)[0] for name in names]:
        assert mpmath.mnorm(exact(gate.unitary.matrix) - exact_turns(gate), "f") <= gate.unitary.error
        product, truth = product.then(gate.unitary, range(gate.width)), exact_turns(gate) * truth
    assert exact_norm(exact(product.matrix) - truth) <= product.error < 1e-11


@pytest.mark.parametrize("scale", [1e-200, 1e-12, 1e-7, 1])
def test_the_norm_is_an_upper_bound_and_tight_where_it_matters(scale):
    rng = np.random.default_rng(0)
    rank_one = np.outer(*rng.normal(size=(2, 8))) + 0j
    for matrix in (rank_one, np.eye(8) + 0j, rng.normal(size=(8, 2)) + 1j * rng.normal(size=(8, 2))):
        truth = exact_norm(exact(scale * matrix))
        assert truth <= matrices.norm(scale * matrix) <= max(1e-10, 1.002 * truth)


@pytest.mark.parametrize("drift", [0, 1e-15, 1e-8])
def test_a_given_matrix_is_within_its_error_of_a_unitary(drift):
    matrix = random_unitary(4, seed=1).data @ np.diag([1 + drift, 1, 1, 1])
    given = matrices.given(matrix.copy().view(float).ravel().tolist(), 2)
    assert max(abs(value - 1) for value in mpmath.svd_c(exact(matrix), compute_uv=False)) <= given.error


@pytest.mark.parametrize("entry", [0, 1.001, float("nan"), float("inf"), 10**400, "1", True, None])
def test_a_matrix_that_is_not_unitary_is_refused(entry):
    with pytest.raises(Rejected):
        matrices.given([entry, 0, 0, 0, 0, 0, 1, 0], 1)


def test_the_gap_to_the_nearest_turn_is_an_upper_bound():
    rng = random.Random(0)
    for _ in range(300):
        parts = rng.choice([1, 4, 8])
        angle = Angle.of(rng.randrange(-99, 99) * np.pi / 4 + rng.choice([0, 1e-15, rng.random()]))
        count, gap = nearest(angle, parts)
        difference = angle.precise(mpmath.mp) - 2 * mpmath.pi * count / parts
        assert abs(mpmath.arg(mpmath.expj(difference))) <= gap <= np.pi / parts + 1e-13

"""Norms and factorisations keep within their stated errors, whatever LAPACK proposes."""

import numpy as np
import pytest

from sopverify.budget import DoesNotApply
from sopverify.linalg import dense
from sopverify.linalg.checked import phases_of, skew_of, spectrum_of, triangular_factors
from tests.linalg.precise import NUMBERS, exact, frobenius, norm, random_unitary, spoil_lapack


@pytest.fixture(params=[0, 1e-10, 1e-3])
def slack(request, monkeypatch):
    """How large an error may be, when LAPACK is spoiled so much."""
    return lambda: spoil_lapack(monkeypatch, request.param) or 1e-12 + 1e4 * request.param


def with_values(values, seed=0):
    basis = random_unitary(np.random.default_rng(seed), len(values))
    return basis * np.array(values) @ basis.conj().T


def true_skew(basis):
    return norm(exact(basis).H * exact(basis) - NUMBERS.eye(basis.shape[1]))


SINGULAR_VALUES = [[1, 1], [1, 1, 1, 1], [1, 1, 1, 1 + 1e-5], [1, 1, 0.5, 0], [1, 1e-8, 1e-16, 0], [1] * 9]


@pytest.mark.parametrize("values", SINGULAR_VALUES)
@pytest.mark.parametrize("scale", [1e-10, 1, 1e6])
def test_a_norm_is_above_the_truth_and_near_it(values, scale):
    matrix = scale * with_values(values) @ random_unitary(np.random.default_rng(1), len(values))
    for part in (matrix, matrix[:, :1], matrix[1:]):
        truth = max(NUMBERS.svd(exact(part), compute_uv=False))
        assert truth <= dense.norm(part) <= 1.001 * truth


@pytest.mark.parametrize("values", SINGULAR_VALUES)
def test_factors_and_spectra(values, slack):
    matrix = with_values(values * np.resize([1, -1], len(values)))
    tall, most = np.vstack([matrix, 1e-9 * matrix]), slack()
    basis, rest, error, skew = triangular_factors(tall)
    assert frobenius(exact(basis) * exact(rest) - exact(tall)) <= error < most
    assert true_skew(basis) <= skew < most
    found, vectors, error, skew = spectrum_of(matrix)
    assert (
        frobenius(exact(vectors) * exact(np.diag(found)) * exact(vectors).H - exact(matrix)) <= error < most
    )
    assert true_skew(vectors) <= skew < most


def test_the_skew_of_a_stack_is_that_of_its_worst_matrix():
    stack = np.array([np.eye(2), np.eye(2) * 1.5, np.eye(2)], complex)
    assert 1.25 <= skew_of(stack) < 2


@pytest.mark.parametrize(
    "angles",
    [[0.0], [0, 0, 0, 0], [0, 1e-13, -1e-13, 1e-8], [np.pi, -np.pi, 0, 0], np.arange(-4, 4) * np.pi / 4],
)
def test_eigenphases_that_coincide_or_fill_the_circle(angles, slack):
    matrix, most = with_values(np.exp(1j * np.array(angles))), slack()
    found, vectors, error = phases_of(matrix)
    left, _, right = NUMBERS.svd(exact(vectors))
    turn = left * right
    assert frobenius(turn * NUMBERS.diag([NUMBERS.expj(a) for a in found]) * turn.H - exact(matrix)) <= error
    assert error < most


@pytest.mark.parametrize("size", [2, 4, 8])
def test_a_proposed_unitary_is_polished_or_refused(size):
    unitary = random_unitary(np.random.default_rng(0), size)
    assert true_skew(dense.polished(unitary * (1 + 1e-9))) <= dense.rounding(size)
    with pytest.raises(DoesNotApply):
        dense.polished(unitary * (1 + 1e-7))


@pytest.mark.parametrize("size", [2, 4])
@pytest.mark.parametrize("entangling", [0, 1e-14, 1e-12, 1e-6, 0.1])
def test_a_tensor_factor_is_within_its_error(size, entangling):
    rng = np.random.default_rng(size)
    product = np.kron(random_unitary(rng, 2), random_unitary(rng, size))
    matrix = product @ with_values(np.exp(1j * entangling * rng.uniform(-1, 1, 2 * size)))
    first, second, error = dense.factored(matrix, 0, 0)
    whole = NUMBERS.matrix(
        [[NUMBERS.mpc(x) * complex(y) for x in r for y in s] for r in first.tolist() for s in second]
    )
    assert norm(whole - exact(matrix)) <= error < 3 * entangling + 1e-12

"""Both forms of a matrix give NumPy's results, and the errors that they claim cover mpmath's."""

import itertools
import math

import numpy as np
import pytest

from sopverify.linalg import dense, plain, small
from sopverify.linalg.rounding import product_error, rounding
from sopverify.linalg.small import as_array, as_plain, fitted
from tests.linalg.precise import NUMBERS, exact, frobenius, norm, random_unitary


def on_wires(gate, positions, width):
    """The gate beside idle wires, by moving axes."""
    order = [*positions, *(k for k in range(width) if k not in positions)]
    wide = np.kron(gate, np.eye((1 << width) // len(gate))).reshape((2,) * 2 * width)
    return np.moveaxis(wide, range(2 * width), order + [width + k for k in order]).reshape(1 << width, -1)


def nearly_split(rng, width, row, column, size):
    """A unitary within about `size` of one that joins this column wire to this row wire alone."""
    rows = 1 << width
    noise = rng.normal(size=(rows, rows)) + 1j * rng.normal(size=(rows, rows))
    values, vectors = np.linalg.eigh(noise + noise.conj().T)
    turn = vectors * np.exp(1j * size * values / abs(values).max()) @ vectors.conj().T
    led = turn @ np.kron(random_unitary(rng, 2), random_unitary(rng, rows // 2))
    return np.moveaxis(led.reshape((2,) * 2 * width), (0, width), (row, width + column)).reshape(rows, rows)


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_products_are_within_their_allowance(width):
    rng = np.random.default_rng(width)
    matrix = random_unitary(rng, 1 << width)
    for count in range(1, width + 1):
        positions, gate = rng.permutation(width)[:count].tolist(), random_unitary(rng, 1 << count)
        wide = on_wires(gate, positions, width)
        for result, left, right in [
            (small.applied(fitted(gate), positions, fitted(matrix)), wide, matrix),
            (small.undone(fitted(gate), positions, fitted(matrix)), matrix, wide.conj().T),
            (small.product(small.dagger(fitted(wide)), fitted(matrix)), wide.conj().T, matrix),
        ]:
            assert isinstance(result, tuple) == (width <= 3)
            assert frobenius(exact(as_array(result)) - exact(left) * exact(right)) <= product_error(
                1 << width
            )
        assert np.allclose(as_array(small.kron(fitted(gate), fitted(matrix))), np.kron(gate, matrix))


@pytest.mark.parametrize("size", [2, 4, 8])
def test_a_norm_is_just_above_the_true_one(size):
    rng = np.random.default_rng(size)
    left, right = random_unitary(rng, size), random_unitary(rng, size)
    for values in (np.ones(size), 1 - 1e-3 * rng.random(size), rng.random(size), np.eye(size)[0]):
        matrix = left * values @ right * 10.0 ** rng.integers(-9, 1)
        assert norm(exact(matrix)) <= small.norm(as_plain(matrix)) <= 1.001 * np.linalg.norm(matrix, 2)
        assert frobenius(exact(matrix)) <= plain.frobenius(as_plain(matrix))


@pytest.mark.parametrize("size", [2, 4])
def test_the_nearest_unitary_is_one_even_for_a_singular_matrix(size):
    rng = np.random.default_rng(size)
    left, right = random_unitary(rng, size), random_unitary(rng, size)
    for least in (1, 0.3, 1e-9, 0):
        result = as_array(plain.nearest_unitary(as_plain(left * np.linspace(least, 1, size) @ right)))
        assert norm(exact(result).H * exact(result) - NUMBERS.eye(size)) <= rounding(size)
        assert least < 0.1 or np.allclose(result, left @ right)


@pytest.mark.parametrize("size", [0, 1e-12, 1e-7, 1e-3, 0.3])
@pytest.mark.parametrize("width", [2, 3, 4])
def test_a_split_is_found_and_is_within_its_error(width, size):
    rng = np.random.default_rng(width)
    limit = 2 * size + 1e-11
    for row, column in itertools.product(range(width), repeat=2):
        matrix = nearly_split(rng, width, row, column, size)
        assert (row, column) in small.loose_pairs(fitted(matrix), limit)
        first, second, error = small.factored(fitted(matrix), row, column, limit)
        led = dense.led_by([row], [column], matrix)
        assert np.linalg.norm(led - np.kron(as_array(first), as_array(second)), 2) <= error <= limit
        if size < 0.1 and width > 2:
            assert small.factored(fitted(matrix), row, (column + 1) % width, limit).error > 0.5


@pytest.mark.parametrize("size", [2, 4, 8])
def test_eigenphases_are_within_their_error(size):
    rng = np.random.default_rng(size)
    basis, cycle = random_unitary(rng, size), np.roll(np.eye(size), 1, 0) + 0j
    mirrored = -1.1 + np.resize(
        [0.5, -0.5, 1e-9, -1e-9, 0.5 + 1e-7], size
    )  # Alike in the first Hermitian part.
    spectra = [rng.uniform(-3, 3, size), np.resize([0, math.pi], size), 1e-8 * rng.random(size), mirrored]
    for matrix in [cycle, *(basis * np.exp(1j * angles) @ basis.conj().T for angles in spectra)]:
        angles, vectors, error = small.phases_of(as_plain(matrix))
        left, _, right = np.linalg.svd(np.array(vectors).T)
        assert (
            np.linalg.norm(matrix - left @ right * np.exp(1j * np.array(angles)) @ (left @ right).conj().T)
            <= error
            < 1e-12
        )


def test_entanglement_is_the_same_in_both_forms():
    rng = np.random.default_rng(0)
    for size in (0, 0.01, 1, 3):
        matrix = nearly_split(rng, 2, 0, 0, size)
        ours = [plain.entanglement(one) for one in (as_plain(matrix), plain.then_swap(as_plain(matrix)))]
        assert ours == pytest.approx(dense.entanglements(matrix, ((0, 0), (1, 0))), abs=1e-14)
        assert math.fsum(ours) >= 3 / 8 - 1e-14

"""Each allowance covers the error that mpmath measures, on inputs built to make that large."""

import cmath
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from sopverify.circuit.angle import PHASE_ROUNDING, Angle
from sopverify.circuit.gates import GATES, local_steps
from sopverify.circuit.matrices import STEP_ROUNDING, matrix_of
from sopverify.circuit.model import ROUNDING_PER_GATE, Operation
from sopverify.fuse.single import SINGLE_ROUNDING, entries_of, single_of
from sopverify.linalg.rounding import (
    LIBM,
    UNIT,
    above,
    below,
    dot_error,
    gap_error,
    product_error,
    vector_error,
)
from sopverify.linalg.small import as_array
from sopverify.read.unitaries import decomposed
from tests.linalg.precise import NUMBERS, exact, frobenius, matrix_of_gates, norm, random_unitary


def awkward_angle(rng):
    """Near the ends of the ranges in which angles are reduced in doubles."""
    size = rng.choice([8, 8, 8, 128, 10**15, 10**30]) * rng.choice([-1, 1])
    rational = size * Fraction(rng.randrange(9 * 10**17, 10**18), 10**18)
    return Angle.of(rational) + Angle.of_pi(rng.choice([0, rng.randrange(-(10**9), 10**9)]), 10**9 + 7)


def test_libm_is_as_good_as_is_assumed():
    rng = random.Random(0)
    for _ in range(500):
        x, y = rng.uniform(-128, 128), rng.uniform(0, 2) ** 9
        x = rng.choice([x, round(x) * math.pi / 2 or 1.0])
        turn, many = cmath.rect(1, x), np.exp(1j * np.full(16, x))[5]
        for value, truth in [
            *((one, NUMBERS.sin(x)) for one in (math.sin(x), turn.imag, many.imag)),
            *((one, NUMBERS.cos(x)) for one in (math.cos(x), turn.real, many.real)),
            (math.atan2(y, x), NUMBERS.atan2(y, x)),
            (abs(complex(x, y)), NUMBERS.hypot(x, y)),
            (np.abs(np.full(16, complex(x, y)))[5], NUMBERS.hypot(x, y)),
            (np.log2(y), NUMBERS.log(y, 2)),
            (math.expm1(y), NUMBERS.expm1(y)),
        ]:
            assert abs(float(value) - truth) <= LIBM * abs(truth)


def test_a_phase_is_within_its_allowance():
    rng = random.Random(0)
    errors = []
    for angle in (awkward_angle(rng) for _ in range(1500)):
        with NUMBERS.workdps(90):
            errors.append(abs(NUMBERS.expj(angle.phase()) - NUMBERS.expj(angle.precise(NUMBERS))))
    assert PHASE_ROUNDING / 4 < max(errors) < 2.6e-15 < PHASE_ROUNDING


@pytest.mark.parametrize("name", GATES)
def test_a_gate_is_within_the_allowance_of_its_steps(name):
    rng = random.Random(name)
    for controls in [(), (), (), (1,), (0, 1)][: 4 if GATES[name].qubit_count > 1 else 5]:
        angles = tuple(awkward_angle(rng) for _ in range(GATES[name].angle_count))
        width = GATES[name].qubit_count + len(controls)
        gate = Operation(name, tuple(range(width)), angles, controls)
        with NUMBERS.workdps(90):
            truth = matrix_of_gates([gate], width)
        for matrix in (matrix_of(gate), as_array(entries_of(name, angles, controls))):
            assert norm(exact(matrix) - truth) <= STEP_ROUNDING * len(local_steps(name, angles, controls))
        if width == 1 and not controls:
            assert norm(exact(as_array(single_of(name, angles))) - truth) <= SINGLE_ROUNDING


@pytest.mark.parametrize("length", [1, 2, 16, 1000])
def test_an_inner_product_that_loses_every_small_term(length):
    """After the first term each is just under half an ulp, so that a sum from the left drops them all."""
    x = np.array([1 + 1j] + [(1 + 1j) * UNIT * 0.999] * (length - 1))
    y = np.full(length, 1 + 2 * UNIT + 0j)
    truth = NUMBERS.fdot(x.tolist(), y.tolist())
    allowed = dot_error(length) * float(np.abs(x) @ np.abs(y))
    in_order = np.cumsum(x * y)[-1]
    for value in (in_order, x @ y, np.vdot(y, x), (np.stack([x] * 4) @ np.stack([y] * 4).T)[0, 0]):
        assert abs(complex(value) - truth) <= allowed
    assert length < 16 or abs(complex(in_order) - truth) > allowed / 4


@pytest.mark.parametrize("size", [2, 4, 16])
def test_products_of_unitaries(size):
    rng = np.random.default_rng(size)
    fourier = np.fft.fft(np.eye(size)) * np.exp(0.7j) / size**0.5  # Every entry is as large as can be.
    for first, second in [(fourier, fourier.conj()), (random_unitary(rng, size), random_unitary(rng, size))]:
        error = exact(first @ second) - exact(first) * exact(second)
        assert 0 < frobenius(error) <= product_error(size)
        assert frobenius(error[:, 0]) <= vector_error(size)


def test_sums_that_always_round_one_way():
    for small, bound, sign in ((0.999 * UNIT, above, 1), (1.001 * UNIT, below, -1)):
        total = float(np.cumsum([1.0] + [small] * 1000)[-1])
        truth = 1 + 1000 * NUMBERS.mpf(small)
        assert sign * total < sign * truth <= sign * bound(total, 1000)


def test_errors_that_all_stretch_a_state_compound():
    for error, steps in ((1e-16, 10**6), (1e-4, 1000), (0.3, 1)):
        truth = (1 + NUMBERS.mpf(error)) ** (2 * steps) - 1
        assert truth <= gap_error(error * steps) < 1.2 * truth


@pytest.mark.parametrize("width", [1, 2, 3])
def test_a_decomposed_matrix_is_within_its_allowance(width):
    rng = np.random.default_rng(width)
    near_special = np.diag(np.exp(1e-9j * rng.normal(size=1 << width)))
    for unitary in (near_special, random_unitary(rng, 1 << width)):
        written = unitary * (1 + 9e-8 * rng.uniform(-1, 1, 1 << width))
        left, _, right = NUMBERS.svd(exact(written))
        gates = decomposed(written, width)
        assert norm(matrix_of_gates(gates, width) - left * right) <= ROUNDING_PER_GATE * len(gates)

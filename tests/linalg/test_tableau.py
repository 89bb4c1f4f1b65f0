"""Paulis and tableaus, against dense matrices."""

import random
from functools import reduce

import numpy as np
import pytest

from sopverify.linalg.paulis import Pauli
from sopverify.linalg.tableau import CX, CZ, QUARTERS, H, Tableau, X
from tests.oracle import Op, program, unitary

WIDTH = 3
STEPS = {
    "h": (H, 0, 0),
    "x": (X, 0, 0),
    "s": (QUARTERS, 0, 1),
    "z": (QUARTERS, 0, 2),
    "sdg": (QUARTERS, 0, 3),
}
STEPS |= {"cx": (CX, 0, 1), "cz": (CZ, 0, 1)}


def matrix(pauli):
    flip, sign, power = np.array([[0, 1], [1, 0]]), np.diag([1, -1]), np.linalg.matrix_power
    factors = [power(flip, pauli.x >> wire & 1) @ power(sign, pauli.z >> wire & 1) for wire in range(WIDTH)]
    return 1j**pauli.power * reduce(np.kron, factors)


def random_pauli(rng):
    return Pauli(rng.getrandbits(WIDTH), rng.getrandbits(WIDTH), rng.randrange(4))


def test_products_and_commutation():
    rng = random.Random(0)
    for first, second in ((random_pauli(rng), random_pauli(rng)) for _ in range(50)):
        a, b = matrix(first), matrix(second)
        assert np.allclose(matrix(first.times(second)), a @ b)
        assert first.anticommutes(second) == np.allclose(a @ b, -b @ a)


@pytest.mark.parametrize("seed", range(10))
def test_images_are_conjugates(seed):
    rng = random.Random(seed)
    body = [
        Op(name, tuple(rng.sample(range(WIDTH), 1 + (name[0] == "c"))))
        for name in rng.choices([*STEPS], k=20)
    ]
    tableau = Tableau({wire: wire for wire in range(WIDTH)})
    tableau.prepend(([STEPS[op.name]], op.qubits) for op in reversed(body))
    tableau.prepend_renaming({0: 2, 2: 0})
    axis, quarters = Pauli.hermitian(*random_pauli(rng)[:2]), seed - 5
    tableau.append_turn(axis, quarters)
    turn = np.cos(quarters * np.pi / 4) * np.eye(1 << WIDTH) - 1j * np.sin(quarters * np.pi / 4) * matrix(
        axis
    )
    whole = turn @ unitary(program(WIDTH, [Op("swap", (0, 2)), *body]))
    for pauli in (random_pauli(rng) for _ in range(10)):
        assert np.allclose(matrix(tableau.image(pauli)), whole @ matrix(pauli) @ whole.conj().T)

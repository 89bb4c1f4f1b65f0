"""Matrices in mpmath, with which rounding can be measured."""

import numpy as np
from mpmath import mp

from sopverify.circuit.gates import FLIP, HADAMARD, PHASE, steps_of

NUMBERS = mp.clone()
NUMBERS.dps = 50


def exact(array):
    return NUMBERS.matrix(np.asarray(array, complex).tolist())


def norm(matrix):
    """The operator norm. A difference keeps its digits as doubles, so that NumPy may take it from there."""
    return np.linalg.norm(np.array(matrix.tolist(), complex), 2)


def frobenius(matrix):
    return NUMBERS.mnorm(matrix, "F")


def matrix_of_gates(gates, width):
    rows = [[NUMBERS.mpc(row == column) for column in range(1 << width)] for row in range(1 << width)]
    for kind, qubits, angle, _ in (step for gate in gates for step in steps_of(gate)):
        masks = [1 << width - 1 - qubit for qubit in qubits]
        factor = NUMBERS.expj(angle.precise(NUMBERS)) if kind == PHASE else NUMBERS.sqrt(0.5)
        for row in range(1 << width):
            if kind == PHASE and all(row & mask for mask in masks):
                rows[row] = [factor * entry for entry in rows[row]]
            elif kind == HADAMARD and row & masks[0]:
                pairs = list(zip(rows[row ^ masks[0]], rows[row], strict=True))
                rows[row ^ masks[0]] = [factor * (low + high) for low, high in pairs]
                rows[row] = [factor * (low - high) for low, high in pairs]
            elif kind == FLIP and all(row & mask for mask in masks):
                rows[row], rows[row ^ masks[-1]] = rows[row ^ masks[-1]], rows[row]
            elif kind not in (PHASE, HADAMARD, FLIP) and row & masks[0] and not row & masks[1]:
                rows[row], rows[row ^ sum(masks)] = rows[row ^ sum(masks)], rows[row]
    return NUMBERS.matrix(rows)


def random_unitary(rng, size):
    return np.linalg.qr(rng.normal(size=(size, size, 2)) @ [1, 1j])[0]


def spoil_lapack(monkeypatch, noise):
    """Makes every factorisation propose nearly right factors, or for a large `noise` quite wrong ones."""
    rng = np.random.default_rng(0)

    def spoiled(part):
        change = rng.normal(size=part.shape) * (
            np.exp(1j * rng.normal(size=part.shape)) if np.iscomplexobj(part) else 1
        )
        return part * (1 + noise * rng.choice([-1, 1])) + noise * change * np.abs(part).max() * rng.choice(2)

    def wrapped(function):
        def propose(*arguments, **options):
            result = function(*arguments, **options)
            return tuple(map(spoiled, result)) if isinstance(result, tuple) else spoiled(result)

        return propose

    for name in ("svd", "qr", "eig", "eigh", "eigvals", "eigvalsh", "solve", "inv"):
        monkeypatch.setattr(np.linalg, name, wrapped(getattr(np.linalg, name)))

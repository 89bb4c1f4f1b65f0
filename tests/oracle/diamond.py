"""Half the diamond norm of the difference of two channels.

A channel maps each value of its output bits to Kraus operators, with the axes (operator, output, input).
"""

from typing import NamedTuple

import numpy as np

ROUNDING = 2e-12
NEGLIGIBLE_EIGENVALUE = 2e-14


class Enclosure(NamedTuple):
    lower: float
    upper: float


def channel_distance(a, b, rounds):
    if a.keys() == b.keys() and all(map(_is_unitary, (a, b))):
        (first,), (second,) = a.values(), b.values()
        lower = upper = _unitary_distance(first[0], second[0])
    else:
        lower, upper = _narrowed(*_choi_difference(a, b), rounds)
    return Enclosure(max(0.0, float(lower) - ROUNDING), min(1.0, float(upper) + ROUNDING))


def map_distance(a, b, rounds, chance):
    """For maps that were divided by this chance or more, and need not be channels. It is capped at 1."""
    lower, upper = _narrowed(*_choi_difference(a, b), rounds)
    rounding = ROUNDING / chance**0.5
    return Enclosure(min(1.0, max(0.0, float(lower) - rounding)), min(1.0, float(upper) + rounding))


def _is_unitary(channel):
    count, outputs, inputs = next(iter(channel.values())).shape
    return len(channel) == count == 1 and outputs == inputs


def _unitary_distance(first, second):
    """The sine of half the shortest arc that holds the eigenvalues of first†·second."""
    product = first.conj().T @ second
    try:
        eigenvalues = np.linalg.eigvals(product)
    except np.linalg.LinAlgError:  # LAPACK stalls on a few sparse matrices. In another basis they are dense.
        basis, _ = np.linalg.qr(np.random.default_rng(0).normal(size=product.shape))
        eigenvalues = np.linalg.eigvals(basis.T @ product @ basis)
    phases = np.sort(np.angle(eigenvalues))
    arc = 2 * np.pi - np.diff(phases, append=phases[0] + 2 * np.pi).max()
    return np.sin(min(arc, np.pi) / 2)


def _choi_difference(a, b):
    """Vectors w and signs s, for each value of the bits, with Σ s·|w><w| = Choi(a) − Choi(b) there."""
    shape = next(iter(a.values())).shape[1:]
    keys = sorted(a.keys() | b.keys())
    most = max(len(kraus) for channel in (a, b) for kraus in channel.values())
    vectors = np.zeros((len(keys), 2, most, *shape), dtype=complex)
    for side, channel in enumerate((a, b)):
        for key, kraus in channel.items():
            vectors[keys.index(key), side, : len(kraus)] = kraus
    signs = np.tile(np.repeat([1.0, -1.0], most), (len(keys), 1))
    vectors, eigenvalues = _diagonalised(vectors.reshape(len(keys), 2 * most, *shape), signs)
    # Without the common part, what is left has a small relative error however close the channels are.
    signs = np.sign(eigenvalues) * (np.abs(eigenvalues) > NEGLIGIBLE_EIGENVALUE)
    needed = signs.any(axis=0)
    return vectors[:, needed], signs[:, needed]


def _diagonalised(vectors, signs):
    """The eigenvectors of Σ s·|w><w|, each scaled by √|eigenvalue|; and the eigenvalues."""
    blocks, count, *shape = vectors.shape
    basis, triangle = np.linalg.qr(vectors.reshape(blocks, count, -1).swapaxes(1, 2))
    eigenvalues, rotation = np.linalg.eigh(triangle * signs[:, None] @ triangle.conj().swapaxes(1, 2))
    scaled = basis @ rotation * np.sqrt(np.abs(eigenvalues))[:, None]
    return scaled.swapaxes(1, 2).reshape(blocks, -1, *shape), eigenvalues


def _narrowed(vectors, signs, rounds):
    """Bounds from input states ρ, improved by a fixed-point iteration.

    With J the Choi difference, M = √ρ·J·√ρ is the difference of the outputs on a purification of ρ, so
    ‖M‖₁ is attained. And Z = ρ^(-1/2)·|M|·ρ^(-1/2) has Z ≥ ±J, so no input shows more than ‖Tr_out Z‖.
    """
    if not signs.size:
        return 0.0, 0.0
    size = vectors.shape[-1]
    root = np.eye(size) / np.sqrt(size)
    lower, upper = 0.0, 1.0
    for _ in range(rounds):
        outputs, eigenvalues = _diagonalised(vectors @ root, signs)
        lower = max(lower, np.abs(eigenvalues).sum() / 2)
        rows = outputs.reshape(-1, size) @ np.linalg.inv(root)
        gains = rows.conj().T @ rows
        upper = min(upper, np.linalg.eigvalsh(gains)[-1] / 2)
        if upper - lower <= 1e-6 * upper:
            break
        # Each direction grows with its gain. A floor keeps ρ well conditioned.
        weights, directions = np.linalg.eigh(root @ gains @ root)
        weights = np.maximum(weights, 1e-6 * weights[-1])
        root = directions * np.sqrt(weights / weights.sum()) @ directions.conj().T
    margin = 1e-9 if size > 1 else 0.0
    return lower * (1 - margin), upper * (1 + margin)

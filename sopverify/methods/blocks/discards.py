"""Compares the two sides of a part that has zeros, garbage or classical outputs, as arrays."""

from __future__ import annotations

import numpy as np

from sopverify.circuit.matrices import Array
from sopverify.linalg import dense
from sopverify.methods.blocks.middle import Segment


def gap_and_phase(part: Segment, a: Array, b: Array) -> tuple[float, float]:
    """How far the isometries are apart in what is observed, and by what phase if nothing is discarded."""
    values = 1 << sum(link.is_classical for link in part.exits)
    a, b = (_by_garbage(matrix, values, len(part.exits), max(len(a), len(b))) for matrix in (a, b))
    # A unitary on the garbage, chosen by the classical outputs, changes nothing. This one fits best.
    unseen = dense.nearest_unitary(np.einsum("cogi,cohi->cgh", b, a.conj()))
    difference = b - np.einsum("cgh,cohi->cogi", unseen, a)
    return dense.norm(difference.reshape(-1, a.shape[-1])), dense.argument(unseen[0, 0, 0])


def _by_garbage(matrix: Array, values: int, exit_count: int, rows: int) -> Array:
    """Axes for classical outputs, other outputs, garbage (padded to fill `rows`) and inputs."""
    tensor = matrix.reshape(values, (1 << exit_count) // values, -1, matrix.shape[1])
    missing = (rows - len(matrix)) >> exit_count
    return np.pad(tensor, ((0, 0), (0, 0), (0, missing), (0, 0))) if missing else tensor

"""Two-wire unitaries as rotations of six-dimensional space. This picture only guides the search.

Up to a phase, a unitary on two wires is an orthogonal 6×6 matrix. The first three coordinates are the Bloch
sphere of the first wire, and the others that of the second. So one-wire gates are the block-diagonal
matrices. A rotation about one of the 15 Pauli products turns one of the 15 coordinate planes, and Cliffords
are the signed permutations.
"""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from sopverify.circuit.matrices import Array
from sopverify.rotations.form import Letters
from sopverify.structs import NamedTuple

Reals = NDArray[np.float64]


class Plane(NamedTuple):
    """The rotation about `letters` turns coordinate `start` towards `end`."""

    start: int
    end: int
    letters: Letters


class PlaneTurn(NamedTuple):
    plane: int
    """An index into PLANES."""
    angle: float


def _sphere(operand: int) -> list[Plane]:
    offset = 3 * operand
    return [Plane(offset + (k + 1) % 3, offset + (k + 2) % 3, ((operand, "xyz"[k]),)) for k in range(3)]


PLANES = (
    *_sphere(0),
    *_sphere(1),
    *(Plane(a, 3 + b, ((0, "xyz"[a]), (1, "xyz"[b]))) for a in range(3) for b in range(3)),
)
"""The first three are those of the first wire alone."""

Z_PLANE = 2

PLANE_OF = {
    pair: number
    for number, plane in enumerate(PLANES)
    for pair in ((plane.start, plane.end), (plane.end, plane.start))
}

CROSSES = tuple(
    frozenset(k for k, other in enumerate(PLANES) if len({*plane[:2], *other[:2]}) == 3) for plane in PLANES
)
"""For each plane, those that share one coordinate with it. Their Paulis anticommute with its own."""

ENTRIES = np.array([6 * plane.start + plane.end for plane in PLANES])
"""Where each plane has its entry in a flattened 6×6 matrix."""

SIGMA: dict[str, Array] = {
    "i": np.eye(2, dtype=np.complex128),
    "x": np.array([[0, 1], [1, 0]], np.complex128),
    "y": np.array([[0, -1j], [1j, 0]], np.complex128),
    "z": np.array([[1, 0], [0, -1]], np.complex128),
}

IDENTITY: Reals = np.eye(6)

_SKEW = 1j * SIGMA["y"]
_BASIS = np.array(
    [np.kron(SIGMA[letter] @ _SKEW, _SKEW) for letter in "xyz"]
    + [-1j * np.kron(_SKEW, SIGMA[letter] @ _SKEW) for letter in "xyz"]
)
"""The antisymmetric 4×4 matrices Γ on which a unitary of determinant 1 acts as Γ ↦ U·Γ·Uᵀ."""


def orthogonals(unitaries: Array) -> Reals:
    """The 6×6 matrix of each 4×4 unitary in a stack."""
    special = unitaries / np.linalg.det(unitaries)[:, None, None] ** 0.25
    # Each column of a Γ has one entry, so one product gives U·Γ for all six.
    left = (special.reshape(-1, 4) @ _BASIS.transpose(1, 0, 2).reshape(4, 24)).reshape(-1, 4, 6, 4)
    moved = left.transpose(0, 2, 1, 3).reshape(-1, 24, 4) @ special.swapaxes(1, 2)
    parts = (moved.reshape(-1, 16) @ _BASIS.conj().reshape(6, 16).T).real / 4
    return np.ascontiguousarray(parts.reshape(-1, 6, 6).swapaxes(1, 2))


def matrix_of(turn: PlaneTurn) -> Reals:
    start, end, _ = PLANES[turn.plane]
    matrix = IDENTITY.copy()
    matrix[start, start] = matrix[end, end] = math.cos(turn.angle)
    matrix[end, start] = sine = math.sin(turn.angle)
    matrix[start, end] = -sine
    return matrix


def _coset(chosen: tuple[int, ...]) -> tuple[tuple[PlaneTurn, ...], Reals]:
    missing = [k for k in range(3) if k not in chosen]
    turns = tuple(
        PlaneTurn(PLANE_OF[pair], math.pi / 2)
        for pair in zip(missing, [k for k in chosen if k >= 3], strict=True)
    )
    undone = IDENTITY
    for turn in turns:
        undone = undone.dot(matrix_of(turn).T.round())
    return turns, undone


COSETS = {tuple(k in chosen for k in range(6)): _coset(chosen) for chosen in combinations(range(6), 3)}
"""For each three coordinates: quarter turns that bring them to the first wire, and their inverse."""


def spin_matrices(spheres: Reals) -> Array:
    """For each 3×3 rotation in a stack, a 2×2 unitary that turns the Bloch sphere so.

    Whatever comes in, what comes out is a quaternion divided by its length, and so is unitary to rounding.
    """
    (a, b, c), (d, e, f), (g, h, i) = spheres.transpose(1, 2, 0)
    products = np.array(
        [
            [1 + a + e + i, h - f, c - g, d - b],
            [h - f, 1 + a - e - i, b + d, c + g],
            [c - g, b + d, 1 - a + e - i, f + h],
            [d - b, c + g, f + h, 1 - a - e + i],
        ]
    )
    quaternions = products[np.einsum("kkn->kn", products).argmax(0), :, np.arange(len(spheres))]
    w, x, y, z = (quaternions / np.sqrt(np.square(quaternions).sum(1))[:, None]).T
    return np.array([[w - 1j * z, -y - 1j * x], [y - 1j * x, w + 1j * z]]).transpose(2, 0, 1)

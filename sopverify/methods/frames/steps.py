"""What a sweep claims of each piece, and the error of those claims, measured with plain products.

A sweep holds one *pending* 2×2 unitary on each wire, at first the identity. A step claims of a piece G that

    G·(u ⊗ v) = (u′ ⊗ v′)·W,   up to a phase,

for the pending u and v, new ones u′ and v′, and a word W of Pauli rotations. Each u′ is the u of the next
step on its wire. So the pieces together are the words together, followed by the last pending gates, and the
errors of the steps add up. How the steps were found plays no part in that.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.matrices import Array
from sopverify.linalg import dense
from sopverify.linalg.rounding import LIBM, UNIT, above, product_error
from sopverify.methods.frames.pieces import Piece
from sopverify.methods.frames.planes import PLANES, SIGMA, PlaneTurn, Reals, spin_matrices
from sopverify.rotations.form import Form
from sopverify.structs import NamedTuple

SETTLED: Reals = np.eye(3)
"""The pending gate of a wire that has none."""

_BATCH = 4096
_PAULIS = np.array(
    [np.kron(*(SIGMA[dict(plane.letters).get(operand, "i")] for operand in (0, 1))) for plane in PLANES]
)

_TURN_ROUNDING = 2 * LIBM + product_error(4)
"""A cosine and a sine, each times a Pauli, and one product."""
_STEP_ROUNDING = 4 * 8 * UNIT + 8 * product_error(4)
"""Four pending gates, each within 8 UNIT of a unitary; two tensor products, two products and a phase, none
worse than a product; and as much as three more, for terms of second order."""


class Advance(NamedTuple):
    piece: Piece
    word: tuple[PlaneTurn, ...]
    """In the order in which they act."""
    pending: tuple[Reals, ...]
    """For each wire of the piece, as a rotation of the Bloch sphere. `spin_matrices` says what that means."""

    def apply(self, form: Form) -> None:
        piece = self.piece
        for plane, angle in self.word:
            form.turn(PLANES[plane].letters, piece.wires, angle, piece)
        if piece.free:
            # Such a piece has the identity for its matrix. Its rz comes after, with nothing pending between.
            assert self.pending[0] is SETTLED
            form.turn(((0, "z"),), piece.wires, 0.0, piece, piece.free)


def error_of(steps: Sequence[Advance], budget: Budget) -> float:
    return above(math.fsum(errors_of(steps, budget)), 4)


def errors_of(steps: Sequence[Advance], budget: Budget) -> list[float]:
    """In the operator norm."""
    spheres, last = [SETTLED], dict[int, int]()
    places = []
    for piece, _, pending in steps:
        before, after = [0, 0], [0, 0]
        for operand, wire in enumerate(piece.wires):
            before[operand] = last.get(wire, 0)
            after[operand] = last[wire] = len(spheres)
            spheres.append(pending[operand])
        places.append(before + after)
    budget.spend(200 + 4 * len(steps))
    gates = spin_matrices(np.array(spheres))
    errors = []
    for start in range(0, len(steps), _BATCH):
        batch = steps[start : start + _BATCH]
        turn_count = sum(len(step.word) for step in batch)
        budget.spend(200 + 4 * len(batch) + 2 * turn_count)
        u, v, new_u, new_v = gates[np.array(places[start : start + _BATCH]).T]
        actual = np.array([step.piece.matrix for step in batch]) @ _side_by_side(u, v)
        claimed = _side_by_side(new_u, new_v) @ _products([step.word for step in batch])
        for step, distance in zip(batch, _distances(actual, claimed, budget), strict=True):
            errors.append(distance + _STEP_ROUNDING + len(step.word) * _TURN_ROUNDING)
    return errors


def size_of(word: Sequence[PlaneTurn], budget: Budget) -> float:
    """A bound on the distance of a word from the identity, in the operator norm, at the best phase."""
    (distance,) = _distances(_products([word]), _products([()]), budget)
    return above(distance + _STEP_ROUNDING + len(word) * _TURN_ROUNDING, 2)


def _side_by_side(first: Array, second: Array) -> Array:
    product: Array = first[:, :, None, :, None] * second[:, None, :, None, :]
    return product.reshape(-1, 4, 4)


def _products(words: Sequence[Sequence[PlaneTurn]]) -> Array:
    products = np.tile(np.eye(4, dtype=np.complex128), (len(words), 1, 1))
    going_on, position = list(range(len(words))), 0
    while going_on := [index for index in going_on if len(words[index]) > position]:
        planes, angles = zip(*[words[index][position] for index in going_on], strict=True)
        halves = np.array(angles)[:, None, None] / 2
        turns = np.cos(halves) * np.eye(4) - 1j * np.sin(halves) * _PAULIS[list(planes)]
        products[going_on] = turns @ products[going_on]
        position += 1
    return products


def _distances(actual: Array, claimed: Array, budget: Budget) -> list[float]:
    """Bounds on ‖actual − e^{iφ}·claimed‖. Any φ will do, and that of the overlap is nearly the best."""
    phases = np.exp(1j * np.angle(np.einsum("nij,nij->n", claimed.conj(), actual)))
    differences = actual - phases[:, None, None] * claimed
    distances = above(1.0, 40) * np.sqrt(np.square(np.abs(differences)).sum((1, 2)))
    for index in np.flatnonzero(distances > 1e-8):
        budget.spend(40)
        distances[index] = above(dense.norm(differences[index]), 4)
    bounds: list[float] = distances.tolist()
    return bounds

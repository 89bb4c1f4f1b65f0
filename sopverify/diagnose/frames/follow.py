"""Carries an operator, as a sum of Paulis, through the words that a sweep found for the target's pieces."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.matrices import Array
from sopverify.linalg import dense
from sopverify.linalg.parity import members
from sopverify.linalg.paulis import POWERS_OF_I, Pauli, Rotation
from sopverify.linalg.tableau import Tableau
from sopverify.methods.frames.pieces import Piece
from sopverify.methods.frames.planes import PLANES, SIGMA, PlaneTurn, Reals, spin_matrices
from sopverify.methods.frames.steps import SETTLED, Advance
from sopverify.structs import NamedTuple

_MAX_TERMS = 300

Terms = dict[tuple[int, int], complex]
"""The coefficient of each X^x·Z^z, under (x, z). Bit w of a mask stands for wire w."""


class Passage(NamedTuple):
    """A step in the direction of the circuit, with the gates that are pending after it."""

    piece: Piece
    word: tuple[PlaneTurn, ...]
    pending: tuple[Reals, ...]


class Excess(NamedTuple):
    """Just before this passage, the target has this operator too much."""

    passage: int
    wires: tuple[int, ...]
    matrix: Array
    """4×4. For one wire it has the identity on a second."""


def undone(steps: Sequence[Advance]) -> list[Passage]:
    """The steps of a sweep from the far end, turned round. Those that hold no gates come first."""
    pending: dict[int, Reals] = {}
    passages = []
    for piece, word, after in steps:
        before = tuple(pending.get(wire, SETTLED) for wire in piece.wires)
        passages.append(
            Passage(piece, tuple(PlaneTurn(plane, -angle) for plane, angle in reversed(word)), before)
        )
        pending.update(zip(piece.wires, after, strict=True))
    passages.reverse()
    return sorted(passages, key=lambda passage: bool(passage.piece.gates))


def on_wires(
    rotations: Iterable[Rotation], undo: Tableau, wires: Sequence[int], noise: float
) -> Terms | None:
    """C·E·C†, for the product E of the rotations and the tableau of C†. None if it has many terms."""
    terms: Terms = {(0, 0): 1}
    for axis, angle in rotations:
        x = sum(1 << wire for wire in wires if axis.anticommutes(undo.of_z(wire)))
        z = sum(1 << wire for wire in wires if axis.anticommutes(undo.of_x(wire)))
        moved = Pauli.hermitian(x, z)
        half = angle / 2 if undo.image(moved) == axis else -angle / 2
        terms = _mixed(terms, terms, moved, half, noise)
        if len(terms) > 10 * _MAX_TERMS:
            return None
    return terms


def _mixed(terms: Terms, turned: Terms, axis: Pauli, angle: float, noise: float) -> Terms:
    """The sum, with those of its terms that are `turned` multiplied from the left by exp(−i·angle·axis)."""
    cos, branch = math.cos(angle), -1j * math.sin(angle) * POWERS_OF_I[axis.power]
    mixed = terms | {key: cos * value for key, value in turned.items()}
    for (x, z), value in turned.items():
        key = x ^ axis.x, z ^ axis.z
        mixed[key] = mixed.get(key, 0) + (-branch if (axis.z & x).bit_count() & 1 else branch) * value
    return {key: value for key, value in mixed.items() if abs(value) > noise}


def _support(terms: Terms) -> int:
    mask = 0
    for x, z in terms:
        mask |= x | z
    return mask


def _through(
    terms: Terms, wires: Sequence[int], word: Iterable[PlaneTurn], noise: float, budget: Budget
) -> Terms:
    for plane, angle in word:
        budget.spend(5 + len(terms))
        letters = PLANES[plane].letters
        x, z = (sum(1 << wires[k] for k, letter in letters if letter != other) for other in "zx")
        turned = {key: value for key, value in terms.items() if ((key[0] & z) ^ (key[1] & x)).bit_count() & 1}
        if turned:
            terms = _mixed(terms, turned, Pauli.hermitian(x, z), angle, noise)
    return terms


def _narrow_at(
    terms: Terms, passages: Sequence[Passage], start: int, noise: float, budget: Budget
) -> Iterator[tuple[int, Terms]]:
    """The operator before each passage that meets it, wherever it is then on at most two wires."""
    for is_forward in (True, False):
        now, support = terms, _support(terms)
        for index in range(start, len(passages)) if is_forward else reversed(range(start)):
            budget.spend(1)
            piece, word, _ = passages[index]
            if not any(support >> wire & 1 for wire in piece.wires):
                continue
            if is_forward and support.bit_count() <= 2:
                yield index, now
            turns = word if is_forward else [PlaneTurn(plane, -angle) for plane, angle in reversed(word)]
            now = _through(now, piece.wires, turns, noise, budget)
            support = _support(now)
            if not is_forward and support.bit_count() <= 2:
                yield index, now
            if len(now) > _MAX_TERMS:
                break


def sightings(
    terms: Terms, passages: Sequence[Passage], start: int, noise: float, budget: Budget
) -> list[Excess]:
    """For an operator just before the passage `start`. The nearest to that come first."""
    narrow = dict(_narrow_at(terms, passages, start, noise, budget))
    pending: dict[int, Reals] = {}
    found = []
    for index, (piece, _, after) in enumerate(passages):
        if index in narrow and piece.gates:
            budget.spend(150)
            support = members(_support(narrow[index]))
            wires = piece.wires if set(support) <= set(piece.wires) else tuple(support)
            spheres = [pending.get(wire, SETTLED) for wire in wires] + [SETTLED]
            gates = dense.kron(*spin_matrices(np.array(spheres[:2])))
            found.append(Excess(index, wires, gates @ _matrix(narrow[index], wires) @ dense.dagger(gates)))
        pending.update(zip(piece.wires, after, strict=True))
    return sorted(found, key=lambda sighting: abs(sighting.passage - start))


def _matrix(terms: Terms, wires: Sequence[int]) -> Array:
    total = np.zeros((4, 4), np.complex128)
    for (x, z), value in terms.items():
        factors = [SIGMA["ix"[x >> wire & 1]] @ SIGMA["iz"[z >> wire & 1]] for wire in wires] + [SIGMA["i"]]
        total += value * dense.kron(*factors[:2])
    return dense.nearest_unitary(total)

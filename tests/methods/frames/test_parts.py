"""The small kernels of the frame sweep, against Stim and plain matrices."""

import random

import numpy as np
import pytest
import stim

from sopverify.budget import Budget
from sopverify.linalg.paulis import Pauli, Rotation
from sopverify.linalg.tableau import Tableau
from sopverify.methods.frames.cliffords import as_turns, folded
from sopverify.methods.frames.forcing import word_of
from sopverify.methods.frames.pieces import Piece
from sopverify.methods.frames.planes import PLANES, PlaneTurn, orthogonals
from sopverify.methods.frames.steps import SETTLED, Advance, error_of
from sopverify.rotations import stack


def random_pauli(rng, width):
    return Pauli.hermitian(rng.getrandbits(width), rng.getrandbits(width) | 1 << rng.randrange(width))


def in_stim(pauli, width):
    return stim.PauliString("".join(pauli.letters().get(wire, "i") for wire in range(width)).upper())


def product(rotations, width):
    total = np.eye(1 << width)
    for axis, angle in rotations:
        matrix = in_stim(axis, width).to_unitary_matrix(endian="big").astype(complex)
        total = (np.cos(angle / 2) * np.eye(1 << width) - 1j * np.sin(angle / 2) * matrix) @ total
    return total


def is_same(first, second):
    return abs(np.vdot(first, second)) == pytest.approx(len(first))


def test_a_stack_finds_blockers_across_its_pages(monkeypatch):
    monkeypatch.setattr(stack, "_PAGE", 4)
    rng, rows, held = random.Random(0), [], stack.Stack()
    for _ in range(200):
        if rows and rng.random() < 0.4:
            held.remove(rows.pop(rng.randrange(len(rows))))
        rows.append(stack.Row(random_pauli(rng, 3), 1.0))
        held.push(rows[-1])
        row = rng.choice(rows)
        assert list(held.blockers(row)) == [
            r for r in rows[rows.index(row) :] if r.axis.anticommutes(row.axis)
        ]
        assert held.about[row.axis[:2]] == [other for other in rows if other.axis == row.axis]
    assert list(held) == rows


@pytest.mark.parametrize("seed", range(20))
def test_a_clifford_is_the_product_of_its_turns(seed):
    rng, positions = random.Random(seed), {wire: wire for wire in range(4)}
    turns = [Rotation(random_pauli(rng, 4), rng.randint(1, 3) * np.pi / 2) for _ in range(seed)]
    goal = Tableau(positions)
    for axis, angle in turns:
        goal.append_turn(axis, round(angle / (np.pi / 2)))
    assert is_same(product(as_turns(Tableau(positions), goal, range(4), Budget()), 4), product(turns, 4))


@pytest.mark.parametrize("seed", range(10))
def test_folding_conjugates_onto_few_wires(seed):
    rng = random.Random(seed)
    rotations = [Rotation(random_pauli(rng, 6), rng.uniform(-3, 3)) for _ in range(3)]
    folding, narrow = folded(rotations, 6, Budget())
    frame = product(folding, 6)
    assert is_same(frame @ product(rotations, 6), product(narrow, 6) @ frame)
    is_abelian = not any(one.axis.anticommutes(other.axis) for one in rotations for other in rotations)
    assert len({wire for axis, _ in narrow for wire in axis.letters()}) <= 2 + is_abelian


@pytest.mark.parametrize("seed", range(5))
def test_a_step_is_charged_what_its_word_misses(seed):
    unitary = np.linalg.qr(np.random.default_rng(seed).normal(size=(4, 8)).view(complex))[0]
    piece = Piece((0, 1), unitary, orthogonals(unitary[None])[0])
    word = word_of(piece.orthogonal)
    assert error_of([Advance(piece, word, (SETTLED, SETTLED))], Budget()) < 1e-12
    for plane in range(len(PLANES)):
        error = error_of([Advance(piece, (*word, PlaneTurn(plane, 0.01)), (SETTLED, SETTLED))], Budget())
        assert 2 * np.sin(0.01 / 4) <= error < 0.00501

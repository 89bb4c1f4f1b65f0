"""Whatever rule the term or the form accepts, with whatever arguments, must keep its meaning."""

import copy
import itertools
import random
from collections import Counter

import numpy as np
import pytest
from qiskit.quantum_info import Pauli

from sopverify.circuit.angle import Angle
from sopverify.proof import lowering, matrices
from sopverify.proof.fields import Rejected
from sopverify.proof.form import CheckedForm, Limits
from sopverify.proof.gates import TABLE, Named, members
from sopverify.proof.term import CheckedTerm


def vector(term, wires):
    """A row for each value of the wires, and a column for each of the discarded variables."""
    variables, discarded = members(term.plain | term.discarded), members(term.discarded)
    total = np.zeros((1 << len(wires), 1 << len(discarded)), complex)
    for values in itertools.product((0, 1), repeat=len(variables)):
        point = 1 + sum(value << variable for value, variable in zip(values, variables, strict=True))
        bits = [(row & point).bit_count() % 2 for row in term.rows]
        quarters = sum(term._quarters[v] + (term._neighbours[v] & point).bit_count() for v in members(point))
        phase = quarters * np.pi / 2 + sum(float(angle) * bits[row] for row, angle in term._angles.items())
        row = sum(bits[wire] << k for k, wire in enumerate(reversed(wires)))
        total[row, sum((point >> v & 1) << k for k, v in enumerate(discarded))] += np.exp(1j * phase)
    return (
        total * 2 ** (term.root_two_power / 2) * np.exp(1j * (float(term.phase) + term.eighths * np.pi / 4))
    )


def meaning(term, wires):
    amplitudes = vector(term, wires)
    return amplitudes if term.keeps_phase else amplitudes @ amplitudes.conj().T


def random_term(rng):
    term = CheckedTerm(keeps_phase=rng.random() < 0.4, noise=0)
    variables = [term.new_variable() for _ in range(5)]

    def parity():
        return sum(1 << v for v in rng.sample([0, *variables], rng.randint(1, 3)))

    wires = [term.new_row(parity()) for _ in range(rng.randint(1, 2))]
    for _ in range(4):
        term.add_product(parity(), parity())
        term.add_phase(parity(), Angle.of_pi(rng.choice([2, 2, 4, 6, 1, 7]), 4))
    if rng.random() < 0.4:  # These are Clifford together, in any direction.
        for mask in range(1, 16):
            term.add_phase(mask << 1 ^ rng.randrange(2), Angle.of_pi(rng.choice([1, 3, 5, 7]), 4))
    for _ in range(0 if term.keeps_phase else rng.randrange(3)):
        if plain := members((chosen := parity()) & term.plain):
            term.discard(chosen, rng.choice(plain))
    return term, wires


def test_a_rule_that_is_accepted_keeps_the_term():
    rng, accepted = random.Random(0), Counter()
    for _ in range(150):
        term, wires = random_term(rng)
        before = meaning(term, wires)
        for _ in range(10):
            variables = members(term.plain | term.discarded)
            offset = sum(1 << v for v in [0, *variables] if rng.random() < 0.3)
            choices = {"shift": [offset], "sum_out": [rng.randrange(6)], "release": []}
            rule, trial = rng.choice(list(choices)), copy.deepcopy(term)
            try:
                getattr(trial, rule)(variable := rng.choice(variables), *choices[rule])
            except Rejected:
                continue
            accepted[rule, term.discarded >> variable & 1] += trial.rows != term.rows or rule == "sum_out"
            term = trial
            assert np.allclose(meaning(term, wires), before)
            if not term.plain | term.discarded:
                break
    assert len(accepted) == 6
    assert min(accepted.values()) > 0


def random_gate(rng, width, angle):
    name = rng.choice([name for name, (count, _, _) in TABLE.items() if 0 < count <= width])
    controls = tuple(rng.randrange(2) for _ in range(rng.randint(0, width - TABLE[name][0])))
    gate = Named(name, tuple(angle() for _ in range(TABLE[name][1])), controls)
    return gate, rng.sample(range(width), gate.width)


@pytest.mark.parametrize("is_conjugate", [False, True])
def test_a_lowered_gate_is_its_matrix(is_conjugate):
    rng = random.Random(1)
    for _ in range(120):
        gate, wires = random_gate(rng, 4, lambda: Angle.of(rng.uniform(-7, 7)))
        term, start = CheckedTerm(keeps_phase=True, noise=0), rng.randrange(16)
        rows = [term.new_row(start >> 3 - wire & 1) for wire in range(4)]
        if len(gate.turns) > 3 or gate.width - len(gate.controls) > 1:
            continue  # Too many paths to add up here. Their turns are of the same kinds.
        lowering.apply(term, gate, [rows[wire] for wire in wires], is_conjugate)
        expected = matrices.start((False,) * 4).then(gate.unitary, wires).matrix[:, start]
        assert np.allclose(vector(term, rows)[:, 0], expected.conj() if is_conjugate else expected)


def test_a_long_product_is_lowered_through_new_variables():
    term = CheckedTerm(keeps_phase=True, noise=0)
    first, second, third = (1 << term.new_variable() for _ in range(3))
    parities = [first, second, third, first ^ second ^ 1, first ^ third ^ 1, second ^ third ^ 1]
    rows = [term.new_row(parity) for parity in [*parities, first ^ second ^ third]]
    before = vector(term, rows)
    lowering.apply(term, Named("p", (Angle.of(1),), (1,) * 6), rows, False)
    before[-1] *= np.exp(1j)
    assert term.plain.bit_count() > 3
    assert np.allclose(vector(term, rows), before)


def pauli_matrix(pauli, width):
    x, z, power = pauli
    flips, signs = (
        "".join(c if mask >> k & 1 else "I" for k in range(width))
        for c, mask in zip("XZ", (x, z), strict=True)
    )
    return 1j**power * Pauli(flips).to_matrix() @ Pauli(signs).to_matrix()


@pytest.mark.parametrize("seed", range(40))
def test_a_form_is_within_its_error_of_its_gates(seed):
    """Each Pauli after the gates has the expectations that its image has after the rotations."""
    rng, width = random.Random(seed), 1 + seed % 3
    zeros = rng.randrange(1 << width)
    form = CheckedForm(width, zeros, Limits(*(rng.choice([0, 0.003, 0.1]) for _ in range(3))))
    start = product = matrices.start(tuple(bool(zeros >> wire & 1) for wire in range(width)))
    for _ in range(12):
        gate, wires = random_gate(
            rng, width, lambda: Angle.of_pi(rng.randrange(8), 4) + Angle.of(rng.choice([0, 0, 0.002, 0.3]))
        )
        form.apply([(gate, wires)])
        product = product.then(gate.unitary, wires)
    turned = start.matrix
    for axis, angle in form.rows.values():
        half = float(angle) / 2
        turned = np.cos(half) * turned - 1j * np.sin(half) * pauli_matrix(axis, width) @ turned
    for wire in range(width):
        for pauli, image in (((1 << wire, 0, 0), form.of_x[wire]), ((0, 1 << wire, 0), form.of_z[wire])):
            true = product.matrix.conj().T @ pauli_matrix(pauli, width) @ product.matrix
            claimed = turned.conj().T @ pauli_matrix(image, width) @ turned
            assert np.linalg.norm(true - claimed, 2) <= 2 * form.error + 1e-12

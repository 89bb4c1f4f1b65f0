"""Every step on a packed term keeps its matrix, scalar included, as the calculus interprets it."""

import random
from itertools import combinations

import numpy as np
import pytest

from sopverify.budget import Budget
from sopverify.circuit.angle import PI, Angle
from sopverify.linalg.parity import dependencies, mask_of, members
from sopverify.packed.convert import pack_into, unpack
from sopverify.packed.copying import copy_of
from sopverify.packed.direction import reduce_fully
from sopverify.packed.products import add_product_phase
from sopverify.packed.rules import Reducer
from sopverify.packed.summation import value_of, weight_of
from sopverify.packed.term import PackedTerm

EIGHTHS = [Angle.of_pi(k, 4) for k in range(8)]
ANY_ANGLES = [*EIGHTHS, PI / 8, -PI / 8, Angle(0, 3, 10), Angle(0, -3, 10)]


def random_term(rng, variables, phases, angles, wires=0):
    term = PackedTerm()
    for _ in range(variables):
        term.new_variable()

    def parity():
        return rng.getrandbits(variables + 1) & (rng.getrandbits(variables + 1) | 1)

    for _ in range(rng.randrange(variables + 1)):
        term.clifford.add_product(parity(), parity())
    for _ in range(phases):
        term.add_phase(parity(), rng.choice(angles))
    return term, [term.new_row(parity()) for _ in range(wires)]


def brute_force_sum(term):
    """Straight from the definition of the packed form."""
    variables = members(term.variables)
    points = np.array(
        [mask_of(v for k, v in enumerate(variables) if n >> k & 1) | 1 for n in range(1 << len(variables))]
    )
    radians = np.full(len(points), float(term.phase) + term.clifford.eighths * np.pi / 4)
    for v in variables:
        pairs = np.bitwise_count(points & term.clifford.neighbours(v))
        radians += (points >> v & 1) * (term.clifford.quarters(v) + pairs.astype(int)) * np.pi / 2
    for row, angle in term.angles.items():
        radians += np.bitwise_count(points & term.rows[row]) % 2 * float(angle)
    return np.exp(1j * radians).sum() * 2 ** (term.root_two_power / 2)


def test_members_and_dependencies():
    rng = random.Random(0)
    for size in (0, 5, 30, 400):
        for positions in (range(size), sorted(rng.sample(range(40 * size + 1), size))):
            assert members(mask_of(positions)) == list(positions)
    assert dependencies(enumerate([0b011, 0b110, 0b101, 0, 0b100])) == [0b0111, 0b1000]


@pytest.mark.parametrize("discards", [0, 1, 2])
def test_reduction_keeps_the_meaning(discards):
    used = set()
    for seed in range(150):
        rng = random.Random(seed)
        term, wires = random_term(rng, rng.randint(1, 6), rng.randrange(5), ANY_ANGLES, 2 + discards)
        reducer = Reducer(term, Budget())
        ket, bra, dropped = wires[:1], wires[1:2], wires[2:]
        whole = unpack(term, dropped + ket, bra).to_matrix().reshape(-1, 2, 2)
        for row in dropped:
            reducer.discard(term.remove_row(row))
        reduce_fully(reducer)
        reduced = unpack(term, ket, bra)
        if discards:
            assert np.allclose(reduced.to_superoperator(), sum(np.kron(k, k.conj()) for k in whole)), seed
        else:
            assert np.allclose(reduced.to_matrix(), whole[0]), seed
        used |= set(reducer.stage.rules)
    assert used >= {"Elim", "HH", "ω", "Z", "ket/bra", *(["disc", "H-discard"] if discards else [])}


def test_direction_step_keeps_the_meaning():
    steps = 0
    for seed in range(60):
        rng = random.Random(seed)
        term, wires = random_term(rng, 6, rng.randrange(2), ANY_ANGLES, 2)
        # a·b·c + a·b·d is a·b·(c ⊕ d), which does not change when c and d flip together.
        shared = [rng.getrandbits(7) for _ in range(2)]
        for _ in range(2):
            add_product_phase(term, [*shared, rng.getrandbits(7)], PI)
        reducer = Reducer(term, Budget())
        if seed % 2:
            reducer.discard(rng.getrandbits(7))
        before = unpack(term, wires[:1], wires[1:])
        reduce_fully(reducer)
        after = unpack(term, wires[:1], wires[1:])
        assert np.allclose(after.to_superoperator(), before.to_superoperator()), seed
        assert seed % 2 or np.allclose(after.to_matrix(), before.to_matrix()), seed
        steps += reducer.stage.rules["direction"]
    assert steps > 10


@pytest.mark.parametrize(("left_out", "is_identity"), [(0, True), (1, False)])
def test_fifteen_t_identity_and_a_near_miss(left_out, is_identity):
    term = PackedTerm()
    bits = [1 << term.new_variable() for _ in range(4)]
    for subset in [subset for size in range(1, 5) for subset in combinations(bits, size)][left_out:]:
        term.add_phase(sum(subset), PI / 4)
    reduce_fully(Reducer(term, Budget()))
    assert (term.variables == 0 and term.root_two_power == 8) == is_identity


@pytest.mark.parametrize("width", [2, 3, 6, 7])
def test_product_phase_fires_on_all_ones_alone(width):
    term = PackedTerm()
    bits = [1 << term.new_variable() for _ in range(width)]
    wires = [term.new_row(bit) for bit in bits]
    add_product_phase(term, bits, Angle(0, 3, 10))
    expected = np.ones(1 << width, dtype=complex)
    expected[-1] = np.exp(0.3j)
    assert np.allclose(unpack(term, wires, []).to_matrix()[:, 0], expected)


def test_packing_a_term_keeps_its_matrix():
    from sopverify.calculus.term import parse_term

    source = parse_term("sum[x0, x1, y0] e^(2 pi i (x0*x1*y0/8 + y0/3)) |y0 xor x0*x1, 1 xor x1><x0, x1|")
    term = PackedTerm()
    ket, bra, _ = pack_into(term, source, Budget())
    reduce_fully(Reducer(term, Budget()))
    assert np.allclose(unpack(term, ket, bra).to_matrix(), source.to_matrix())


@pytest.mark.parametrize("angles", [EIGHTHS, ANY_ANGLES], ids=["eighths", "any"])
def test_closed_sums_are_enclosed(angles):
    for seed in range(30):
        rng = random.Random(seed)
        variables = rng.randint(1, 10)
        term, _ = random_term(rng, variables, 3 * variables, angles)
        expected = brute_force_sum(term)
        weight = weight_of(copy_of(term)[0], Budget())
        value = value_of(term, Budget())
        assert abs(complex(value.value) - expected) < 1e-9, seed
        assert abs(complex(weight.value) - abs(expected) ** 2) < 1e-6, seed
        assert value.error < 1e-8
        assert value.exact is not None or angles is ANY_ANGLES

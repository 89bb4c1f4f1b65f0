"""Each rule keeps the matrix, scalar included, or the channel."""

import random
from collections import Counter

import numpy as np
import pytest

from sopverify.budget import Budget
from sopverify.circuit.angle import PI
from sopverify.circuit.gates import gate
from sopverify.evidence.trace import Stage
from sopverify.methods.diagrams.diagrams import Diagrams
from sopverify.methods.diagrams.lowering import Lowering
from sopverify.methods.diagrams.probability import probability
from sopverify.methods.diagrams.rules import isolate, settle
from sopverify.methods.diagrams.slices import WeightedSum
from sopverify.methods.diagrams.units import Units
from sopverify.methods.diagrams.witnesses import basis_witness
from tests.methods.diagrams import dense
from tests.methods.diagrams.circuits import ANY, phase, random_gates

HADAMARD_HEAVY = ("h", "h", "h", "s", "t", "cx", "cx", "cz", "ccx", "ccz", "x")


def lowering_for(side, allowance=0.0):
    places = len(side.wires)
    diagrams = Diagrams(range(places), len(side.inputs), [12] * places, 1 << 14, Budget())
    return Lowering(diagrams, Units(0.0), allowance, Stage("test"))


def random_side(seed, garbage):
    rng = random.Random(seed)
    gates = random_gates(rng, 3, rng.randrange(12), rng.choice([ANY, HADAMARD_HEAVY, HADAMARD_HEAVY]))
    zeros = rng.randrange(3)
    return dense.dilation(gates, 3 - zeros, zeros, garbage)


def test_pure_rules_keep_the_matrix():
    used = Counter()
    for seed in range(200):
        side = random_side(seed, ())
        lowering = lowering_for(side)
        term = lowering.isometry(side, {})
        isolate(term, side.outputs, lowering.stage)
        settle(term, lowering.stage)
        if len(term.paths) <= 6:
            assert np.allclose(dense.term_kraus(term, side.outputs, ()), dense.kraus(side)), seed
            used += lowering.stage.rules
    assert used.keys() == {"HH", "ω", "ket"}


def test_an_unused_variable_doubles_the_term():
    side = dense.dilation([gate("t", 0)], 1)
    lowering = lowering_for(side)
    term = lowering.isometry(side, {})
    term.new_path(0)
    settle(term, lowering.stage)
    assert lowering.stage.rules == {"Elim": 1}
    assert np.allclose(dense.term_kraus(term, side.outputs, ()), 2 * dense.kraus(side))


def test_discard_rules_keep_the_channel():
    used = Counter()
    for seed in range(200):
        side, classical = random_side(seed, (1, 2)[: seed % 3]), {0} if seed % 2 else set()
        lowering = lowering_for(side)
        term, outputs, garbage = lowering.channel(side, classical, {})
        if len(term.paths) <= 6:
            expected = dense.choi(dense.measured_kraus(side, classical))
            assert np.allclose(dense.choi(dense.term_kraus(term, outputs, garbage)), expected), seed
            used += lowering.stage.rules
    assert used.keys() >= {"⊕ with discard", "phase with discard", "H with discard"}


@pytest.mark.parametrize("middle", [gate("t", 0), gate("cs", 1, 0), gate("p", 0, angles=[PI / 3])])
def test_a_slope_that_is_not_clifford_keeps_its_variable(middle):
    side = dense.dilation([gate("h", 0), middle, gate("h", 0)], 2)
    assert len(lowering_for(side).isometry(side, {}).paths) == 2


@pytest.mark.parametrize("closing", [[gate("h", 0)], [gate("s", 0), gate("sx", 0)]])
def test_rounding_a_slope_costs_at_most_what_it_charges(closing):
    side = dense.dilation([gate("h", 0), gate("cz", 1, 0), phase(PI / 16, 2, 0), *closing], 3)
    lowering = lowering_for(side, allowance=0.9)
    term = lowering.isometry(side, {})
    gap = np.linalg.norm(dense.term_kraus(term, side.outputs, ())[0] - dense.kraus(side)[0], 2)
    assert lowering.stage.rules["round"]
    assert not term.paths
    assert term.error / 2 < gap <= term.error


def test_probabilities_match_dense_arrays():
    for seed in range(100):
        side, rng = random_side(seed, (2,)[: seed % 2]), random.Random(seed)
        start, end = ([rng.getrandbits(1) for _ in wires] for wires in (side.inputs, side.outputs))
        witness = basis_witness(start, end, 0, 0)
        value, at_most = probability(lowering_for(side), side, witness)
        expected = dense.witness_probability(side, (), witness)
        assert value == pytest.approx(expected, abs=1e-9), seed
        assert expected - 1e-14 <= at_most <= expected + 1e-8, seed


def test_slices_hold_the_sum_and_its_extremes():
    rng = random.Random(0)
    diagrams = Diagrams(range(3), 3, [0] * 3, 1 << 14, Budget())
    points = [frozenset(v for k, v in enumerate(diagrams.inputs) if n >> k & 1) for n in range(8)]
    for _ in range(80):
        total, values = WeightedSum(diagrams, unit=1), np.zeros(8, dtype=int)
        for _ in range(rng.randrange(8)):
            weight, chosen = rng.randint(-40, 40), rng.sample(range(8), rng.choice([0, 1, 4, 7, 8]))
            function = diagrams.false
            for number in chosen:
                function |= diagrams.cube(diagrams.inputs, points[number])
            total.add(weight, function)
            values[chosen] += weight
        slices = rng.choice([total, total.peeled()]).slices()
        assert [slices.at(diagrams, point) for point in points] == list(values)
        assert [slices.extreme(diagrams.true, sign)[0] for sign in (-1, 1)] == [min(values), max(values)]

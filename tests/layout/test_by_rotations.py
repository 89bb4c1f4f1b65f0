"""Layouts of circuits that were resynthesised as a whole, and then routed."""

import random

import pytest

from sopverify.budget import Budget, DoesNotApply
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate, renumbered
from sopverify.circuit.model import MEASURE, RESET, Circuit, Layout, Operation, Register
from sopverify.layout.by_rotations import propose_by_rotations
from sopverify.layout.search import LayoutSearch
from sopverify.problem.match import align
from sopverify.problem.options import Options
from tests.methods.blocks.pairs import disguised
from tests.methods.frames.networks import EIGHTHS, as_ladders, as_network, random_rotations, upper_bound


def circuit(operations, width, measured=()):
    operations = [*operations, *(Operation(MEASURE, (qubit,), bit=k) for k, qubit in enumerate(measured))]
    bits = [Register("c", 0, len(measured))] if measured else []
    return Circuit(
        "c", width, len(measured), [Register("q", 0, width)], bits, operations, [0] * len(operations)
    )


def placed_pair(rng, rotations, count, spare=3, is_measured=False):
    width = count + spare
    initial = rng.sample(range(width), count)
    gates, ends = disguised(rng, renumbered(as_network(rng, rotations, count), initial), width)
    final = [ends[place] for place in initial]
    a = circuit(as_ladders(rotations), count, range(count) if is_measured else ())
    return a, circuit(gates, width, final if is_measured else ()), Layout(tuple(initial), tuple(final))


def proposed(a, b):
    return propose_by_rotations(a, b, Options(), Budget())


def qaoa(edges, count):
    costs = [(dict.fromkeys(edge, "z"), Angle.of(0.3)) for edge in edges]
    return 2 * [*costs, *(({qubit: "x"}, Angle.of(0.4)) for qubit in range(count))]


def ring(count):
    return [(qubit, (qubit + 1) % count) for qubit in range(count)]


@pytest.mark.parametrize("angles", [None, EIGHTHS])
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_planted_layout(seed, angles):
    rng = random.Random(seed)
    a, b, planted = placed_pair(rng, random_rotations(rng, 10, 40, angles), 10, spare=seed)
    assert proposed(a, b) == planted


def test_a_regular_graph_with_equal_angles_is_matched():
    rng = random.Random(0)
    order = rng.sample(range(16), 16)
    a, b, _ = placed_pair(rng, qaoa([*ring(16), *zip(order[::2], order[1::2], strict=True)], 16), 16)
    assert upper_bound(align(a, b, Options(layout=proposed(a, b))).problem) < 1e-5


def test_measurements_break_the_symmetry_of_a_ring():
    a, b, planted = placed_pair(random.Random(0), qaoa(ring(10), 10), 10, is_measured=True)
    assert proposed(a, b) == planted


def test_a_clifford_circuit_is_matched_by_its_tableau():
    rng = random.Random(0)
    a, b, planted = placed_pair(rng, random_rotations(rng, 10, 40, [Angle.of_pi(1, 2)]), 10)
    assert proposed(a, b) == planted


def test_the_search_proves_a_pair_that_is_too_wide_to_simulate():
    rng = random.Random(0)
    a, b, planted = placed_pair(rng, random_rotations(rng, 26, 80), 26)
    question, dossier = LayoutSearch(a, b, Options(layout="auto"), Budget().share(2e7), lambda _: None).run()
    assert dossier.best.proves(1e-5)
    assert question.layout == planted


def test_unrelated_circuits_get_no_layout():
    assert proposed(circuit([gate("cx", 0, 1)], 2), circuit([gate("h", 0)], 2)) is None


def test_it_leaves_resets_to_others():
    resetting = circuit([gate("h", 0), Operation(RESET, (0,)), gate("h", 0)], 1)
    with pytest.raises(DoesNotApply):
        proposed(resetting, resetting)

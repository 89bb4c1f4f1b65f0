"""Planted faults are found at their lines."""

import random
import re

import pytest

from sopverify.budget import Budget
from sopverify.circuit.gates import gate
from sopverify.diagnose.blocks.locate import locate
from sopverify.methods.blocks.search import closings_of
from sopverify.methods.method import Task
from tests.methods.blocks.pairs import cancelled, disguised, random_gates, turn, unitary_problem

WIDTH = 14


def routed_pair(seed):
    rng = random.Random(seed)
    a = [one for one in random_gates(rng, WIDTH, 120) if len(one.qubits) < 3]
    return rng, a, *disguised(rng, a, WIDTH)


def faults_of(a, b, final=None, width=WIDTH):
    return locate(closings_of(Task(unitary_problem(a, b, width, final), 1e-5), Budget()), 1e-5, Budget())


@pytest.mark.parametrize("seed", range(6))
def test_an_extra_gate_is_named(seed):
    rng, a, b, final = routed_pair(seed)
    index, wire = rng.randrange(len(b)), rng.randrange(WIDTH)
    b.insert(index, turn("rz", wire, by=0.02))
    (fault,) = faults_of(a, b, final)
    assert fault.lines_b == (index + 1,)
    assert fault.description == f"an extra rz(0.02) on q[{wire}]"


@pytest.mark.parametrize("seed", range(6))
def test_a_reversed_gate_is_found(seed):
    rng, a, b, final = routed_pair(seed)
    index = rng.choice([index for index, one in enumerate(b) if one.name == "x"])
    b[index] = b[index]._replace(qubits=b[index].qubits[::-1])
    (fault,) = faults_of(a, b, final)
    assert index + 1 in fault.lines_b


@pytest.mark.parametrize("seed", range(6))
def test_a_dropped_gate_is_named_with_a_gap_where_it_mends_the_circuit(seed):
    rng, a, b, final = routed_pair(seed)
    del b[rng.choice([index for index, one in enumerate(b) if one.name == "sx"])]
    (fault,) = faults_of(a, b, final)
    pattern = r"a missing (\w+) on q\[(\d+)\], between lines (\d+) and (\d+) of B"
    name, *numbers = re.fullmatch(pattern, fault.description).groups()
    wire, low, high = map(int, numbers)
    assert {low, high} <= set(fault.lines_b)
    for index in (low, high - 1):
        mended = [*b[:index], gate(name, wire), *b[index:]]
        assert cancelled(unitary_problem(a, mended, WIDTH, final))[0].proves(1e-5)


def test_many_faults_share_sixty_lines():
    def pairs(angle):
        return [
            turn(name, *(w, w + 1)[: len(name) - 1], by=angle)
            for w in range(0, 16, 2)
            for name in ["rxx", "ry", "rzz"] * 10
        ]

    faults = faults_of(pairs(0.1), pairs(0.13), width=16)
    assert len(faults) == 8
    assert 40 < len({line for fault in faults for line in fault.lines_b}) <= 60


def test_separate_faults_are_listed_with_the_lines_of_both_sides():
    a = [turn("rxx", wire, wire + 1, by=0.7) for wire in (0, 2, 4, 1, 3, 6, 8, 7)]
    b = [a[0], turn("ry", 1, by=0.5), *a[1:7], turn("rz", 8, by=0.25), a[7]]
    faults = faults_of(a, b, width=10)
    assert sorted((fault.lines_a, fault.lines_b) for fault in faults) == [((4,), (2,)), ((8,), (9,))]


def test_dropped_rotations_are_shown_where_nothing_else_differs():
    chain = [gate("cx", wire, wire + 1) for wire in range(WIDTH - 1)]
    a = [one for wire in range(6) for one in (*chain, turn("ryy", wire, wire + 5, by=1e-5))]
    faults = faults_of(a, chain * 6)
    assert {line for fault in faults for line in fault.lines_a} == {WIDTH * k for k in range(1, 7)}


def test_faults_far_apart_are_each_listed():
    layer = [turn(name, w, w + 1, by=0.9) for name in ("rxx", "ryy") for w in range(name == "ryy", 11, 2)]
    a = layer * 12
    b = list(a)
    for index in (115, 60, 16):
        b.insert(index, turn("rz", b[index].qubits[0], by=0.4))
    found = {line for fault in faults_of(a, b, width=12) for line in fault.lines_b}
    assert found >= {17, 62, 118}
    assert len(found) < 30


def test_a_clifford_slip_names_each_place_that_would_mend_it():
    """An x for an sx is an extra sx, and so, seen through the h, is the s after it."""
    before = [turn("ryy", wire, wire + 1, by=0.7) for wire in range(WIDTH - 1)]
    after = [gate("h", 0), gate("s", 0), *before]
    (fault,) = faults_of([*before, gate("sx", 0), *after], [*before, gate("x", 0), *after])
    assert len(before) + 1 in fault.lines_b

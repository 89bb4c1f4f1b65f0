"""Blocks, their errors and their lines."""

import random

import numpy as np
import pytest
from mpmath import mp

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate
from sopverify.fuse import fuser
from sopverify.fuse.blocks import gate_indices
from sopverify.fuse.fuser import fuse
from sopverify.linalg.dense import applied, rows_led_by
from tests.fuse.exact import gap, precise
from tests.methods.blocks.pairs import dilation, disguised, random_gates, turn


@pytest.fixture(autouse=True, params=["plain", "bulk"])
def either_way(request, monkeypatch):
    if request.param == "bulk":
        monkeypatch.setattr(fuser, "_BULK_GATES", 0)


def fused(gates, width, **options):
    return fuse(dilation(gates, width), Budget(), has_parameters=False, **options)


@pytest.mark.parametrize("undo_routing", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_blocks_multiply_out_to_the_source(seed, undo_routing):
    rng = random.Random(seed)
    gates, _ = disguised(rng, random_gates(rng, 3, 15), 3)
    gates += random_gates(rng, 3, 10)
    result, matrix = fused(gates, 3, undo_routing=undo_routing), np.eye(8, dtype=complex)
    for block in result.blocks:
        matrix = applied(block.matrix, block.wires, matrix)
    for wire, tail in result.tails.items():
        matrix = applied(tail.matrix, [wire], matrix)
    with mp.workdps(40):
        assert gap(rows_led_by(result.outputs, matrix), precise(gates, [0, 1, 2])) <= result.error < 1e-10


def test_a_block_is_within_its_own_error_when_rounding_repeats():
    gates = [gate("rz", 0, angles=[Angle(0, 1273, 10)]), gate("cx", 0, 1)] * 101
    (block,) = fused(gates, 2, undo_routing=False).blocks
    assert sorted(gate_indices(block.pieces)) == list(range(202))
    with mp.workdps(40):
        assert 1e-14 < gap(block.matrix, precise(gates, block.wires)) <= block.error < 1e-10


def test_a_swap_is_followed_only_on_request():
    gates = [gate("cx", 0, 1), gate("cx", 1, 0), gate("cx", 0, 1), gate("h", 2), gate("cx", 1, 2)]
    followed, kept = fused(gates, 3), fused(gates, 3, undo_routing=False)
    assert ([block.wires for block in followed.blocks], followed.outputs) == ([(0, 2)], (1, 0, 2))
    assert ([block.wires for block in kept.blocks], kept.outputs) == ([(0, 1), (1, 2)], (0, 1, 2))
    assert [kept.lines_of(block.pieces) for block in kept.blocks] == [[1, 2, 3], [4, 5]]


def test_a_repeated_stretch_is_charged_each_time():
    gates = [turn("rzz", 0, 1, by=0.3), turn("rzz", 1, 2, by=0.3)]
    assert fused(gates * 1000, 3).error == pytest.approx(1000 * fused(gates, 3).error, rel=1e-6, abs=0)

"""The batches give the stretches and the matrices that plain numbers give."""

import random
from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
from mpmath import mp

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.columns import AngleTable, Columns, Rows
from sopverify.circuit.gates import GATES, gate
from sopverify.circuit.model import Operation
from sopverify.fuse import bulk, fuser, shapes
from sopverify.fuse.fuser import fuse
from sopverify.fuse.single import CLOSED_FORMS
from sopverify.linalg.small import as_array
from sopverify.structs import replace
from tests.fuse.exact import gap, precise
from tests.methods.blocks.pairs import dilation


def any_gate(rng, width):
    while True:
        name = rng.choice([*GATES, *CLOSED_FORMS, "x", "x"])
        controls = rng.choice([(), (), (), (1,), (1,), (0,), (1, 0)])
        if (count := GATES[name].qubit_count + len(controls)) <= width:
            size = rng.choice([4, 4, 127, 10**4])
            angles = [
                Angle(rng.choice([0, 0, 1]), rng.randrange(size * 1000), 1000)
                for _ in range(GATES[name].angle_count)
            ]
            return Operation(name, tuple(rng.sample(range(width), count)), tuple(angles), controls)


def as_read(gates):
    """Columns in which the decimals are texts."""
    packed = Columns.of(gates)
    angles = [packed.table[number] for number in range(len(packed.table))]
    texts = np.array([str(angle) if angle.is_rational else "" for angle in angles], "S24")
    made = {number: angle for number, angle in enumerate(angles) if not angle.is_rational}
    table = AngleTable(texts, made, lambda text: Angle.of(Fraction(text)))
    return Columns(packed.kinds, table, Rows(*packed.rows))


def by_gates(stretches):
    return {frozenset(indices): (places, shape, error) for places, indices, shape, error in stretches}


def assert_in_order(gates, stretches):
    order = [index for _, indices, _, _ in stretches for index in indices]
    assert sorted(order) == list(range(len(gates)))
    for wire in range(5):
        on_wire = [index for index in order if wire in gates[index].qubits]
        assert on_wire == sorted(on_wire)


@pytest.mark.parametrize("seed", range(40))
def test_both_ways_agree(seed, monkeypatch):
    monkeypatch.setattr(bulk, "_BATCH_GATES", 16)
    rng, width = random.Random(seed), 1 + seed % 5
    gates = [any_gate(rng, width) for _ in range(rng.choice([0, 1, 3, 60, 60]))]
    if width > 1 and seed % 2:
        gates[len(gates) // 2 : 0] = [gate("cx", 0, 1), gate("cx", 1, 0), gate("cx", 0, 1)]
    apart = {index for index in range(len(gates)) if rng.random() < 0.05}
    ours = list(bulk.multiplied(as_read(gates), apart, 1e-12, True, Budget()))
    assert_in_order(gates, ours)
    expected = by_gates(shapes.multiplied(dilation(gates, width), False, apart, 1e-12, True, Budget()))
    assert by_gates(ours).keys() == expected.keys()
    for key, (places, shape, error) in by_gates(ours).items():
        other_places, other, other_error = expected[key]
        assert (places, shape is None) == (other_places, other is None)
        if shape:
            assert error == pytest.approx(other_error, rel=0.5, abs=0)
            assert np.linalg.norm(as_array(shape[0]) - as_array(other[0])) <= error
            assert (*shape[1:3], not shape[3]) == (*other[1:3], not other[3])


@pytest.mark.parametrize("section", [1, 2, 5, 7])
def test_the_fuser_joins_stretches_across_sections(section, monkeypatch):
    monkeypatch.setattr(bulk, "_SECTION_GATES", section)
    swap = [gate("cx", 1, 2), gate("cx", 2, 1), gate("cx", 1, 2)]
    block = [gate("h", 1), gate("cx", 0, 1), gate("t", 1), gate("cx", 0, 1)]
    gates = [*block, *swap, *block, gate("cx", 0, 2), *swap, gate("h", 2)]
    assert_in_order(gates, list(bulk.multiplied(gates, {11}, 1e-12, True, Budget())))
    ours, whole = (
        fuse(replace(dilation(gates, 3), gates=form), Budget(), has_parameters=False, apart={11})
        for form in (Columns.of(gates), gates)
    )
    assert ours.outputs == whole.outputs
    assert [(set(one.wires), one.controls) for one in ours.blocks] == [
        (set(one.wires), one.controls) for one in whole.blocks
    ]


@pytest.mark.parametrize(("width", "is_batched"), [(3, True), (400, False)])
def test_one_wide_gate_does_not_widen_every_row(width, is_batched, monkeypatch):
    monkeypatch.setattr(fuser, "_BULK_GATES", 10)
    gates = [*[gate("cx", 0, 1)] * 10, Operation("x", tuple(range(width)), (), (1,) * (width - 1))]
    with patch.object(Columns, "of", wraps=Columns.of) as packing:
        fused = fuse(dilation(gates, width), Budget(), has_parameters=False)
    assert packing.called == is_batched
    assert len(fused.blocks[-1].wires) == width


@pytest.mark.parametrize("name", CLOSED_FORMS)
@pytest.mark.parametrize("controls", [(), (1,)])
def test_a_closed_form_is_within_its_error(name, controls):
    """The worst angles are the largest that are not reduced first."""
    rng, wires = random.Random(name), list(range(1 + len(controls)))
    for radians in (0, 126, 127, 128, 10**15):
        angles = tuple(Angle(0, radians * 1000 + rng.randrange(1000), 1000) for _ in CLOSED_FORMS[name])
        gates = [Operation(name, tuple(wires), angles, controls)]
        ((_, _, shape, error),) = bulk.multiplied(as_read(gates), (), 0.0, False, Budget())
        with mp.workdps(60):
            assert gap(as_array(shape[0]), precise(gates, wires)) <= error

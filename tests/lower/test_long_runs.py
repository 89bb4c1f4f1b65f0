"""Long Clifford runs, alone and as both sides of a miter, against Qiskit."""

import random

import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Clifford

from sopverify.budget import Budget
from sopverify.circuit.model import Layout
from sopverify.commands.compare import compare
from sopverify.lower import long_runs, wires
from sopverify.lower.long_runs import Run, tableau_of
from sopverify.lower.program import Programs
from sopverify.packed.rules import Reducer
from sopverify.packed.term import PackedTerm
from sopverify.problem.options import Options
from sopverify.read.files import read_text

WIDTH = 4
ALONE, PAIRED = ["h", "s", "sdg", "x", "y", "z", "sx", "id"], ["cx", "cy", "cz", "swap"]


@pytest.fixture(autouse=True, params=["Python", "Stim", "Stim from columns"])
def every_run_is_long(request, monkeypatch):
    monkeypatch.setattr(wires, "_JOINT_MIN_GATES", 0)
    monkeypatch.setattr(long_runs, "_CHUNK", 16)
    if request.param == "Stim from columns":
        monkeypatch.setattr(long_runs, "is_columns", lambda _: True)
    if request.param != "Python":
        monkeypatch.setattr(long_runs, "_FEWEST_GATES_FOR_STIM", -1000)
        monkeypatch.setattr(long_runs, "_MOST_TEXTS", 30)


def random_circuit(rng, gates=90):
    circuit = QuantumCircuit(WIDTH)
    for name in rng.choices(ALONE + PAIRED, k=gates):
        getattr(circuit, name)(*rng.sample(range(WIDTH), 1 + (name in PAIRED)))
    return circuit


def read(circuit):
    return read_text(qasm2.dumps(circuit))


@pytest.mark.parametrize("seed", range(5))
def test_the_tableau_of_one_circuit_after_the_inverse_of_another(seed):
    rng = random.Random(seed)
    a, b = random_circuit(rng), random_circuit(rng)
    in_a, in_b = (rng.sample(range(WIDTH), WIDTH) for _ in "ab")
    runs = [
        Run(read(circuit).operations, Programs(is_a, 0.0), {w: 7 + k for w, k in enumerate(places)}, is_a)
        for circuit, places, is_a in ((a, in_a, True), (b, in_b, False))
    ]
    found = tableau_of(runs, Reducer(PackedTerm(False), Budget()))
    truth = Clifford(QuantumCircuit(WIDTH).compose(a.inverse(), in_a).compose(b, in_b))
    for wire, place in enumerate(in_b):
        for image, row in ((found.of_x(wire), truth.destab[place]), (found.of_z(wire), truth.stab[place])):
            x, z = (sum(int(bit) << 7 + k for k, bit in enumerate(row[at:][:WIDTH])) for at in (0, WIDTH))
            assert image == (x, z, ((x & z).bit_count() + 2 * row[-1]) % 4)


@pytest.mark.parametrize("fault", [None, "z", "s", "t"])
@pytest.mark.parametrize("seed", range(3))
def test_a_miter_under_a_layout(seed, fault, monkeypatch):
    monkeypatch.setattr(wires, "_SAMPLED_GATES", 1)
    rng = random.Random(seed)
    a, places = random_circuit(rng), rng.sample(range(WIDTH), WIDTH)
    b = QuantumCircuit(WIDTH).compose(Clifford(a).to_circuit(), places)
    if fault:
        getattr(b, fault)(1)
    layout = Layout(tuple(places), tuple(places))
    result = compare(read(a), read(b), Options(layout=layout, strategy="miter"))
    assert result.verdict == ("not_equivalent" if fault else "equivalent")
    assert fault == "t" or any(stage.rules["Clifford run"] == 1 for stage in result.stages)

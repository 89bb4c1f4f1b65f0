"""Columns behave as the list that they stand for, and a pair gets the same report in either form."""

import math
import random

import pytest

from sopverify.circuit import columns
from sopverify.circuit.columns import Columns
from sopverify.circuit.sequences import joined, kind_counts, touched_qubits
from sopverify.commands.compare import compare
from sopverify.lower import long_runs, wires
from sopverify.problem import swaps
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from sopverify.read.qasm import flat

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[6];\ncreg c[2];\n'
CLIFFORD = ["h {}", "s {}", "y {}", "id {}", "cx {},{}", "cz {},{}", "swap {},{}", "rz(pi/2) {}"]
CLIFFORD += ["rx(1.5707963267948966) {}", "iswap {},{}"]
OTHERS = ["rz({a:.3f}) {}", "u3({a},pi,0.25*pi) {}", "ccx {},{},{}", "cswap {},{},{}"]
ENDINGS = ["", "measure q[0] -> c[0];\nswap q[0],q[1];\nif(c==1) x q[2];\nreset q[3];\nh q[1];\n"]


def statements(rng, forms, count=200):
    operands = [f"q[{k}]" for k in range(5)]
    return [
        f"{rng.choice(forms).format(*rng.sample(operands, 3), a=rng.uniform(-9, 9))};\n" for _ in range(count)
    ]


@pytest.fixture
def read(monkeypatch):
    monkeypatch.setattr(flat, "_CHUNK", 50)
    monkeypatch.setattr(flat, "_TAKEN_PER_OTHER", 4)
    monkeypatch.setattr(swaps, "_CHUNK", 30)

    def read(text, in_bulk):
        monkeypatch.setattr(flat, "_LONG_RUN", 0 if in_bulk else 1 << 30)
        circuit = read_text(HEADER + text)
        assert isinstance(circuit.operations, Columns) == in_bulk
        return circuit

    return read


@pytest.mark.parametrize("largest_key", [1 << 62, 1])
def test_columns_act_as_a_list(read, largest_key, monkeypatch):
    monkeypatch.setattr(columns, "_LARGEST_KEY", largest_key)
    text = "".join(statements(random.Random(0), CLIFFORD + OTHERS, 400)) + "measure q[0] -> c[1];"
    listed = read(text, False).operations
    for packed in (read(text, True).operations, Columns.of(listed)):
        for part in (slice(3, 90, 7), slice(None, None, -1), slice(5, 5)):
            assert list(packed[part]) == listed[part]
            assert touched_qubits(packed[part]) == touched_qubits(listed[part])
        assert [packed[k] for k in range(-5, 5)] == listed[-5:] + listed[:5]
        assert list(joined(packed[:300], listed[-20:])) == listed[:300] + listed[-20:]
        assert sum(n for kind, n in kind_counts(packed) if kind.name == "h") == text.count("h q")
        assert packed != [listed[0], listed[0]._replace(name="t"), *listed[2:]]
        assert list(reversed(packed)) == listed[::-1]
        assert listed == packed
        with pytest.raises(IndexError):
            packed[:][len(listed)]


def test_radians_are_the_nearest_doubles_of_plain_numbers(read):
    table = read("".join(statements(random.Random(1), OTHERS)), True).operations.table
    values = table.radians().tolist()
    assert sum(not math.isnan(value) for value in values) > 20
    for number, value in enumerate(values):
        assert math.isnan(value) or (table[number].is_rational and value == float(table[number].rational))


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("options", [Options(), Options(input="zero"), Options(observe="basis")])
def test_the_dilations_are_the_same(read, ending, options):
    rng = random.Random(2)
    texts = ["".join(statements(rng, CLIFFORD + OTHERS, 400)) + ending for _ in "ab"]
    found, expected = (align(*(read(text, way) for text in texts), options).problem for way in (True, False))
    assert found.classical == expected.classical
    for one, other in ((found.a, expected.a), (found.b, expected.b)):
        assert isinstance(one.gates, Columns) or options.observe == "basis"
        assert vars(one) | {"lines": list(one.lines)} == vars(other)


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("fault", ["", "s q[1];\n", "t q[1];\n"])
def test_long_clifford_pairs_get_the_same_report(read, ending, fault, monkeypatch):
    monkeypatch.setattr(wires, "_JOINT_MIN_GATES", 0)
    monkeypatch.setattr(long_runs, "_FEWEST_GATES_FOR_STIM", -1000)
    monkeypatch.setattr(long_runs, "_CHUNK", 64)
    lines = statements(random.Random(3), CLIFFORD, 400)
    texts = [
        "".join([*lines, ending]),
        "".join([*lines[:250], "x q[0];x q[0];", fault, *lines[250:], ending]),
    ]
    options = Options(strategy="miter", diagnose=fault.startswith("s") and not ending)
    found, expected = (compare(*(read(text, way) for text in texts), options) for way in (True, False))
    assert found.verdict == expected.verdict == ("not_equivalent" if fault else "equivalent")
    assert (found.stages, found.faults) == (expected.stages, expected.faults)

"""Statements that are read many at once mean what they mean one by one."""

import random

import pytest

from sopverify.errors import InputError
from sopverify.read.files import read_text
from sopverify.read.qasm import flat

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[5] q;\nbit[2] c;\nint k = 0;'
RARE = ["k = (k + 1) % 5", "x q[k]", "h q", "barrier q", "c[0] = measure q[1]", "if (c[0]) z q[2]"]


def long_text(rng):
    def statement():
        one, other = rng.sample(range(5), 2)
        usual = [f"h q[{one}]", f"cx q[{one}], q[{other}]", f"rz({rng.uniform(-3, 3):.4f}) q[{one}]"]
        return rng.choice(RARE if rng.random() < 0.005 else usual)

    return HEADER + "".join(rng.choice(["\n", "\n", "\n\n", " "]) + f"{statement()};" for _ in range(3000))


@pytest.mark.parametrize("seed", range(3))
def test_the_operations_and_their_lines_are_the_same(seed, monkeypatch):
    text = long_text(random.Random(seed))
    monkeypatch.setattr(flat, "_CHUNK", 700)
    at_once = read_text(text)
    monkeypatch.setattr(flat, "_FEW_STATEMENTS", len(text))
    one_by_one = read_text(text)
    assert (at_once.operations, at_once.lines) == (one_by_one.operations, one_by_one.lines)


def test_an_error_far_into_the_file_has_its_line():
    with pytest.raises(InputError) as caught:
        read_text(HEADER + "\ncx q[0], q[1];" * 3000 + "\ncx q[0], q[0];" + "\nh q[0];" * 100)
    assert caught.value.line == 3006

"""Variables that change from round to round. Each round is a toss of a fair coin."""

import pytest

from sopverify.commands.simulate import simulate
from sopverify.problem.options import Options
from sopverify.read.files import read_text

HEAD = "OPENQASM 3; qubit q; bit[2] c; def toss(qubit r) -> bit { reset r; h r; return measure r; }\n"
ROUNDS_MOD_4 = [8 / 15, 4 / 15, 2 / 15, 1 / 15]
CHANCES = {
    "def f(qubit r) -> uint[2] { uint[2] n; while (true) { if (toss(r)) return n; n += 1; } } c = f(q);": (
        ROUNDS_MOD_4
    ),
    "angle[2] a; while (toss(q)) { a += pi / 2; } c[0] = a[0]; c[1] = a[1];": ROUNDS_MOD_4,
    "uint[2] n; for int i in [0:1] { while (toss(q)) { n ^= 1; } } c = n;": [5 / 9, 4 / 9, 0, 0],
    "while (true) { c[0] = !c[0]; if (toss(q)) end; } c[1] = 1;": [1 / 3, 2 / 3, 0, 0],
    "bool a = true; bool b; while (toss(q)) { bool x = a; a = b; b = x; } c[0] = a; c[1] = b;": (
        [0, 2 / 3, 1 / 3, 0]
    ),
    "array[bool, 2] a = {true, false}; while (toss(q)) { bool x = a[0]; a[0] = a[1]; a[1] = x; } "
    "c[0] = a[0]; c[1] = a[1];": [0, 2 / 3, 1 / 3, 0],
    "uint[2] n = 1; while (toss(q)) { n <<= 1; } c = n;": [1 / 4, 1 / 2, 1 / 4, 0],
    "int k; while (toss(q)) { if (k == 1) k = -1; else if (k == 0) k = 1; } c[0] = k == 1; c[1] = k < 0;": (
        [1 / 2, 1 / 4, 1 / 4, 0]
    ),
    "bool b; while (toss(q)) { while (true) { if (toss(q)) break; b = !b; } } c[0] = b;": [0.8, 0.2, 0, 0],
    "uint n; while (toss(q)) { n += 1; if (n > 2) continue; c = n; }": [1 / 2, 1 / 4, 1 / 4, 0],
}


@pytest.mark.parametrize("text", CHANCES)
def test_the_chance_of_each_value(text):
    circuit = read_text(HEAD + text)
    found = [simulate(circuit, "0", f"-{bits}", Options(timeout=600)) for bits in ("00", "10", "01", "11")]
    assert [answer.probability for answer in found] == pytest.approx(CHANCES[text], abs=1e-6)

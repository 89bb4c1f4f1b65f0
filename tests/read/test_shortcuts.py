"""The scanner's shortcuts and memory change nothing: the interpreter alone reads the same circuit."""

import random

import pytest

from sopverify.read.qasm.flat import FlatRunner
from sopverify.read.qasm.parser import Parser
from sopverify.read.qasm.source import Source
from tests.read.running import read

START = """qubit[4] q; qubit[4] w; bit[2] c; bit[2] d; int n = 0; input float a; let r = q[0:1];
gate g(t) x, y { rz(t/2) x; cx x, y; }
"""
PIECES = {
    "Q": ["q[0]", "q[1]", "q[n]", "r[1]"],
    "W": ["w[0]", "w[1]", "w[2]", "w[n]", "w[-1]", "w"],
    "B": ["c[0]", "c[1]", "d[n]", "d[1]"],
    "A": ["0.25", "-1.50", "n", "pi/2", "2*a", "1.e-3", "0.5*pi", "1_0.5", ".5"],
    "C": ["(c == 1)", "(c[0])", "(!d[n])", "(n == 1)", "(c == 9)", "(bool(d))", "(c[0] ^ d[1])"],
}
SIMPLE = [
    *[
        "cx Q, W;",
        "cz W,Q;",
        "h Q;",
        "h\tW;",
        "rz(A) Q;",
        "cp(A) Q, W;",
        "g(A) Q, W;",
        "cx Q,\nW;",
    ],
    *["B = measure Q;", "measure Q -> B;", "measure Q->B;", "measure Q;", "reset W;", "B = B;"],
    "p(B*pi) Q;",
]
COMPOUND = [
    *["if C S", "ifC S", "if C S else S", "if C\nS", "if C if C S", "if C { S S }", "/* ; */ S // ;\n"],
    *["for int n in [0:1] { S S }", "for int k in [0:1] { S if C break; S }"],
    *["{ S let r = q[2:3]; S S }", "{ S bit[2] c; S S }", "{ S let d = c; S S }", "n ^= 1;"],
]


def statement(rng):
    text = rng.choice(rng.choice([SIMPLE, SIMPLE, COMPOUND]))
    text = "".join(rng.choice(SIMPLE) if letter == "S" else letter for letter in text)
    return "".join(rng.choice(PIECES.get(letter, letter)) for letter in text) + rng.choice(["\n", "\n", " "])


def spelled(logic):
    return logic and (logic.kind, logic.bit, logic.negated, *map(spelled, logic.operands))


def outcome(text):
    circuit = read(text)
    operations = [(*old[:5], spelled(old.value), spelled(old.condition)) for old in circuit.operations]
    return operations, circuit.lines, circuit.warnings


def run_by_interpreter(runner, run, source):
    parser = Parser(source, run.start, run.line)
    while parser.start < run.end and not runner._flow.has_surely_jumped():
        runner._evaluator.scope.memo.conditions.clear()
        runner._execute(parser.placed())


@pytest.mark.parametrize("seed", range(8))
def test_the_interpreter_alone_reads_the_same(seed, monkeypatch):
    rng = random.Random(seed)
    text = START + "".join(statement(rng) for _ in range(150))
    quick = outcome(text)
    monkeypatch.setattr(FlatRunner, "run", run_by_interpreter)
    assert len(quick[0]) > 50
    assert quick == outcome(text)


def test_a_flat_run_ends_before_the_nearest_break():
    rng = random.Random(0)
    words = ["{", "}", "#", '"', "'", "pragma", "else"]
    for _ in range(200):
        code = "".join(rng.choices([*words, "m", "l", "els", " ", ";"], [1] * 11 + [6], k=30))
        parser = Parser(Source.of_fragment(code, 3), 0, 0)
        for parser.start in sorted(rng.sample(range(len(code)), 12)):
            stop = min(code.find(word, parser.start) % (len(code) + 1) for word in words)
            ends = [at + 1 for at in range(parser.start, stop) if code[at] == ";"]
            assert parser._end_of_flat_run() == [0, 0, *ends][-2 if code.startswith("else", stop) else -1]

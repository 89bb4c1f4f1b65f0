"""Each hint appears where it should, and passing what it says makes the pair pass."""

import json
import random
import re
import shlex

import pytest

from sopverify.budget import Budget
from sopverify.circuit.model import Layout
from sopverify.commands.compare import compare
from sopverify.diagnose import hints
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from tests.oracle import Op, random_program


def circuit(body):
    return read_text(f'OPENQASM 3.0;\ninclude "stdgates.inc";\n{body}')


def gates(a, b, c):
    return f"h {a}; cx {a}, {b}; t {b}; ry(0.4) {c}; cx {b}, {c}; rx(0.2) {b};"


PLAIN = "qubit[3] q;" + gates("q[0]", "q[1]", "q[2]")
MEASURED = f"bit[2] c; {PLAIN} c[0] = measure q[0]; c[1] = measure q[1];"
BELL = "bit[3] c; qubit[{0}] q; h q[0]; cx q[0], q[1]; c[0] = measure q[0]; {1} cx q[1], q[{2}];"
BELL += "c[1] = measure q[1]; c[2] = measure q[{2}];"

CASES = {
    "--match names": (
        "qubit a; qubit[2] b;" + gates("a", "b[0]", "b[1]"),
        "qubit[2] b; qubit a;" + gates("a", "b[0]", "b[1]"),
    ),
    "--ignore-bits 'b:tmp'": (MEASURED, f"bit tmp; {MEASURED} tmp = measure q[1];"),
    "--ignore-bits 'b:c[2]'": (MEASURED, MEASURED.replace("bit[2]", "bit[3]") + "c[2] = measure q[1];"),
    "--ancilla 'a:q[1]'": ("qubit[4] q;" + gates("q[0]", "q[2]", "q[3]"), PLAIN),
    "--input zero --observe bits": (BELL.format(3, "", 2), BELL.format(2, "reset q[0];", 0) + "reset q;"),
    "reversed": (PLAIN, "qubit[3] q;" + gates("q[2]", "q[1]", "q[0]")),
    "permuted": (PLAIN, "qubit[4] q;" + gates("q[3]", "q[0]", "q[1]")),
    "--observe basis": (PLAIN, PLAIN + "cz q[0], q[2];"),
    "--observe bits": (MEASURED, MEASURED + "x q[2];"),
    "--input zero": (PLAIN, PLAIN.replace("h q[0];", "cx q[1], q[2]; h q[0];")),
}


def advice_in(hint):
    if layout := re.search(r"holding (.*)\.", hint):
        return {"layout": Layout(*map(tuple, json.loads(layout[1]).values()))}
    words = shlex.split(hint[hint.index("--") : -1])
    options = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    return {name: (value,) if ":" in value else value for name, value in options.items()}


@pytest.mark.parametrize("words", CASES)
def test_following_the_hint_passes(words):
    a, b = map(circuit, CASES[words])
    result = compare(a, b, Options())
    assert result.verdict == "not_equivalent"
    (hint,) = result.hints
    assert words in hint
    assert compare(a, b, Options(**advice_in(hint)))


@pytest.mark.parametrize("words", CASES)
def test_no_hint_if_there_is_a_fault_too(words):
    a, b = CASES[words]
    assert not compare(circuit(a), circuit(b.replace("h ", "rx(1) ")), Options()).hints


def test_the_inverse():
    backwards = "qubit[3] q; rx(-0.2) q[1]; cx q[1], q[2]; ry(-0.4) q[2]; tdg q[1]; cx q[0], q[1]; h q[0];"
    assert "inverse of A" in compare(circuit(PLAIN), circuit(backwards), Options()).hints[0]


def test_a_dirty_ancilla():
    b = circuit(PLAIN.replace("[3]", "[4]") + "x q[3];")
    assert "drop --clean-ancillas" in compare(circuit(PLAIN), b, Options(clean_ancillas=True)).hints[0]


def test_a_forgotten_measurement_is_not_called_scratch():
    result = compare(
        circuit("bit c; qubit q; reset q; x q; c = measure q;"), circuit("qubit q; reset q; x q;"), Options()
    )
    assert result.verdict == "not_equivalent" and not result.hints


@pytest.mark.parametrize("length", [30, 300, 3000])
def test_a_plain_fault_hardly_waits_for_hints(length):
    source = random_program(random.Random(length), 12, length, gates="any")
    faulty = source.with_body([*source.body[: length // 2], Op("h", (3,)), *source.body[length // 2 :]])
    result = compare(read_text(source.qasm()), read_text(faulty.qasm()), Options())
    budget = Budget()
    assert hints.checked_hints(result, result.question, Options(), budget) == ()
    assert budget.spent < 50_000


def test_the_offered_tolerance_passes():
    for seed in range(8):
        rng = random.Random(seed)
        source = random_program(rng, rng.choice([2, 5, 30]), 40, gates=rng.choice(["any", "clifford+t"]))
        body = list(source.body)
        for _ in range(rng.randint(1, 3)):
            body.insert(rng.randint(0, 40), Op("rx", (rng.randrange(2),), (10 ** rng.uniform(-4, -1),)))
        a, b = read_text(source.qasm()), read_text(source.with_body(body).qasm())
        (hint,) = [hint for hint in compare(a, b, Options()).hints if "--tolerance" in hint]
        assert compare(a, b, Options(tolerance=float(hint.split("--tolerance ")[1].split()[0]))), seed


def test_resynthesis_is_no_sign_of_a_layout_once_the_fault_is_pinned():
    turns = "".join(f"rx(0.{k + 1}) q[{k}];" for k in range(12))
    star = "".join(f"cx q[{k}], q[11];" for k in range(11))
    ladder = [f"cx q[{k}], q[{k + 1}];" for k in range(11)]
    a = circuit("qubit[12] q;" + f"{turns} {star} rz(0.3) q[11]; {star}" * 4)
    step = f"{turns} {''.join(ladder)} rz(0.3) q[11]; {''.join(reversed(ladder))}"
    b = circuit(f"qubit[12] q; {step * 2} ry(0.5) q[4]; {step * 2}")
    result = compare(a, b, Options())
    assert [fault.is_pinned for fault in result.faults] == [True]
    budget = Budget()
    assert hints.checked_hints(result, result.question, Options(), budget) == ()
    assert budget.spent < 50_000

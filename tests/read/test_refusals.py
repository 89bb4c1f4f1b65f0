"""Bad input gets its place, its cause and a remedy, and so does input past a limit."""

import re
from pathlib import Path

import pytest

from sopverify.errors import InputError
from sopverify.read import limits
from tests.read.running import read

WIRES = "qreg q[3]; creg c[2];\n"

# The mark ▸ stands before the column that the error must name.
REFUSED = [
    (2, "h q[0]; ▸cxx1 q[0], q[1];", "Did you mean"),
    (2, "▸H q[0];", "Did you mean 'h'"),
    (2, "h ▸qq[0];", "Did you mean 'q'"),
    (2, "h q[▸3];", "out of range"),
    (2, "h q[0]▸\nh q[1];", "Add a ';'"),
    (2, "cx q[0] ▸q[1];", "expected ';'"),
    (2, "▸cx q[0], q[0];", "same qubit twice"),
    (2, "▸cx q[0], q;", "same qubit twice"),
    (2, "▸rz q[0];", "takes 1 angle"),
    (2, "rz(0.5) q[0]; cx q[0],q[1]; ▸rz(0.5) q[0],q[1];", "acts on 1 qubit"),
    (2, "h ▸c[0];", "not a qubit"),
    (2, "▸measure q -> c;", "3 qubits into 2 bits"),
    (2, "qreg ▸q[1];", "already declared"),
    (2, "gate g a { x a; } gate ▸g a { y a; }", "already defined"),
    (2, "gate g a { x ▸q[0]; } g q[1];", "inside a gate"),
    (2, "gate g a { ▸g a; } g q[0];", "unknown gate"),
    (2, "opaque magic a; ▸magic q[0];", "opaque"),
    (2, "ctrl ▸@ x q[0], q[1];", "OPENQASM 3.0"),
    (2, "▸qubit[2] r;", "OPENQASM 3.0"),
    (2, "▸OPENQASM 2.0;", "first statement"),
    (2, "rz(▸−1) q[0];", r"U\+2212"),
    (2, "rz((▸a)*pi) q[0];", "input float"),
    (2, 'include "▸missing.inc";', "cannot find"),
    (2, "▸/* x q;", "never closed"),
    (2, "gate g a { x a;▸", "file ends"),
    *((2, f"▸rz({angle}) q[0];", "no real value") for angle in ("sqrt(-1)", "asin(2)", "(-8)^0.5")),
    *(
        (2, f"rz(1▸/{zero}) q[0];", "division by zero")
        for zero in ("0", "sin(0)", "sin(pi)", "(sqrt(2)^2-2)")
    ),
    (3, "rz(▸log(0)) q[0];", "no real value"),
    (3, "rz(▸tan(pi/2)) q[0];", "no real value"),
    (3, "rz(-3▸/2) q[0];", "disagree"),
    (3, "rz(2▸^3) q[0];", r"\*\*"),
    (3, "rz(pi▸^2) q[0];", r"\*\*"),
    (3, "▸cx q[0:0], q[1:2];", "differ in size"),
    (3, "▸x q[2:1];", "empty"),
    (3, "x ▸$0;", "mixed"),
    (3, "▸x q[c];", "depends on a measurement"),
    (3, "bit[11] w; ▸U(w, 0, 0) q[0];", "more than 10 measured bits"),
    (3, "float a = 1; ▸while (!c[0]) { a /= 2; c[0] = measure q[0]; }", "a real number changes"),
    (3, "▸extern f(int) -> int;", "extern"),
    (3, "▸defcal x $0 { play(d0, w); }", "pulse"),
    (3, "▸input int n;", "free input"),
    (3, "const int n = 1; ▸n = 2;", "cannot be assigned"),
    (3, "for ▸i in [0:1] x q;", "for int i"),
    (3, "if (c[0]) { ▸qubit r; }", "top level"),
    (3, "▸c[0] = c[0] + c[1];", "neither 0 nor 1"),
    (3, "▸break;", "cannot be used here"),
    (3, "def f() { ▸c[0] = 1; } f();", "inside a def"),
    (3, "def f() -> bit { } c[0] = ▸f();", "without returning"),
    (3, "▸switch (c) { case 1 { } case 1 { } }", "same value"),
    (3, "gate g a { reset a; } ▸inv @ g q[0];", "resets"),
    (3, "#pragma braket ▸noise bit_flip(0.1) q[0]", "noise"),
    (3, "▸#pragma vendor flip q[0]", "may be an operation"),
    (3, "▸#pragma braket unitary([[1, 1], [0, 1]]) q[0]", "not unitary"),
    (3, "def h(qubit a) { x a; } ▸h q[0];", "is a subroutine"),
    (3, "int n = c[0]; ▸n[1] = 1;", "no width"),
    (3, "▸rz(popcount(-1)) q[0];", "needs a width"),
    (2, "cx q[0], q[1]; cx q[2], q[0]; ▸cx q[0], q[0];", "same qubit twice"),
    (3, "if (▸ms[2]) { X q[0]; }", "not declared"),
]


@pytest.mark.parametrize(("version", "marked", "words"), REFUSED)
def test_a_refusal_names_the_place_and_the_remedy(version, marked, words):
    body = marked.replace("▸", "")
    with pytest.raises(InputError, match=words) as caught:
        read(WIRES + body, version)
    error = caught.value
    assert (error.file, error.line, error.column) == ("test.qasm", 4, marked.index("▸") + 1)
    assert error.source_line == body.split("\n")[0]
    assert error.remedy


def tower(first, step, call, height=60):
    return (
        first
        + "".join(step.format(new=level + 1, old=level) for level in range(height))
        + call.format(top=height)
    )


PAST_A_LIMIT = {
    "doubling gates": tower("gate g0 a { x a; }", "gate g{new} a {{ g{old} a; g{old} a; }}", "g{top} q[0];"),
    "doubling empty gates": tower(
        "gate g0(t) a { }", "gate g{new}(t) a {{ g{old}(2*t) a; g{old}(2*t+1) a; }}", "g{top}(1) q[0];"
    ),
    "doubling subroutines": tower("def f0() { }", "def f{new}() {{ f{old}(); f{old}(); }}", "f{top}();"),
    "towering powers": tower(
        "gate g0 a { h a; t a; }", "gate g{new} a {{ pow(50) @ g{old} a; }}", "g{top} q[0];", 9
    ),
    "deep gates": tower("gate g0 a { x a; }", "gate g{new} a {{ g{old} a; }}", "g{top} q[0];", 300),
    "a wide register": "qreg r[10**12];",
    "wide bits": "creg d[10**12];",
    "a wide variable": "uint[10**12] n;",
    "a large array": "array[int, 10**6, 10**6] a;",
    "many controls": "ctrl(10**12) @ x q[0], q[1];",
    "a long loop": "for int i in [0:10**12] x q[0];",
    "a vast loop": "for int i in [0:10**40] { }",
    "nested loops": "for int i in [0:9999] for int j in [0:9999] for int k in [0:9999] rz(i + j + k) q[0];",
    "a heavy loop": "for int i in [0:10**7] { rz(i) q; }",
    "an endless loop": "int n = 0; while (n >= 0) { n += 1; }",
    "endless recursion": "def f() { f(); } f();",
    "branching recursion": "def f(int n) { if (n > 0) { f(n - 1); f(n - 1); } } f(60);",
    "a long power": "gate g a { h a; t a; } pow(10**12) @ g q[0];",
    "a tower of powers": "rz(2**2**40) q[0];",
    "a real tower": "rz(2.0**2.0**40) q[0];",
    "a long shift": "rz(1 << 2**40) q[0];",
    "a large exponent": "rz(1e999999999999) q[0];",
    "a long number": f"rz({'9' * 100_000}) q[0];",
    "nested exp": "rz(exp(exp(exp(3)))) q[0];",
    "repeated squares": "float x = 1.1; for int i in [0:99] x *= x;",
    "a growing formula": "input float a; float x = a; for int i in [0:99] x = sin(x) + cos(x);",
    "deep brackets": f"rz({'(' * 5000}1{')' * 5000}) q[0];",
    "deep blocks": "{" * 5000 + "}" * 5000,
    "deep signs": f"const int n = {'-' * 5000}1;",
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_input_past_a_limit_is_refused(name):
    with pytest.raises(InputError, match="over the limit") as caught:
        read(WIRES + PAST_A_LIMIT[name])
    assert caught.value.line == 4


def test_calls_that_add_up_past_the_limit_are_refused_before_the_first_is_made():
    gates = tower("gate g0 a { x a; }", "gate g{new} a {{ g{old} a; g{old} a; }}", "", 16)
    with pytest.raises(InputError, match="over the limit") as caught:
        read(WIRES + gates + "\ng16 q[0];" * 400)
    assert caught.value.line == 5


def test_input_near_the_limits_is_read():
    chain = " else ".join(f"if (d == {number}) x q[0];" for number in range(100))
    terms = " + ".join(["1"] * 3000)
    circuit = read(
        f"{WIRES}bit[8] d; {chain} rz({terms}) q[0]; for int i in [1:10**6] t q[0]; pow(2**70) @ x q;"
    )
    assert len(circuit.operations) == 100 + 1 + 10**6


def test_the_manual_states_each_limit():
    page = (Path(__file__).parents[2] / "docs/formats.md").read_text("utf-8")
    rows = dict(re.findall(r"^\| ([^|(]+?)(?: \(.*\))? \| ([0-9,]+) \|$", page, re.MULTILINE))
    stated = [limit for limit in vars(limits).values() if isinstance(limit, limits.Limit)]
    assert rows == {limit.what: f"{limit.most:,}" for limit in stated}

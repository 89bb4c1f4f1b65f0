"""Corners of OpenQASM 3 whose meaning the specification fixes."""

import pytest

from sopverify.circuit.angle import PI, Angle
from sopverify.errors import InputError
from tests.read.running import final_bits, read, same_channel

ANGLES = (
    "angle a = 3*pi/2; angle b = pi; angle[2] two = 3*pi/2; angle[4] four = 7*pi/8; angle odd = 6; qubit q;"
)
MEASURED = "qubit[3] q; bit[2] c; h q[0:1]; c = measure q[0:1];"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a + b", PI / 2),
        ("b - a", PI * 3 / 2),
        ("-a", PI / 2),
        ("2 * a", PI),
        ("a * -3", PI * 3 / 2),
        ("(a + b) / 2", PI / 4),
        ("a + pi", PI / 2),
        ("odd + odd", Angle.of(12) - PI * 2),
        ("two + four", PI * 3 / 8),
        ("four - two", PI * 11 / 8),
        ("two + a", PI),
        ("four + odd", Angle.of(6) - PI * 9 / 8),
        ("a / b", Angle.of(1)),
        ("float(a) + float(b)", PI * 5 / 2),
        ("pi * int(2 * a < a)", PI),
    ],
)
def test_arithmetic_on_angles_wraps(text, value):
    circuit = read(f"{ANGLES} rz({text}) q;")
    assert (circuit.operations[0].angles, circuit.warnings) == ((value,), [])


def test_the_parameter_of_a_gate_is_a_real_number_even_if_an_angle_is_passed():
    assert read(f"gate g(t) r {{ rz(2*t) r; }} {ANGLES} g(a) q;").operations[0].angles == (PI * 3,)


SAME = [
    ("angle a = pi; rz(a * c[0] / 4) q[2];", "if (c[0]) rz(pi/4) q[2];"),
    (
        "angle[1] a; a[0] = c[0]; angle b = a; a = b + pi; rz(b / 2) q[2]; rx(a) q[2];",
        "if (c[0]) s q[2]; else x q[2];",
    ),
    ("angle a = pi; if (c[0]) a += 3*pi/2; crz(a) q[1], q[2];", "crz(pi - pi/2 * c[0]) q[1], q[2];"),
    ("angle a = 3*pi/2; ctrl @ rz(a * c) q[0], q[2];", "ctrl @ rz(pi/2 * ((3*c) % 4)) q[0], q[2];"),
    ("angle[1] a; a[0] = c[0]; crz(a + 3*pi/2) q[0], q[2];", "crz(3*pi/2 - pi*c[0]) q[0], q[2];"),
    ("def f(qubit a) { h a; end; x a; } f(q[2]); x q[0];", "h q[2];"),
    (
        "def f(bit b) { if (b) end; } for int i in [0:1] { t q[2]; f(c[i]); } h q[2];",
        "t q[2]; if (!c[0]) t q[2]; if (c == 0) h q[2];",
    ),
    ("def f(bit b) -> bit { if (b) end; return 1; } c[1] = f(c[0]);", "if (!c[0]) c[1] = 1;"),
    (
        "def f(bit b) -> bit { if (b) end; return 1; } def g(bit b) -> bit { return f(b); } g(c[0]); h q[2];",
        "if (!c[0]) h q[2];",
    ),
    ("gate g a, b { let r = b ++ a; let s = r[0]; cx s, r[1]; } g q[2], q[0];", "cx q[0], q[2];"),
    (
        "gate g(k) a, b { let r = a ++ b; let s = r[int(k)]; h s; } g(0) q[1], q[2]; g(1) q[1], q[2];",
        "h q[1:2];",
    ),
    (
        "def f(mutable array[int, 2] v) { v[1] = 3; }"
        "array[int, 3] w = {1, 2, 1}; f(w[1:2]); rx(w[2] + w[1]) q[2];",
        "rx(5) q[2];",
    ),
    (
        "def f(mutable array[int, 2] v, readonly array[int, 2] u) { v[0] = u[1]; }"
        "array[int, 2, 2] w = {{1, 2}, {3, 4}}; if (c[0]) f(w[0][1:-1:0], w[1]); rx(w[0, 1]) q[2];",
        "rx(2 + 2*c[0]) q[2];",
    ),
]


@pytest.mark.parametrize(("written", "plain"), SAME)
def test_same_channel(written, plain):
    assert same_channel(read(MEASURED + written), read(MEASURED + plain))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("uint[4] a = 2; uint[4] b = 3; rz(a - b) q[2];", "overflow"),
        ("uint[4] a = 6; uint[4] b = 3; rz(a * b) q[2];", "overflow"),
        ("uint[4] a = 2; if (a + 1 - 2*a < 0) x q[2];", "overflow"),
        ("uint[4] a = 9; uint[8] w = a * a;", "overflow"),
        ("uint[4] a = 9; a = (a + a) / 2;", "overflow"),
        ("uint a = 0; rz(a - 1) q[2];", "overflow"),
        ("rz(pi/4 * (c - 1)) q[2];", "overflow"),
        ("input angle a; crz(a + a) q[0], q[2];", "without wrapping"),
        ("angle a = 3; crz(a * c) q[0], q[2];", "without wrapping"),
        ("uint[4] a = 3; uint[4] b = 2; rz(a - b) q[2]; rz(a * b) q[2];", None),
        ("uint[4] a = 9; a *= a; a = a - 10; c = c + 1; rz(uint[2](c - 1)) q[2];", None),
        ("int[4] a = 2; rz(a - 3) q[2]; rz(c[0] + 2*c[1]) q[2]; rz(pi/4 * c) q[2];", None),
    ],
)
def test_arithmetic_that_other_tools_would_wrap_warns(body, words):
    warnings = read(MEASURED + body).warnings
    assert [words in warning for warning in warnings] == ([True] if words else [])


def test_outputs_are_the_only_bits():
    circuit = read(
        "qubit q; output int[4] n; bit b; output bool yes; output uint big; output bit r;"
        "b = measure q; r = b; n = 1; if (b) { n = -3; yes = true; end; } big = 2**40;"
    )
    assert circuit.discarded_registers == {"b"}
    assert final_bits(circuit, 0) == {"n": 1, "b": 0, "yes": 0, "big": 2**40, "r": 0}
    assert final_bits(circuit, 1) == {"n": 13, "b": 1, "yes": 1, "big": 0, "r": 1}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("output float x;", "no bits to compare"),
        ("output int n; n = 2**63;", "may not fit"),
        ("gate g a { end; } g q[0];", "cannot be used here"),
        ("def f() -> int { end; } rx(f()) q[0];", "in the middle"),
        (
            "def f(mutable array[int, 2] a, readonly array[int, 2] b) { }array[int, 3] w; f(w[0:1], w[1:2]);",
            "overlaps",
        ),
        ("def f(mutable array[int, 2] a) { } array[int, 3] w; f(w[{1, 1}]);", "slice of one"),
        ("gate f a { g a; } gate g a { f a; } f q[0];", "through itself"),
        ("bit[20000] d; uint[20000] n = ~uint[20000](0); x q[n];", "over the limit"),
        ("uint[20000] n = ~uint[20000](0); int k = n / -2;", "disagree"),
    ],
)
def test_refused(body, words):
    with pytest.raises(InputError, match=words) as caught:
        read(MEASURED + body)
    assert caught.value.line == 3


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("a**2", "a*a"),
        ("(a - b)**3", "a*a*a - 3*a*a*b + 3*a*b**2 - b**3"),
        ("a**-2", "1/(a*a)"),
        ("1/(2*a*b)", "1/a/b/2"),
        ("abs(-2*a)", "2*abs(a)"),
        ("sign(b - a)", "-sign(3*a - 3*b)"),
    ],
)
def test_formulas_with_one_form(first, second):
    one, other = read(f"input float a; input float b; qubit q; rz({first}) q; rz({second}) q;").operations
    assert one == other


@pytest.mark.parametrize(("call", "meant"), [("cnto q[0], q[1], q[2]", "ccnot"), ("rzzz(1) q[0]", "rz")])
def test_a_suggestion_fits_the_call(call, meant):
    with pytest.raises(InputError) as caught:
        read(f"qubit[3] q; {call};")
    assert caught.value.remedy.startswith(f"Did you mean '{meant}'?")

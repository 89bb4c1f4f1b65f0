"""Each risky default is a warning, which the option that it names settles."""

import re

import pytest

from sopverify.calculus.term import parse_term
from sopverify.circuit.model import Layout
from sopverify.commands.compare import compare
from sopverify.errors import InputError
from sopverify.read.files import read_text
from tests.problem.asking import ask, circuit, options_of, passes

BITS = "qubit q; bit c; bit d; c = measure q; d = c;"

RISKS = {
    "B lacks qubits": ("qubit[3] q; x q[0]; h q[2];", "qubit[2] q; x q[0];"),
    "drops outputs": ("qubit[2] q; h q[1];", circuit("qubit[2] q; id q;", layout=Layout((0, 1), (0, -1)))),
    "u.0. of A is matched with v.0.": ("qubit u; qubit v; x u; x v;", "qubit v; qubit u; x u; x v;"),
    "both files have the bit c": (BITS, "qubit q; bit e; bit c; c = measure q; e = c;"),
    "Only B says": ("qubit[2] q; h q[1];", circuit("qubit[2] q; id q;", garbage_qubits=frozenset({1}))),
    "Only B says that these qubits start": (
        "qubit q; z q;",
        circuit("qubit q; id q;", zero_qubits=frozenset({0})),
    ),
}


@pytest.mark.parametrize("risk", RISKS)
def test_the_named_option_settles_the_warning(risk):
    a, b = RISKS[risk]
    result = ask(a, b)
    (warning,) = result.warnings
    assert result and re.search(risk, warning)
    with pytest.raises(InputError, match=risk):
        ask(a, b, strict=True)
    option, value = re.search(r"ass --([a-z-]+) '?([^ ',]+)", warning).groups()
    assert ask(a, b, strict=True, **{option.replace("-", "_"): value}).warnings == ()


@pytest.mark.parametrize(
    ("a", "b", "options"),
    [
        ("qubit[3] q; x q[0];", "qubit[2] q; x q[0];", {}),
        ("qubit q; x q;", "qubit q; qubit w; x q; h w;", {}),
        ("qubit u; qubit v; x u;", "qubit[2] q; x q[0];", {}),
        ("qubit u; qubit v; x u;", "qubit v; qubit u; x v;", {"match": "position"}),
        ("qubit u; qubit v; x u;", "qubit v; qubit u; x u;", {"layout": "auto"}),
        ("qubit[2] q; bit c; h q[1];", "qubit q; bit c; id q;", {"input": "zero", "observe": "bits"}),
    ],
)
def test_a_harmless_default_is_no_warning(a, b, options):
    assert passes(a, b, strict=True, **options)


def test_an_option_finds_bits_under_an_exporters_spelling():
    a = "qubit q; qubit w; bit[2] c; h w; c[1] = measure w;"
    b = "qubit q; qubit w; bit[1] m_c_1; bit[1] m_c_0; h w; m_c_1[0] = measure w; if (m_c_1[0]) x q;"
    assert passes(a, b, ancilla="w", postselect="c=0")
    assert not passes(a, b, ancilla="w", postselect="c=2")


def test_bits_go_by_name_when_one_file_has_a_register_more():
    a = "qubit[2] q; bit c; bit d; c = measure q[0]; d = measure q[1];"
    b = "qubit[2] q; bit d; bit c; bit e; {} = measure q[0]; {} = measure q[1];"
    assert passes(a, b.format("c", "d"), observe="bits", strict=True)
    assert not passes(a, b.format("d", "c"), observe="bits")
    assert not passes(b.format("c", "d") + "e = c;", a, observe="bits")


@pytest.mark.parametrize(("option", "value"), [("ignore_bits", ""), ("postselect", "=0")])
def test_leaving_a_bit_out_of_one_file_shifts_its_positions(option, value):
    a, b = (f"qubit[2] q; bit[2] {name}; h q; {name} = measure q;" for name in ("c", "meas"))
    assert "more are left out of one" in ask(a, b, **{option: f"c[0]{value}"}).warnings[0]
    assert ask(a, b, strict=True, **{option: f"c[0]{value} meas[0]{value}"})


@pytest.mark.parametrize(
    ("a", "b"), [("angle[2] r; r = pi", "angle[3] r; r = pi / 2"), ("int[2] r; r = -1", "int[4] r; r = 3")]
)
def test_outputs_with_the_same_bits_may_be_other_numbers(a, b):
    a, b = (f"qubit q; x q; output {text};" for text in (a, b))
    assert "other numbers" in ask(a, b).warnings[0]
    assert ask(a, a, strict=True)


def test_a_narrow_input_angle_is_read_as_a_real_number():
    turns = "qubit q; for int i in [1:4] { p(a) q; }"
    assert "few bits" in ask(f"input angle[2] a; {turns}", "qubit q; id q;").warnings[0]
    assert not ask(f"input angle[32] a; {turns}", "qubit q; id q;", strict=True)


def test_a_term_may_lack_a_qubit_too():
    wide, term = circuit("qubit[2] q; x q[0]; h q[1];"), parse_term("|1 + x><x|", "term")
    assert "--ancilla 'a:q[1]'" in compare(wide, term, options_of()).warnings[0]
    assert compare(wide, term, options_of(ancilla="a:q[1]", strict=True))
    assert compare(term, wide, options_of(strict=True))


def test_a_file_cannot_exempt_its_own_ancillas_from_being_clean():
    a, own = "qubit q; h q;", {"zero_qubits": frozenset({1}), "garbage_qubits": frozenset({1})}
    dirty, clean = (circuit(f"qubit q; qubit g; h q; {gates}", **own) for gates in ("x g;", "x g; x g;"))
    assert passes(a, dirty) and passes(a, clean, clean_ancillas=True)
    assert not passes(a, dirty, clean_ancillas=True)
    assert passes(a, dirty, clean_ancillas=True, garbage="g") and passes(dirty, dirty, clean_ancillas=True)


@pytest.mark.parametrize(
    "lines", [f"// i 0 {'9' * 5000}", "// o 0 1234567890", "// i 1 0\n// i 0 1"], ids=len
)
def test_a_faulty_layout_comment_is_refused(lines):
    with pytest.raises(InputError, match="layout line"):
        read_text(f"{lines}\nqreg q[2]; x q;")


@pytest.mark.parametrize("declared", ["angle", "angle[4]"])
def test_a_number_that_an_angle_is_compared_with_does_not_wrap(declared):
    text = f"qubit q; id q; {declared} t = 3 * pi / 2; if (t == {{}}) x q;"
    assert "cast it to angle" in ask(text.format("-pi / 2"), "qubit q; x q;").warnings[0]
    for number in ("angle(-pi / 2)", "3 * pi / 2"):
        assert ask(text.format(number), "qubit q; x q;", strict=True)


def test_an_input_angle_is_never_negative():
    text = "input {} t; qubit q; p({}) q;"
    for a, b in (("abs(t)", "t"), ("sign(t)", "sign(t) * sign(t)")):
        assert passes(text.format("angle", a), text.format("angle", b))
        assert not passes(text.format("float", a), text.format("float", b))

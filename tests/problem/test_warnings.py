"""Each risky default is a warning, which the option that it names settles."""

import re

import pytest

from sopverify.circuit.model import Layout
from sopverify.errors import InputError
from tests.problem.asking import ask, circuit, passes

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

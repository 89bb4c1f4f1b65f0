import random
from fractions import Fraction

import numpy as np
import pytest

from sopverify.calculus.latex import format_latex
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.term import Term, parse_term
from sopverify.calculus.text import format_file, format_term
from sopverify.circuit.angle import ONE, PI, Angle
from sopverify.errors import InputError
from tests.calculus.reference import matrix, random_terms, shuffled

QFT = "1/sqrt(2^{n}) sum[y[0..{last}]] exp(2*pi*i*x*y/2^{n}) |y[{last}..0]><x[{last}..0]|"


def assert_reads_back(term):
    ascii_text = format_file(term, ascii_only=True)
    assert ascii_text.isascii()
    assert parse_term(ascii_text) == parse_term(format_file(term)) == parse_term(str(term)) == term


def test_print_then_parse_is_the_identity():
    rng = random.Random(0)
    for term in random_terms(40) + random_terms(25, discards=2, variables=12, outputs=5):
        assert_reads_back(term)
        assert_reads_back(shuffled(rng, term))


@pytest.mark.parametrize("name", ["theta", "θ", "t[3]", "x0", "pi", "e", "sum", 'a "b"\n', "\0"])
def test_any_parameter_and_any_exact_number_reads_back(name):
    p, three = Angle.parameter(name), Angle.of(3)
    angles = [p, -p / 2 + PI, p * p * PI, ONE / (p + ONE), p.apply("sin") * 3, p**three, three.apply("atan")]
    angles += [Angle.of(Fraction(-1, 3)), Angle.of(0.1), PI / 2**70, PI * PI]
    for angle in angles:
        assert_reads_back(Term(phase={(): angle, (0,): angle, (0, 1): -angle}, scalar=Scalar.of(angle)))


@pytest.mark.parametrize(
    "scalar", [Scalar(-40001), Scalar(40000), Scalar(-3, Fraction(5, 3)), Scalar(0, Fraction(0))]
)
def test_scalars_read_back(scalar):
    assert_reads_back(Term(scalar=scalar))


def test_scalars_have_one_spelling():
    spellings = [
        "1/sqrt(8)",
        "√2/4",
        "2^(-3/2)",
        "1/2/√2",
        "(1/(2*sqrt(2)))",
        "sqrt(2)^-3",
        "3/sqrt(72)",
        "-i*i/√8",
    ]
    assert {parse_term(f"{text} |>") for text in spellings} == {Term(scalar=Scalar(-3))}


def test_how_terms_look():
    toffoli = parse_term("|a, b, c (+) a*b><a, b, c|")
    assert str(toffoli) == "|x0, x1, x2 ⊕ x0·x1⟩⟨x0, x1, x2|"
    assert format_file(toffoli, ascii_only=True) == "sop 1\n|x0, x1, x2 xor x0*x1><x0, x1, x2|\n"
    measured = parse_term("1/√2 Σ[m] e^{2πi(x·m/2 − m/8)} |m⟩ !{m} ⟨x|")
    assert repr(measured) == "<Term 1/√2 Σ[y0] e^(2πi(-y0/8 + x0·y0/2)) |y0⟩ !{y0} ⟨x0|>"
    assert measured._repr_latex_() == (
        r"$\displaystyle \frac{1}{\sqrt{2}} \sum_{y_{0}}"
        r" e^{2\pi i\left(-\frac{y_{0}}{8} + \frac{x_{0}\,y_{0}}{2}\right)}"
        r" \left|y_{0}\right\rangle \,!\left\{y_{0}\right\} \left\langle x_{0}\right|$"
    )


def test_a_parameter_is_never_latex_markup():
    term = Term(phase={(0,): Angle.parameter(r"\input{f}%") + Angle.parameter("theta") * PI})
    assert r"\input" not in format_latex(term) and "%" not in format_latex(term)
    assert r"{\theta}" in format_latex(term) and r"{\pi}" in format_latex(term)


def test_a_long_term_is_wrapped_or_abridged():
    term = parse_term(QFT.format(n=32, last=31))
    assert max(map(len, str(term).splitlines())) <= 80
    short = format_term(term, max_length=300)
    assert 200 < len(short) < 330 and short.count("…") == 3
    with pytest.raises(InputError, match="abridged"):
        parse_term(short)
    assert_reads_back(term)


def test_registers_are_numbers():
    fourier = np.exp(2j * np.pi * np.outer(range(8), range(8)) / 8) / 8**0.5
    assert np.allclose(matrix(parse_term(QFT.format(n=3, last=2))), fourier)


@pytest.mark.parametrize("formula", ["a + b", "a - b", "a*b + 5", "3*a*a - 2*b", "-a"])
def test_slices_take_the_bits_of_a_number(formula):
    found = matrix(parse_term(f"|({formula})[3..0]><a[2..0], b[2..0]|"))
    expected = [eval(formula, {"a": a, "b": b}) % 16 for a in range(8) for b in range(8)]
    assert np.allclose(found, np.eye(16)[:, expected])


def test_a_wide_sum_stays_small_and_right():
    adder = parse_term("|(a + b)[32..0]><a[31..0], b[31..0]|")
    assert len(adder.phase) + sum(map(len, adder.ket)) < 5000
    a, b = 0xDEADBEEF, 0x7531FFFF
    assert (adder @ parse_term(f"|{a}[31..0], {b}[31..0]>")).reduced() == parse_term(f"|{a + b}[32..0]>")


def test_a_phase_on_a_long_parity_gets_a_variable():
    term = parse_term(f"exp(0.3*i*({' xor '.join(f'x{k}' for k in range(9))})) <x0..x8|")
    assert len(term.phase) < 20
    assert np.allclose(matrix(term), [np.exp(0.3j * (k.bit_count() % 2)) for k in range(512)])


def test_comments_line_ends_and_byte_order_marks_are_skipped():
    assert parse_term("\ufeff# a wire\r\nsop 1 // version\r|x>\r\n\t<x|") == Term.identity()


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("", "1:1", "expected a factor, a ket or a bra"),
        ("sop 2\n|0>", "1:5", "format version 1"),
        ("sop 1\n|x, z>\n<x|", "2:5", "z is not declared"),
        ("|x><x", "1:6", "expected '|'"),
        ("|a b><a, b|", "1:4", "an operator or a comma"),
        ("|11>", "1:2", "0 or 1"),
        ("|01>", "1:2", "starts with a zero"),
        ("|a><a[0..1]|", "1:2", "0 or 1"),
        ("|a ^ b><a, b|", "1:4", "without variables"),
        ("|a + (b)[0..1]><a, b|", "1:9", "whole item"),
        ("|a[2]><a[0..1]|", "1:5", "a[2] is not declared"),
        ("|(a/2)[0]><a|", "1:9", "whole number"),
        ("exp(pi*x) <x|", "1:9", "must be imaginary"),
        ("1/2 sqrt(2) |>", "1:5", "multiplies or divides"),
        ("(1 + i) |>", "1:6", "real and imaginary"),
        ("1/0 |>", "1:3", "division by zero"),
        ("sqrt(-1) |>", "1:8", "no real value"),
        ("sum[i] |>", "1:5", "name of a variable"),
        ("|0> + |1>", "1:5", "the end of the term"),
        ("|0> @", "1:5", "unexpected character"),
        ("exp(i*2^2^40) |>", "1:11", "too large"),
        ("1e999999999 |>", "1:1", "too large"),
        ("exp(exp(exp(exp(9)))) |>", "1:19", "too large"),
        ("sqrt(2)^(10^12) |>", "1:15", "too large"),
        ("<x[0..1000000000000]|", "1:7", "over the limit"),
        ("<x0..x9999999|", "1:2", "range of names"),
        ("exp(i*x*x*x) <x[0..99]|", "1:11", "expands to more than"),
        ("(" * 999, "1:52", "nested"),
    ],
)
def test_bad_text_is_refused_with_its_place(text, place, cause):
    with pytest.raises(InputError) as caught:
        parse_term(text, "f.sop")
    assert cause in caught.value.cause and caught.value.place == f"f.sop:{place}"


def test_mutated_text_gives_a_term_or_a_clear_error():
    rng = random.Random(0)
    texts = [format_file(term, True) for term in random_terms(10, discards=1)]
    texts += [
        QFT.format(n=3, last=2),
        'param t, "u"; -(t)^2/3 e^(i*sin(t)/"u"*a) |(a + b)[0..2]><a[0..1], b|',
    ]
    pieces = [*'0129.()[]{}|<>!,;^*/-+ieπ√²"', "..", " sum", " xor ", "y", "a", "param ", "sqrt", "1e9", ""]
    outcomes = set()
    for _ in range(1500):
        text = rng.choice(texts + texts[-2:] * 5)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(pieces) + text[at + rng.randrange(3) :]
        try:
            term = parse_term(text)
        except InputError as error:
            outcomes.add(error.line > 0)
        else:
            assert parse_term(str(term)) == term, text
            outcomes.add("term")
    assert outcomes == {True, "term"}

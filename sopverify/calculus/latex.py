"""Terms as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable

from sopverify.calculus.sums import Sum
from sopverify.calculus.text import BREAK, Notation, spell
from sopverify.circuit.angle import FUNCTIONS, PIECEWISE, Angle

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau upsilon "
    "phi chi psi omega"
)
_OTHER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega vartheta phi epsilon varsigma"
_GREEK = dict(
    zip("αβγδεζηθικλμνξρστυφχψω" + "ΓΔΘΛΞΠΣΥΦΨΩϑϕϵς", f"{_SMALL} {_OTHER}".split(), strict=True)
) | {"φ": "varphi", "ε": "varepsilon"}
_VECTOR_ELEMENT = re.compile(r"_(.+)_([0-9]+)_")
"""How Qiskit's export, and so the reader, spells `x[0]`."""


class LatexNotation(Notation):
    times, xor, pi, ellipsis = r"\,", r"\oplus", r"\pi", r"\dots"
    ket, bra, discards = r"\left|{}\right\rangle", r"\left\langle {}\right|", r"\,!\left\{{{}\right\}}"
    sum, through = r"\sum_{{{}}}", r",\dots,"
    turns, radians = r"e^{{2\pi i\left({}\right)}}", r"e^{{i\left({}\right)}}"

    def variable(self, letter: str, number: int) -> str:
        return f"{letter}_{{{number}}}"

    def fraction(self, numerator: str, *divisors: str) -> str:
        return rf"\frac{{{numerator}}}{{{self.times.join(divisors)}}}"

    def root_two(self, power: int) -> str:
        return r"\sqrt{2}" if power == 1 else rf"\sqrt{{2}}^{{{power}}}"

    def power_of_two(self, power: int) -> str:
        return f"2^{{{power}}}"

    def parameter(self, name: str) -> str:
        """ASCII that cannot be markup. No two names get the same text, or `a - b` might be shown as 0."""
        if element := _VECTOR_ELEMENT.fullmatch(name):
            return f"{{{self.parameter(element[1])}[{element[2]}]}}"
        if name in _SMALL.split():
            return f"{{\\{name}}}"
        return rf"\mathit{{{''.join(map(_character, name))}}}"

    def real(self, value: Angle) -> str:
        text = re.sub(r"(?<![\w{\\])pi\b", r"{\\pi}", super().real(value))
        text = re.sub(rf"\b({'|'.join(FUNCTIONS + PIECEWISE)})\(", r"\\mathrm{\1}(", text)
        return text.replace("**", r"\uparrow ").replace("*", r"\cdot ")

    def declaration(self, parameters: Iterable[str]) -> str:
        return ""


def _character(character: str) -> str:
    if character.isascii() and (character.isalnum() or character in "[]"):
        return character
    if character == "_":
        return r"\_"
    if character in _GREEK:
        return f"{{\\{_GREEK[character]}}}"
    return rf"\underline{{\mathtt{{u{ord(character):04x}}}}}"


def format_latex(term: Sum, max_length: int | None = None) -> str:
    """A formula for math mode, which needs no package. It is abridged to about `max_length` characters."""
    return " ".join(spell(term, LatexNotation(), max_length)).replace(BREAK, " ")

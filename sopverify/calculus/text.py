"""Terms as text, in the `.sop` format that `parse` reads."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Container, Iterable, Iterator
from fractions import Fraction
from itertools import chain, groupby, islice, pairwise

from sopverify.calculus.naming import Names
from sopverify.calculus.polynomial import Boolean, Monomial, reading_order, variables_of
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.sums import Sum
from sopverify.circuit.angle import FUNCTIONS, PI, PIECEWISE, Angle, digits_of
from sopverify.structs import NamedTuple

FORMAT_VERSION = 1
KEYWORDS = frozenset({"sop", "param", "sum", "xor", "pi", "e", "i", *FUNCTIONS})

BREAK = "\0"
"""Marks a space at which a line may end."""
MARK_ON, MARK_OFF = "\1", "\2"
"""Stand around each marked part of a term."""
_CONTINUED = "    "
_HALF = Fraction(1, 2)


class Marks(NamedTuple):
    """The parts of a term that a rule matches."""

    variables: frozenset[int] = frozenset()
    """In the list of the sum."""
    phase: frozenset[Monomial] = frozenset()
    row: int = -1
    """An entry, counted through the bra and then the ket."""
    discards: frozenset[Boolean] = frozenset()


class Notation:
    """How the parts of a term are spelt. This class writes Unicode text."""

    times, xor, pi, ellipsis = "·", "⊕", "π", "…"
    ket, bra, discards = "|{}⟩", "⟨{}|", "!{{{}}}"
    sum, through = "Σ[{}]", ".."
    turns, radians = "e^(2πi({}))", "e^(i({}))"

    def variable(self, letter: str, number: int) -> str:
        return f"{letter}{number}"

    def fraction(self, numerator: str, *divisors: str) -> str:
        return "/".join([numerator, *divisors])

    def root_two(self, power: int) -> str:
        return "√2" if power == 1 else f"√2^{power}"

    def power_of_two(self, power: int) -> str:
        return f"2^{power}"

    def parameter(self, name: str) -> str:
        """The name, in quotes unless it can only be read as a parameter."""
        if re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) and not re.fullmatch(r"[xy]\d+", name):
            return json.dumps(name) if name in KEYWORDS or name in PIECEWISE else name
        return json.dumps(name, ensure_ascii=self.pi.isascii() or not name.isprintable())

    def real(self, value: Angle) -> str:
        if value.atoms:
            value = value.substitute(
                {name: Angle.parameter(self.parameter(name)) for name in value.parameters}
            )
        return str(value)

    def declaration(self, parameters: Iterable[str]) -> str:
        return f"param {', '.join(map(self.parameter, parameters))};"


class AsciiNotation(Notation):
    times, xor, pi, ellipsis = "*", "xor", "pi", "..."
    ket, bra, sum = "|{}>", "<{}|", "sum[{}]"
    turns, radians = "exp(2*pi*i*({}))", "exp(i*({}))"

    def root_two(self, power: int) -> str:
        return "sqrt(2)" if power == 1 else f"sqrt(2)^{power}"


def format_term(
    term: Sum,
    ascii_only: bool = False,
    max_length: int | None = None,
    *,
    width: int | None = 80,
    names: Names | None = None,
    marks: Marks | None = None,
) -> str:
    """The term in lines of about `width` columns, or in one line if that is None.

    It parses back to the same term, unless it had to be abridged to about `max_length` characters.
    With `marks`, even empty ones, it is written for a derivation: the sum lists the bra's variables too.
    """
    notation = AsciiNotation() if ascii_only else Notation()
    return _wrapped(spell(term, notation, max_length, names, marks), width)


def format_polynomial(polynomial: Boolean, names: Names) -> str:
    products = ["·".join(map(names.of, monomial)) or "1" for monomial in reading_order(polynomial)]
    return " ⊕ ".join(products) or "0"


def format_file(term: Sum, ascii_only: bool = False) -> str:
    """A whole `.sop` file."""
    return f"sop {FORMAT_VERSION}\n{format_term(term, ascii_only)}\n"


def spell(
    term: Sum,
    notation: Notation,
    max_length: int | None,
    names: Names | None = None,
    marks: Marks | None = None,
) -> list[str]:
    """The factors of a term, with BREAK for the spaces in them. Long lists are cut to fit `max_length`."""
    writer = _Writer(term, notation, names or Names(term), marks)
    if max_length is None:
        return writer.factors(None)
    limit = max(1, max_length // 3)
    while sum(map(len, factors := writer.factors(limit))) + len(factors) > max_length and limit > 1:
        limit = limit * 3 // 4
    return factors


def format_scalar(scalar: Scalar, notation: Notation) -> str:
    """Such as `3/√2^5`; empty for 1."""
    numerator, denominator = scalar.rational.as_integer_ratio()
    above, below = ([digits_of(number)] if number != 1 else [] for number in (numerator, denominator))
    power = abs(scalar.root_two)
    if power % 2:
        twos = [notation.root_two(power)]
    else:
        twos = [notation.power_of_two(power // 2) if power > 20 else str(1 << power // 2)] if power else []
    (above if scalar.root_two > 0 else below).extend(twos)
    above += [f"({notation.real(factor)})" for factor in scalar.factors]
    text = notation.times.join(above)
    return notation.fraction(text or "1", *below) if below else text


class _Writer:
    def __init__(self, term: Sum, notation: Notation, names: Names, marks: Marks | None) -> None:
        self._marks = marks or Marks()
        self._term = term
        self._notation = notation
        self._names = names
        self._spelt = {index: notation.variable(*names.split(index)) for index in term.variables}
        self._parameters = sorted(term.parameters)
        self._discards = sorted(term.discards, key=reading_order)
        self._paths = sorted(term.variables.difference(*map(variables_of, () if marks else term.bra)))
        monomials = reading_order(term.phase)
        self._turns = [monomial for monomial in monomials if term.phase[monomial].is_multiple_of_pi]
        self._radians = [monomial for monomial in monomials if not term.phase[monomial].is_multiple_of_pi]
        self._limit: int | None = None

    def factors(self, limit: int | None) -> list[str]:
        """With at most `limit` monomials or names in each factor."""
        term, notation, self._limit = self._term, self._notation, limit
        comma = f",{BREAK}"
        head = [
            notation.declaration(self._parameters) if self._parameters else "",
            format_scalar(term.scalar, notation),
            notation.sum.format(self._joined(comma, self._path_ranges())) if self._paths else "",
            notation.turns.format(self._sum(self._in_turns, self._turns)) if self._turns else "",
            notation.radians.format(self._sum(self._in_radians, self._radians)) if self._radians else "",
        ]
        tail = [
            notation.ket.format(self._entries(term.ket, {self._marks.row - len(term.bra)})),
            notation.bra.format(self._entries(term.bra, {self._marks.row})),
        ]
        if self._discards:
            marked = {row for row, entry in enumerate(self._discards) if entry in self._marks.discards}
            tail.insert(1, notation.discards.format(self._entries(self._discards, marked)))
        if not term.bra:
            tail.pop()
        elif not term.ket:
            del tail[0]
        return [factor for factor in head if factor] + tail

    def _joined(self, separator: str, items: Iterable[str]) -> str:
        if self._limit is None:
            return separator.join(items)
        items = iter(items)
        shown = list(islice(items, self._limit + 1))
        if len(shown) > self._limit:
            # A match stays in view. Pieces of entries have no separator, and would lose their places.
            rest = chain(shown[-1:], items) if separator and self._marks != Marks() else ()
            marked = list(islice((item for item in rest if MARK_ON in item), self._limit))
            shown[-1:] = [self._notation.ellipsis, *marked, *[self._notation.ellipsis] * bool(marked)]
        return separator.join(shown)

    def _path_ranges(self) -> Iterator[str]:
        marked = self._marks.variables

        def run_of(item: tuple[int, int]) -> tuple[str, int, bool]:
            letter, number = self._names.split(item[1])
            return letter, number - item[0], item[1] in marked

        for _, run in groupby(enumerate(self._paths), key=run_of):
            names = [_marked(self._spelt[index], index in marked) for _, index in run]
            yield from [names[0] + self._notation.through + names[-1]] if len(names) > 2 else names

    def _entries(self, entries: Iterable[Boolean], marked: Container[int]) -> str:
        def pieces() -> Iterator[str]:
            for position, entry in enumerate(entries):
                monomials = [self._product(monomial) or "1" for monomial in reading_order(entry)] or ["0"]
                monomials = [_marked(monomial, position in marked) for monomial in monomials]
                yield f",{BREAK}{monomials[0]}" if position else monomials[0]
                yield from (f"{BREAK}{self._notation.xor} {monomial}" for monomial in monomials[1:])

        ellipsis, text = self._notation.ellipsis, self._joined("", pieces())
        return f"{text.removesuffix(ellipsis)}{BREAK}{ellipsis}" if text.endswith(ellipsis) else text

    def _sum(self, summand: Callable[[Monomial], str], monomials: list[Monomial]) -> str:
        summands = (_marked(summand(monomial), monomial in self._marks.phase) for monomial in monomials)
        return self._joined(f"{BREAK}+ ", summands).replace(f"{BREAK}+ -", f"{BREAK}- ")

    def _product(self, monomial: Monomial) -> str:
        return self._notation.times.join([self._spelt[index] for index in monomial])

    def _in_turns(self, monomial: Monomial) -> str:
        angle = self._term.phase[monomial]
        turns = _HALF if angle is PI else angle.pi / 2 - (angle.pi > 1)
        size, denominator = abs(turns.numerator), turns.denominator
        parts = [digits_of(size)] * (size > 1 or not monomial) + [self._product(monomial)] * bool(monomial)
        is_long_power = denominator > 1024 and denominator.bit_count() == 1
        twos = denominator.bit_length() - 1
        below = self._notation.power_of_two(twos) if is_long_power else digits_of(denominator)
        text = self._notation.fraction(self._notation.times.join(parts), below)
        return f"-{text}" if turns.numerator < 0 else text

    def _in_radians(self, monomial: Monomial) -> str:
        coefficient = self._notation.real(self._term.phase[monomial])
        if not monomial:
            return coefficient
        factor = f"({coefficient})" if " " in coefficient or "/" in coefficient else coefficient
        return factor + self._notation.times + self._product(monomial)


def _marked(text: str, is_marked: bool) -> str:
    """A sign stays outside, to be joined with the summand before."""
    if not is_marked:
        return text
    return f"{'-' * text.startswith('-')}{MARK_ON}{text.removeprefix('-')}{MARK_OFF}"


def _wrapped(factors: list[str], width: int | None) -> str:
    """One line if all fits. Otherwise a factor starts a new line unless it fits on the last."""
    line = factors[0]
    for before, factor in pairwise(factors):
        line += factor if before[-1] in "⟩>" and factor[0] in "⟨<" else f" {factor}"
    if width is None or len(line) <= width:
        return line.replace(BREAK, " ")
    lines: list[str] = []
    for factor in factors:
        if lines and len(lines[-1]) + 1 + len(factor) <= width and factor[0] not in "|!⟨<":
            lines[-1] += " " + factor.replace(BREAK, " ")
        else:
            lines += _lines_of(factor, width)
    return "\n".join(lines)


def _lines_of(factor: str, width: int) -> list[str]:
    """An entry that must be broken has its lines to itself, so that the commas stay easy to find."""
    lines: list[str] = []
    for entry in factor.replace(f",{BREAK}", ",\n").split("\n"):
        if lines and not lines[-1].startswith(_CONTINUED) and len(lines[-1]) + 1 + len(entry) <= width:
            lines[-1] += " " + entry.replace(BREAK, " ")
            continue
        first, *pieces = entry.split(BREAK)
        lines.append(f" {first}" if lines else first)
        for piece in pieces:
            if len(lines[-1]) + 1 + len(piece) <= width:
                lines[-1] += " " + piece
            else:
                lines.append(_CONTINUED + piece)
    return lines

"""Reads the `.sop` format, which docs/terms.md describes."""

from __future__ import annotations

from fractions import Fraction

from sopverify.budget import GaveUp
from sopverify.calculus.draft import Draft
from sopverify.calculus.polynomial import Boolean
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.sums import Sum
from sopverify.calculus.syntax import values
from sopverify.calculus.syntax.declarations import Declarations
from sopverify.calculus.syntax.expressions import Expressions, starts_atom
from sopverify.calculus.syntax.tokens import END, TokenCursor
from sopverify.calculus.syntax.values import Arithmetic, Value
from sopverify.calculus.text import FORMAT_VERSION
from sopverify.circuit.angle import PI, Angle, Atom
from sopverify.errors import InputError
from sopverify.structs import replace

MAX_CHARACTERS = 1 << 26
MAX_ROOT_TWO = 1 << 24
_MAX_FACTORS = 4096
_EXAMPLE = "A term looks like 1/sqrt(2) sum[y] exp(pi*i*x*y) |y><x|."


def parse_sum(text: str, name: str = "<term>") -> Sum:
    """The term that a text spells, as written. `name` is the file to blame in an InputError."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a term may have at most {MAX_CHARACTERS:,} characters", file=name)
    tokens = TokenCursor(text, name)
    try:
        _read_version(tokens)
        return _TermReader(tokens).read()
    except InputError as error:
        if error.line:
            raise
        raise tokens.error(error.cause, error.remedy, max(0, tokens.position - 1)) from None
    except GaveUp as error:
        raise tokens.error(str(error)) from None


def _read_version(tokens: TokenCursor) -> None:
    if tokens.accept("sop") and not tokens.accept(str(FORMAT_VERSION)):
        raise tokens.unexpected(
            f"format version {FORMAT_VERSION}", "A later version needs a later sopverify."
        )


class _TermReader:
    def __init__(self, tokens: TokenCursor) -> None:
        self._tokens = tokens
        self._names = Declarations(tokens)
        self._draft = Draft(Sum(variables=self._names.variables))
        self._arithmetic = Arithmetic(self._draft, len(tokens.all))
        self._expressions = Expressions(tokens, self._names, self._arithmetic)
        self._scalar = Scalar()

    def read(self) -> Sum:
        tokens = self._tokens
        self._read_factors()
        if tokens.peek() not in ("|", "!", "<"):
            raise tokens.unexpected("a factor, a ket or a bra", _EXAMPLE)
        ket = self._read_list(">") if tokens.accept("|") else ()
        discards: tuple[Boolean, ...] = ()
        if tokens.accept("!"):
            tokens.expect("{", "Write the discarded values as in !{x, y}.")
            discards = self._read_list("}")
        bra = self._read_list("|") if tokens.accept("<") else ()
        if tokens.peek() != END:
            raise tokens.unexpected("the end of the term", "The order is: factors, ket, discards, bra.")
        term = self._draft.to_term()
        return replace(
            term, ket=ket, bra=bra, discards=frozenset(discards), scalar=term.scalar * self._scalar
        )

    def _read_list(self, closing: str) -> tuple[Boolean, ...]:
        if self._tokens.accept(closing):
            return ()
        entries = self._expressions.entries()
        while self._tokens.accept(","):
            entries += self._expressions.entries()
        self._tokens.expect(closing)
        return tuple(entries)

    def _read_factors(self) -> None:
        tokens = self._tokens
        if tokens.accept("-"):
            self._multiply(Scalar(0, Fraction(-1)))
        start, has_divided = tokens.position, False
        while True:
            is_explicit = tokens.position > start and tokens.accept("*")
            if tokens.position == self._names.sum_span[0]:
                tokens.position = self._names.sum_span[1]
            elif tokens.peek() in ("e", "exp"):
                self._read_exponential()
            elif tokens.position > start and not is_explicit and tokens.accept("/"):
                self._read_number(is_divisor=True)
                has_divided = True
                continue
            elif not starts_atom(tokens.peek()):
                return
            elif has_divided and not is_explicit:
                raise tokens.error("it is unclear whether this multiplies or divides", "Write * or / first.")
            else:
                self._read_number(is_divisor=False)
            has_divided = False

    def _read_exponential(self) -> None:
        if self._tokens.take() == "e":
            self._tokens.expect("^")
        exponent = self._expressions.bracketed()
        if exponent.is_imaginary:
            self._arithmetic.add_phase(exponent)
        elif not exponent.is_constant:
            raise InputError("the exponent of a phase must be imaginary", "Write it as exp(2*pi*i*(...)).")
        elif exponent.parts:
            self._multiply(Scalar.of(values.function("exp", exponent.constant("an exponent"))))

    def _read_number(self, is_divisor: bool) -> None:
        """A real number, an imaginary one, or (-1)^Q."""
        value = self._expressions.atom()
        exponent = self._expressions.signed() if self._tokens.accept("^") else None
        if exponent is not None and value == Value.of(Angle.of(-1)) and not exponent.is_imaginary:
            self._arithmetic.add_phase(
                self._arithmetic.multiply(exponent, Value.of(-PI if is_divisor else PI))
            )
            return
        if value.is_imaginary and exponent is None:
            self._arithmetic.add_phase(Value.of(PI / (-2 if is_divisor else 2)))
            value = Value(value.parts)
        base = value.constant("a factor")
        factor = Scalar.of(base) if exponent is None else _power(base, exponent.constant("an exponent"))
        if is_divisor:
            for part in (Angle.of(factor.rational), *factor.factors):
                values.reciprocal(part)
        self._multiply(factor.inverse() if is_divisor else factor)

    def _multiply(self, factor: Scalar) -> None:
        self._scalar = scalar = self._scalar * factor
        self._arithmetic.charge(len(scalar.factors))
        bits = max(part.bit_length() for part in scalar.rational.as_integer_ratio())
        if (
            abs(scalar.root_two) > MAX_ROOT_TWO
            or bits > values.MAX_BITS
            or len(scalar.factors) > _MAX_FACTORS
        ):
            raise InputError("the scalar is too large or too fine")


def _power(base: Angle, exponent: Angle) -> Scalar:
    """A power of √2 may be far larger than other numbers, since it is never written out."""
    unevaluated = Scalar.of(Angle(atoms=((Atom("**", (base, exponent)), Fraction(1)),)))
    return Scalar.of(values.power(base, exponent)) if unevaluated.factors else unevaluated

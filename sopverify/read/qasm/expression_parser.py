"""Parses expressions, by precedence climbing."""

from __future__ import annotations

import re

from sopverify.circuit.angle import Angle
from sopverify.read import dialects, limits
from sopverify.read.classical import reals, values, words
from sopverify.read.qasm import nodes
from sopverify.read.qasm.nodes import Expression
from sopverify.read.qasm.tokens import Tokens
from sopverify.read.refusal import Refusal

CAST_TYPES = frozenset(("bool", "bit", "int", "uint", "float", "angle"))

_SURELY_SHORT = 100
_LITERAL_INDEX = re.compile(r"([0-9]{1,9})\]")
_LEVELS = ("++", "||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {symbol: level for level, symbols in enumerate(_LEVELS) for symbol in symbols.split()}


def bit_string(text: str) -> nodes.Literal:
    digits = text.replace("_", "")
    if not digits or digits.strip("01"):
        raise Refusal("this string is not made of bits", 'Write bits as in "0101".', text)
    limits.WORD_BITS.check(len(digits))
    return nodes.Literal(words.Word(words.word_of(int(digits, 2)).resized(len(digits))))


def number(text: str) -> int | Angle:
    if len(text) < _SURELY_SHORT and text.isdigit():
        return int(text)
    text = text.replace("_", "")
    if text[1:2] in ("x", "X", "o", "b", "B"):
        value = int(text, 0)
        limits.NUMBER_BITS.check(value.bit_length())
        return value
    return reals.decimal_ratio(text)[0] if text.isdigit() else reals.decimal(text)


class ExpressionParser(Tokens):
    _is_real_only = False
    """In the angles of OpenQASM 2, every number is real and `^` is the power."""

    def angle(self) -> Expression:
        self._is_real_only = self.source.version == 2
        result = self.expression()
        self._is_real_only = False
        return result

    def expression(self) -> Expression:
        return self.nested(self._chain)

    def parenthesised(self) -> Expression:
        self.expect("(")
        inner = self.expression()
        self.expect(")")
        return inner

    def designator(self) -> Expression | None:
        """The size in `[n]`, if there is one."""
        if self.text != "[":
            return None
        if literal := self._bracketed_literal():
            return literal
        self.advance()
        size = self.expression()
        self.expect("]")
        return size

    def _bracketed_literal(self) -> nodes.Literal | None:
        """At a `[`, passes the commonest content and the `]` in one step, if that is what follows."""
        match = _LITERAL_INDEX.match(self.source.code, self.end)
        if match is None:
            return None
        self.skip_to(match.end())
        return nodes.Literal(int(match[1]))

    def operand(self) -> Expression:
        """Qubits or bits: a name with its indices, or `$n`."""
        if self.kind not in ("name", "physical"):
            raise self.unexpected("a qubit or a bit")
        return self.indexed(nodes.Name(self.advance()))

    def indexed(self, subject: Expression) -> Expression:
        depth = 0
        while self.text == "[":
            depth += 1
            limits.NESTING.check(depth)
            if literal := self._bracketed_literal():
                subject = nodes.Index(subject, (literal,))
                continue
            self.advance()
            if self.text == "]":
                raise self.unexpected("an index")
            subject = nodes.Index(subject, self.listed(self.index, "]"))
            self.expect("]")
        return subject

    def listing(self) -> Expression:
        """`{a, b}`, whose elements may be such lists too."""
        self.expect("{")
        elements = self.listed(
            lambda: self.nested(self.listing) if self.text == "{" else self.expression(), "}"
        )
        self.expect("}")
        return nodes.Listing(elements)

    def index(self) -> Expression | nodes.Range:
        if self.text == "{":
            return self.listing()
        start = None if self.text == ":" else self.expression()
        if start is not None and self.text != ":":
            return start
        self.advance()
        second = None if self.text in (":", ",", "]") else self.expression()
        if not self.accept(":"):
            return nodes.Range(start, None, second)
        return nodes.Range(start, second, None if self.text in (",", "]") else self.expression())

    def _chain(self, weakest: int = 0) -> Expression:
        first, rest = self._unary(), []
        while (level := _PRECEDENCE.get(self.text, -1)) >= weakest:
            symbol = self.advance()
            rest.append((symbol, self._chain(level + 1)))
        return nodes.OperatorChain(first, tuple(rest)) if rest else first

    def _unary(self) -> Expression:
        if self.text in ("-", "+", "!", "~"):
            symbol, operand = self.advance(), self.nested(self._unary)
            return operand if symbol == "+" else nodes.Unary(symbol, operand)
        base = self.indexed(self._primary())
        if self.accept("**") or (self._is_real_only and self.accept("^")):
            return nodes.OperatorChain(base, (("**", self.nested(self._unary)),))
        return base

    def _primary(self) -> Expression:
        kind = self.kind
        if kind in ("number", "based"):
            value = number(self.advance())
            return nodes.Literal(values.as_real(value) if self._is_real_only else value)
        if kind == "name":
            return self._named(self.advance())
        if kind == "physical":
            return nodes.Name(self.advance())
        if kind == "duration":
            self.advance()
            return nodes.Literal(values.DURATION)
        if kind == "string":
            return bit_string(self.advance()[1:-1])
        if self.text != "(":
            raise self.unexpected("a value")
        return self.parenthesised()

    def _named(self, name: str) -> Expression:
        if name == "measure" or (self.kind in ("name", "physical") and self._is_measurement(name)):
            return nodes.Measurement(self.operand(), name)
        if name in CAST_TYPES and self.source.version == 3:
            return nodes.Cast(nodes.TypeName(name, self.designator()), self.parenthesised())
        if not self.accept("("):
            return nodes.Name(name)
        if name == "durationof":
            self._skip_braces()
            self.expect(")")
            return nodes.Literal(values.DURATION)
        arguments = self.listed(self.expression, ")")
        self.expect(")")
        return nodes.Call(name, arguments)

    def _is_measurement(self, name: str) -> bool:
        return name.startswith("measure") and dialects.measurement(name) is not None

    def _skip_braces(self) -> None:
        """Passes code that is timed but not run."""
        self.expect("{")
        depth = 1
        while depth:
            if self.kind == "end":
                raise self.unexpected("'}'")
            depth += {"{": 1, "}": -1}.get(self.advance(), 0)

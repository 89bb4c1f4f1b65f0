"""Typed declarations and the heads of `def` and `for`, parsed by the reference grammar in openqasm3.

That parser is slow, so it never sees a body. The expressions that it finds are read from the file by the
same code as all others, which keeps decimals exact.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from antlr4 import CommonTokenStream, InputStream, PredictionMode
from antlr4.error.Errors import ParseCancellationException
from antlr4.error.ErrorStrategy import BailErrorStrategy
from openqasm3 import parser as reference

from sopverify.read import limits
from sopverify.read.qasm import nodes
from sopverify.read.qasm.expression_parser import ExpressionParser
from sopverify.read.qasm.source import Source
from sopverify.read.refusal import Refusal

_BRACKETS = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_FORMS = {
    "for": "A loop is written 'for int i in [0:3] { ... }'.",
    "def": "A subroutine is written 'def name(qubit q, float x) -> bit { ... }'.",
    "let": "An alias is written 'let name = q[0:3];'.",
}
_DECLARATION_FORM = "A declaration is written as in 'uint[4] n = 3;'."


def parse_structured(tokens: ExpressionParser, body: Callable[[], nodes.Compound]) -> nodes.Statement:
    """Parses the statement at the cursor. `body` parses the block that follows a head."""
    keyword, start = tokens.text, tokens.start
    _skip_head(tokens)
    head = _Head(tokens.source, start)
    text = re.sub(r"\s", " ", tokens.source.code[start : tokens.previous_end])
    if keyword == "for":
        return head.loop(head.parse(text + "{}", keyword), body())
    if keyword == "def":
        return head.subroutine(head.parse(text + "{}", keyword), body())
    tree = head.parse(text + ";", keyword)
    tokens.expect(";")
    return head.declaration(tree, keyword)


def _skip_head(tokens: ExpressionParser) -> None:
    """Moves to the body of a `for` or a `def`, or to the semicolon of a declaration."""
    keyword = tokens.text
    stops = {"for": ("in", "{", ";"), "def": ("{", ";")}.get(keyword, (";",))
    while tokens.text not in stops:
        _skip_group(tokens)
    if keyword == "for":
        tokens.expect("in")
        if tokens.text in ("[", "{"):
            _skip_group(tokens)
        else:
            tokens.expression()


def _skip_group(tokens: ExpressionParser) -> None:
    """Passes a token, or a bracket with its content."""
    depth = 0
    while True:
        if tokens.kind == "end" or tokens.text == "\ufffd":
            raise tokens.unexpected("the rest of the statement")
        depth += _BRACKETS.get(tokens.advance(), 0)
        limits.NESTING.check(depth)
        if depth <= 0:
            return


class _StopAtFirstError(reference.ErrorListener):  # type: ignore[misc, name-defined]
    def syntaxError(self, lexer: Any, *_: object) -> None:
        raise _SyntaxError(lexer._tokenStartCharIndex)


class _SyntaxError(Exception):
    """Its argument is the offset in the parsed text."""


def _parse_tree(text: str, mode: object) -> Any:
    lexer = reference.qasm3Lexer(InputStream(text))  # type: ignore[attr-defined]
    lexer.removeErrorListeners()
    lexer.addErrorListener(_StopAtFirstError())
    parser = reference.qasm3Parser(CommonTokenStream(lexer))  # type: ignore[attr-defined]
    parser.removeErrorListeners()
    parser._errHandler = BailErrorStrategy()
    parser._interp.predictionMode = mode
    try:
        (statement,) = parser.program().statementOrScope()
    except ParseCancellationException as error:
        raise _SyntaxError(error.args[0].offendingToken.start) from None
    except ValueError:
        raise _SyntaxError(0) from None
    return statement.statement().getChild(0)


class _Head:
    """Turns the parse tree of the text at `start` into nodes."""

    def __init__(self, source: Source, start: int) -> None:
        self._source = source
        self._start = start

    def parse(self, text: str, keyword: str) -> Any:
        try:
            try:
                return _parse_tree(text, PredictionMode.SLL)
            except _SyntaxError:
                # The fast mode may reject valid text.
                return _parse_tree(text, PredictionMode.LL)
        except _SyntaxError as error:
            offset = self._start + min(error.args[0], len(text) - 1)
            remedy = _FORMS.get(keyword, _DECLARATION_FORM)
            raise self._source.error(offset, "this is not valid OpenQASM 3", remedy) from None

    def _expression(self, tree: Any) -> nodes.Expression:
        parser = ExpressionParser(self._source, self._start + tree.start.start, 0)
        node = parser.listing() if parser.text == "{" else parser.expression()
        if parser.previous_end != self._start + tree.stop.stop + 1:
            raise Refusal("this form of expression is not supported", "Use real numbers, bits and integers.")
        return node

    def _width(self, tree: Any) -> nodes.Expression | None:
        return self._expression(tree.designator().expression()) if tree.designator() else None

    def _type(self, tree: Any) -> nodes.TypeName:
        kind = tree.start.text
        if kind == "complex":
            raise Refusal("complex numbers are not supported", "Use two floats.", kind)
        if kind != "array":
            return nodes.TypeName(kind, self._width(tree))
        shape = tuple(map(self._expression, tree.expressionList().expression()))
        element = self._type(tree.scalarType())
        return nodes.TypeName(element.kind, element.width, shape)

    def declaration(self, tree: Any, keyword: str) -> nodes.Statement:
        if not hasattr(tree, "Identifier"):
            raise Refusal("this statement declares nothing", _DECLARATION_FORM)
        name = tree.Identifier().getText()
        if keyword == "let":
            return nodes.Alias(name, self._expression(tree.aliasExpression()))
        declared = self._type(tree.scalarType() or tree.arrayType())
        written = None if keyword == "output" else tree.declarationExpression()
        qualifier = keyword if keyword in ("const", "output") else ""
        return nodes.Declaration(declared, name, written and self._expression(written), qualifier)

    def loop(self, tree: Any, body: nodes.Compound) -> nodes.For:
        variable = nodes.Parameter(self._type(tree.scalarType()), tree.Identifier().getText())
        if tree.rangeExpression():
            items = ExpressionParser(
                self._source, self._start + tree.rangeExpression().start.start, 0
            ).index()
            return nodes.For(variable, items, body)
        return nodes.For(variable, self._expression(tree.setExpression() or tree.expression()), body)

    def subroutine(self, tree: Any, body: nodes.Compound) -> nodes.SubroutineDefinition:
        listed, signature = tree.argumentDefinitionList(), tree.returnSignature()
        parameters = tuple(map(self._parameter, listed.argumentDefinition())) if listed else ()
        result = self._type(signature.scalarType()) if signature else None
        return nodes.SubroutineDefinition(tree.Identifier().getText(), parameters, result, body)

    def _parameter(self, tree: Any) -> nodes.Parameter:
        keyword = tree.start.text
        if tree.arrayReferenceType():
            declared = nodes.TypeName(keyword)
        elif keyword in ("qreg", "creg"):
            declared = nodes.TypeName("qubit" if keyword == "qreg" else "bit", self._width(tree))
        else:
            declared = self._type(tree.qubitType() or tree.scalarType())
        return nodes.Parameter(declared, tree.Identifier().getText())

"""Finds the statements of a file.

Runs of flat statements are only marked out, since most of them repeat or have a very plain form. The
declarations and the heads of the classical language of OpenQASM 3 are passed to `structured`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from sopverify.read import dialects, limits
from sopverify.read.qasm import nodes
from sopverify.read.qasm.expression_parser import ExpressionParser
from sopverify.read.qasm.nodes import Compound, Expression, FlatRun, Placed, Statement
from sopverify.read.refusal import Refusal

_BREAKS_OF_FLAT_RUNS = ("{", "}", "#", '"', "'", "pragma", "else")
_RARE_LETTERS = {"pragma": "m", "else": "l"}
"""Gate calls seldom have these, and one letter is found many times faster than a word."""
_LABEL = rf"(?:{dialects.LABEL})(?=\s*[,)])"
_MODIFIERS = ("ctrl", "negctrl", "inv", "pow")
_ASSIGNMENTS = frozenset(("=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "**="))
_STRUCTURED_DECLARATIONS = "const let output bool int uint float angle complex array duration stretch"
_PULSES = (
    "pulse-level code has no meaning as gates",
    "Remove the calibrations, and define the gates by bodies.",
)
_REFUSED = {
    "extern": ("an extern function has no meaning that can be checked", "Define it with 'def'."),
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), _PULSES),
}
_MISPLACED = {
    "else": ("this 'else' follows no 'if'", "Check the braces."),
    "OPENQASM": ("the header must be the first statement", "Keep one circuit in each file."),
}


class Parser(ExpressionParser):
    _next_breaks: dict[str, int] | None = None

    def parts(self, closer: str = "") -> Iterator[Placed | FlatRun]:
        """The statements up to the closer, or to the end of the file."""
        while self.text != closer:
            end = self._end_of_flat_run()
            if end > self.start:
                yield FlatRun(self.start, end, self.line)
                self.skip_to(end)
            elif self.kind == "end":
                raise self.unexpected(f"'{closer}'")
            else:
                yield self.placed()

    def _end_of_flat_run(self) -> int:
        code, start = self.source.code, self.start
        breaks = self._next_breaks = self._next_breaks or dict.fromkeys(_BREAKS_OF_FLAT_RUNS, -1)
        stop = len(code)
        for mark, offset in breaks.items():
            if offset < start:
                # A mark that does not start before another break is looked for again after that one.
                letter = code.find(_RARE_LETTERS.get(mark, mark), start, stop + len(mark))
                found = (
                    code.find(mark, max(start, letter - len(mark)), stop + len(mark)) if letter >= 0 else -1
                )
                offset = breaks[mark] = stop if found < 0 else found
            stop = min(stop, offset)
        end = code.rfind(";", start, stop)
        if end >= 0 and code.startswith("else", stop):
            # The statement before an `else` is part of a longer one.
            end = code.rfind(";", start, end)
        return end + 1

    def placed(self) -> Placed:
        offset, line = self.start, self.line
        try:
            return Placed(offset, line, self._statement())
        except Refusal as refusal:
            raise self.source.placed(refusal, offset) from None
        except RecursionError:
            raise self.source.placed(limits.NESTING.refusal(), offset) from None

    def body(self) -> Compound:
        """A block, or one statement."""
        return self.block() if self.text == "{" else Compound((self.nested(self.placed),))

    def block(self) -> Compound:
        start = self.start
        self.expect("{")
        parts = self.nested(lambda: tuple(self.parts("}")))
        self.advance()
        return Compound(parts, start, self.previous_end)

    def _statement(self) -> Statement:
        rule = _RULES[self.source.version].get(self.text)
        if rule is not None:
            return rule(self)
        if self.kind != "name":
            raise self.unexpected("a statement")
        return self._ended(self._gate_call_or_assignment())

    def _ended(self, statement: Statement) -> Statement:
        self.expect(";")
        return statement

    def _gate_call_or_assignment(self) -> Statement:
        modifiers = []
        while self.text in _MODIFIERS and self.source.version == 3:
            modifiers.append(
                nodes.Modifier(self.advance(), self.parenthesised() if self.text == "(" else None)
            )
            self.expect("@")
        name = self.name()
        if not modifiers and (self.text == "[" or self.text in _ASSIGNMENTS):
            return self._assignment(name)
        arguments: tuple[Expression, ...] = ()
        if self.accept("("):
            arguments = self.listed(self._argument, ")")
            self.expect(")")
        return nodes.GateCall(tuple(modifiers), name, arguments, self.listed(self.operand, ";"))

    def _argument(self) -> Expression:
        label = re.compile(_LABEL).match(self.source.code, self.start)
        if label is None:
            return self.angle()
        self.skip_to(label.end())
        return nodes.Name(label[0])

    def _assignment(self, name: str) -> Statement:
        target = self.indexed(nodes.Name(name))
        if self.text not in _ASSIGNMENTS:
            if self.source.version == 2 and name in _RULES[3]:
                raise Refusal(f"'{name}' is not part of OpenQASM 2", "Use the header 'OPENQASM 3.0;'.")
            raise self.unexpected("'='")
        symbol, value = self.advance()[:-1], self.expression()
        return nodes.Assignment(target, nodes.OperatorChain(target, ((symbol, value),)) if symbol else value)

    def _empty(self) -> Statement:
        return self._ended(nodes.Idle(()))

    def _include(self) -> Statement:
        self.advance()
        if self.kind != "string":
            raise self.unexpected("a file name in quotes")
        return self._ended(nodes.Include(self.advance()[1:-1]))

    def _old_register(self) -> Statement:
        kind, name = "qubit" if self.advance() == "qreg" else "bit", self.name()
        return self._ended(nodes.Declaration(nodes.TypeName(kind, self.designator()), name))

    def _register(self) -> Statement:
        declared, name = nodes.TypeName(self.advance(), self.designator()), self.name()
        if self.text == "[":
            raise Refusal("the size goes before the name", f"Write '{declared.kind}[n] {name};'.", "[")
        value = self.expression() if declared.kind == "bit" and self.accept("=") else None
        return self._ended(nodes.Declaration(declared, name, value))

    def _input(self) -> Statement:
        self.advance()
        if self.text not in ("float", "angle"):
            raise Refusal("only a float or an angle can be a free input", "Give it a value with 'const'.")
        declared = nodes.TypeName(self.advance(), self.designator())
        return self._ended(nodes.Declaration(declared, self.name(), None, "input"))

    def _gate(self) -> Statement:
        is_opaque, name = self.advance() == "opaque", self.name()
        parameters: tuple[str, ...] = ()
        if self.accept("("):
            parameters = self.listed(self.name, ")")
            self.expect(")")
        qubits = self.listed(self.name, "{", ";")
        if is_opaque:
            return self._ended(nodes.GateDefinition(name, parameters, qubits, None))
        return nodes.GateDefinition(name, parameters, qubits, self.block())

    def _measure(self) -> Statement:
        self.advance()
        measurement = nodes.Measurement(self.operand())
        return self._ended(nodes.Assignment(self.operand() if self.accept("->") else None, measurement))

    def _reset(self) -> Statement:
        self.advance()
        return self._ended(nodes.Reset(self.operand()))

    def _idle(self) -> Statement:
        if self.advance() == "delay":
            self.designator()
        return self._ended(nodes.Idle(self.listed(self.operand, ";")))

    def _if(self) -> Statement:
        self.advance()
        start, condition = self.start, self.parenthesised()
        text, then = self.source.code[start : self.previous_end], self.body()
        return nodes.If(text, condition, then, self.body() if self.accept("else") else None)

    def _while(self) -> Statement:
        self.advance()
        return nodes.While(self.parenthesised(), self.body())

    def _box(self) -> Statement:
        self.advance()
        self.designator()
        return self.block()

    def _switch(self) -> Statement:
        self.advance()
        subject, cases = self.parenthesised(), []
        self.expect("{")
        while self.accept("case"):
            cases.append((self.listed(self.expression, "{"), self.block()))
        default = self.block() if self.accept("default") else None
        self.expect("}")
        return nodes.Switch(subject, tuple(cases), default)

    def _jump(self) -> Statement:
        keyword = self.advance()
        has_value = keyword == "return" and self.text != ";"
        return self._ended(nodes.Jump(keyword, self.expression() if has_value else None))

    def _pragma(self) -> Statement:
        code = self.source.code
        self.accept("#")
        if self.text != "pragma":
            raise Refusal("'#' does not start a comment in OpenQASM", "Start a comment with //.")
        start, end = self.end, code.find("\n", self.end) % (len(code) + 1)
        self.skip_to(end)
        return nodes.Pragma(code[start:end].strip())

    def _structured(self) -> Statement:
        from sopverify.read.qasm.structured import parse_structured

        return parse_structured(self, self.body)

    def _refused(self) -> Statement:
        raise Refusal(*(_REFUSED | _MISPLACED)[self.text])


_COMMON_RULES: dict[str, Callable[[Parser], Statement]] = {
    ";": Parser._empty,
    "{": Parser.block,
    "#": Parser._pragma,
    "include": Parser._include,
    "qreg": Parser._old_register,
    "creg": Parser._old_register,
    "gate": Parser._gate,
    "opaque": Parser._gate,
    "measure": Parser._measure,
    "reset": Parser._reset,
    "barrier": Parser._idle,
    "if": Parser._if,
    **dict.fromkeys(_MISPLACED, Parser._refused),
}
_RULES = {
    2: _COMMON_RULES,
    3: {
        **_COMMON_RULES,
        "pragma": Parser._pragma,
        "qubit": Parser._register,
        "bit": Parser._register,
        "input": Parser._input,
        "delay": Parser._idle,
        "nop": Parser._idle,
        "while": Parser._while,
        "box": Parser._box,
        "switch": Parser._switch,
        **dict.fromkeys(("break", "continue", "return", "end"), Parser._jump),
        **dict.fromkeys(("def", "for", *_STRUCTURED_DECLARATIONS.split()), Parser._structured),
        **dict.fromkeys(_REFUSED, Parser._refused),
    },
}
"""For each version, the statements that start with a keyword. Any other name starts a gate call."""

KEYWORDS_OF_VERSION_3 = _RULES[3].keys() - _RULES[2].keys()


def is_keyword(name: str, version: int) -> bool:
    return name in _RULES[version] or (version == 3 and name in _MODIFIERS)

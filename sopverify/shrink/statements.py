"""OpenQASM taken apart as text, so that what is left keeps its version, gate names and spelling."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from sopverify.read.qasm.nodes import FlatRun
from sopverify.read.qasm.parser import Parser
from sopverify.read.qasm.source import Source
from sopverify.structs import NamedTuple

NAME = r"[^\W\d]\w*"
_CALL = re.compile(rf"((?:[^@]*@)*\s*)({NAME})\s*(?:\((.*)\))?([^()=]*);", re.DOTALL)
_DEFINITION = re.compile(rf"gate\s+({NAME})\s*(?:\(([^)]*)\))?([^{{]*)(\{{.*\}})", re.DOTALL)


class GateText(NamedTuple):
    modifiers: str
    name: str
    angles: list[str]
    operands: list[str]

    def __str__(self) -> str:
        angles = f"({', '.join(self.angles)})" if self.angles else ""
        return f"{self.modifiers}{self.name}{angles} {', '.join(self.operands)}".rstrip() + ";"


class Branch(NamedTuple):
    head: str
    then: list[str]
    otherwise: list[str]


def statements_of(source: Source) -> Iterator[tuple[int, str]]:
    """The first line and the text of each statement at the top level, without comments."""
    parser = Parser(source, source.start, source.code.count("\n", 0, source.start) + 1)
    for part in parser.parts():
        if not isinstance(part, FlatRun):
            yield part.line, source.code[part.offset : parser.previous_end]
            continue
        line = part.line
        for piece in source.code[part.start : part.end - 1].split(";"):
            if text := piece.lstrip():
                yield line + piece.count("\n", 0, len(piece) - len(text)), text + ";"
            line += piece.count("\n")


def call_in(statement: str) -> GateText | None:
    match = None if re.match(r"(?:if|for|while)\b", statement) else _CALL.fullmatch(statement)
    return match and GateText(match[1], match[2], _listed(match[3] or ""), _listed(match[4]))


def branch_in(statement: str, version: int) -> Branch | None:
    if not re.match(r"if\b", statement):
        return None
    parser = Parser(Source.of_fragment(statement, version), 0, 1)

    def body() -> list[str]:
        start = parser.start
        parser.body()
        return _inside(statement[start : parser.previous_end], version)

    parser.advance()
    parser.parenthesised()
    return Branch(statement[: parser.previous_end], body(), body() if parser.accept("else") else [])


def inlined(call: GateText, definition: str, version: int) -> list[str] | None:
    """The body of a gate's definition, on the angles and operands of a call."""
    match = _DEFINITION.fullmatch(definition)
    if not match or call.modifiers:
        return None
    angles = [angle if re.fullmatch(r"[\w.]+", angle) else f"({angle})" for angle in call.angles]
    formal = [*_listed(match[2] or ""), *_listed(match[3])]
    actual = dict(zip(formal, [*angles, *call.operands], strict=False))
    return [_with_arguments(statement, actual) for statement in _inside(match[4], version)]


def _with_arguments(statement: str, actual: Mapping[str, str]) -> str:
    def replaced(text: str) -> str:
        return re.sub(rf"\b{NAME}", lambda name: actual.get(name[0], name[0]), text)

    if not (call := call_in(statement)):
        return replaced(statement)
    # An argument may have the name of a gate.
    angles, operands = list(map(replaced, call.angles)), list(map(replaced, call.operands))
    return str(GateText(replaced(call.modifiers), call.name, angles, operands))


def _inside(body: str, version: int) -> list[str]:
    code = body[1:-1] if body.startswith("{") else body
    return [text for _, text in statements_of(Source.of_fragment(code, version))]


def _listed(text: str) -> list[str]:
    """Splits at the commas that are in no brackets."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and not depth:
            items.append("")
        else:
            items[-1] += character
    return [item.strip() for item in items if item.strip()]

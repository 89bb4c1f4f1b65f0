"""Runs of flat statements. One that depends on no variable is read once; a repeat costs a lookup."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import accumulate, compress, count, islice
from operator import not_
from typing import Any

from sopverify.read.qasm import nodes
from sopverify.read.qasm.calls import Calls
from sopverify.read.qasm.memo import Known, Memo, known_as
from sopverify.read.qasm.parser import Parser
from sopverify.read.qasm.plain import PlainStatements, recombined
from sopverify.read.qasm.source import Source
from sopverify.read.refusal import Refusal

_CHUNK = 1 << 13
_FEW_STATEMENTS = 32


class FlatRunner:
    def __init__(self, calls: Calls, execute: Callable[[nodes.Placed], None]) -> None:
        self._flow = calls.flow
        self._definitions = calls.definitions
        self._evaluator = calls.evaluator
        self._builder = calls.builder
        self._read_plain = PlainStatements(calls).read
        self._execute = execute
        self._parsed: dict[tuple[Source, int], nodes.Placed] = {}
        """The statements of bodies, which may run again."""

    def run(self, run: nodes.FlatRun, source: Source) -> None:
        builder = self._builder
        add_operation, add_line = builder.operations.append, builder.lines.append
        offset, line, text = run.start, run.line, ""
        memo = self._usable_memo()
        try:
            if self._evaluator.scope.kind == "file":
                builder.reserve(self._definitions.size_of_long_run(source.code, run.start, run.end))
            for offset, statements in _split(source.code, run.start, run.end):
                text = statements[0]
                builder.reserve(0)
                memo.trim()
                if len(statements) > _FEW_STATEMENTS and self._add_at_once(statements, memo, line):
                    line = builder.lines[-1]
                    continue
                for text in statements:
                    known = (
                        memo.statements.get(text)
                        or recombined(text, memo)
                        or self._learn(text, source, offset, line)
                    )
                    if known is None:
                        if self._flow.has_surely_jumped():
                            return
                        line += text.count("\n")
                        memo = self._usable_memo()
                    else:
                        line_ends, operation, operations = known
                        line += line_ends
                        if operation is None:
                            builder.line = line
                            builder.extend(operations)
                        else:
                            add_operation(operation)
                            add_line(line)
                    offset += len(text) + 1
        except Refusal as refusal:
            raise source.placed(refusal, offset + len(text) - len(text.lstrip())) from None

    def _add_at_once(self, statements: list[str], memo: Memo, line: int) -> bool:
        """Adds all the statements if each is plainly one operation, so that none can affect another."""
        known: list[Any] = list(map(memo.statements.get, statements))
        for index in () if all(known) else compress(count(), map(not_, known)):
            text = statements[index]
            known[index] = memo.statements.get(text) or recombined(text, memo)
            if not known[index]:
                return False
        operations = [statement[1] for statement in known]
        if not all(operations):
            return False
        self._builder.operations += operations
        line_ends = [statement[0] for statement in known]
        if line_ends.count(1) == len(known):
            self._builder.lines += range(line + 1, line + 1 + len(known))
        else:
            self._builder.lines += islice(accumulate(line_ends, initial=line), 1, None)
        return True

    def _usable_memo(self) -> Memo:
        """After a jump that depends on a measurement, every statement needs the interpreter's guard."""
        return self._evaluator.scope.memo if self._flow.jump.value == 0 else Memo()

    def _learn(self, text: str, source: Source, offset: int, line: int) -> Known | None:
        """Reads a new statement. It returns the operations to add, or adds them itself."""
        builder, scope = self._builder, self._evaluator.scope
        memo, effects, is_unguarded = scope.memo, builder.effects, self._flow.jump.value == 0
        if is_unguarded and (known := self._read_plain(text, memo, source.version, line)):
            if builder.effects == effects:
                memo.statements[text] = known
            else:
                self._flow.step()
            return known
        placed = self._parsed.get((source, offset)) or Parser(source, offset, line).placed()
        if scope.kind != "file":
            self._parsed[source, offset] = placed
        start = len(builder.operations)
        self._execute(placed)
        if is_unguarded and builder.effects == effects and "\n" not in text.lstrip():
            memo.statements[text] = known_as(text.count("\n"), builder.operations[start:])
        return None


def _split(code: str, start: int, end: int) -> Iterator[tuple[int, list[str]]]:
    """The statements of a run without their semicolons, a chunk at a time, each chunk with its offset."""
    while start < end:
        stop = code.index(";", min(start + _CHUNK, end - 1))
        yield start, code[start:stop].split(";")
        start = stop + 1

"""Runs of flat statements. One that depends on no variable is read once; a repeat costs a lookup."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import accumulate, compress, count, islice
from operator import not_
from typing import TYPE_CHECKING, Any

from sopverify.read import limits
from sopverify.read.qasm import nodes
from sopverify.read.qasm.calls import Calls
from sopverify.read.qasm.memo import Known, Memo, known_as
from sopverify.read.qasm.parser import Parser
from sopverify.read.qasm.plain import PlainStatements, recombined
from sopverify.read.qasm.source import Source
from sopverify.read.refusal import Refusal

if TYPE_CHECKING:
    from sopverify.read.qasm.bulk import Bulk, Scan

_CHUNK = 1 << 13
_FEW_STATEMENTS = 32
_LONG_RUN = 1 << 19
"""A run of fewer characters is read in less time than it takes to import NumPy."""
_STRETCH = 1 << 18
"""So many characters are scanned at once. Their arrays still fit in a processor's cache."""
_TAKEN_PER_OTHER = 20
"""Where the bulk scanner leaves more, it is quicker to read every statement alone."""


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
        self._bulk: Bulk | None = None

    def run(self, run: nodes.FlatRun, source: Source) -> None:
        if self._evaluator.scope.kind == "file":
            try:
                self._builder.reserve(self._definitions.size_of_long_run(source.code, run.start, run.end))
            except Refusal as refusal:
                raise source.placed(refusal, run.start) from None
            # Inside a block or an include, the operations must be in the builder, to be changed there.
            if not self._builder.is_elsewhere and _is_long_and_unitary(source.code, run.start, run.end):
                self._run_in_bulk(source, run.start, run.end, run.line)
                return
        self._run_each(source, run.start, run.end, run.line)

    def finish(self) -> None:
        """Gives the circuit the gates that were read in bulk too."""
        if self._bulk:
            circuit = self._builder.circuit
            circuit.operations, circuit.lines = self._bulk.merged()
            self._bulk = None

    def _run_in_bulk(self, source: Source, start: int, end: int, line: int) -> None:
        """Stretches start short, while the memo learns the heads and the operands one by one."""
        from sopverify.read.qasm.bulk import Bulk

        bulk = self._bulk = self._bulk or Bulk(self._builder)
        code, length, pause = source.code, _CHUNK, _CHUNK
        while start < end and not self._flow.has_surely_jumped():
            stop, memo = _after_statement(code, start + length, end), self._usable_memo()
            scan = bulk.scanner(memo).scan(code, start, stop, line) if memo.heads else None
            if scan and self._is_worth_taking(scan):
                start, line = self._take(bulk, scan, source, memo) or (stop, int(scan.lines[-1]))
                length, pause = min(2 * length, _STRETCH), _CHUNK
            else:
                stop = _after_statement(code, start + pause, end)
                self._run_each(source, start, stop, line)
                start, line = stop, line + code.count("\n", start, stop)
                length, pause = _CHUNK, pause + pause // 4

    def _is_worth_taking(self, scan: Scan) -> bool:
        total = self._builder.set_aside + len(self._builder.operations) + len(scan.lines)
        return _TAKEN_PER_OTHER * len(scan.others) < len(scan.lines) and total <= limits.OPERATIONS.most

    def _take(self, bulk: Bulk, scan: Scan, source: Source, memo: Memo) -> tuple[int, int] | None:
        """Adds the statements in order. If one changes what the rest mean, returns where those start."""
        operations = self._builder.operations
        counts = [len(operations)]
        for index, start, stop, line in scan.others:
            self._run_each(source, start, stop, line)
            counts.append(len(operations))
            if self._usable_memo() is not memo:
                bulk.keep(scan, index + 1, counts)
                return stop, int(scan.lines[index])
        bulk.keep(scan, len(scan.lines), counts)
        return None

    def _run_each(self, source: Source, start: int, end: int, line: int) -> None:
        builder = self._builder
        add_operation, add_line = builder.operations.append, builder.lines.append
        offset, text = start, ""
        memo = self._usable_memo()
        try:
            for offset, statements in _split(source.code, start, end):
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


def _is_long_and_unitary(code: str, start: int, end: int) -> bool:
    """As far as samples show. A circuit that measures all along is rewritten object by object anyway."""
    if end - start < _LONG_RUN:
        return False
    # Resets at the start and measurements at the end do no harm.
    eighth = (end - start) // 8
    places = range(start + eighth, end - eighth, 1 + eighth // 10)
    sample = "".join(code[place : place + _LONG_RUN // 256] for place in places)
    return "measure" not in sample and "reset" not in sample


def _after_statement(code: str, offset: int, end: int) -> int:
    """Where the statement at `offset` ends, or the run if that is sooner."""
    return code.index(";", min(offset, end - 1)) + 1


def _split(code: str, start: int, end: int) -> Iterator[tuple[int, list[str]]]:
    """The statements of a run without their semicolons, a chunk at a time, each chunk with its offset."""
    while start < end:
        stop = _after_statement(code, start + _CHUNK, end) - 1
        yield start, code[start:stop].split(";")
        start = stop + 1

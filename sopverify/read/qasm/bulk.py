"""Reads thousands of plain gate calls at once, into columns.

It evaluates nothing. It cuts statements as `plain` does, and takes one only if the memo already holds the
meaning of its head and of each operand, and each angle is there too or is a decimal. Such a statement has
no effect but its gate, and no fault but a repeated qubit, which is checked. The caller reads the others.
"""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from sopverify.circuit.columns import NOTHING, Indices, Packer, Places, Rows
from sopverify.circuit.model import Operation
from sopverify.circuit.sequences import MOST_PACKED_QUBITS, are_worth_packing
from sopverify.read.builder import Builder
from sopverify.read.composites import BuiltIn
from sopverify.read.qasm.memo import Memo
from sopverify.read.qasm.plain import DECIMAL, cut_at_operands, decimal_angle
from sopverify.read.qasm.text_cache import UNKNOWN, Text, TextCache
from sopverify.structs import NamedTuple

_CLOSE, _COMMA, _SEMICOLON = b"),;"
_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_QUBIT_BITS = 32
"""The number for the first piece of a statement has its head above these bits, and any qubit in them."""


class Scan(NamedTuple):
    """The statements of a stretch of text. The rows of the others mean nothing."""

    rows: Rows
    lines: Indices
    """The line on which each statement ends."""
    others: list[tuple[int, int, int, int]]
    """For each statement that was not taken: its index, its start, its stop, and the line at its start."""


class Scanner:
    """Reads under the meanings of one memo."""

    def __init__(self, memo: Memo, packer: Packer) -> None:
        self.memo = memo
        self._packer = packer
        self._openings = TextCache(self._opening_numbers)
        self._qubits = TextCache(self._qubit_numbers)
        self._angles = TextCache(self._angle_numbers)
        self._is_decimal = cache(lambda text: bool(DECIMAL.fullmatch(text.decode())))
        self._head_numbers: dict[str, int] = {}
        self._heads = [(0, 0, 0, 0)]
        """Kind, angles, qubits and line ends. The first is for UNKNOWN, and fits no statement."""

    def scan(self, code: str, start: int, stop: int, line: int) -> Scan | None:
        """Of whole statements, which start on `line`."""
        stretch = code[start:stop]
        if not stretch.isascii() or "\0" in stretch:
            return None
        text = Text(stretch)
        characters = text.characters
        is_mark = (characters == _SEMICOLON) | (characters == _COMMA) | (characters | 1 == _CLOSE)
        # Piece k lies between cuts k and k + 1, and ends with a comma, a semicolon or either parenthesis.
        cuts = np.concatenate(([0], np.flatnonzero(is_mark) + 1))
        marks = characters.take(cuts[1:] - 1)
        bounds = np.concatenate(([0], np.flatnonzero(marks == _SEMICOLON) + 1))
        firsts = bounds[:-1]

        openings = self._openings.look_up(text, cuts.take(firsts), cuts[1:].take(firsts))
        heads = (openings >> _QUBIT_BITS) + 1
        kind, angle_counts, qubit_counts, line_ends = (
            column.take(heads) for column in np.array(self._heads, np.int32).T
        )
        # Without angles, the first operand is in the piece of the head.
        leading = angle_counts + (angle_counts > 0)
        is_taken = np.diff(bounds) == leading + qubit_counts

        def pieces(cache: TextCache, rows: Indices, numbers: Indices, is_last_angle: object) -> Indices:
            found = cache.look_up(text, cuts.take(numbers), cuts[1:].take(numbers) - 1)
            mark = marks.take(numbers)
            fits = np.where(is_last_angle, mark == _CLOSE, (mark == _COMMA) | (mark == _SEMICOLON))  # type: ignore[call-overload]
            is_taken[rows[(found == UNKNOWN) | ~fits]] = False
            return found

        angles = np.full((len(firsts), angle_counts.max()), NOTHING, np.int32)
        for k in range(angles.shape[1]):
            rows = np.flatnonzero(is_taken & (angle_counts > k))
            angles[rows, k] = pieces(self._angles, rows, firsts[rows] + 1 + k, angle_counts[rows] == k + 1)
        qubits = np.full((len(firsts), max(2, qubit_counts.max())), NOTHING, np.int32)
        qubits[:, 0] = openings & (1 << _QUBIT_BITS) - 1
        for k in range(qubits.shape[1]):
            rows = np.flatnonzero(is_taken & (qubit_counts > k if k else angle_counts > 0))
            if len(rows):
                qubits[rows, k] = found = pieces(self._qubits, rows, firsts[rows] + leading[rows] + k, False)
                for earlier in range(k):
                    is_taken[rows[qubits[rows, earlier] == found]] = False

        others = np.flatnonzero(~is_taken)
        starts, stops = ((cuts[bounds[others + k]] + start).tolist() for k in (0, 1))
        line_ends[others] = [code.count("\n", *span) for span in zip(starts, stops, strict=True)]
        lines = np.cumsum(line_ends, dtype=np.intc) + np.intc(line)
        first_lines = (lines[others] - line_ends[others]).tolist()
        spans = list(zip(others.tolist(), starts, stops, first_lines, strict=True))
        return Scan(Rows(kind, qubits, angles), lines, spans)

    def _opening_numbers(self, texts: NDArray[np.bytes_]) -> list[int]:
        return [self._opening_number(text.decode()) for text in texts.tolist()]

    def _opening_number(self, piece: str) -> int:
        """Of `rz(`, or of `cx q[0],` or `h q[0];`."""
        has_angles = piece.endswith("(")
        head, operand = (piece[:-1], "") if has_angles else cut_at_operands(piece[:-1])
        gate, qubit = self.memo.heads.get(head), 0 if has_angles else self.memo.qubits.get(operand)
        if type(gate) is not BuiltIn or not gate.plain or qubit is None or piece.endswith(")"):
            return UNKNOWN
        if has_angles != bool(gate.angle_count) or not 0 < gate.qubit_count <= MOST_PACKED_QUBITS:
            return UNKNOWN
        if head not in self._head_numbers:
            kind = Operation(gate.plain.name, tuple(range(gate.qubit_count)), (), gate.plain.controls)
            self._head_numbers[head] = len(self._heads) - 1
            self._heads.append(
                (self._packer.kind_number(kind), gate.angle_count, gate.qubit_count, head.count("\n"))
            )
        return self._head_numbers[head] << _QUBIT_BITS | qubit

    def _qubit_numbers(self, texts: NDArray[np.bytes_]) -> list[int]:
        return [self.memo.qubits.get(text.decode(), UNKNOWN) for text in texts.tolist()]

    def _angle_numbers(self, texts: NDArray[np.bytes_]) -> Indices:
        # The pattern treats all digits alike, so it is tried once for each shape.
        shapes = np.frombuffer(texts.tobytes().translate(_AS_ZEROS), texts.dtype).tolist()
        is_decimal = np.fromiter(map(self._is_decimal, shapes), bool, len(shapes))
        numbers = np.full(len(texts), UNKNOWN)
        numbers[is_decimal] = self._packer.decimal_numbers(texts[is_decimal])
        for index in np.flatnonzero(~is_decimal).tolist():
            if (angle := self.memo.angles.get(texts[index].decode())) is not None:
                numbers[index] = self._packer.angle_number(angle)
        return numbers


class Bulk:
    """The gates that were read at once. They wait beside the builder's operations until the file ends."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._packer = Packer(meaning=decimal_angle)
        self._scanner: Scanner | None = None
        self._rows: list[Rows] = []
        self._lines: list[Indices] = []
        self._places: list[Places] = []
        """Where the gates of each scan stand among all the operations."""

    def scanner(self, memo: Memo) -> Scanner:
        if self._scanner is None or self._scanner.memo is not memo:
            self._scanner = Scanner(memo, self._packer)
        return self._scanner

    def keep(self, scan: Scan, stop: int, listed_counts: Sequence[int]) -> None:
        """Keeps the gates among the statements before `stop`.

        The builder had so many operations at the start of the scan, and after each of the other statements.
        """
        others = [other[0] for other in scan.others[: len(listed_counts) - 1]]
        before, count = self._builder.set_aside, stop - len(others)
        self._builder.set_aside += count
        columns = [*scan.rows, scan.lines]
        places: Places = slice(before + listed_counts[0], before + listed_counts[0] + count)
        if others:
            columns = [np.delete(column[:stop], others, axis=0) for column in columns]
            between = np.diff([-1, *others, stop]) - 1
            places = (np.arange(before, before + count) + np.repeat(listed_counts, between)).astype(np.int32)
        self._rows.append(Rows(*map(_narrowed, columns[:3])))
        self._lines.append(columns[3])
        self._places.append(places)

    def merged(self) -> tuple[Sequence[Operation], Sequence[int]]:
        """All the operations of the file, and their lines."""
        listed, count = self._builder.operations, self._builder.set_aside
        if not count:
            return listed, self._builder.lines
        self._scanner = None
        lines = array("i", [0]) * (count + len(listed))
        all_lines, is_listed = np.frombuffer(lines, np.intc), np.ones(len(lines), bool)
        for places in reversed(self._places):
            all_lines[places], is_listed[places] = self._lines.pop(), False
        all_lines[is_listed] = self._builder.lines
        if are_worth_packing(listed, count):
            parts = [*self._rows, self._packer.rows_of(listed)]
            return self._packer.columns(parts, [*self._places, np.flatnonzero(is_listed)]), lines
        operations = np.empty(len(lines), object)
        operations[is_listed] = np.fromiter(listed, object)
        operations[~is_listed] = np.fromiter(self._packer.columns(self._rows), object)
        return operations.tolist(), lines.tolist()


def _narrowed(numbers: Indices) -> Indices:
    """The same numbers in less memory, since they are still there when the whole columns are made."""
    return numbers.astype(np.min_scalar_type(-1 - int(numbers.max(initial=0))))

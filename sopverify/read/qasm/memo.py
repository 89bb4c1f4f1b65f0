"""The remembered meanings of pieces of text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from sopverify.circuit.angle import Angle
from sopverify.circuit.logic import Logic
from sopverify.circuit.model import Operation
from sopverify.read.composites import BuiltIn
from sopverify.read.qasm.definitions import DefinedGate

Known: TypeAlias = tuple[int, Operation | None, Sequence[Operation]]
"""A statement: the line ends before it; then its one operation, or else None and all of them."""

_MOST_ENTRIES = 1 << 17


def known_as(line_ends: int, operations: Sequence[Operation]) -> Known:
    return (line_ends, operations[0], ()) if len(operations) == 1 else (line_ends, None, operations)


class Memo:
    """It holds only what depends on no variable, and serves scopes in which globals mean the same."""

    def __init__(self) -> None:
        self.statements: dict[str, Known] = {}
        self.heads: dict[str, DefinedGate | BuiltIn] = {}
        """The text before the angles or operands of a call."""
        self.rotations: dict[str, tuple[int, int, str, tuple[int, ...]]] = {}
        """For heads that name a table gate of one angle: line ends, number of qubits, name and controls."""
        self.openings: dict[str, tuple[int, tuple[int, ...], str, tuple[int, ...]]] = {}
        """For calls of a table gate up to their last comma: line ends, qubits so far, name and controls."""
        self.operands: dict[str, tuple[int, ...]] = {}
        self.qubits: dict[str, int] = {}
        self.bits: dict[str, int] = {}
        self.angles: dict[str, Angle] = {}
        self.conditions: dict[str, Logic] = {}

    def trim(self) -> None:
        """Keeps a file with few repeats from filling memory."""
        for table in (self.statements, self.openings, self.operands, self.bits, self.angles):
            if len(table) > _MOST_ENTRIES:
                table.clear()

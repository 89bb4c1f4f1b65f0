"""Writes Clifford gates that are held in columns as text for Stim."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sopverify.circuit.columns import Columns
from sopverify.circuit.model import Operation
from sopverify.lower.program import Kind, kind_of

Instruction = tuple[str, tuple[int, ...]]
"""A gate of Stim's, and the one or two operands that it is for."""

_AFTER_SHORT_NAME = np.uint64(256**3)
"""Moves a label past `\\nCX` or `\\nCZ`."""


class ColumnText:
    """An instruction is two words, `\\nCX 1234` and ` 5678`, or `\\nS_DAG` and ` 5678`, filled with zeros."""

    def __init__(
        self, instructions: Callable[[Kind], Sequence[Instruction]], labels: Mapping[int, str]
    ) -> None:
        """A label has up to four digits."""
        self._instructions = instructions
        self._labels = np.zeros(max(labels) + 1, np.uint64)
        self._labels[list(labels)] = [_word(f" {label}") for label in labels.values()]

    def __call__(self, operations: Sequence[Operation]) -> str:
        gates = Columns.of(operations)
        examples, classes = gates.classes()
        forms = list(map(self._instructions, map(kind_of, examples)))
        table = [instruction for form in forms for instruction in form]
        names = np.array([_word(f"\n{name}") for name, _ in table], np.uint64)
        firsts, lasts = (np.array([places[k] for _, places in table], np.intp) for k in (0, -1))
        lengths = np.array(list(map(len, forms)), np.intp)

        # For each instruction to write: its entry in the table, and where the qubits of its gate start.
        entries, starts = classes, np.arange(0, gates.qubits.size, gates.qubits.shape[1])
        if (lengths != 1).any():
            counts = lengths.take(classes)
            shifts = np.cumsum(lengths).take(classes) - np.cumsum(counts)
            entries, starts = shifts.repeat(counts) + np.arange(counts.sum()), starts.repeat(counts)
        qubits = gates.qubits.ravel()
        first, last = (self._labels.take(qubits.take(starts + at.take(entries))) for at in (firsts, lasts))

        # Stim reads more targets of the gate before faster than a new line.
        heads = names.take(entries)
        heads[1:] *= heads[1:] != heads[:-1]
        words = np.empty((len(entries), 2), "<u8")
        words[:, 0] = heads | first * ((firsts != lasts) * _AFTER_SHORT_NAME).take(entries)
        words[:, 1] = last
        return words.tobytes().translate(None, b"\0").decode()


def _word(text: str) -> int:
    return int.from_bytes(text.encode(), "little")

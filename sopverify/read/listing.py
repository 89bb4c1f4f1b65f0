"""What the readers of lines have in common: errors that name the line, and checks of operands."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from sopverify.errors import InputError
from sopverify.read.builder import Builder, room_to_build
from sopverify.read.refusal import Refusal, counted, suggestion

CUT_OFF = "It may have been cut off. Check the step that wrote it."

_LONGEST_CAUSE = 300
_MOST_DIGITS = 18


@contextmanager
def building(name: str, lines: list[str]) -> Iterator[Builder]:
    """A builder for the circuit whose source is `lines`, which may still grow.

    A Refusal becomes an InputError at the builder's line.
    """
    builder = Builder(name)
    try:
        with room_to_build():
            yield builder
    except Refusal as refusal:
        shown = lines[builder.line - 1] if builder.line else ""
        found = refusal.word and re.search(rf"(?<!\w){re.escape(refusal.word[:100])}(?!\w)", shown)
        column = found.start() + 1 if found else len(shown) - len(shown.lstrip()) + bool(shown)
        cause = refusal.cause[:_LONGEST_CAUSE]
        raise InputError(cause, refusal.remedy, name, builder.line, column, shown) from None
    builder.circuit.source, builder.line = "\n".join(lines), 0
    if not builder.circuit.qubit_count:
        raise InputError("the circuit has no qubits", CUT_OFF, name)
    if not builder.operations:
        builder.warn("the circuit has no operations; if it should have, the file was cut off")


def statements(lines: Sequence[str], builder: Builder) -> Iterator[str]:
    """Each line that holds more than a `#` comment, without it. The builder's line follows."""
    for number, line in enumerate(lines, 1):
        if code := line.partition("#")[0].strip():
            builder.line = number
            yield code


def whole_number(word: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) <= _MOST_DIGITS):
        raise Refusal(f"'{word}' is not a whole number of up to {_MOST_DIGITS} digits", "Correct it.", word)
    return int(word)


def declare_qubits(names: Sequence[str], builder: Builder) -> dict[str, int]:
    """Gives each name a register of one qubit, so that options can name it."""
    numbers: dict[str, int] = {}
    for name in names:
        if name in numbers or "\ufffd" in name:
            fault = "is declared twice" if name in numbers else "is not valid UTF-8"
            raise Refusal(f"the name '{name}' {fault}", "Give each qubit a name of its own.", name)
        numbers[name] = builder.qubit_register(name, 1).start
    return numbers


def qubits_named(names: Sequence[str], numbers: Mapping[str, int]) -> tuple[int, ...]:
    for name in names:
        if name not in numbers:
            raise Refusal(f"unknown qubit '{name}'", suggestion(name, numbers, "Declare it first."), name)
    return distinct([numbers[name] for name in names])


def distinct(qubits: Sequence[int]) -> tuple[int, ...]:
    if len(set(qubits)) < len(qubits):
        raise Refusal("this names one qubit twice", "Give each operand a qubit of its own.")
    return tuple(qubits)


def require_count(name: str, given: int, expected: int) -> None:
    if given != expected:
        raise Refusal(f"'{name}' takes {counted(expected, 'operand')}, not {given}", "Correct them.", name)

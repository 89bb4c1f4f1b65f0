"""Reads RevLib's `.real` files."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sopverify.circuit.gates import gate
from sopverify.circuit.model import Circuit, Operation
from sopverify.read import listing
from sopverify.read.builder import Builder
from sopverify.read.refusal import Refusal, suggestion

_GATES = {
    "t": [("x", 1, 0)],
    "f": [("swap", 2, 0)],
    "v": [("sx", 1, 0)],
    "v+": [("sxdg", 1, 0)],
    "p": [("x", 1, 0), ("x", 1, 1)],
    "pi": [("x", 1, 1), ("x", 1, 0)],
}
"""The steps of each gate: a gate, its number of targets, and how many operands at the end it leaves out.

The operands before the targets are controls.
"""
_CALL = re.compile(r"(t|f|v\+?|pi?)([0-9]*)")
_LABELS = (".version", ".inputbus", ".outputbus", ".state")
"""Headers that say how to think of the lines, and change no gate."""
_HEADERS = (".numvars", ".variables", ".inputs", ".outputs", ".constants", ".garbage", ".define", ".begin")


def read_real(text: str, name: str) -> Circuit:
    lines = text.split("\n")
    with listing.building(name, lines) as builder:
        statements = listing.statements(lines, builder)
        qubits = _Header(builder).read(statements)
        known: dict[str, list[Operation]] = {}
        for code in statements:
            if code.lower() == ".end":
                break
            if code not in known:
                known[code] = _gate(*code.split(), qubits=qubits)
            builder.extend(known[code])
        else:
            raise Refusal("the file ends before .end", listing.CUT_OFF)
        if next(statements, None):
            raise Refusal("this comes after .end", "Move it before .end, or remove it.")
    return builder.circuit


class _Header:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._qubits: dict[str, int] = {}
        self._given: dict[str, list[str]] = {}

    def read(self, statements: Iterator[str]) -> dict[str, int]:
        """Reads up to `.begin`, and gives the qubit of each variable."""
        for code in statements:
            word, *values = code.split()
            key = word.lower()
            if key == ".begin" and not values:
                self._check_whole()
                return self._qubits
            if key == ".define":
                self._builder.warn("a .define block is ignored: each gate has its standard meaning")
                if not any(inner.lower() == ".enddefine" for inner in statements):
                    break
            elif key not in _LABELS:
                self._line(word, values)
        raise Refusal("the file ends before .begin", listing.CUT_OFF)

    def _line(self, word: str, values: list[str]) -> None:
        builder, key = self._builder, word.lower()
        if key not in _HEADERS[:-1]:
            remedy = "Flatten the modules." if key == ".module" else "Gates come after a line '.begin'."
            raise Refusal(f"unknown header '{word}'", suggestion(word, _HEADERS, remedy), word)
        if key in self._given:
            raise Refusal(f"'{word}' is given twice", "Remove one of them.", word)
        self._given[key] = values
        if key == ".variables":
            self._qubits = listing.declare_qubits(values, builder)
        elif key == ".constants":
            marks = self._marks(word, values, "-01")
            builder.circuit.zero_qubits = frozenset(q for q, mark in enumerate(marks) if mark != "-")
            builder.extend([gate("x", qubit) for qubit, mark in enumerate(marks) if mark == "1"])
        elif key == ".garbage":
            marks = self._marks(word, values, "-1")
            builder.circuit.garbage_qubits = frozenset(q for q, mark in enumerate(marks) if mark == "1")

    def _marks(self, word: str, values: list[str], allowed: str) -> str:
        marks = "".join(values)
        if len(marks) != len(self._qubits) or not set(marks) <= set(allowed):
            raise Refusal(
                f"expected one of {' '.join(allowed)} for each of the {len(self._qubits)} variables",
                "Correct this line, which comes after .variables.",
                word,
            )
        return marks

    def _check_whole(self) -> None:
        count = len(self._qubits)
        if not count:
            raise Refusal("no variables are declared", "List them first, as in '.variables a b c'.")
        if listing.whole_number(" ".join(self._given.get(".numvars", [str(count)]))) != count:
            raise Refusal(f".numvars does not count the {count} variables", "Correct one of the two lines.")
        circuit = self._builder.circuit
        inputs, outputs = (self._given.get(key, []) for key in (".inputs", ".outputs"))
        starts = {label: qubit for qubit, label in enumerate(inputs) if qubit not in circuit.zero_qubits}
        kept = [(qubit, label) for qubit, label in enumerate(outputs) if qubit not in circuit.garbage_qubits]
        if any(label in starts and inputs[qubit : qubit + 1] != [label] for qubit, label in kept):
            self._builder.warn(
                ".outputs has the label of an input on another line; lines are matched by position, "
                "so give --layout if that means a permutation"
            )


def _gate(word: str, *words: str, qubits: dict[str, int]) -> list[Operation]:
    if not (call := _CALL.fullmatch(word.lower())):
        raise Refusal(
            f"unknown gate '{word}'", "The gates are t, f, p, pi, v and v+, as in 't3 a b c'.", word
        )
    steps = _GATES[call[1]]
    states = tuple(int(name in qubits or not name.startswith("-")) for name in words)
    operands = listing.qubits_named([n if s else n[1:] for n, s in zip(words, states, strict=True)], qubits)
    targets = max(count + left_out for _, count, left_out in steps)
    if call[2]:
        listing.require_count(word, len(operands), listing.whole_number(call[2]))
    listing.require_count(word, len(operands), 3 if len(steps) > 1 else max(targets, len(operands)))
    if not all(states[-targets:]):
        raise Refusal("only a control can be negated", "Remove the minus sign.")
    ends = [(name, count, len(operands) - left_out) for name, count, left_out in steps]
    return [Operation(name, operands[:end], (), states[: end - count]) for name, count, end in ends]

"""Reads `.qc` files, as Feynman, T-par, QCViewer and PyZX write them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import GATES, gate
from sopverify.circuit.model import Circuit, Operation
from sopverify.read import limits, listing, modifiers, paulis, repeats
from sopverify.read.builder import Builder
from sopverify.read.doubles import real_of
from sopverify.read.refusal import Refusal, suggestion
from sopverify.structs import NamedTuple

_ANY = -1
_GATES = {
    **{name: (name, 0) for name in ("h", "y", "s", "t", "swap")},
    "p": ("s", 0),
    "s*": ("sdg", 0),
    "p*": ("sdg", 0),
    "t*": ("tdg", 0),
    "cnot": ("x", 1),
    "cz": ("z", 1),
    "ccz": ("z", 2),
    "x": ("x", _ANY),
    "not": ("x", _ANY),
    "tof": ("x", _ANY),
    "z": ("z", _ANY),
    "zd": ("z", _ANY),
}
"""The gate that each name means, and its number of controls."""
_ROTATIONS = {"rz": "Z", "rx": "X"}
_HEADERS = (".v", ".i", ".o", ".c", ".ol", ".ov")

_BEGIN = re.compile(r"BEGIN(?:\s+([^\s(]+))?\s*(?:\(([^()]*)\))?", re.IGNORECASE)
_END = re.compile(r"END(?:\s+\S+)?", re.IGNORECASE)
_CALL = re.compile(r"([^\s(^]+)(?:\(([^()]*)\))?(?:\^(\S+))?(?:\s+(.*))?")
_DYADIC = re.compile(r"([-+]?)([0-9]*)\*?pi(?:/2\^([0-9]+)|/([1-9][0-9]*))?")
_DECIMAL = re.compile(r"[-+]?[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]+)?")


class _Subcircuit(NamedTuple):
    """Gates on the file's qubits, and on parameters that are numbered after those."""

    parameter_count: int
    operations: list[Operation]


def read_qc(text: str, name: str) -> Circuit:
    lines = text.split("\n")
    with listing.building(name, lines) as builder:
        parts = (part.strip() for code in listing.statements(lines, builder) for part in code.split(";"))
        _Reader(builder).read(filter(None, parts))
    return builder.circuit


def _words(text: str | None) -> list[str]:
    return (text or "").replace(",", " ").split()


class _Reader:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._qubits: dict[str, int] = {}
        self._headers: set[str] = set()
        self._subcircuits: dict[str, _Subcircuit] = {}
        self._defined_size = 0

    def read(self, statements: Iterator[str]) -> None:
        has_main = False
        for code in statements:
            if code[0] == "." and not has_main and not self._subcircuits:
                self._header(*_words(code))
            elif not (begin := _BEGIN.fullmatch(code)):
                raise Refusal("expected BEGIN", "Write the .v line, then the gates between BEGIN and END.")
            elif not self._qubits:
                raise Refusal("no qubits are declared", "List them first, as in '.v a b c'.")
            elif begin[1] not in (None, "main"):
                self._define(begin[1], _words(begin[2]), statements)
            elif has_main or _words(begin[2]):
                raise Refusal("a file has one main circuit, without parameters", "Give this one a name.")
            else:
                has_main = True
                self._body(self._qubits, statements)
        if not has_main:
            raise Refusal("the file ends before the BEGIN of its main circuit", listing.CUT_OFF)

    def _header(self, word: str, *names: str) -> None:
        builder, key = self._builder, word.lower()
        if key not in _HEADERS:
            raise Refusal(f"unknown header '{word}'", f"The headers are {', '.join(_HEADERS)}.", word)
        if key in self._headers:
            raise Refusal(f"'{word}' is given twice", "Join the two lines.", word)
        self._headers.add(key)
        if key == ".v":
            self._qubits = listing.declare_qubits(names, builder)
        elif key == ".i":
            zeros = frozenset(self._qubits.values()).difference(listing.qubits_named(names, self._qubits))
            builder.circuit.zero_qubits = zeros
            if zeros:
                builder.warn("qubits that .i leaves out start in |0>, as in Feynman; PyZX takes any input")
        elif key == ".o":
            outputs = listing.qubits_named(names, self._qubits)
            if len(outputs) < len(self._qubits):
                builder.warn("qubits that .o leaves out are compared too; to discard them, give --garbage")
            if list(outputs) != sorted(outputs):
                builder.warn("the order of .o is not read as a permutation; if it is one, give --layout")
        elif key == ".c":
            constants = sorted(builder.circuit.zero_qubits)
            if len(names) != len(constants) or not set(names) <= {"0", "1"}:
                raise Refusal("expected 0 or 1 for each qubit that .i leaves out", "Correct .i or .c.", word)
            builder.extend([gate("x", q) for q, value in zip(constants, names, strict=True) if value == "1"])

    def _define(self, name: str, parameters: list[str], statements: Iterator[str]) -> None:
        if name in self._subcircuits or len(set(parameters)) < len(parameters):
            raise Refusal(f"'{name}', or a parameter of it, is defined twice", "Rename one of them.", name)
        start = len(self._builder.operations)
        self._body(self._qubits | {p: len(self._qubits) + k for k, p in enumerate(parameters)}, statements)
        self._subcircuits[name] = _Subcircuit(len(parameters), self._builder.take_from(start))
        self._defined_size += len(self._subcircuits[name].operations)
        limits.OPERATIONS.check(self._defined_size)

    def _body(self, qubits: dict[str, int], statements: Iterator[str]) -> None:
        known: dict[str, list[Operation]] = {}
        for code in statements:
            if code not in known:
                if _END.fullmatch(code):
                    return
                known[code] = self._call(code, qubits)
            self._builder.extend(known[code])
        raise Refusal("the file ends before END", listing.CUT_OFF)

    def _call(self, code: str, qubits: dict[str, int]) -> list[Operation]:
        if not (call := _CALL.fullmatch(code)):
            raise Refusal("this is not a gate", "Write its name, then its qubits, as in 'tof a b c'.")
        name, angle, power, words = call[1], call[2], call[3], _words(call[4])
        states = [int(word in qubits or not word.endswith("'")) for word in words]
        names = [word if state else word[:-1] for word, state in zip(words, states, strict=True)]
        operands = listing.qubits_named(names, qubits)
        if angle is None and name not in self._subcircuits:
            operations = [self._gate(name, operands, states)]
        elif not all(states):
            raise _misplaced_negation()
        elif angle is None:
            operations = self._expanded(name, operands)
        elif name.lower() in _ROTATIONS:
            listing.require_count(name, len(operands), 1)
            operations = paulis.phased(_ROTATIONS[name.lower()], operands, _angle(angle.strip()))
        else:
            raise Refusal(f"unknown rotation '{name}'", "Write it with Rz and Rx.", name)
        repetitions = listing.whole_number(power) if power else 1
        self._builder.reserve(len(operations) * repetitions)
        return operations * repetitions

    def _gate(self, name: str, operands: tuple[int, ...], states: Sequence[int]) -> Operation:
        if sized := re.fullmatch(r"[tT]([1-9][0-9]{0,6})", name):
            base, controls = "x", int(sized[1]) - 1
        elif name.lower() in _GATES:
            base, controls = _GATES[name.lower()]
        else:
            remedy = suggestion(name, [*_GATES, *self._subcircuits], "Define a subcircuit before its use.")
            raise Refusal(f"unknown gate '{name}'", remedy, name)
        controls = max(0, len(operands) - 1) if controls == _ANY else controls
        listing.require_count(name, len(operands), controls + GATES[base].qubit_count)
        if not all(states[controls:]):
            raise _misplaced_negation()
        return Operation(base, operands, (), tuple(states[:controls]))

    def _expanded(self, name: str, operands: tuple[int, ...]) -> list[Operation]:
        count, body = self._subcircuits[name]
        listing.require_count(name, len(operands), count)
        operations = modifiers.placed(body, [*range(len(self._qubits)), *operands])
        for operation in repeats.distinct(operations):
            listing.distinct(operation.qubits)
        return operations


def _misplaced_negation() -> Refusal:
    return Refusal("only a control can be negated", "Remove the apostrophe.")


def _angle(text: str) -> Angle:
    if _DECIMAL.fullmatch(text):
        return real_of(float(text))
    if not (dyadic := _DYADIC.fullmatch(text)):
        raise Refusal(f"cannot read the angle '{text}'", "Write radians, as in 0.25 or 3pi/2^4.", text)
    sign, numerator, power, denominator = dyadic.groups()
    limits.NUMBER_BITS.check(exponent := listing.whole_number(power or "0"))
    ratio = Fraction(listing.whole_number(numerator or "1"), listing.whole_number(denominator or "1"))
    return PI * (-ratio if sign == "-" else ratio) / (1 << exponent)

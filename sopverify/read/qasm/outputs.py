"""What a program hands back: its `output` variables if it declares any, and else all its global bits."""

from __future__ import annotations

import re
from collections.abc import Sequence

from sopverify.circuit.logic import FALSE, Logic
from sopverify.read import dialects
from sopverify.read.builder import Builder
from sopverify.read.classical import values
from sopverify.read.classical.flow import Variable
from sopverify.read.classical.values import Type, Value
from sopverify.read.refusal import Refusal


class Outputs:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._names: set[str] = set()
        self._variables: list[tuple[str, Variable, Sequence[int], int]] = []

    def add_register(self, name: str) -> None:
        self._names.add(name)

    def add_variable(self, name: str, variable: Variable) -> None:
        """Gives it a register of its name, lowest bit first, which is written when the program ends."""
        declared = variable.type
        if declared.kind not in ("bool", "bit", "int", "uint") and not (
            declared.kind == "angle" and declared.width
        ):
            remedy = f"Declare '{name}' as bits, a bool, an integer or an angle with a width."
            raise Refusal(f"an output of the type {declared.kind} has no bits to compare", remedy, name)
        count = len(list(values.flattened(variable.value)))
        self._names.add(name)
        bits = self._builder.bit_register(name, count * _width(declared))
        if declared.kind in ("int", "angle"):
            self._builder.circuit.output_types[name] = f"{declared.kind}[{_width(declared)}]"
        self._variables.append((name, variable, bits, self._builder.line))

    def finish(self) -> None:
        builder = self._builder
        for name, variable, bits, line in self._variables:
            builder.line = line
            content = [
                bit for part in values.flattened(variable.value) for bit in _bits(name, part, variable.type)
            ]
            written = [(bit, value) for bit, value in zip(bits, content, strict=True) if value is not FALSE]
            builder.assign([bit for bit, _ in written], [value for _, value in written])
        builder.circuit.discarded_registers = frozenset(
            register.name for register in builder.circuit.bit_registers if not self._is_output(register.name)
        )

    def _is_output(self, name: str) -> bool:
        return name in self._names if self._names else not re.fullmatch(dialects.SCRATCH, name)


def _width(declared: Type) -> int:
    if declared.width is not None:
        return declared.width
    return values.UNSIZED_WIDTH if declared.kind in ("int", "uint") else 1


def _bits(name: str, value: Value, declared: Type) -> tuple[Logic, ...]:
    word = values.as_word(value)
    if declared.width is None and len(word.bits) > values.UNSIZED_WIDTH + (declared.kind == "uint"):
        raise Refusal(
            f"the output '{name}' may not fit in {values.UNSIZED_WIDTH} bits", "Give it a width.", name
        )
    return word.resized(_width(declared))

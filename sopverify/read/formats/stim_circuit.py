"""Reads Stim's circuits. The blocks are read here, so that each instruction keeps its line."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import stim

from sopverify.budget import Budget
from sopverify.circuit import logic
from sopverify.circuit.logic import Logic
from sopverify.circuit.model import ASSIGN, Circuit, Operation
from sopverify.read import limits
from sopverify.read.builder import Builder
from sopverify.read.formats.stim_gates import Instruction, parsed
from sopverify.read.listing import CUT_OFF, building, whole_number
from sopverify.read.refusal import Refusal
from sopverify.structs import dataclass, field

_BRACE = re.compile(r"\s*(?:\}|REPEAT(?:\[[^\]]*\])?\s+([^\s{#]+)\s*\{)", re.IGNORECASE)
_MOST_TO_SIMULATE = 10**11
"""Of qubits² · measurements, which bounds the cost of a run of Stim's simulator."""
_MOST_SIMULATED_QUBITS = 5_000


@dataclass
class _Repeat:
    repetitions: int = 1
    items: list[tuple[int, Instruction | _Repeat]] = field(default_factory=list)
    """Each with its line."""
    sizes: Counter[str] = field(default_factory=Counter)
    """What one round adds up to."""


def from_object(circuit: Any, name: str, budget: Budget) -> Circuit:
    """Reads a `stim.Circuit`. Its text rounds only probabilities and coordinates."""
    text = str(circuit)
    budget.spend(len(text))
    return read_stim(text, name)


def read_stim(text: str, name: str) -> Circuit:
    lines = text.split("\n")
    with building(name, lines) as builder:
        known: dict[str, list[Instruction]] = {}
        whole = _parse(lines, known, builder)
        instructions = [instruction for found in known.values() for instruction in found]
        observables = 1 + max([-1, *(instruction.observable for instruction in instructions)])
        builder.circuit.qubit_count = max([0, *(instruction.width for instruction in instructions)])
        builder.line = 0
        sizes = {"rec": whole.sizes["rec"], "dets": whole.sizes["dets"], "obs": observables}
        for register, size in sizes.items():
            if size:
                builder.bit_register(register, size)
        _Unroller(builder, sizes["rec"], sizes["rec"] + sizes["dets"]).run(whole)
        builder.line = 0
        if (sizes["dets"] or observables) and _has_odd_parities(lines, builder.circuit, sizes["rec"]):
            builder.warn(
                "a detector or observable is 1 without noise; it is read as that parity, "
                "where Stim's samplers and its OpenQASM give the change from it"
            )
    return builder.circuit


def _parse(lines: list[str], known: dict[str, list[Instruction]], builder: Builder) -> _Repeat:
    open_blocks = [_Repeat()]
    for builder.line, line in enumerate(lines, 1):
        position = 0
        while brace := _BRACE.match(line, position):
            position = brace.end()
            if brace[1]:
                _open(open_blocks, whole_number(brace[1]), builder.line)
            else:
                _close(open_blocks)
        code = " ".join(line[position:].split())
        if code.upper().startswith("REPEAT"):
            raise Refusal("this is not the head of a block", "Write 'REPEAT 10 {' on one line.")
        if code not in known:
            known[code] = parsed(code) if code and code[0] != "#" else []
        for instruction in known[code]:
            limits.QUBITS.check(instruction.width)
            limits.BITS.check(instruction.observable)
            for warning in instruction.warnings:
                builder.warn(warning)
            open_blocks[-1].items.append((builder.line, instruction))
            sizes = open_blocks[-1].sizes
            sizes["rec"] += instruction.results
            sizes["dets"] += instruction.name == "DETECTOR"
            sizes["operations"] += len(instruction.operations) + len(instruction.parity)
            sizes["steps"] += 1
    if len(open_blocks) > 1:
        builder.line = open_blocks[-2].items[-1][0]
        raise Refusal("the file ends inside this block", CUT_OFF)
    builder.line = 0
    _check(open_blocks[0].sizes)
    return open_blocks[0]


def _open(open_blocks: list[_Repeat], repetitions: int, line: int) -> None:
    if not repetitions:
        raise Refusal("Stim does not repeat a block 0 times", "Remove the block.")
    limits.NESTING.check(len(open_blocks))
    block = _Repeat(repetitions, sizes=Counter(steps=1))
    open_blocks[-1].items.append((line, block))
    open_blocks.append(block)


def _close(open_blocks: list[_Repeat]) -> None:
    if len(open_blocks) == 1:
        raise Refusal("this brace closes no block", "Remove it.", "}")
    block = open_blocks.pop()
    open_blocks[-1].sizes.update({key: size * block.repetitions for key, size in block.sizes.items()})
    _check(open_blocks[-1].sizes)


def _check(sizes: Counter[str]) -> None:
    limits.STEPS.check(sizes["steps"])
    limits.OPERATIONS.check(sizes["operations"])
    limits.BITS.check(sizes["rec"] + sizes["dets"])


class _Unroller:
    def __init__(self, builder: Builder, first_detector: int, first_observable: int) -> None:
        self._builder = builder
        self._recorded = 0
        self._next_detector = first_detector
        self._first_observable = first_observable

    def run(self, block: _Repeat) -> None:
        for _ in range(block.repetitions):
            for self._builder.line, item in block.items:
                if isinstance(item, _Repeat):
                    self.run(item)
                else:
                    self._instruction(item)

    def _instruction(self, instruction: Instruction) -> None:
        builder, parity = self._builder, [self._earlier(offset) for offset in instruction.parity]
        if instruction.name == "DETECTOR":
            builder.add(Operation(ASSIGN, bit=self._next_detector, value=logic.parity_of(parity)))
            self._next_detector += 1
        elif instruction.observable >= 0:
            bit = self._first_observable + instruction.observable
            builder.add(Operation(ASSIGN, bit=bit, value=logic.parity_of([logic.bit(bit), *parity])))
        elif instruction.uses_record:
            builder.extend([self._on_record(operation) for operation in instruction.operations])
            self._recorded += instruction.results
        else:
            builder.extend(instruction.operations)

    def _on_record(self, operation: Operation) -> Operation:
        if operation.condition:
            return operation._replace(condition=self._earlier(operation.condition.bit))
        if operation.bit < 0:
            return operation
        bit = self._recorded + operation.bit
        flipped = logic.negation(logic.bit(bit)) if operation.name == ASSIGN else None
        return operation._replace(bit=bit, value=flipped)

    def _earlier(self, offset: int) -> Logic:
        if not 0 < -offset <= self._recorded:
            raise Refusal(
                f"rec[{offset}] is not one of the {self._recorded:,} results so far",
                "Count back from rec[-1], the latest.",
                f"rec[{offset}]",
            )
        return logic.bit(self._recorded + offset)


def _has_odd_parities(lines: list[str], circuit: Circuit, results: int) -> bool:
    """Whether the two meanings of a detector differ here, if Stim can tell at little cost."""
    if circuit.qubit_count > _MOST_SIMULATED_QUBITS or circuit.qubit_count**2 * results > _MOST_TO_SIMULATE:
        return False
    try:
        whole = stim.Circuit("".join(f"{' '.join(line.split())}\n" for line in lines))
        return any(signs.any() for signs in whole.reference_detector_and_observable_signs())
    except (ValueError, IndexError) as error:
        raise Refusal(f"Stim cannot run this circuit: {error}", "Correct it.") from None

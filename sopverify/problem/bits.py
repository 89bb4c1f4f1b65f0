"""Which classical bit of one circuit answers to which of the other."""

from __future__ import annotations

import re
from itertools import zip_longest

from sopverify.circuit.model import END_WHILE, MEASURE, WHILE, Circuit
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.problem.question import ZERO_PORT, Port, Remarks
from sopverify.problem.spellings import named_bits
from sopverify.problem.wire_lists import find_wires, quoted_option, without_side

_NUMBER = r"(?i)[0-9]{1,4000}|0b[01]+|0x[0-9a-f]+"


def match_bits(
    a: Circuit, b: Circuit, options: Options, remarks: Remarks | None = None
) -> list[tuple[Port, Port]]:
    """The pairs of observed bits."""
    remarks = remarks or Remarks()
    left_out = [set(selected) for selected in selected_bits(a, b, options)]
    for text in options.ignore_bits:
        for own, bits in zip(left_out, _find_bits(text, "--ignore-bits", a, b), strict=True):
            own.update(bits.values())
    named = _by_name(a, b)
    in_a, in_b = (
        {name: Port("bit", bit) for name, bit in bits.items() if bit not in own}
        for bits, own in zip(named, left_out, strict=True)
    )
    names_a, names_b = ({name for name, _ in ports} for ports in (in_a, in_b))
    by_position = list(zip_longest(in_a.values(), in_b.values(), fillvalue=ZERO_PORT))
    pairs = [(in_a.get(name, ZERO_PORT), in_b.get(name, ZERO_PORT)) for name in in_a | in_b]
    if names_a <= names_b or names_b <= names_a:
        if set(pairs) != set(by_position):
            remarks.notes.append("Bits are matched by register name and index.")
    else:
        pairs = by_position
        remarks.notes.append(
            "Bits are matched by position, since the files name their registers differently."
        )
        paired = set(pairs)
        if moved := [name for name in in_a if name in in_b and (in_a[name], in_b[name]) not in paired]:
            (name, index), extra = moved[0], sorted(names_b - names_a)
            remarks.warnings.append(
                f"Names and positions disagree: both files have the bit {name}[{index}], but in other places."
                f" To match bits by name, pass {quoted_option('--ignore-bits', 1, extra)}."
            )
        if len(named[0]) == len(named[1]) and len(in_a) != len(in_b):
            remarks.warnings.append(
                "The files have equally many bits, matched by position, but more are left out of one."
                " Give --ignore-bits or --postselect the other file's names for them too."
            )
    remarks.warnings += _warnings_on_types(a, b)
    if any(ZERO_PORT in pair for pair in pairs):
        remarks.notes.append("A bit that one file lacks counts as 0 there.")
    if options.ignore_bits:
        remarks.notes.append(f"The bits of {', '.join(options.ignore_bits)} are discarded.")
    for circuit in (a,) if a is b else (a, b):
        if scratch := [r.name for r in circuit.bit_registers if r.name in circuit.discarded_registers]:
            remarks.notes.append(f"These bits of {circuit.name} are no outputs: {', '.join(scratch)}.")
    return pairs


def _warnings_on_types(a: Circuit, b: Circuit) -> list[str]:
    """The sign bit of an integer, and the unit of an angle, depend on the width."""
    return [
        f"The output {name} is {written} in A and {b.output_types[name]} in B, so the same bits are"
        " other numbers. Only the bits are compared; declare both alike."
        for name, written in a.output_types.items()
        if b.output_types.get(name, written) != written
    ]


def _by_name(a: Circuit, b: Circuit) -> list[dict[tuple[str, int], int]]:
    return [
        {(name, index): bit for name, bits in side.items() for index, bit in bits.items()}
        for side in named_bits(a, b)
    ]


def _find_bits(text: str, option: str, a: Circuit, b: Circuit) -> list[dict[int, int]]:
    """For each side, its bit for each place in a list. An exporter's spelling of a name is that name."""
    found = [dict(enumerate(side.wires)) for side in find_wires(text, option, "classical", a, b)]
    if text == without_side(text) and not all(found):
        has, lacks = (0, 1) if found[0] else (1, 0)
        named = _by_name(a, b)
        twin = {bit: named[lacks][name] for name, bit in named[has].items() if name in named[lacks]}
        found[lacks] = {place: twin[bit] for place, bit in found[has].items() if bit in twin}
    return found


def selected_bits(a: Circuit, b: Circuit, options: Options) -> tuple[dict[int, int], dict[int, int]]:
    """For each side, the value that `--postselect` demands of some bits."""
    selected: tuple[dict[int, int], dict[int, int]] = ({}, {})
    for text in options.postselect:
        wires, _, digits = (part.strip() for part in text.rpartition("="))
        if not wires or not re.fullmatch(_NUMBER, digits):
            raise InputError(f"--postselect {text}: this is not WIRES=N", "Write m=0, 'm[2]=1' or m=0b101.")
        if len(digits) > 1 and digits.isdigit() and digits[0] == "0" and digits.strip("0"):
            raise InputError(f"--postselect {text}: N starts with 0", f"For binary, write 0b{digits}.")
        number = int(digits, 10 if digits.isdigit() else 0)
        lists = _find_bits(wires, "--postselect", a, b)
        for circuit, found, values in zip((a, b), lists, selected, strict=True):
            if found and number & ~sum(1 << place for place in found):
                raise InputError(
                    f"--postselect {text}: the chance is 0, as {circuit.name} has too few bits for N",
                    "N is a decimal number, or binary after 0b. The first of the bits is its lowest.",
                )
            for place, bit in found.items():
                if values.setdefault(bit, number >> place & 1) != number >> place & 1:
                    raise InputError(
                        f"--postselect {text}: the chance is 0, as {circuit.bit_name(bit)} must be 0 and 1",
                        "Give each bit one value.",
                    )
    return selected


def final_readouts(circuit: Circuit) -> dict[int, int]:
    """For each bit that ends with the outcome of a qubit's last operation, that qubit.

    A measurement in a loop may not happen, so it is no readout.
    """
    circuit, depth = circuit.stands_for.circuit if circuit.stands_for else circuit, 0
    readouts: dict[int, int] = {}
    used_later: set[int] = set()
    written_later: set[int] = set()
    for operation in reversed(circuit.operations):
        depth += (operation.name == END_WHILE) - (operation.name == WHILE)
        if operation.bit >= 0:
            is_final = operation.bit not in written_later and used_later.isdisjoint(operation.qubits)
            if is_final and operation.name == MEASURE and operation.condition is None and not depth:
                readouts[operation.bit] = operation.qubits[0]
            written_later.add(operation.bit)
        used_later.update(operation.qubits)
        if len(used_later) == circuit.qubit_count or len(written_later) == circuit.bit_count:
            break
    return readouts


def matched_readouts(a: Circuit, b: Circuit, bits: list[tuple[Port, Port]]) -> dict[int, int]:
    """For each qubit of A that is last measured into a matched bit, B's qubit for that bit."""
    if not bits:
        return {}
    in_a, in_b = final_readouts(a), final_readouts(b)
    return {in_a[x.position]: in_b[y.position] for x, y in bits if x.position in in_a and y.position in in_b}

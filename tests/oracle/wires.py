"""What WIRES names in each of two programs."""

import re

from tests.oracle.program import members


class Refused(Exception):
    """The options make no sense for these programs."""


def named(text, registers):
    """For each side's registers, the numbers of the wires that the text names there, in order."""
    side, name, first, last = re.fullmatch(r"(?:([ab]):)?(\w+)(?:\[(\d+)(?::(\d+))?\])?", text).groups()
    wanted = range(int(first), int(last or first) + 1) if first else None
    found = [
        [
            number
            for number, (register, index) in enumerate(members(own))
            if register == name and side in (None, label) and (wanted is None or index in wanted)
        ]
        for label, own in zip("ab", registers, strict=True)
    ]
    if max(map(len, found)) < len(wanted or [0]):
        raise Refused(f"no file has {text}")
    return found


def named_sets(texts, registers, is_placed=False):
    """Where a layout places A on a B of one register, a name that A has is A's."""
    sets = set(), set()
    for text in texts:
        in_a, in_b = named(text, registers)
        sets[0].update(in_a)
        sets[1].update(() if is_placed and len(registers[1]) == 1 and in_a else in_b)
    return sets

"""Boolean expressions over classical bits: conditions, and the values that bits are given.

Build them with the functions here, which fold constants. An expression may share its parts, as the
carries of a sum do, so expressions compare by identity, and code that walks one remembers the parts
that it has seen.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Literal

from sopverify.structs import dataclass


@dataclass(frozen=True, slots=True, eq=False)
class Logic:
    """A bit, or the AND or XOR of `operands`; the opposite of that when `negated`.

    The constants are the XOR of nothing, and its negation.
    """

    kind: Literal["bit", "and", "xor"]
    operands: tuple[Logic, ...] = ()
    bit: int = -1
    negated: bool = False

    @property
    def constant(self) -> bool | None:
        return self.negated if self.kind == "xor" and not self.operands else None

    def parts(self) -> Iterator[Logic]:
        """Every distinct part once, operands before the parts that use them, and this one last."""
        seen: set[Logic] = set()
        stack = [(self, False)]
        while stack:
            part, expanded = stack.pop()
            if expanded:
                yield part
            elif part not in seen:
                seen.add(part)
                stack.append((part, True))
                stack += [(operand, False) for operand in reversed(part.operands)]

    def bits(self) -> set[int]:
        return {part.bit for part in self.parts() if part.kind == "bit"}


FALSE = Logic("xor")
TRUE = Logic("xor", negated=True)


@cache
def bit(index: int) -> Logic:
    return Logic("bit", bit=index)


def negation(operand: Logic) -> Logic:
    if operand.constant is not None:
        return FALSE if operand.constant else TRUE
    return Logic(operand.kind, operand.operands, operand.bit, not operand.negated)


def all_of(operands: Iterable[Logic]) -> Logic:
    kept = [operand for operand in dict.fromkeys(operands) if operand.constant is not True]
    if any(operand.constant is False for operand in kept):
        return FALSE
    if len(kept) < 2:
        return kept[0] if kept else TRUE
    return Logic("and", tuple(kept))


def any_of(operands: Iterable[Logic]) -> Logic:
    return negation(all_of(map(negation, operands)))


def parity_of(operands: Iterable[Logic]) -> Logic:
    listed = list(operands)
    kept = [operand for operand in listed if operand.constant is None]
    parity = kept[0] if len(kept) == 1 else Logic("xor", tuple(kept)) if kept else FALSE
    return negation(parity) if sum(operand.constant is True for operand in listed) % 2 else parity

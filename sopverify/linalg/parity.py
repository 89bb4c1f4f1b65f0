"""Affine parities, and sets, held in one int.

Bit v of a parity says whether it holds variable v. Bit 0 is its constant, so variables count from 1,
and XOR adds two parities.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress, count

CONSTANT = 1

_FEW = 8
"""So many bits are quicker to take off one by one than to read from the digits."""
_DIGIT_VALUES = bytes.maketrans(b"01", b"\x00\x01")


def members(mask: int) -> list[int]:
    """The positions of the set bits, in rising order."""
    size = mask.bit_count()
    if size < 2:
        return [mask.bit_length() - 1] if size else []
    if size * 12 > mask.bit_length() > 24 and size > _FEW:
        return list(compress(count(), bin(mask)[:1:-1].encode().translate(_DIGIT_VALUES)))
    found = []
    while mask:
        position = mask.bit_length() - 1
        found.append(position)
        mask ^= 1 << position
    found.reverse()
    return found


def add_to_each(table: list[int], parity: int, value: int) -> int:
    """XORs `value` into the entry of each variable of a parity. Returns how many bits the parity has."""
    size = parity.bit_count()
    if size > _FEW:
        for variable in members(linear_part(parity)):
            table[variable] ^= value
        return size
    while parity > CONSTANT:
        variable = parity.bit_length() - 1
        table[variable] ^= value
        parity ^= 1 << variable
    return size


def mask_of(positions: Iterable[int]) -> int:
    mask = 0
    for position in positions:
        mask |= 1 << position
    return mask


def linear_part(parity: int) -> int:
    return parity ^ 1 if parity & 1 else parity


def highest(mask: int) -> int:
    return mask.bit_length() - 1


def lowest(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def overlap_is_odd(first: int, second: int) -> bool:
    """The inner product over GF(2)."""
    return bool((first & second).bit_count() & 1)


def dependencies(vectors: Iterable[tuple[int, int]]) -> list[int]:
    """A basis for the sets of vectors that sum to 0. Takes (label, vector); gives masks of labels.

    If the labels rise, the highest label of each set is in no other set.
    """
    basis: dict[int, tuple[int, int]] = {}
    found = []
    for label, vector in vectors:
        combination = 1 << label
        while (leading := vector.bit_length()) in basis:
            other, other_combination = basis[leading]
            vector ^= other
            combination ^= other_combination
        if vector:
            basis[leading] = (vector, combination)
        else:
            found.append(combination)
    return found

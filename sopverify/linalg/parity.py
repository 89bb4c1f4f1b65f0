"""Affine parities, and sets, held in one int.

Bit v of a parity says whether it holds variable v. Bit 0 is its constant, so variables count from 1,
and XOR adds two parities.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress, count

CONSTANT = 1

_DIGIT_VALUES = bytes.maketrans(b"01", b"\x00\x01")


def members(mask: int) -> list[int]:
    """The positions of the set bits, in rising order."""
    if mask.bit_count() * 12 > mask.bit_length() > 24:
        return list(compress(count(), bin(mask)[:1:-1].encode().translate(_DIGIT_VALUES)))
    found = []
    while mask:
        position = mask.bit_length() - 1
        found.append(position)
        mask ^= 1 << position
    found.reverse()
    return found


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

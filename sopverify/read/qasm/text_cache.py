"""Looks up many short pieces of a text at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from sopverify.circuit.columns import Indices

UNKNOWN = -1

_WORD = 8
_MULTIPLIERS = np.array(
    [0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93, 0xA0761D6478BD642F, 0xE7037ED1A0B428DB],
    np.uint64,
)
"""Odd numbers with no pattern, one for each word of a piece."""
_LONGEST = _WORD * len(_MULTIPLIERS)
_MASKS = (np.tri(_LONGEST + 1, _LONGEST, -1, np.uint8) * np.uint8(255)).view(np.uint64)
"""For each length, the bits of each word that belong to a piece."""
_SLOT_BITS = 16

Words = NDArray[np.uint64]
"""A row for each piece: its bytes, filled up with zeros."""
Resolve = Callable[[NDArray[np.bytes_]], Sequence[int] | Indices]
"""The number that each text stands for, or UNKNOWN."""


class Text:
    """ASCII with no zero bytes, so that a piece is known by its words."""

    def __init__(self, text: str) -> None:
        self._data = text.encode("ascii") + bytes(_LONGEST)
        self.characters = np.frombuffer(self._data, np.uint8, len(text))

    def words(self, starts: Indices, lengths: Indices, width: int) -> Words:
        from_each_byte = np.ndarray(len(self.characters), f"V{_WORD * width}", self._data, strides=(1,))
        words: Words = from_each_byte[starts].view(np.uint64).reshape(-1, width)
        words &= _MASKS[:, :width].take(lengths, axis=0)
        return words


class TextCache:
    """Remembers the number for a text. A hash only picks its slot: a hit is a match of every byte."""

    def __init__(self, resolve: Resolve) -> None:
        """A free slot holds the empty text, which has no number."""
        self._resolve = resolve
        self._words: Words = np.zeros((1 << _SLOT_BITS, 1), np.uint64)
        self._values = np.full(1 << _SLOT_BITS, UNKNOWN, np.int64)

    def look_up(self, text: Text, starts: Indices, stops: Indices) -> Indices:
        """The number for each piece. One that is too long is taken for the empty text."""
        lengths = stops - starts
        lengths[lengths > _LONGEST] = 0
        if (more := -(-int(lengths.max(initial=0)) // _WORD) - self._words.shape[1]) > 0:
            self._words = np.pad(self._words, ((0, 0), (0, more)))
        words = text.words(starts, lengths, self._words.shape[1])
        hashes = reduce(np.add, map(np.multiply, words.T, _MULTIPLIERS))
        slots = (hashes >> np.uint64(64 - _SLOT_BITS)).view(np.int64)
        found: Indices = self._values.take(slots)
        missing = first_missing = self._misses(slots, words)
        while len(missing):
            its_slots = slots[missing]
            # Of the pieces that want one slot, one gets it. Those with another text wait for the next round.
            self._values[its_slots] = missing
            new = missing[self._values[its_slots] == missing]
            self._words[slots[new]] = new_words = words.take(new, axis=0)
            self._values[slots[new]] = self._resolve(new_words.view(f"S{new_words[0].nbytes}").ravel())
            found[missing] = self._values[its_slots]
            missing = missing[self._misses(its_slots, words.take(missing, axis=0))]
        # A text with no number may have one next time.
        filled = slots[first_missing]
        self._words[filled[self._values[filled] == UNKNOWN]] = 0
        return found

    def _misses(self, slots: Indices, words: Words) -> Indices:
        differences = self._words.take(slots, axis=0)
        differences ^= words
        return np.flatnonzero(reduce(np.bitwise_or, differences.T) != 0)

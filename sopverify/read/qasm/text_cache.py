"""Looks up many short pieces of a text at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence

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
_MASKS = np.array(
    [
        [256 ** min(max(length - start, 0), _WORD) - 1 for length in range(_LONGEST + 1)]
        for start in range(0, _LONGEST, _WORD)
    ],
    np.uint64,
)
"""For each word of a piece and each length, the bits that belong to the piece."""
_SLOT_BITS = 16

Resolve = Callable[[NDArray[np.bytes_]], Sequence[int] | Indices]
"""The number that each text stands for, or UNKNOWN."""


class Text:
    """ASCII with no zero bytes. So a piece is known by its words, when they are filled up with zeros."""

    def __init__(self, text: str) -> None:
        data = text.encode("ascii") + bytes(_LONGEST + _WORD)
        self.characters = np.frombuffer(data, np.uint8, len(text))
        self._words_at = np.ndarray(len(text) + _LONGEST, "<u8", data, strides=(1,))

    def words(self, starts: Indices, lengths: Indices) -> list[NDArray[np.uint64]]:
        """The first word of each piece, the second, and so on as far as any goes."""
        count = max(1, -(-int(lengths.max(initial=0)) // _WORD))
        return [self._words_at[_WORD * k :][starts] & _MASKS[k].take(lengths) for k in range(count)]


class TextCache:
    """Remembers the number for a text. A hash only picks its slot: a hit is a match of every byte."""

    def __init__(self, resolve: Resolve) -> None:
        self._resolve = resolve
        self._words = np.zeros((len(_MULTIPLIERS), 1 << _SLOT_BITS), np.uint64)
        self._width = 0
        """The words from this one on are all zero, and take no memory as long as they are not written."""
        self._lengths = np.full(1 << _SLOT_BITS, UNKNOWN, np.int8)
        self._values = np.zeros(1 << _SLOT_BITS, np.int64)

    def look_up(self, text: Text, starts: Indices, stops: Indices) -> Indices:
        """The number for each piece. One that is too long is taken for the empty text, which has none."""
        lengths = stops - starts
        lengths[lengths > _LONGEST] = 0
        words = text.words(starts, lengths)
        hashes = words[0] * _MULTIPLIERS[0]
        for word, multiplier in zip(words[1:], _MULTIPLIERS[1:], strict=False):
            hashes += word * multiplier
        slots = (hashes >> np.uint64(64 - _SLOT_BITS)).view(np.int64)
        found: Indices = self._values.take(slots)
        missing = self._misses(slots, lengths, words)
        unknown = []
        while len(missing):
            its_slots = slots[missing]
            # Of the pieces that want one slot, one gets it. Those with another text wait for the next round.
            self._values[its_slots] = missing
            new = missing[self._values[its_slots] == missing]
            self._store(slots[new], lengths[new], [word[new] for word in words])
            unknown.append(slots[new][self._values[slots[new]] == UNKNOWN])
            found[missing] = self._values[its_slots]
            missing = missing[self._misses(its_slots, lengths[missing], [word[missing] for word in words])]
        for its_slots in unknown:  # They may have a meaning next time.
            self._lengths[its_slots] = UNKNOWN
        return found

    def _misses(self, slots: Indices, lengths: Indices, words: list[NDArray[np.uint64]]) -> Indices:
        differs = self._lengths.take(slots) != lengths
        for word, kept in zip(words, self._words, strict=False):
            differs |= kept.take(slots) != word
        return np.flatnonzero(differs)

    def _store(self, slots: Indices, lengths: Indices, words: list[NDArray[np.uint64]]) -> None:
        texts = np.stack(words, axis=1).astype("<u8", copy=False).view(f"S{_WORD * len(words)}").ravel()
        self._values[slots], self._lengths[slots] = self._resolve(texts), lengths
        self._width = max(self._width, len(words))
        self._words[: len(words), slots] = words
        self._words[len(words) : self._width, slots] = 0

"""QPY files that hold several circuits, which pair up entry by entry."""

from __future__ import annotations

import os
import struct
from collections.abc import Iterable
from contextlib import suppress

from sopverify.batch.pair import BatchPair, Entry
from sopverify.structs import replace

_HEADER = struct.Struct("!6s4xQ")
_LEAST_BYTES_PER_CIRCUIT = 30


def by_entry(pairs: Iterable[BatchPair]) -> list[BatchPair]:
    expanded: list[BatchPair] = []
    for pair in pairs:
        length = 1 if pair.problem else _length(pair.a)
        entries = (replace(pair, name=f"{pair.name}[{k}]", entry=Entry(k, length)) for k in range(length))
        expanded += entries if length > 1 else [pair]
    return expanded


def _length(path: str) -> int:
    """From the header alone. Any other file, even a bad one, counts as 1 and is left to the reader."""
    if os.path.isfile(path):
        with suppress(OSError, struct.error), open(path, "rb") as stream:
            mark, length = _HEADER.unpack(stream.read(_HEADER.size))
            if mark == b"QISKIT" and 0 < length * _LEAST_BYTES_PER_CIRCUIT < os.path.getsize(path):
                return int(length)
    return 1

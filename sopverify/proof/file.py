"""A proof as a file: one JSON value on each line. The first is a header, and the last a checksum."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator
from typing import IO, Any

from sopverify.proof.fields import Rejected, require

FORMAT = "sopverify proof"
VERSION = 1
MAX_LINE_BYTES = 1 << 24
MAX_BYTES = 1 << 30

_END = b'["end",'


def lines_of(values: Iterable[Any]) -> Iterator[bytes]:
    checksum = hashlib.sha256()
    for value in values:
        line = json.dumps(value, separators=(",", ":")).encode() + b"\n"
        checksum.update(line)
        yield line
    yield _last_line(checksum.hexdigest())


def values_in(file: IO[bytes]) -> Iterator[Any]:
    """The header, and then each step. It ends without an error only if the file is whole."""
    checksum, size = hashlib.sha256(), 0
    while not (line := file.readline(MAX_LINE_BYTES + 1)).startswith(_END) or not size:
        require(len(line) <= MAX_LINE_BYTES, f"the line is longer than {MAX_LINE_BYTES >> 20} MiB")
        require(size or line.startswith(b"{"), "this is not a proof file")
        require(line.endswith(b"\n"), "the file is cut short")
        size += len(line)
        require(size <= MAX_BYTES, f"the file is larger than {MAX_BYTES >> 30} GiB")
        line = line.rstrip(b"\r\n") + b"\n"  # Git may have changed the line ends.
        checksum.update(line)
        try:
            value = json.loads(line.decode("ascii"))
        except (ValueError, RecursionError):
            raise Rejected("the file is damaged: the line is not JSON") from None
        yield value
    is_whole = line.rstrip(b"\r\n") + b"\n" == _last_line(checksum.hexdigest())
    require(is_whole, "the file is damaged or cut short: its checksum is wrong")
    require(not file.read(1), "the file is damaged: it goes on after its checksum")


def _last_line(checksum: str) -> bytes:
    return _END + f'"{checksum}"]\n'.encode()

"""Turns files, as people save them, into text."""

from __future__ import annotations

import codecs
import os
import sys
from typing import BinaryIO

from sopverify.errors import InputError
from sopverify.read import limits
from sopverify.read.refusal import Refusal

Path = str | os.PathLike[str]

STANDARD_INPUT = "-"

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ZERO_PATTERNS: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
"""Which of the first four bytes are zero, when a text with no mark starts with ASCII."""

_BLOCK = 1 << 20
_END_OF_FILE_MARK = "\x1a"


def name_of(path: Path) -> str:
    name = os.fspath(path)
    return "<stdin>" if name == STANDARD_INPUT else name


def read_bytes(path: Path) -> bytes:
    """The content of a file, or of standard input for `-`."""
    name = name_of(path)
    try:
        if os.fspath(path) != STANDARD_INPUT:
            with open(path, "rb") as stream:
                limits.FILE_BYTES.check(size := os.fstat(stream.fileno()).st_size)
                return _drain(stream, size)
        if sys.stdin is None:
            raise InputError("standard input is closed", "Pipe the file in, or give its path.", name)
        return _drain(sys.stdin.buffer)
    except Refusal as refusal:
        raise InputError(refusal.cause, refusal.remedy, name) from None
    except IsADirectoryError:
        raise InputError("this is a directory", "Give the path of a file.", name) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot read the file: {reason.lower()}", "Check the path.", name) from None


def _drain(stream: BinaryIO, size: int = 0) -> bytes:
    """A pipe, or a file that still grows, has more than its `size`."""
    blocks = [stream.read(size)] if size else []
    while block := stream.read(_BLOCK):
        blocks.append(block)
        limits.FILE_BYTES.check(size := size + len(block))
    return b"".join(blocks)


def decode(data: bytes, name: str) -> str:
    """The text, with "\\n" line ends.

    No legacy code page is guessed. Its bytes become U+FFFD, which is harmless in a comment and an error
    anywhere else, so two names can never be read as one.
    """
    unmarked = _ZERO_PATTERNS.get(tuple(byte == 0 for byte in data[:4]), "utf-8")
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), unmarked)
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise InputError(
            "this is not a text file: it holds zero bytes",
            "Unpack it if it is compressed. If it was cut off or damaged, write it again.",
            name,
        )
    return normalised(text)


def normalised(text: str) -> str:
    """The text with "\\n" line ends and no byte-order marks, which joined files also have inside."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    for line_end in "\x85\u2028\u2029":
        text = text.replace(line_end, "\n")
    return text.replace("\ufeff", "").removesuffix(_END_OF_FILE_MARK)


def read_decoded(path: Path) -> str:
    return decode(read_bytes(path), name_of(path))

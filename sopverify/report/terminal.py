"""Writes pages to a stream: in colour on a terminal, plain anywhere else."""

from __future__ import annotations

import os
from typing import TextIO

from sopverify.errors import InputError
from sopverify.report.page import UNLIMITED, Page, Span, inert

_USUAL_WIDTH = 80
_CODES = {
    "bold": 1,
    "dim": 2,
    "underline": 4,
    "red": 31,
    "green": 32,
    "yellow": 33,
    "magenta": 35,
    "cyan": 36,
}
"""The number that selects each word of a style, in ECMA-48."""


def width_of(stream: TextIO) -> int:
    """The columns of a terminal. A pipe has no limit, so that a sentence in a log stays on one line."""
    if not stream.isatty():
        return UNLIMITED
    try:
        return os.get_terminal_size(stream.fileno()).columns or _USUAL_WIDTH
    except (OSError, ValueError):
        return _USUAL_WIDTH


def page_for(stream: TextIO) -> Page:
    return Page(width_of(stream), stream.encoding or "utf-8")


def show(page: Page, stream: TextIO) -> None:
    write(styled(page, stream), stream)


def styled(page: Page, stream: TextIO) -> str:
    """The text of the page, with the colours that `stream` takes."""
    if not _takes_colour(stream):
        return str(page)
    return "".join("".join(map(_painted, line)) + "\n" for line in page.lines)


def _takes_colour(stream: TextIO) -> bool:
    setting = os.environ.get
    if (
        setting("NO_COLOR")
        or setting("TERM", "").lower() in ("dumb", "unknown")
        or setting("TTY_COMPATIBLE") == "0"
    ):
        return False
    return bool(setting("FORCE_COLOR", stream.isatty()))


def _painted(span: Span) -> str:
    """As rich would write it. Importing its console takes half as long as a whole small comparison."""
    if not (span.style and span.text):
        return span.text
    return f"\x1b[{';'.join(str(_CODES[word]) for word in span.style.split())}m{span.text}\x1b[0m"


def write(text: str, stream: TextIO) -> None:
    """All output goes this way, so that nothing from a user's file can give a command to a CI log."""
    write_verbatim(inert(text), stream)


def write_verbatim(text: str, stream: TextIO) -> None:
    """A reader that has left, as `head` does, is no failure: the exit status still gives the verdict."""
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        with open(os.devnull, "w") as sink:
            os.dup2(sink.fileno(), stream.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot write the output: {error.strerror}") from error

"""Writes pages to a stream: in colour on a terminal, plain anywhere else."""

from __future__ import annotations

import os
from typing import TextIO

from sopverify.errors import InputError
from sopverify.report.page import UNLIMITED, Page, inert

_USUAL_WIDTH = 80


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
    wants_colour = (stream.isatty() or os.environ.get("FORCE_COLOR")) and not os.environ.get("NO_COLOR")
    if not (wants_colour and page.lines):
        return str(page)
    # Importing rich takes longer than deciding a small pair, so plain output does without it.
    from rich.console import Console
    from rich.segment import Segment, Segments

    console = Console(file=stream)
    segments = [
        Segment(text, console.get_style(style) if style else None)
        for line in page.lines
        for text, style in (*line, ("\n", ""))
    ]
    with console.capture() as capture:
        console.print(Segments(segments), crop=False, end="")
    return capture.get()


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

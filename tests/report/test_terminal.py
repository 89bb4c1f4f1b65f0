"""Colours, against rich."""

import io
import itertools

import pytest
from rich.console import Console
from rich.segment import Segment, Segments

from sopverify.report.page import Page, Span
from sopverify.report.terminal import styled

STYLES = ["", "dim", "underline", "cyan", "bold red", "bold green", "bold yellow", "bold magenta"]
SETTINGS = {"FORCE_COLOR": [None, "", "1"], "TERM": [None, "xterm-256color", "dumb"]}


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
@pytest.mark.parametrize("values", list(itertools.product(*SETTINGS.values())))
def test_colours_are_those_that_rich_gives(monkeypatch, stream, values):
    for name in (*SETTINGS, "NO_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    for name, value in zip(SETTINGS, values, strict=True):
        if value is not None:
            monkeypatch.setenv(name, value)
    page, console = Page(), Console(file=stream())
    page.line(Span("", "bold"), *(Span("[text]", style) for style in STYLES))
    segments = [Segment(text, console.get_style(style) if style else None) for text, style in page.lines[0]]
    console.print(Segments([*segments, Segment("\n")]), crop=False, end="")
    assert styled(page, stream()) == console.file.getvalue()

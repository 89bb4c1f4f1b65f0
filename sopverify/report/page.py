"""A report laid out as lines of styled text.

Text and style are kept apart, so nothing from a user's file is ever read as markup.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence

from sopverify.structs import NamedTuple

UNLIMITED = sys.maxsize
_NARROWEST = 20

_ASCII = str.maketrans("•│┆┌━╌▶×−–·⊕⟩⟨", "-|:+#.>x--*^><") | str.maketrans(
    {"✔": "+", "✘": "x", "→": "->", "…": "...", "≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "‖": "||"}
    | {"√": "sqrt", "π": "pi", "ω": "omega", "Σ": "sum", "†": "^dagger", "∘": " o "}
    | {"²": "^2", "½": "1/2", "←": "<-", "⊗": "(x)", "θ": "theta", "φ": "phi", "λ": "lambda", "α": "alpha"}
)

_LOG_COMMAND = r"(?m)#(?=#[a-z]*\[)|^[^\S\n]*:(?=:)"
"""GitHub obeys `##[command]` anywhere in a line, and `::command::` at its start. Azure has `##vso[`."""


def inert(text: str) -> str:
    """Text that no CI log takes for a command. In a JSON string or a term's name, it means the same."""
    if "##" not in text and "::" not in text:
        return text
    return re.sub(_LOG_COMMAND, lambda mark: f"{mark[0][:-1]}\\u{ord(mark[0][-1]):04x}", text)


class Span(NamedTuple):
    text: str
    style: str = ""
    """Words such as "bold red", of those that `terminal` has a code for."""


Cell = Span | str


class Page:
    """Lines for a reader who has `width` columns and the characters of `encoding`."""

    def __init__(self, width: int = UNLIMITED, encoding: str = "utf-8") -> None:
        self.width = width
        self.encoding = encoding
        self.lines: list[list[Span]] = []

    @property
    def has_unicode(self) -> bool:
        return self.encoding.lower().startswith("utf")

    @property
    def is_screen(self) -> bool:
        return self.width != UNLIMITED

    def printable(self, text: str) -> str:
        """`text` without control characters, and without any that the reader's encoding lacks."""
        if not text.isprintable():
            text = "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)
        if self.has_unicode:
            return text
        return text.translate(_ASCII).encode(self.encoding, "backslashreplace").decode(self.encoding)

    def line(self, *cells: Cell) -> None:
        self.lines.append([self._span(cell) for cell in cells])

    def gap(self) -> None:
        if self.lines and self.lines[-1]:
            self.line()

    def heading(self, title: str) -> None:
        self.gap()
        self.line(Span(title, "bold"))

    def paragraph(self, text: Cell, *lead: Cell) -> None:
        """Wraps `text` to the right of `lead`."""
        spans = [self._span(cell) for cell in lead]
        indent = sum(len(span.text) for span in spans)
        content, style = (text, "") if isinstance(text, str) else text
        for piece in content.split("\n"):
            for row in self._wrapped(self.printable(piece), self.width - indent):
                self.lines.append([*spans, Span(row, style)])
                spans = [Span(" " * indent)]

    def bullets(self, title: str, items: Sequence[str], style: str = "dim") -> None:
        if items:
            self.heading(title)
        for item in items:
            self.paragraph(item, Span("  • ", style))

    def table(self, rows: Sequence[Sequence[Cell]], right: Sequence[int] = ()) -> None:
        """Aligns the columns, those in `right` to the right, and wraps the last one."""
        cells = [[self._span(cell) for cell in row] for row in rows]
        widths = [max(len(span.text) for span in column) for column in zip(*cells, strict=True)]
        for row in cells:
            lead = [
                Span("  " + (str.rjust if column in right else str.ljust)(text, widths[column]), style)
                for column, (text, style) in enumerate(row[:-1])
            ]
            self.paragraph(row[-1], *lead, "  ")

    def __str__(self) -> str:
        return inert("".join("".join(span.text for span in line).rstrip() + "\n" for line in self.lines))

    def _span(self, cell: Cell) -> Span:
        text, style = (cell, "") if isinstance(cell, str) else cell
        return Span(self.printable(text), style)

    def _wrapped(self, text: str, room: int) -> list[str]:
        if len(text) <= room:
            return [text]
        import textwrap

        # Paths, options and numbers stay whole, so that they can be copied.
        rows = textwrap.wrap(text, max(room, _NARROWEST), break_long_words=False, break_on_hyphens=False)
        return rows or [""]

"""The text of a term, or of a rule, as MathML. Anything that it does not know stays text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby

from markupsafe import Markup, escape

from sopverify.calculus.text import MARK_OFF, MARK_ON
from sopverify.structs import NamedTuple

_MAX_LENGTH = 4000
_UNBROKEN = 30
"""A marked part is kept in one piece for so many characters."""
_FACTOR = r"(?:[xy]\d+|[yzQ]|√2(?:\^\d+)?|\d+(?:\^\d+)?)"
_TOKEN = re.compile(
    rf"""(?P<quoted>"(?:[^"\\]|\\.)*")
    | Σ\[(?P<summed>[^\]]{{1,70}})\]
    | (?P<exp>e\^)
    | (?<![\w./*^])(?P<above>{_FACTOR}(?:·{_FACTOR})*)/(?P<below>{_FACTOR})(?![\w.*^])
    | (?P<base>√2|\d+)\^(?P<power>\d+)
    | (?P<root>√2)
    | (?P<letter>[xy])(?P<index>\d+)\b
    | (?P<number>\d+(?:\.\d+)?)
    | (?P<word>π|[^\W\d]\w*)
    | [ ](?P<infix>[-+⊕→←=])[ ]
    | (?P<sign>\.\.|,[ ]|.)""",
    re.VERBOSE | re.DOTALL,
)
_BRACKETS = "()[]{}|⟨⟩"
_SIGNS = {
    "·": '<mspace width=".1em"/>',
    " ": '<mspace width=".35em"/>',
    "-": "<mo>−</mo>",
    ", ": "<mo>,</mo>",
    "..": "<mi>…</mi>",
    "Σ": "<mo>∑</mo>",
}


class _Piece(NamedTuple):
    markup: str
    is_marked: bool
    stretch: int
    """A line may end between two stretches."""


def typeset(text: str) -> Markup:
    """A row of rows, so that a style sheet can wrap it. The marked parts get the class "hit"."""
    text = text if len(text) <= _MAX_LENGTH else text[:_MAX_LENGTH] + "…"
    rows = (f"<mrow>{_joined(pieces)}</mrow>" for _, pieces in groupby(_pieces(text), lambda p: p.stretch))
    return Markup(f'<math displaystyle="true">{"".join(rows)}</math>')


def _row(text: str) -> str:
    return f"<mrow>{_joined(_pieces(text))}</mrow>"


def _joined(pieces: Iterator[_Piece]) -> str:
    runs = groupby(pieces, lambda piece: piece.is_marked)
    texts = ((is_marked, "".join(piece.markup for piece in run)) for is_marked, run in runs)
    return "".join(f'<mrow class="hit">{text}</mrow>' if is_marked else text for is_marked, text in texts)


def _pieces(text: str) -> Iterator[_Piece]:
    is_marked, stretch, start = False, 0, 0
    for token in _TOKEN.finditer(text):
        if token[0] in (MARK_ON, MARK_OFF):
            is_marked, start = token[0] == MARK_ON, token.start()
            continue
        if is_marked and token.start() - start < _UNBROKEN:
            yield _Piece(_markup(token), True, stretch)
            continue
        start = token.start()
        stretch += bool(token["infix"]) or token[0] == "⟨"
        yield _Piece(_markup(token), is_marked, stretch)
        stretch += token[0] in (" ", ", ")


def _markup(token: re.Match[str]) -> str:
    text = token[0]
    match token.lastgroup:
        case "summed":
            return f"<munder><mo>∑</mo>{_row(token['summed'])}</munder>"
        case "exp":
            return "<mi>exp</mi>"
        case "below":
            return f"<mfrac>{_row(token['above'])}{_row(token['below'])}</mfrac>"
        case "power":
            return f"<msup>{_row(token['base'])}<mn>{token['power']}</mn></msup>"
        case "root":
            return "<msqrt><mn>2</mn></msqrt>"
        case "index":
            return f"<msub><mi>{token['letter']}</mi><mn>{token['index']}</mn></msub>"
        case "number":
            return f"<mn>{text}</mn>"
        case "word":
            return f"<mi>{escape(text)}</mi>"
        case "infix":
            return f'<mo form="infix">{token["infix"].replace("-", "−")}</mo>'
    if text in _BRACKETS:
        return f'<mo stretchy="false" lspace="0" rspace="0">{text}</mo>'
    return _SIGNS.get(text) or f"<mtext>{escape(text)}</mtext>"

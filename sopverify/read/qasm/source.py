"""One file of OpenQASM: its text without comments, its version, and places in it."""

from __future__ import annotations

import re

from sopverify.errors import InputError
from sopverify.read.refusal import Refusal

_HEADER = re.compile(r"\s*OPENQASM\b\s*([0-9.]*)\s*(;?)")
# Most files need none of the next patterns, so they are compiled when they are used.
_COMMENT_OR_STRING = r"""//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)|"[^"\n]*"|'[^'\n]*'"""
_ANNOTATIONS = r"(\A|[;{}]|\bpragma\b[^\n]*+)((?:\s*@[^\W\d][^\n]*)+)"
_SIGN_OF_VERSION_3 = r"\b(?:qubit|bit)\s*\[|\b(?:qubit|def|const)\s+\w|stdgates|[$@]|=\s*measure\b"
_NOT_NEWLINE = r"[^\n]"
_FURTHEST_WORD = 10_000
_LONGEST_CAUSE = 300
_OPENING = 100_000


class Source:
    def __init__(self, name: str, text: str, version: int | None = None) -> None:
        """`version` is that of the including file."""
        self.name = name
        self.text = text
        has_comments = "/" in text and re.search("/[/*]", text)
        self.code = re.sub(_COMMENT_OR_STRING, self._blanked_comment, text) if has_comments else text
        """The text with spaces in place of comments and annotations, so that offsets agree."""
        self.start = 0
        """Where the statements after the header start."""
        self.version = self._read_header() or version or self._likely_version()
        if self.version == 3 and "@" in self.code:
            self.code = re.sub(_ANNOTATIONS, _blanked_annotations, self.code)

    @staticmethod
    def of_fragment(code: str, version: int) -> Source:
        """A piece of a statement, as a source of its own."""
        fragment = Source("", "", version)
        fragment.text = fragment.code = code
        return fragment

    def _blanked_comment(self, match: re.Match[str]) -> str:
        found = match[0]
        if found.startswith("//"):
            return " " * len(found)
        if found.startswith("/*") and not found.endswith("*/", 2):
            raise self.error(match.start(), "this comment is never closed", "End it with */.")
        return re.sub(_NOT_NEWLINE, " ", found) if found[0] == "/" else found

    def _read_header(self) -> int | None:
        header = _HEADER.match(self.code)
        if header is None:
            return None
        major = header[1].partition(".")[0]
        if major not in ("2", "3") or not header[2]:
            remedy = "Write 'OPENQASM 2.0;' or 'OPENQASM 3.0;'."
            raise self.error(header.start(1), "the header does not name version 2 or 3", remedy)
        self.start = header.end()
        return int(major)

    def _likely_version(self) -> int:
        return 3 if re.search(_SIGN_OF_VERSION_3, self.code[:_OPENING]) else 2

    @property
    def preamble(self) -> str:
        """The text before the first statement other than the header."""
        first = re.compile(r"\S").search(self.code, self.start)
        return self.text[: first.start()] if first else self.text

    def offset_of(self, line: int) -> int:
        """Where the first statement of a line starts."""
        rest = self.code.split("\n", line - 1)[-1]
        return len(self.code) - len(rest.lstrip())

    def error(self, offset: int, cause: str, remedy: str = "") -> InputError:
        text, cause = self.text, cause if len(cause) < _LONGEST_CAUSE else f"{cause[:_LONGEST_CAUSE]}..."
        line_start, line_end = text.rfind("\n", 0, offset) + 1, text.find("\n", offset)
        shown = text[line_start : line_end if line_end >= 0 else None]
        return InputError(
            cause, remedy, self.name, text.count("\n", 0, offset) + 1, offset - line_start + 1, shown
        )

    def placed(self, refusal: Refusal, offset: int) -> InputError:
        """The error for a refusal of the statement at `offset`, pointing at its word if that is there."""
        statement = self.code[offset : offset + _FURTHEST_WORD].partition(";")[0]
        word = re.escape(refusal.word)
        found = re.search(rf"(?<!\w){word}(?!\w)" if refusal.word[:1].isalnum() else word, statement)
        return self.error(offset + (found.start() if found else 0), refusal.cause, refusal.remedy)


def _blanked_annotations(match: re.Match[str]) -> str:
    return match[1] + re.sub(_NOT_NEWLINE, " ", match[2])

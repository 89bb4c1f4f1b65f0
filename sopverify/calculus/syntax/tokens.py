"""The tokens of a `.sop` text, with Unicode symbols turned into their ASCII spellings."""

from __future__ import annotations

import re

from sopverify.errors import InputError

END = ""
MAX_DIGITS = 3200

_SPELLINGS = {
    "Σ": "sum",
    "∑": "sum",
    "π": "pi",
    "⊕": "xor",
    "(+)": "xor",
    "**": "^",
    "·": "*",
    "⋅": "*",
    "×": "*",
    "−": "-",
    "⟩": ">",
    "〉": ">",
    "⟨": "<",
    "〈": "<",
}
_TOKEN = re.compile(
    r"""(?P<skip>[\s\ufeff]+|(?:\#|//)[^\r\n]*)
      | (?P<cut>…|\.\.\.)
      | (?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?
      | [^\W\dπΣ]\w*
      | "(?:[^"\\\n]|\\.)*"
      | \.\. | \*\* | \(\+\) | [-+*/^()\[\]{}|<>!,;Σ∑π⊕·⋅×−⟩〉⟨〈√]
      | (?P<bad>.)""",
    re.VERBOSE,
)


def is_number(token: str) -> bool:
    return token != ".." and token[:1] in tuple("0123456789.")


def is_name(token: str) -> bool:
    return token[:1].isalpha() or token[:1] == "_"


class TokenCursor:
    """A cursor over the tokens. The last one is END."""

    def __init__(self, text: str, file: str) -> None:
        self.position = 0
        self.all: list[str] = []
        self._starts: list[int] = []
        self._text = text.replace("\r\n", "\n").replace("\r", "\n")
        self._file = file
        for match in _TOKEN.finditer(self._text):
            if match.lastgroup != "skip":
                self.all.append(_SPELLINGS.get(match[0], match[0]))
                self._starts.append(match.start())
                if match.lastgroup:
                    raise self._stray(match[0], is_cut=match.lastgroup == "cut")
        self.all.append(END)
        self._starts.append(len(self._text.rstrip()))

    def _stray(self, text: str, is_cut: bool) -> InputError:
        last = len(self.all) - 1
        if is_cut:
            remedy = "Write the whole term with `sopverify reduce --output`. A range has two dots: x0..x3."
            return self.error("this term is abridged", remedy, last)
        return self.error(f"unexpected character {text!r}", "See docs/terms.md for the format.", last)

    def peek(self, ahead: int = 0) -> str:
        index = self.position + ahead
        return self.all[index] if index < len(self.all) else END

    def take(self) -> str:
        token = self.all[self.position]
        self.position += token != END
        return token

    def accept(self, token: str) -> bool:
        found = self.all[self.position] == token
        self.position += found
        return found

    def expect(self, token: str, remedy: str = "") -> None:
        if not self.accept(token):
            raise self.unexpected(f"'{token}'", remedy)

    def whole_number(self, limit: int) -> int:
        token = self.peek()
        if not (token.isascii() and token.isdigit()):
            raise self.unexpected("a whole number")
        if len(token) > MAX_DIGITS or int(token) > limit:
            raise self.error(f"this number is over the limit of {limit}")
        return int(self.take())

    def unexpected(self, wanted: str, remedy: str = "") -> InputError:
        found = "the end of the text" if self.peek() == END else repr(self.peek()[:40])
        return self.error(f"expected {wanted}, found {found}", remedy)

    def error(self, cause: str, remedy: str = "", position: int | None = None) -> InputError:
        """An error at a token; by default the next one."""
        start = self._starts[self.position if position is None else position]
        line_start = self._text.rfind("\n", 0, start) + 1
        source_line = self._text[line_start:].partition("\n")[0]
        line = self._text.count("\n", 0, start) + 1
        return InputError(cause, remedy, self._file, line, start - line_start + 1, source_line)

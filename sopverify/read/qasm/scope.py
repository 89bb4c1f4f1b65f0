"""What names mean, and what has been remembered under those meanings."""

from __future__ import annotations

from collections.abc import Iterator

from sopverify.circuit.angle import ONE, PI
from sopverify.read.classical.flow import Variable
from sopverify.read.classical.values import RegisterSlice, Value
from sopverify.read.classical.words import boolean
from sopverify.read.qasm.memo import Memo
from sopverify.read.refusal import Refusal, suggestion

Symbol = Value | Variable

CONSTANTS: dict[str, Value] = {
    **dict.fromkeys(("pi", "π"), PI),
    **dict.fromkeys(("tau", "τ"), PI * 2),
    "true": boolean(True),
    "false": boolean(False),
}
_EULER = ("euler", "ℇ")
"""Constants too, but made when they are used, since that imports `fractions`."""


class Scope:
    def __init__(self, parent: Scope | None, kind: str, memo: Memo | None = None) -> None:
        """`kind` is "file", "gate", "def", "loop" or "block"."""
        self.parent = parent
        self.kind = kind
        self.file: Scope = parent.file if parent else self
        self.memo: Memo = memo or (parent.memo if parent else Memo())
        self.symbols: dict[str, Symbol] = {}

    def chain(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.parent

    def is_inside(self, kind: str) -> bool:
        return any(scope.kind == kind for scope in self.chain())

    def declare(self, name: str, symbol: Symbol) -> None:
        if name in self.symbols or name in ("pi", "π"):
            raise Refusal(f"'{name}' is already declared", "Choose another name.", name)
        if name in CONSTANTS or name in _EULER or any(name in scope.symbols for scope in self.chain()):
            self.memo = Memo()
        self.symbols[name] = symbol

    def find(self, name: str) -> tuple[Symbol, Scope | None]:
        """What a name means, and the scope that declares it."""
        inside = ""
        scope: Scope | None = self
        while scope is not None:
            symbol = scope.symbols.get(name)
            if symbol is not None:
                if inside and not _is_visible(symbol, inside):
                    raise Refusal(
                        f"'{name}' cannot be used inside a {inside}", "Pass it as an argument.", name
                    )
                return symbol, scope
            inside = scope.kind if scope.kind in ("gate", "def") else inside
            scope = scope.parent
        if name in CONSTANTS:
            return CONSTANTS[name], None
        if name in _EULER:
            return ONE.apply("exp"), None
        known = [known for scope in self.chain() for known in scope.symbols]
        advice = "Declare it first. A free parameter is declared in OpenQASM 3, with 'input float'."
        raise Refusal(f"'{name}' is not declared", suggestion(name, [*known, "pi"], advice), name)


def _is_visible(symbol: Symbol, inside: str) -> bool:
    """Whether a global can be used in the body of a gate or a subroutine."""
    if isinstance(symbol, RegisterSlice):
        return symbol.is_quantum and inside == "def"
    return not isinstance(symbol, Variable)

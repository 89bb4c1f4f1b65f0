"""The names in a `.sop` text. Variables are declared by the sum, or by standing in the bra."""

from __future__ import annotations

import json
import re
from difflib import get_close_matches

from sopverify.calculus.naming import path_offset
from sopverify.calculus.polynomial import variable
from sopverify.calculus.syntax.tokens import END, TokenCursor, is_name
from sopverify.calculus.syntax.values import MAX_BITS, Value
from sopverify.calculus.text import KEYWORDS
from sopverify.circuit.angle import ONE, Angle
from sopverify.errors import InputError

MAX_VARIABLES = 1_000_000

Declared = tuple[str, int | None]
"""A name, and an index if it is a bit of a register."""

_NUMBERED = re.compile(r"(.*?)(0|[1-9][0-9]{0,6})")


def read_slice(tokens: TokenCursor) -> range:
    """`[k]` or `[first..last]`, in either direction."""
    tokens.expect("[")
    first = tokens.whole_number(MAX_VARIABLES)
    last = tokens.whole_number(MAX_VARIABLES) if tokens.accept("..") else first
    tokens.expect("]")
    return _through(first, last)


def read_name_range(tokens: TokenCursor) -> list[str]:
    """`x0..x3`, in either direction."""
    start = tokens.position
    first, _, last = (_NUMBERED.fullmatch(tokens.take()) for _ in range(3))
    if not (first and last and first[1] == last[1] and abs(int(first[2]) - int(last[2])) < MAX_VARIABLES):
        raise tokens.error(
            "a range of names must look like x0..x3", f"Its limit is {MAX_VARIABLES:,}.", start
        )
    return [f"{first[1]}{number}" for number in _through(int(first[2]), int(last[2]))]


def _through(first: int, last: int) -> range:
    return range(first, last + 1) if first <= last else range(first, last - 1, -1)


class Declarations:
    """Reads `param` at the cursor, and looks ahead for the sum and the bra."""

    def __init__(self, tokens: TokenCursor) -> None:
        self._tokens = tokens
        self._parameters = self._read_parameters() if tokens.accept("param") else {}
        self._seen = 0
        start = tokens.position
        self.sum_span = (-1, -1)
        """The positions of `sum`, and of the token after its list."""
        summed, inputs = self._read_sum(), self._read_bra()
        tokens.position = start
        self._registers: dict[str, dict[int, int]] = {
            name: {} for name, k in summed + inputs if k is not None
        }
        declared = [(name, k) for name, k in inputs + summed if k is not None or name not in self._registers]
        self._numbers = _numbered(list(dict.fromkeys(declared)), set(inputs))
        for (name, index), number in self._numbers.items():
            if index is not None:
                self._registers[name][index] = number
        self.variables = frozenset(self._numbers.values())

    def declares(self, name: str) -> bool:
        return (name, None) in self._numbers or name in self._parameters or name in self._registers

    def is_register(self, name: str) -> bool:
        return name in self._registers

    def value(self, name: str) -> Value:
        """A variable, a parameter, or the whole number that a register spells."""
        if (number := self._numbers.get((name, None))) is not None:
            return Value({variable(number): ONE})
        if name in self._parameters:
            return Value.of(self._parameters[name])
        if name not in self._registers:
            known = [known for known, _ in self._numbers][:1000] + list(self._parameters)
            near = "".join(f"Did you mean {match}? " for match in get_close_matches(name[:40], known, n=1))
            remedy = f"{near}Variables stand in the bra or in sum[...], and parameters after `param`."
            raise InputError(f"{name[:40]} is not declared", remedy)
        bits = self._registers[name]
        if max(bits) >= MAX_BITS:
            raise InputError(f"a register that is used as a number may have at most {MAX_BITS} bits")
        return Value({variable(number): Angle.of(1 << index) for index, number in bits.items()})

    def bit(self, register: str, index: int) -> Value:
        if index not in self._registers[register]:
            raise InputError(f"{register}[{index}] is not declared", "Put it in the bra or in sum[...].")
        return Value({variable(self._registers[register][index]): ONE})

    def _read_parameters(self) -> dict[str, Angle]:
        tokens, parameters = self._tokens, {}
        while True:
            token = tokens.peek()
            if not (token.startswith('"') or (is_name(token) and token not in KEYWORDS)):
                raise tokens.unexpected("the name of a parameter", "Put an unusual name in double quotes.")
            try:
                name = json.loads(token) if token.startswith('"') else token
            except ValueError:
                raise tokens.error("this name is not a JSON string") from None
            parameters[tokens.take()] = Angle.parameter(name)
            if not tokens.accept(","):
                tokens.accept(";")
                return parameters

    def _read_sum(self) -> list[Declared]:
        tokens = self._tokens
        if "sum" not in tokens.all:
            return []
        start = tokens.all.index("sum")
        tokens.position = start + 1
        tokens.expect("[", "List the variables as in sum[y0, y1] or sum[y[0..3]].")
        declared = self._read_names()
        while tokens.accept(","):
            declared += self._read_names()
        tokens.expect("]")
        self.sum_span = (start, tokens.position)
        return declared

    def _read_bra(self) -> list[Declared]:
        tokens, declared = self._tokens, []
        if "<" in tokens.all:
            tokens.position = tokens.all.index("<")
            while tokens.peek() not in ("|", END):
                if self._is_variable(tokens.peek()):
                    declared += self._read_names()
                else:
                    tokens.take()
        return declared

    def _is_variable(self, token: str) -> bool:
        return is_name(token) and token not in KEYWORDS and token not in self._parameters

    def _read_names(self) -> list[Declared]:
        tokens = self._tokens
        if not self._is_variable(tokens.peek()):
            raise tokens.unexpected("the name of a variable", "e, i, pi and parameters cannot be variables.")
        declared: list[Declared]
        if tokens.peek(1) == "..":
            declared = [(name, None) for name in read_name_range(tokens)]
        else:
            name = tokens.take()
            declared = [(name, k) for k in read_slice(tokens)] if tokens.peek() == "[" else [(name, None)]
        self._seen += len(declared) - 1
        if self._seen > MAX_VARIABLES:
            raise tokens.error(f"ranges may declare at most {MAX_VARIABLES:,} variables")
        return declared


def _numbered(declared: list[Declared], inputs: set[Declared]) -> dict[Declared, int]:
    """Names as the printer gives them get their variables back. Others are numbered in order."""
    in_order = {item: number for number, item in enumerate(declared)}
    written = {}
    for item in declared:
        match = _NUMBERED.fullmatch(item[0])
        if not match or item[1] is not None or match[1] != ("x" if item in inputs else "y"):
            return in_order
        written[item] = int(match[2])
    offset = path_offset([number for item, number in written.items() if item in inputs])
    numbers = {item: number if item in inputs else number + offset for item, number in written.items()}
    return numbers if len(set(numbers.values())) == len(numbers) else in_order

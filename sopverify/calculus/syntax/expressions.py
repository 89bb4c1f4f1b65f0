"""The expressions of a `.sop` text."""

from __future__ import annotations

from sopverify.calculus.polynomial import TRUE, Boolean
from sopverify.calculus.syntax import values
from sopverify.calculus.syntax.declarations import Declarations, read_name_range, read_slice
from sopverify.calculus.syntax.tokens import TokenCursor, is_name, is_number
from sopverify.calculus.syntax.values import Arithmetic, Value
from sopverify.calculus.text import KEYWORDS
from sopverify.circuit.angle import FUNCTIONS, ONE, PI, PIECEWISE

MAX_DEPTH = 50


class Expressions:
    """Evaluates as it parses. From loosest to tightest: xor, + and -, * and /, minus, ^, [k]."""

    def __init__(self, tokens: TokenCursor, names: Declarations, arithmetic: Arithmetic) -> None:
        self._tokens = tokens
        self._names = names
        self._arithmetic = arithmetic
        self._depth = 0
        self._last_atom = (0, 0)
        self._in_entry = False

    def entries(self) -> list[Boolean]:
        """One item of a ket, a bra or the discards: a bit, a range of names, or a slice of a number."""
        tokens, self._in_entry = self._tokens, True
        start = tokens.position
        if is_name(tokens.peek()) and tokens.peek(1) == "..":
            found = [self._names.value(name).boolean() for name in read_name_range(tokens)]
        elif self._names.is_register(tokens.peek()) and tokens.peek(1) == "[" and tokens.peek(3) == "..":
            register = tokens.take()
            found = [self._names.bit(register, index).boolean() for index in read_slice(tokens)]
        else:
            value = self._xor()
            if tokens.peek() == "[" and self._last_atom != (start, tokens.position):
                raise tokens.error("a slice must be a whole item", "Use brackets, as in (a + b)[0..3].")
            found = self._slice(value) if tokens.peek() == "[" else [value.boolean()]
        self._arithmetic.charge(len(found) / 4)
        return found

    def _slice(self, value: Value) -> list[Boolean]:
        places = read_slice(self._tokens)
        count = max(places[0], places[-1]) + 1
        if count > values.MAX_BITS:
            raise self._tokens.error(f"a number has at most {values.MAX_BITS} bits")
        bits = self._arithmetic.bits(value, count)
        return [bits[place] for place in places]

    def _xor(self) -> Value:
        value = self._sum()
        if self._tokens.peek() != "xor":
            return value
        total = set(value.boolean())
        while self._tokens.accept("xor"):
            total ^= self._sum().boolean()
        return Value({frozenset(total): ONE} if total else {})

    def _sum(self) -> Value:
        total = self._product()
        while self._tokens.peek() in ("+", "-"):
            total.add(self._product() if self._tokens.take() == "+" else self._product().negated())
        return total

    def _product(self) -> Value:
        tokens, total, has_divided = self._tokens, self.signed(), False
        while True:
            if tokens.accept("/"):
                factor = Value.of(values.reciprocal(self.signed().constant("a divisor")))
                has_divided = True
            elif tokens.accept("*"):
                factor, has_divided = self.signed(), False
            elif not starts_atom(tokens.peek()):
                return total
            # 2πi(...) is plain. 1/2π is not, and |x y⟩ may lack a comma.
            elif total.is_constant and not has_divided and not self._in_entry:
                factor = self.signed()
            else:
                raise tokens.unexpected("an operator or a comma", "Write * for a product.")
            total = self._arithmetic.multiply(total, factor)

    def signed(self) -> Value:
        """A power with any minus signs before it."""
        tokens = self._tokens
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise tokens.error(f"expressions may be nested at most {MAX_DEPTH} deep")
        if tokens.accept("-"):
            value = self.signed().negated()
        else:
            value = self.atom()
            if tokens.peek() == "[" and tokens.peek(2) != "..":
                value = Value({bit: ONE for bit in self._slice(value) if bit})
            if tokens.accept("^"):
                base = value.constant("the base of a power")
                value = Value.of(values.power(base, self.signed().constant("an exponent")))
        self._depth -= 1
        return value

    def atom(self) -> Value:
        start = self._tokens.position
        value = self._bare_atom()
        self._last_atom = (start, self._tokens.position)
        return value

    def _bare_atom(self) -> Value:
        tokens = self._tokens
        if tokens.peek() in ("(", "{"):
            return self.bracketed()
        if not starts_atom(tokens.peek()):
            raise tokens.unexpected("a number, a name or '('")
        token = tokens.take()
        if is_number(token):
            return Value.of(values.number(token))
        if token in ("pi", "i"):
            return Value({TRUE: PI if token == "pi" else ONE}, is_imaginary=token == "i")
        # These are no keywords, since stored terms may use them as names.
        is_piecewise = token in PIECEWISE and not self._names.declares(token)
        if token == "√" or token in FUNCTIONS or is_piecewise:
            argument = self.atom() if token == "√" and is_number(tokens.peek()) else self.bracketed()
            name = "sqrt" if token == "√" else token
            return Value.of(values.function(name, argument.constant(f"the argument of {name}")))
        if self._names.is_register(token) and tokens.peek() == "[" and tokens.peek(2) != "..":
            return self._names.bit(token, read_slice(tokens)[0])
        value = self._names.value(token)
        self._arithmetic.charge(len(value.parts))
        return value

    def bracketed(self) -> Value:
        closing = "}" if self._tokens.accept("{") else ")"
        if closing == ")":
            self._tokens.expect("(")
        value = self._xor()
        self._tokens.expect(closing)
        return value


def starts_atom(token: str) -> bool:
    if token in KEYWORDS:
        return token in ("pi", "i", *FUNCTIONS)
    return token in ("(", "√") or token.startswith('"') or is_number(token) or is_name(token)

"""The operators and built-in functions of classical expressions."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence

from sopverify.circuit.angle import FUNCTIONS, ONE, Angle, digits_of
from sopverify.circuit.logic import FALSE, negation
from sopverify.read import limits
from sopverify.read.classical import reals, turns, values, words
from sopverify.read.classical.reals import Weighted
from sopverify.read.classical.values import (
    DURATION,
    Array,
    Duration,
    Value,
    WrappedAngle,
    as_condition,
    as_real,
    as_word,
)
from sopverify.read.classical.words import Word, boolean
from sopverify.read.refusal import Refusal, counted

COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_BITWISE = {"&": words.both, "|": words.either, "^": words.differ}
_WORD_ARITHMETIC = {"+": words.total, "-": words.difference, "*": words.product}
_INTEGER_OPERATORS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}
_REAL_OPERATORS: dict[str, Callable[[Angle, Angle], Angle]] = {
    "+": lambda a, b: reals.checked(a + b),
    "-": lambda a, b: reals.checked(a - b),
    "*": reals.multiply,
    "/": reals.divide,
    "%": lambda a, b: a - b * reals.floor(reals.divide(a, b)),
    "**": reals.power,
}
_PLAINLY_REAL = ((Angle, Angle), (Angle, int), (int, Angle))


def unary(symbol: str, operand: Value) -> Value:
    operand = values.loaded(operand)
    if symbol == "!":
        return boolean(negation(as_condition(operand)))
    if symbol == "~":
        return ~operand if isinstance(operand, int) else values.with_bits(as_word(operand), negation)
    return -operand if isinstance(operand, int | Angle) else binary("*", operand, -1)


def binary(symbol: str, left: Value, right: Value) -> Value:
    """Integer arithmetic is exact: a result wraps only when it is stored or cast."""
    if (type(left), type(right)) in _PLAINLY_REAL and symbol in _REAL_OPERATORS:
        return _REAL_OPERATORS[symbol](as_real(left), as_real(right))
    left, right = values.loaded(left), values.loaded(right)
    if symbol in ("&&", "||"):
        return boolean(_BITWISE[symbol[0]](as_condition(left), as_condition(right)))
    if isinstance(left, int) and isinstance(right, int):
        return _on_integers(symbol, left, right)
    if isinstance(left, Duration) or isinstance(right, Duration):
        return _on_durations(symbol, left, right)
    if turns.is_angle(left) or turns.is_angle(right):
        return _on_angles(symbol, *turns.aligned(symbol, left, right))
    if _is_real(left) or _is_real(right):
        return _on_reals(symbol, left, right)
    return _on_words(symbol, left, right)


def _is_real(value: Value) -> bool:
    return isinstance(value, Angle | WrappedAngle | Weighted)


def _on_angles(symbol: str, left: Value, right: Value) -> Value:
    if _stays_a_word(symbol, left, right):
        return _on_words(symbol, left, right)
    result = _on_reals(symbol, left, right)
    if symbol == "/" and turns.is_angle(left) and turns.is_angle(right):
        return reals.floor(as_real(result))
    return turns.wrapped(result) if turns.gives_angle(symbol, left, right) else result


def _stays_a_word(symbol: str, left: Value, right: Value) -> bool:
    """False where a fixed-point angle meets a number on another scale, and must be read in radians."""
    if _is_real(left) or _is_real(right):
        return False
    if turns.is_angle(left) and turns.is_angle(right):
        return symbol not in ("*", "**")
    return symbol == "*" or (symbol in ("/", "<<", ">>") and turns.is_angle(left))


def _on_durations(symbol: str, left: Value, right: Value) -> Value:
    is_ratio = symbol == "/" and isinstance(right, Duration)
    if is_ratio or symbol not in ("+", "-", "*", "/"):
        raise Refusal("the value of a duration is used, but timing is not modelled", "Use a plain number.")
    return DURATION


def _on_integers(symbol: str, left: int, right: int) -> Value:
    if symbol in COMPARISONS:
        return boolean(COMPARISONS[symbol](left, right))
    if symbol in ("/", "%") and not right:
        raise Refusal("division by zero", "Check the divisor.", symbol)
    if symbol in ("/", "%") and left % right and (left < 0) != (right < 0):
        raise Refusal(
            f"tools disagree on how {digits_of(left)} {symbol} {digits_of(right)} rounds",
            "Write a decimal point for real division, or make both integers positive.",
            symbol,
        )
    if symbol == "**" and right < 0:
        return reals.power(Angle.of(left), Angle.of(right))
    if symbol in ("<<", ">>") and right < 0:
        raise Refusal("a shift by a negative amount", "Shift the other way.", symbol)
    if symbol in ("**", "<<"):
        limits.NUMBER_BITS.check(right * (left.bit_length() - 1) if symbol == "**" else right)
    result = _INTEGER_OPERATORS[symbol](left, right)
    limits.NUMBER_BITS.check(result.bit_length())
    return result


def _on_reals(symbol: str, left: Value, right: Value) -> Value:
    if symbol in COMPARISONS:
        return boolean(COMPARISONS[symbol](reals.sign(as_real(left) - as_real(right)), 0))
    if symbol not in _REAL_OPERATORS:
        hint = "In OpenQASM 3, a power is written **." if symbol == "^" else "Cast the value to an integer."
        raise Refusal(f"'{symbol}' does not apply to real numbers", hint, symbol)
    first, second = values.as_weighted(left), values.as_weighted(right)
    if (not first.terms and not second.terms) or symbol in ("%", "**"):
        return _REAL_OPERATORS[symbol](as_real(left), as_real(right))
    if symbol in ("+", "-"):
        return first.plus(second if symbol == "+" else second.times(-ONE))
    if symbol == "/":
        return first.times(reals.divide(ONE, as_real(right)))
    return first.times(as_real(right)) if first.terms else second.times(first.base)


def _on_words(symbol: str, left: Value, right: Value) -> Value:
    first, second = as_word(left), as_word(right)
    if symbol in _BITWISE:
        return words.bitwise(_BITWISE[symbol], first, second)
    if symbol in ("<<", ">>") and isinstance(left, Word):
        return _shifted(symbol, left, values.as_integer(right))
    result = _arithmetic(symbol, first, second)
    angles = [word for word in (first, second) if word.kind == "angle"]
    if angles and symbol not in COMPARISONS and (symbol, len(angles)) != ("/", 2):
        return Word(as_word(result).resized(len(angles[0].bits)), "angle")
    return result


def _shifted(symbol: str, word: Word, places: int) -> Word:
    if places < 0:
        raise Refusal("a shift by a negative amount", "Shift the other way.", symbol)
    if symbol == "<<" and word.kind == "int":
        limits.WORD_BITS.check(places)
        return word._replace(bits=(FALSE,) * places + word.bits)
    return words.shifted(word, places if symbol == "<<" else -places)


def _arithmetic(symbol: str, first: Word, second: Word) -> Value:
    known, divisor = first.constant, second.constant
    if known is not None and divisor is not None:
        return _on_integers(symbol, known, divisor)
    if symbol in ("==", "!="):
        same = words.equal(first, second)
        return boolean(same if symbol == "==" else negation(same))
    if symbol in COMPARISONS:
        below = words.less(first, second) if symbol in ("<", ">=") else words.less(second, first)
        return boolean(below if symbol in ("<", ">") else negation(below))
    if symbol in _WORD_ARITHMETIC:
        return _WORD_ARITHMETIC[symbol](first, second)
    if symbol in ("/", "%") and divisor is not None and divisor > 0 and first.sign is FALSE:
        quotient, remainder = words.divided(first, divisor)
        return quotient if symbol == "/" else remainder
    raise Refusal(
        f"'{symbol}' is not supported on these measured values",
        "Test the measured bits with 'if' or 'switch' instead.",
        symbol,
    )


def _popcount(value: Value) -> Value:
    if isinstance(value, int) and value < 0:
        raise Refusal("a negative number needs a width to have its bits counted", "Cast it, as in int[8](x).")
    counts: list[Value] = [boolean(bit) for bit in as_word(value).bits]
    while len(counts) > 1:
        odd_one = counts[len(counts) & ~1 :]
        counts = [binary("+", a, b) for a, b in zip(counts[::2], counts[1::2], strict=False)] + odd_one
    return counts[0] if counts else 0


def _rotated_left(value: Value, places: Value) -> Value:
    if isinstance(value, int):
        raise Refusal("only a value with a width can be rotated", "Cast it, as in uint[8](x).")
    word = as_word(value)
    cut = -values.as_integer(places) % max(1, len(word.bits))
    return word._replace(bits=word.bits[cut:] + word.bits[:cut])


def _size(value: Value, dimension: Value = 0) -> Value:
    depth = values.as_integer(dimension)
    if not isinstance(value, Array) or depth < 0:
        raise Refusal("sizeof needs an array, and a dimension that it has", "Check the arguments.")
    return _size(value.elements[0], depth - 1) if depth and value.elements else len(value.elements)


def _absolute(value: Value) -> Value:
    if isinstance(value, WrappedAngle):
        return value
    real = as_real(value)
    if real.parameters:
        return reals.checked(real.apply("abs"))
    return unary("-", value) if reals.sign(real) < 0 else value


def _sign(value: Value) -> Value:
    real = as_real(value)
    if not real.parameters:
        return Angle.of(reals.sign(real))
    # An angle is never negative, though its parameter ranges over all real numbers.
    return reals.checked(
        real.apply("sign").apply("abs") if isinstance(value, WrappedAngle) else real.apply("sign")
    )


def _real_function(name: str) -> Callable[[Value], Value]:
    return lambda argument: reals.apply(name, as_real(argument))


BUILT_IN: dict[str, tuple[tuple[int, ...], Callable[..., Value]]] = {
    **{name: ((1,), _real_function(name)) for name in FUNCTIONS},
    **{f"arc{name}": ((1,), _real_function(f"a{name}")) for name in ("sin", "cos", "tan")},
    "ln": ((1,), _real_function("log")),
    "floor": ((1,), lambda x: Angle.of(reals.floor(as_real(x)))),
    "ceiling": ((1,), lambda x: Angle.of(-reals.floor(-as_real(x)))),
    "abs": ((1,), _absolute),
    "sign": ((1,), _sign),
    "mod": ((2,), lambda x, y: binary("%", x, y)),
    "pow": ((2,), lambda x, y: binary("**", x, y)),
    "popcount": ((1,), _popcount),
    "rotl": ((2,), _rotated_left),
    "rotr": ((2,), lambda x, places: _rotated_left(x, unary("-", places))),
    "sizeof": ((1, 2), _size),
}
"""Each function, with the numbers of arguments that it may have."""


def call(name: str, arguments: Sequence[Value]) -> Value:
    counts, function = BUILT_IN[name]
    if len(arguments) not in counts:
        raise Refusal(f"{name} takes {counted(counts[0], 'argument')}", "Check the call.", name)
    return function(*arguments)

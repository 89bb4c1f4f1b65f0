"""Integers whose bits may depend on measurements."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Literal

from sopverify.circuit.logic import FALSE, TRUE, Logic, all_of, any_of, negation, parity_of
from sopverify.read import limits
from sopverify.structs import NamedTuple

WordKind = Literal["bit", "uint", "int", "angle"]

_WIDEST_MERGE = 64  # Merging copies the operands, so a chain merged without end would be quadratic.


class Word(NamedTuple):
    """Bits, lowest first. An "int" is in two's complement, and an "angle" is a fraction of a turn."""

    bits: tuple[Logic, ...]
    kind: WordKind = "bit"

    @property
    def sign(self) -> Logic:
        return self.bits[-1] if self.kind == "int" and self.bits else FALSE

    @property
    def constant(self) -> int | None:
        if any(bit.constant is None for bit in self.bits):
            return None
        digits = "".join(["1" if bit.constant else "0" for bit in reversed(self.bits)])
        return int(digits or "0", 2) - (bool(self.sign.constant) << len(self.bits))

    def resized(self, width: int) -> tuple[Logic, ...]:
        """The lowest `width` bits of the number."""
        limits.WORD_BITS.check(width)
        return self.bits[:width] + (self.sign,) * (width - len(self.bits))


def word_of(number: int) -> Word:
    width = number.bit_length() + 1
    return Word(tuple([TRUE if number >> place & 1 else FALSE for place in range(width)]), "int")


def boolean(value: Logic | bool) -> Word:
    return Word((value if isinstance(value, Logic) else TRUE if value else FALSE,))


def _merged(kind: str, *operands: Logic) -> list[Logic]:
    parts: list[Logic] = []
    for operand in operands:
        is_same = operand.kind == kind and not operand.negated and len(operand.operands) < _WIDEST_MERGE
        parts += operand.operands if is_same else (operand,)
    return parts


def both(first: Logic, second: Logic) -> Logic:
    return all_of(_merged("and", first, second))


def either(first: Logic, second: Logic) -> Logic:
    return negation(both(negation(first), negation(second)))


def differ(first: Logic, second: Logic) -> Logic:
    return FALSE if first is second else parity_of(_merged("xor", first, second))


def choice(condition: Logic, then: Logic, otherwise: Logic) -> Logic:
    return differ(otherwise, both(condition, differ(then, otherwise)))


def _aligned(first: Word, second: Word, spare: int = 0) -> list[tuple[Logic, Logic]]:
    """Pairs of bits, wide enough to hold both numbers with their signs, and `spare` more."""
    width = max(len(word.bits) + (word.kind != "int") for word in (first, second)) + spare
    return list(zip(first.resized(width), second.resized(width), strict=True))


def _integer(bits: Iterable[Logic]) -> Word:
    """A signed word, without the copies of its sign."""
    kept = list(bits)
    while len(kept) > 1 and kept[-1] is kept[-2]:
        kept.pop()
    return Word(tuple(kept), "int")


def bitwise(combine: Callable[[Logic, Logic], Logic], first: Word, second: Word) -> Word:
    """The result is signed only if it may be negative, or if both operands are."""
    bits = [combine(a, b) for a, b in _aligned(first, second)]
    unsigned = [word for word in (first, second) if word.kind != "int"]
    if not unsigned or bits[-1] is not FALSE:
        return _integer(bits)
    return Word(tuple(bits[:-1]), unsigned[0].kind)


def total(first: Word, second: Word, carry: Logic = FALSE) -> Word:
    """The exact sum."""
    bits = []
    for a, b in _aligned(first, second, spare=1):
        half = differ(a, b)
        bits.append(differ(half, carry))
        carry = differ(both(a, b), both(half, carry))
    return _integer(bits)


def difference(first: Word, second: Word) -> Word:
    complement = Word(tuple(map(negation, (*second.bits, second.sign))), "int")
    return total(first, complement, TRUE)


def product(first: Word, second: Word) -> Word:
    limits.PRODUCT_BITS.check(max(len(first.bits), len(second.bits)) - 1)
    result = word_of(0)
    for place, factor in enumerate(second.bits):
        row = _integer([FALSE] * place + [both(factor, bit) for bit in (*first.bits, first.sign)])
        is_sign = second.kind == "int" and place == len(second.bits) - 1
        result = difference(result, row) if is_sign else total(result, row)
    return result


def equal(first: Word, second: Word) -> Logic:
    """Against a constant, this is one AND of bits and negated bits."""
    return all_of([_agree(a, b) for a, b in _aligned(first, second)])


def _agree(first: Logic, second: Logic) -> Logic:
    if second.constant is not None:
        return first if second.constant else negation(first)
    return _agree(second, first) if first.constant is not None else negation(differ(first, second))


def less(first: Word, second: Word) -> Logic:
    *pairs, (first_sign, second_sign) = _aligned(first, second)
    below = FALSE
    for a, b in [*pairs, (second_sign, first_sign)]:
        if b.constant is not None:
            below = either(negation(a), below) if b.constant else both(negation(a), below)
        else:
            below = choice(differ(a, b), b, below)
    return below


def nonzero(word: Word) -> Logic:
    bits = [bit for bit in word.bits if bit is not FALSE]
    return bits[0] if len(bits) == 1 else any_of(bits)


def shifted(word: Word, places: int) -> Word:
    """Shifts towards the high end, or the low end for negative `places`, within the word's width."""
    width = len(word.bits)
    if places >= 0:
        return word._replace(bits=((FALSE,) * min(places, width) + word.bits)[:width])
    return word._replace(bits=(word.bits[-places:] + (word.sign,) * width)[:width])


def divided(word: Word, divisor: int) -> tuple[Word, Word]:
    """The quotient and remainder of a word that is not negative, by long division."""
    places = divisor.bit_length()
    if divisor == 1 << places - 1:
        return Word(word.bits[places - 1 :], "uint"), Word(word.bits[: places - 1], "uint")
    limits.PRODUCT_BITS.check(len(word.bits) - 1)
    quotient: list[Logic] = []
    remainder = Word((), "uint")
    for bit in reversed(word.bits):
        remainder = Word((bit, *remainder.bits), "uint")
        reduced = difference(remainder, word_of(divisor))
        quotient.append(negation(reduced.sign))
        pairs = zip(remainder.bits[:places], reduced.resized(places), strict=False)
        remainder = Word(tuple(choice(reduced.sign, kept, less) for kept, less in pairs), "uint")
    return Word(tuple(reversed(quotient)), "uint"), remainder

"""The values of expressions, their types, and the conversions between them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias, cast

from sopverify.circuit import logic
from sopverify.circuit.angle import ONE, PI, ZERO, Angle
from sopverify.circuit.logic import FALSE, TRUE, Logic
from sopverify.read import limits
from sopverify.read.classical import reals, words
from sopverify.read.classical.reals import Weighted
from sopverify.read.classical.words import Word, WordKind
from sopverify.read.refusal import Refusal, counted
from sopverify.structs import NamedTuple

UNSIZED_WIDTH = 64
"""Stands in where a type has no width, and one is needed."""


class RegisterSlice(NamedTuple):
    """Qubits, or bits of the circuit's registers. A slice of length 1 is not `is_single`."""

    is_quantum: bool
    indices: Sequence[int]
    is_single: bool = False


class Array(NamedTuple):
    elements: tuple[Value, ...]


class WrappedAngle(NamedTuple):
    """An `angle` with no width. It lies in [0, 2π), unless it has free parameters."""

    radians: Angle


class Duration:
    """A length of time. Timing does not change a channel, so its value is not kept."""


DURATION = Duration()

Value: TypeAlias = int | Angle | WrappedAngle | Word | Weighted | RegisterSlice | Array | Duration


class Type(NamedTuple):
    kind: str
    width: int | None = None
    shape: tuple[int, ...] = ()
    """The dimensions, for an array of this type."""


_DESCRIPTIONS = {
    Angle: "a real number",
    WrappedAngle: "an angle",
    RegisterSlice: "qubits",
    Array: "an array",
    Duration: "a duration",
}


def _mismatch(value: Value, wanted: str) -> Refusal:
    if isinstance(value, Weighted) or (isinstance(value, Word) and value.constant is None):
        return Refusal(
            f"this value depends on a measurement, but {wanted} that is known in advance is needed here",
            "Test the measured bits with 'if' or 'switch' instead.",
        )
    found = _DESCRIPTIONS.get(type(value), "an integer")
    return Refusal(f"expected {wanted}, found {found}", "Check the expression.")


def loaded(value: Value) -> Value:
    """The content of bits; any other value as it is."""
    if isinstance(value, RegisterSlice) and not value.is_quantum:
        limits.WORD_BITS.check(len(value.indices))
        return Word(tuple(map(logic.bit, value.indices)))
    return value


def known_integer(value: Value) -> int | None:
    if isinstance(value, Word) and value.kind != "angle":
        return value.constant
    return value if isinstance(value, int) else None


def as_integer(value: Value) -> int:
    value = loaded(value)
    if isinstance(value, Angle) and value.is_rational and value.rational.denominator == 1:
        return value.rational.numerator
    number = known_integer(value)
    if number is None:
        raise _mismatch(value, "an integer")
    limits.NUMBER_BITS.check(number.bit_length())
    return number


def as_word(value: Value) -> Word:
    value = loaded(value)
    if isinstance(value, Word):
        return value
    if isinstance(value, int):
        return words.word_of(value)
    raise _mismatch(value, "an integer")


def as_weighted(value: Value) -> Weighted:
    value = loaded(value)
    if isinstance(value, Weighted):
        return value
    if isinstance(value, WrappedAngle):
        return Weighted(value.radians)
    if isinstance(value, int | Angle):
        return Weighted(Angle.of(value) if isinstance(value, int) else value)
    if not isinstance(value, Word):
        raise _mismatch(value, "a number")
    limits.NUMBER_BITS.check(len(value.bits))
    unit = Angle.of_pi(2, 1 << len(value.bits)) if value.kind == "angle" else ONE
    weights = [unit * (1 << place) for place in range(len(value.bits))]
    if value.kind == "int":
        weights[-1] = -weights[-1]
    terms = list(zip(value.bits, weights, strict=True))
    base = sum((weight for bit, weight in terms if bit.constant), ZERO)
    return Weighted(base, tuple(term for term in terms if term[0].constant is None))


def as_real(value: Value) -> Angle:
    if isinstance(value, Angle):
        return value
    if isinstance(value, int):
        return Angle(0, value)
    weighted = as_weighted(value)
    if weighted.terms:
        raise _mismatch(weighted, "a number")
    return weighted.base


def simplest(value: Weighted) -> Angle | Weighted:
    return value if value.terms else value.base


def as_condition(value: Value) -> Logic:
    if isinstance(value, Angle | WrappedAngle):
        return TRUE if reals.sign(as_real(value)) else FALSE
    return words.nonzero(as_word(value))


def zero_of(wanted: Type) -> Value:
    if wanted.shape:
        return Array((zero_of(wanted._replace(shape=wanted.shape[1:])),) * wanted.shape[0])
    return DURATION if wanted.kind in ("duration", "stretch") else converted(0, wanted)


def converted(value: Value, wanted: Type) -> Value:
    """The value as a variable of this type would hold it. Integers wrap; floats stay exact."""
    value = loaded(value)
    if wanted.shape:
        if not isinstance(value, Array) or len(value.elements) != wanted.shape[0]:
            raise Refusal(f"expected an array of {counted(wanted.shape[0], 'element')}", "Check its length.")
        inner = wanted._replace(shape=wanted.shape[1:])
        return Array(tuple(converted(element, inner) for element in value.elements))
    if wanted.kind in ("duration", "stretch"):
        return DURATION
    if wanted.kind == "bool":
        return words.boolean(as_condition(value))
    if wanted.kind == "float":
        return simplest(as_weighted(value))
    if wanted.kind == "angle":
        return _to_angle(value, wanted.width)
    if isinstance(value, Angle | WrappedAngle):
        real = as_real(value)
        value = reals.floor(real) if reals.sign(real) >= 0 else -reals.floor(-real)
    if wanted.width is None:
        return _to_bit(as_word(value)) if wanted.kind == "bit" else _to_unsized(value, wanted.kind)
    return Word(as_word(value).resized(wanted.width), cast(WordKind, wanted.kind))


def _to_bit(word: Word) -> Word:
    """A register is stored in one bit as a truth value, which is what Qiskit means by `b = c;`."""
    if word.kind == "int" and any(bit is not FALSE for bit in (*word.bits[1:], word.sign)):
        raise Refusal(
            "this integer may be neither 0 nor 1, but it is stored in one bit",
            "Write '(...) & 1' for its lowest bit, or '(...) != 0' for its truth value.",
        )
    return words.boolean(words.nonzero(word))


def _to_unsized(value: Value, kind: str) -> Value:
    number = known_integer(value)
    if number is None:
        word = as_word(value)
        result: Value = word if word.kind == "int" else Word((*word.bits, FALSE), "int")
    else:
        result = number
    if kind == "uint" and (as_word(value).sign is not FALSE if number is None else number < 0):
        raise Refusal("a uint with no width is given a value that may be negative", "Write uint[n], or int.")
    return result


def _to_angle(value: Value, width: int | None) -> Value:
    if isinstance(value, Word) and value.kind == "angle":
        added = (width or max(UNSIZED_WIDTH, len(value.bits))) - len(value.bits)
        if added >= 0:
            return Word((FALSE,) * added + value.bits, "angle")
        if all(bit is FALSE for bit in value.bits[:-added]):
            return Word(value.bits[-added:], "angle")
    if isinstance(value, Word) and value.kind == "bit" and len(value.bits) == width:
        return value._replace(kind="angle")
    angle = as_real(value)
    if width is None:
        return WrappedAngle(angle if angle.parameters else reals.wrapped(angle))
    limits.NUMBER_BITS.check(width)
    steps = angle * (1 << width) / (PI * 2)
    nearest = round(steps.rational) if steps.is_rational else reals.floor(steps + ONE / 2)
    return Word(words.word_of(nearest).resized(width), "angle")


def in_fixed_point(value: Value) -> Value:
    """A known real number as an angle of the full width, if that holds it exactly. Else it is unchanged."""
    real = (
        value.radians
        if isinstance(value, WrappedAngle)
        else Angle.of(value)
        if isinstance(value, int)
        else value
    )
    if (
        isinstance(real, Angle)
        and real.is_multiple_of_pi
        and not (1 << UNSIZED_WIDTH - 1) % real.pi.denominator
    ):
        return _to_angle(real, UNSIZED_WIDTH)
    return value


def selected(condition: Logic, then: Value, otherwise: Value) -> Value:
    """The value that is `then` where the condition holds. Both are values of one variable."""
    if then == otherwise:
        return then
    if isinstance(then, Array) and isinstance(otherwise, Array):
        pairs = zip(then.elements, otherwise.elements, strict=True)
        return Array(tuple(selected(condition, a, b) for a, b in pairs))
    if isinstance(then, WrappedAngle) or isinstance(otherwise, WrappedAngle):
        then, otherwise = in_fixed_point(then), in_fixed_point(otherwise)
    if isinstance(then, Word) and isinstance(otherwise, Word) and then.kind == "angle":
        wider = max(len(then.bits), len(otherwise.bits))
        then, otherwise = _to_angle(then, wider), _to_angle(otherwise, wider)
    if isinstance(then, int | Word) and isinstance(otherwise, int | Word):
        return words.bitwise(lambda a, b: words.choice(condition, a, b), as_word(then), as_word(otherwise))
    first, second = as_weighted(then), as_weighted(otherwise)
    # A sum that one branch only added to keeps its common start as it is.
    common = len(second.terms) if first.terms[: len(second.terms)] == second.terms else 0
    terms = [(condition, first.base - second.base)]
    for side, holds in ((first, condition), (second, logic.negation(condition))):
        terms += [(words.both(holds, bit), weight) for bit, weight in side.terms[common:]]
    changes = Weighted(ZERO, tuple(term for term in terms if term[1]))
    return Weighted(second.base, second.terms[:common]).plus(changes)


def with_bits(value: Value, change: Callable[[Logic], Logic]) -> Value:
    """The value with `change` applied to each of its Boolean parts."""
    if isinstance(value, Word):
        return value._replace(bits=tuple(map(change, value.bits)))
    if isinstance(value, Weighted):
        return value._replace(terms=tuple((change(bit), weight) for bit, weight in value.terms))
    if isinstance(value, Array):
        return Array(tuple(with_bits(element, change) for element in value.elements))
    return value


def flattened(value: Value) -> Iterator[Value]:
    """The elements of an array of any dimension; any other value alone."""
    if isinstance(value, Array):
        for element in value.elements:
            yield from flattened(element)
    else:
        yield value


def is_known(value: Value) -> bool:
    """Whether the value depends on no measurement."""
    return with_bits(value, lambda bit: FALSE if bit.constant is None else bit) == value

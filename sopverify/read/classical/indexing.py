"""Indices, slices and index sets, of qubits, bits, integers and arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from sopverify.circuit.logic import Logic
from sopverify.read import limits
from sopverify.read.classical import values
from sopverify.read.classical.values import Array, RegisterSlice, Type, Value
from sopverify.read.classical.words import Word
from sopverify.read.refusal import Refusal
from sopverify.structs import NamedTuple

Item = TypeVar("Item")


class Slice(NamedTuple):
    start: int | None
    step: int
    stop: int | None


Selector = int | Slice | list[int]


def inclusive_range(start: int, step: int, stop: int) -> range:
    if not step:
        raise Refusal("the step of this range is 0", "A range is written start:step:stop.")
    return range(start, stop + (1 if step > 0 else -1), step)


def _position(index: int, size: int) -> int:
    if not -size <= index < size:
        remedy = f"The last index is {size - 1}." if size else "It has no elements."
        raise Refusal(f"the index {index} is out of range for a size of {size}", remedy, str(index))
    return index % size


def _positions(selector: Selector, size: int) -> Sequence[int]:
    if not isinstance(selector, Slice):
        return [_position(index, size) for index in ([selector] if isinstance(selector, int) else selector)]
    first, last = (0, size - 1) if selector.step > 0 else (size - 1, 0)
    start = first if selector.start is None else _position(selector.start, size)
    stop = last if selector.stop is None else _position(selector.stop, size)
    positions = inclusive_range(start, selector.step, stop)
    if not positions:
        raise Refusal("this slice is empty", "A slice is written start:stop or start:step:stop.")
    return positions


def _picked(items: Sequence[Item], selector: Selector) -> tuple[Item, ...]:
    return tuple([items[position] for position in _positions(selector, len(items))])


def _bits_of(value: Value) -> Word:
    word = values.as_word(value)
    return (
        Word(word.resized(max(values.UNSIZED_WIDTH, len(word.bits))), "int")
        if isinstance(value, int)
        else word
    )


def part_of(value: Value, selectors: Sequence[Selector]) -> Value:
    if not selectors:
        return value
    selector, *rest = selectors
    if isinstance(value, RegisterSlice) and isinstance(selector, int) and not rest:
        return RegisterSlice(
            value.is_quantum, (value.indices[_position(selector, len(value.indices))],), True
        )
    if isinstance(value, Array):
        parts = tuple(part_of(element, rest) for element in _picked(value.elements, selector))
        return parts[0] if isinstance(selector, int) else Array(parts)
    if rest:
        raise Refusal("only an array takes several indices", "Write an index set as [{0, 2}].", "[")
    if not isinstance(value, RegisterSlice):
        return Word(_picked(_bits_of(value).bits, selector))
    return RegisterSlice(value.is_quantum, _picked(value.indices, selector))


def with_part(whole: Value, selectors: Sequence[Selector], part: Value) -> Value:
    """The value with a part replaced."""
    if not selectors:
        return part
    selector, *rest = selectors
    if isinstance(whole, Array):
        elements = list(whole.elements)
        positions = _positions(selector, len(elements))
        parts = [part] if isinstance(selector, int) else part.elements if isinstance(part, Array) else []
        if len(parts) != len(positions):
            raise Refusal("the two sides differ in length", "Check the slice.", "=")
        for position, new in zip(positions, parts, strict=True):
            elements[position] = with_part(elements[position], rest, new)
        return Array(tuple(elements))
    word = _bits_of(whole)
    bits = list(word.bits)
    positions = _positions(selector, len(bits))
    for position, bit in zip(
        positions, as_bits(part, len(positions), isinstance(selector, int)), strict=True
    ):
        bits[position] = bit
    return word._replace(bits=tuple(bits))


def as_bits(value: Value, width: int, is_single: bool) -> tuple[Logic, ...]:
    """What is stored when a value is assigned to a slice of bits, or to a single one."""
    return values.as_word(values.converted(value, Type("bit", None if is_single else width))).bits


def joined(first: Value, second: Value) -> Value:
    """The `++` operator."""
    if (
        isinstance(first, RegisterSlice)
        and isinstance(second, RegisterSlice)
        and first.is_quantum == second.is_quantum
    ):
        limits.QUBITS.check(len(first.indices) + len(second.indices))
        indices = (*first.indices, *second.indices)
        if len(set(indices)) < len(indices):
            raise Refusal("the joined registers overlap", "Join parts that have nothing in common.", "++")
        return RegisterSlice(first.is_quantum, indices)
    if isinstance(first, Array) and isinstance(second, Array):
        limits.WORD_BITS.check(len(first.elements) + len(second.elements))
        return Array(first.elements + second.elements)
    raise Refusal("'++' joins two registers or two arrays of one kind", "Check its operands.", "++")

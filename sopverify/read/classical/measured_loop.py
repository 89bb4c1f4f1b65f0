"""Reads the rounds of a while loop that depend on measurements.

A loop that a counter ends after a few rounds is unrolled, each round under its condition. Any other is kept
as a loop. The variables that it changes then live in bits, which the end of each round writes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from sopverify.circuit import logic
from sopverify.circuit.logic import FALSE, Logic
from sopverify.circuit.model import ASSIGN, END_WHILE, WHILE, Operation
from sopverify.read.classical import values
from sopverify.read.classical.values import Array, Value
from sopverify.read.classical.words import Word
from sopverify.read.refusal import Refusal

if TYPE_CHECKING:
    from sopverify.read.classical.flow import Flow, Variable

MOST_UNROLLED_ROUNDS = 64
GROWING_INTEGER_BITS = 64
_FEW_ROUNDS = 8
_FEW_QUBITS = 5
_MOST_TRIAL_STEPS = 100_000
_WIDENINGS = 3


class MeasuredLoop:
    def __init__(self, flow: Flow, test: Callable[[], Logic], body: Callable[[], object]) -> None:
        self._flow, self._builder = flow, flow.builder
        self._test, self._body = test, body
        self._line = flow.builder.line
        self._is_bounded = False

    def read(self, holds: Logic) -> None:
        """`holds` says whether the first of these rounds runs."""
        if self._is_best_unrolled():
            self._unroll(holds)
        else:
            self._keep(holds, self._carried())

    def _round(self) -> Logic:
        """Runs the body, and says whether it runs again."""
        self._flow.store(self._flow.jump, 0)  # No round starts while a jump is pending.
        self._body()
        self._builder.line = self._line
        return self._flow.goes_on(self._test)

    def _unroll(self, holds: Logic) -> None:
        self._flow.if_else(holds, lambda: self._unroll(self._round()), None)

    def _trial(self, code: Callable[[], object]) -> dict[Variable, Value]:
        """Runs code and takes back all that it did. Returns what it stored in outer variables."""
        builder = self._builder
        start, bit_count, had_loops = (
            len(builder.operations),
            builder.circuit.bit_count,
            builder.circuit.has_loops,
        )
        stored = self._flow.tentatively(code)
        builder.take_from(start)
        builder.forget_bits_from(bit_count)
        builder.circuit.has_loops = had_loops
        return stored

    def _is_best_unrolled(self) -> bool:
        """Whether the test fails within some rounds, whatever is measured.

        Many rounds that are all alike and act on few qubits are still kept as a loop, which is easy to sum.
        """
        flow, builder, outer_bits = self._flow, self._builder, self._builder.circuit.bit_count
        tests: list[Logic] = []
        shapes: set[tuple[object, ...]] = set()
        qubits: set[int] = set()
        only_counts = True

        def rounds() -> None:
            nonlocal only_counts
            last_step = flow.steps + _MOST_TRIAL_STEPS
            while len(tests) < MOST_UNROLLED_ROUNDS and flow.steps < last_step:
                start = len(builder.operations)
                stored = flow.tentatively(lambda: tests.append(self._round()))
                changed = [v for v, value in stored.items() if v is not flow.jump and value != v.value]
                if tests[-1].constant is False or not any(
                    values.is_known(value) for v in changed for value in (v.value, stored[v])
                ):
                    return
                shapes.add(tuple(_shape(operation, outer_bits) for operation in builder.operations[start:]))
                qubits.update(qubit for operation in builder.operations[start:] for qubit in operation.qubits)
                for variable in changed:
                    only_counts &= _is_count(stored[variable])
                    flow.store(variable, stored[variable])

        self._trial(rounds)
        is_easy_to_sum = only_counts and len(shapes) == 1 and len(qubits) <= _FEW_QUBITS
        self._is_bounded = bool(tests) and tests[-1].constant is False
        return self._is_bounded and not (is_easy_to_sum and len(tests) > _FEW_ROUNDS)

    def _carried(self) -> dict[Variable, Value]:
        """Each variable that some round may change, with a pattern that has room for all its values."""
        patterns: dict[Variable, Value] = {}
        widenings: dict[Variable, int] = {}

        def any_round() -> None:
            for variable, pattern in patterns.items():
                self._flow.store(variable, self._in_new_bits(pattern))
            self._round()

        while True:
            before = dict(patterns)
            for variable, value in self._trial(any_round).items():
                is_wrapping = widenings.get(variable, 0) > _WIDENINGS
                if is_wrapping or (variable not in patterns and value == variable.value):
                    continue
                so_far = patterns.get(variable, variable.value)
                is_jump = variable is self._flow.jump
                patterns[variable] = _flags(so_far, value) if is_jump else _pattern(variable, so_far, value)
                if patterns[variable] != before.get(variable):
                    widenings[variable] = widenings.get(variable, 0) + 1
                if widenings[variable] > _WIDENINGS and variable.type.width is None:
                    patterns[variable] = self._wrapping(variable)
            if patterns == before:
                return patterns

    def _wrapping(self, variable: Variable) -> Value:
        if variable.type.shape:
            raise Refusal("an array of integers with no width grows in this loop", "Declare it as int[n].")
        if not self._is_bounded:  # Else all its values were seen to fit.
            self._builder.warn(
                f"an integer with no width grows in this loop, and is given {GROWING_INTEGER_BITS} bits; "
                "declare it as int[n] to say otherwise"
            )
        return Word((_ANY,) * GROWING_INTEGER_BITS + (FALSE,) * (variable.type.kind == "uint"), "int")

    def _in_new_bits(self, pattern: Value) -> Value:
        return values.with_bits(
            pattern, lambda bit: logic.bit(self._builder.scratch_bit()) if bit is _ANY else bit
        )

    def _write_at_once(self, writes: list[tuple[int, Logic]]) -> None:
        """Each value is the one from before any of the writes. These scratch bits do not keep theirs."""
        builder, written, ready = self._builder, set[int](), []
        for bit, value in writes:
            if value is logic.bit(bit):
                continue
            if not written.isdisjoint(value.bits()):
                copy = builder.scratch_bit()
                builder.add(Operation(ASSIGN, bit=copy, value=builder.shared(value)))
                value = logic.bit(copy)
            written.add(bit)
            ready.append(Operation(ASSIGN, bit=bit, value=builder.shared(value)))
        builder.extend(ready)

    def _keep(self, holds: Logic, patterns: dict[Variable, Value]) -> None:
        flow, builder = self._flow, self._builder
        goes_on = builder.scratch_bit()
        homes = {variable: self._in_new_bits(pattern) for variable, pattern in patterns.items()}

        def write_state(test: Logic) -> None:
            writes = [(goes_on, test)]
            for variable, home in homes.items():
                writes += _writes(home, variable.value)
            self._write_at_once(writes)

        write_state(holds)
        for variable, home in homes.items():
            flow.store(variable, home)
        builder.circuit.has_loops = True
        builder.add(Operation(WHILE, condition=logic.bit(goes_on)))
        start, first_local = len(builder.operations), builder.circuit.bit_count
        flow.tentatively(lambda: write_state(self._round()))
        # A scratch bit is 0 wherever its write is passed over, in later rounds as in the first.
        skipped = {op.bit for op in builder.operations[start:] if op.condition and op.bit >= first_local}
        builder.operations[start:start] = [Operation(ASSIGN, bit=bit, value=FALSE) for bit in sorted(skipped)]
        builder.lines[start:start] = [self._line] * len(skipped)
        builder.add(Operation(END_WHILE))


_ANY = Logic("bit")
"""In a pattern, a bit that may take either value."""


def _is_count(value: Value) -> bool:
    number = values.known_integer(value)
    return number is not None and number.bit_length() < GROWING_INTEGER_BITS - 1


def _shape(operation: Operation, outer_bits: int) -> tuple[object, ...]:
    """An operation without the scratch bits of its round."""
    read = {bit for part in (operation.condition, operation.value) if part for bit in part.bits()}
    written = operation.bit if operation.bit < outer_bits else -1
    return *operation[:4], written, frozenset(bit for bit in read if bit < outer_bits)


def _pattern(variable: Variable, first: Value, second: Value) -> Value:
    """The shape of a value that can be either of two."""
    if isinstance(first, Array) and isinstance(second, Array):
        pairs = zip(first.elements, second.elements, strict=True)
        return Array(tuple(_pattern(variable, x, y) for x, y in pairs))
    if not (isinstance(first, int | Word) and isinstance(second, int | Word)):
        if first == second:
            return first
        raise Refusal(
            "a real number changes in a loop that depends on measurements",
            "Declare it as angle[n], or bound the loop with a counter.",
        )
    x, y = values.as_word(first), values.as_word(second)
    if variable.type.width is not None or variable.type.kind not in ("int", "uint"):
        return x._replace(bits=(_ANY,) * len(x.bits))
    sign = FALSE if x.sign is y.sign is FALSE else _ANY
    width = max(len(word.bits) - (word.kind == "int") for word in (x, y))
    return Word((*[_ANY] * width, sign), "int")


def _flags(first: Value, second: Value) -> Value:
    """A pattern in which the flags that neither value can have stay known."""
    x, y = values.as_word(first), values.as_word(second)
    width = max(len(x.bits), len(y.bits)) + 1
    pairs = zip(x.resized(width), y.resized(width), strict=True)
    bits = [FALSE if a is b is FALSE else _ANY for a, b in pairs]
    while len(bits) > 1 and bits[-2] is FALSE:
        bits.pop()
    return Word(tuple(bits), "int")


def _writes(home: Value, value: Value) -> list[tuple[int, Logic]]:
    """What puts a value into the bits of `home`."""
    if isinstance(home, Array) and isinstance(value, Array):
        return [write for pair in zip(home.elements, value.elements, strict=True) for write in _writes(*pair)]
    if not isinstance(home, Word):
        return []
    pairs = zip(home.bits, values.as_word(value).resized(len(home.bits)), strict=True)
    return [(place.bit, bit) for place, bit in pairs if place.constant is None]

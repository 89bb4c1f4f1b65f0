"""The circuit under construction, which every reader writes to."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from sopverify.circuit import logic
from sopverify.circuit.logic import Logic
from sopverify.circuit.model import ASSIGN, MEASURE, Circuit, Operation, Register
from sopverify.read import limits

_FRAMES_PER_LEVEL = 25


@contextmanager
def room_to_build() -> Iterator[None]:
    """Pauses the garbage collector, which would rescan every operation, and allows the deepest nesting."""
    was_collecting, depth = gc.isenabled(), sys.getrecursionlimit()
    gc.disable()
    sys.setrecursionlimit(max(depth, _FRAMES_PER_LEVEL * limits.NESTING.most))
    try:
        yield
    finally:
        sys.setrecursionlimit(depth)
        if was_collecting:
            gc.enable()


class Builder:
    """Appends operations to a circuit. A scratch bit keeps its value until the round of its loop ends."""

    def __init__(self, name: str) -> None:
        self.operations: list[Operation] = []
        self.lines: list[int] = []
        self.circuit = Circuit(name, operations=self.operations, lines=self.lines)
        self.set_aside = 0
        """How many more operations the reader holds in a form of its own."""
        self.line = 0
        """The line that new operations come from."""
        self.effects = 0
        """Counts the uses of state. Code that leaves it unchanged would do the same if it ran again."""
        self._calling_line = 0
        self._scratch: set[int] = set()
        self._shared: dict[tuple[object, ...], Logic] = {
            (constant.kind, (), constant.bit, constant.negated): constant
            for constant in (logic.TRUE, logic.FALSE)
        }
        self._canonical = set(self._shared.values())
        self._warned: set[str] = set()

    @property
    def is_elsewhere(self) -> bool:
        """Whether code from elsewhere is running, as by `on_this_line`."""
        return bool(self._calling_line)

    def add(self, operation: Operation) -> None:
        self.operations.append(operation)
        self.lines.append(self.line)

    def extend(self, operations: Sequence[Operation]) -> None:
        self.reserve(len(operations))
        self.operations += operations
        self.lines += [self.line] * len(operations)

    def reserve(self, count: int) -> None:
        limits.OPERATIONS.check(self.set_aside + len(self.operations) + count)

    def take_from(self, start: int) -> list[Operation]:
        """Removes the operations from `start` on, and returns them."""
        taken = self.operations[start:]
        del self.operations[start:], self.lines[start:]
        return taken

    def on_this_line(self, body: Callable[[], object]) -> None:
        """Runs code from elsewhere. Its operations and warnings are put down to the current line."""
        start, line, outer = len(self.operations), self.line, self._calling_line
        self._calling_line = outer or line
        body()
        self.lines[start:] = [line] * (len(self.lines) - start)
        self.line, self._calling_line = line, outer

    def warn(self, message: str) -> None:
        """Records a warning, at the first line where it arises."""
        if message not in self._warned:
            self._warned.add(message)
            line = self._calling_line or self.line
            place = f"{self.circuit.name}:{line}" if line else self.circuit.name
            self.circuit.warnings.append(f"{place}: {message}")

    def note_rounding(self, what: str) -> None:
        """Records that some operations are a decomposition in double precision, which the bounds count."""
        self.circuit.has_rounded_gates = True
        self.warn(f"{what} is read as a decomposition in double precision, so no proof is exact")

    def qubit_register(self, name: str, size: int) -> range:
        limits.QUBITS.check(self.circuit.qubit_count + size)
        register = Register(name, self.circuit.qubit_count, size)
        self.circuit.qubit_registers.append(register)
        self.circuit.qubit_count += size
        return register.indices

    def bit_register(self, name: str, size: int) -> range:
        register = Register(name, self._new_bits(size), size)
        self.circuit.bit_registers.append(register)
        return register.indices

    def scratch_bit(self) -> int:
        bit = self._new_bits(1)
        self._scratch.add(bit)
        return bit

    def forget_bits_from(self, start: int) -> None:
        """Takes back scratch bits that nothing refers to any more."""
        self._scratch.difference_update(range(start, self.circuit.bit_count))
        self.circuit.bit_count = start

    def _new_bits(self, count: int) -> int:
        limits.BITS.check(self.circuit.bit_count + count)
        self.effects += 1
        self.circuit.bit_count += count
        return self.circuit.bit_count - count

    def shared(self, expression: Logic) -> Logic:
        """The one object that stands for all expressions of this form."""
        found: dict[Logic, Logic] = {}
        stack = [] if expression in self._canonical else [expression]
        while stack:
            part = stack[-1]
            if waiting := [old for old in part.operands if old not in found and old not in self._canonical]:
                stack += waiting
                continue
            key = (part.kind, tuple([found.get(old, old) for old in part.operands]), part.bit, part.negated)
            if key not in self._shared:
                is_plain_bit = part.kind == "bit" and not part.negated
                self._shared[key] = logic.bit(part.bit) if is_plain_bit else Logic(*key)
                self._canonical.add(self._shared[key])
            found[stack.pop()] = self._shared[key]
        return found.get(expression, expression)

    def held(self, value: Logic) -> Logic:
        """The present value of an expression, in a form that later writes do not change."""
        if value.constant is not None or value.bit in self._scratch:
            return value
        bit = self.scratch_bit()
        self.add(Operation(ASSIGN, bit=bit, value=self.shared(value)))
        return logic.bit(bit)

    def measured(self, qubit: int) -> Logic:
        """Measures into a scratch bit."""
        bit = self.scratch_bit()
        self.add(Operation(MEASURE, (qubit,), bit=bit))
        return logic.bit(bit)

    def assign(self, bits: Sequence[int], values: Sequence[Logic]) -> None:
        """Writes all the bits at once: each value is the one from before any of the writes."""
        self.reserve(len(bits))
        writes = [
            (bit, value) for bit, value in zip(bits, values, strict=True) if value is not logic.bit(bit)
        ]
        earlier: set[int] = set()
        for position, (bit, value) in enumerate(writes):
            if earlier and not earlier.isdisjoint(value.bits()):
                writes[position] = (bit, self.held(value))
            earlier.add(bit)
        for bit, value in writes:
            self.add(Operation(ASSIGN, bit=bit, value=self.shared(value)))

    def redirect_measurement(self, start: int, value: Logic, bit: int) -> bool:
        """Tries to replace "measure into scratch, then copy to `bit`" by a measurement into `bit`.

        The caller knows that only the operations from `start` on can have seen `value`.
        """
        recent = self.operations[start:]
        writers = [index for index, operation in enumerate(recent) if operation.bit >= 0]
        if len(writers) != 1 or any(operation.condition for operation in recent):
            return False
        measurement = recent[writers[0]]
        if measurement.name != MEASURE or value is not logic.bit(measurement.bit):
            return False
        self.operations[start + writers[0]] = measurement._replace(bit=bit)
        if measurement.bit == self.circuit.bit_count - 1:
            self._scratch.remove(measurement.bit)
            self.circuit.bit_count -= 1
        return True

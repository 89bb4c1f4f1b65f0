"""Runs operations on a few qubits densely, and keeps a Kraus operator for each history of outcomes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sopverify.budget import Budget, DoesNotApply, TooLarge
from sopverify.circuit.gates import Step, steps_of
from sopverify.circuit.logic import Logic
from sopverify.circuit.matrices import STEP_ROUNDING, apply_step
from sopverify.circuit.model import ASSIGN, MEASURE, RESET, Operation
from sopverify.loops.tree import value_of

State = frozenset[int]
"""The bits that are 1."""
Tensor = NDArray[Any]

_MOST_ENTRIES = 1 << 21
_MOST_STATES = 1 << 10
_NO_WEIGHT = 1e-26


@lru_cache(maxsize=1 << 14)
def holds(logic: Logic | None, state: State) -> bool:
    return logic is None or bool(value_of(logic, state.__contains__))


def states_over(bits: Iterable[int], ones: State = frozenset()) -> list[State]:
    """Every setting of some bits, beside others that are 1."""
    states = [ones]
    for bit in bits:
        states += [state | {bit} for state in states]
    return states


class Branches:
    """For each state of the bits, a tensor with an axis for each qubit, for the histories and for the input.

    The qubits that are not inputs start in |0>.
    """

    step_work = 12.0
    entry_work = 0.01

    def __init__(self, qubits: Sequence[int], inputs: Sequence[int], state: State, budget: Budget) -> None:
        if 1 << len(qubits) + len(inputs) > _MOST_ENTRIES:
            raise TooLarge("it acts on too many qubits")
        budget.spend(100 + (10 << len(inputs)))
        self._axes = {qubit: axis for axis, qubit in enumerate(qubits)}
        self._budget = budget
        self._steps = 0
        self._dropped = 0
        self.input_size = size = 1 << len(inputs)
        start = np.zeros((2,) * len(qubits) + (1, size), dtype=int)
        for column in range(size):
            values = dict(
                zip(inputs, np.unravel_index(column, (2,) * len(inputs)) if inputs else (), strict=True)
            )
            start[(*(values.get(qubit, 0) for qubit in qubits), 0, column)] = 1
        self.tensors: dict[State, Tensor] = {state: self._numbers(start)}

    @property
    def error(self) -> float:
        """A bound on the diamond norm of what rounding has changed.

        All histories together are an isometry. One that is off by δ < 1 gives a channel off by under 3δ.
        """
        return 3 * self._steps * STEP_ROUNDING * math.sqrt(self.input_size) + 2 * self._dropped * _NO_WEIGHT

    def run(self, operations: Iterable[Operation]) -> Branches:
        for operation in operations:
            self._budget.spend(self.step_work * (1 + len(self.tensors)))
            acting = [state for state in self.tensors if holds(operation.condition, state)]
            if not acting:
                continue
            if operation.is_gate:
                self._gate(operation, [self.tensors[state] for state in acting])
            else:
                self._regroup([part for state in acting for part in self._parts(operation, state)])
        return self

    def keep(self, test: Logic) -> None:
        self.tensors = {state: tensor for state, tensor in self.tensors.items() if holds(test, state)}

    def operators(self, state: State, outputs: Sequence[int]) -> Tensor:
        """The Kraus operators that end in a state, as a stack. The other qubits are discarded."""
        tensor = self.tensors[state]
        last = range(-1 - len(outputs), -1)
        moved = np.moveaxis(tensor, [self._axes[qubit] for qubit in outputs], last)
        stack: Tensor = moved.reshape(-1, 1 << len(outputs), self.input_size)
        return stack[stack.astype(bool).any(axis=(1, 2))]

    def _gate(self, gate: Operation, tensors: list[Tensor]) -> None:
        if any(angle.parameters for angle in gate.angles):
            raise DoesNotApply("it has a free parameter")
        steps = steps_of(gate._replace(qubits=tuple(self._axes[qubit] for qubit in gate.qubits)))
        self._steps += len(steps)
        for tensor in tensors:
            self._budget.spend(len(steps) * (self.step_work + tensor.size * self.entry_work))
            for step in steps:
                self._apply(tensor, step)

    def _parts(self, operation: Operation, state: State) -> list[tuple[State, Tensor]]:
        """Takes out the tensor of a state, and returns what becomes of it."""
        tensor = self.tensors.pop(state)
        self._budget.spend(4 * (self.step_work + tensor.size * self.entry_work))
        written = (state - {operation.bit}, state | {operation.bit})
        if operation.name == ASSIGN:
            return [(written[holds(operation.value, state)], tensor)]
        assert operation.name in (MEASURE, RESET)
        before = (slice(None),) * self._axes[operation.qubits[0]]
        parts = []
        for outcome in (0, 1):
            part = self._numbers(np.zeros(tensor.shape, dtype=int))
            part[(*before, outcome if operation.name == MEASURE else 0)] = tensor[(*before, outcome)]
            parts.append((written[outcome] if operation.name == MEASURE else state, self._possible(part)))
        return [(target, part) for target, part in parts if part.size]

    def _regroup(self, parts: list[tuple[State, Tensor]]) -> None:
        for state, tensor in parts:
            others = self.tensors.get(state)
            self.tensors[state] = tensor if others is None else np.concatenate([others, tensor], axis=-2)
        if len(self.tensors) > _MOST_STATES or sum(t.size for t in self.tensors.values()) > _MOST_ENTRIES:
            raise TooLarge("a round has too many outcomes")

    def _numbers(self, integers: Tensor) -> Tensor:
        return integers.astype(np.complex128)

    def _apply(self, tensor: Tensor, step: Step) -> None:
        apply_step(tensor, step)

    def _possible(self, tensor: Tensor) -> Tensor:
        """Without the histories that cannot happen, or as good as."""
        weights = (abs(tensor) ** 2).reshape(-1, *tensor.shape[-2:]).sum(axis=(0, 2))
        self._dropped += int((weights < _NO_WEIGHT).sum())
        return np.ascontiguousarray(tensor[..., weights >= _NO_WEIGHT, :])

"""Dilations in numbers: lists of small matrices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from sopverify.circuit.gates import local_steps, moved_qubits
from sopverify.circuit.matrices import STEP_ROUNDING, Array, matrix_of
from sopverify.circuit.model import Operation
from sopverify.structs import NamedTuple, dataclass, field, replace


class Action(NamedTuple):
    """A matrix on `wires`, highest bit first, that acts where each control wire has its value."""

    wires: tuple[int, ...]
    matrix: Array
    moved: tuple[int, ...]
    """The wires whose basis value may change. The matrix is diagonal in the others."""
    controls: tuple[tuple[int, int], ...] = ()

    @property
    def touched(self) -> tuple[int, ...]:
        return tuple([wire for wire, _ in self.controls]) + self.wires if self.controls else self.wires

    def full_matrix(self) -> Array:
        """The matrix on `touched`."""
        if not self.controls:
            return self.matrix
        size = len(self.matrix)
        start = size * index_of(value for _, value in self.controls)
        full = np.eye(size << len(self.controls), dtype=np.complex128)
        full[start : start + size, start : start + size] = self.matrix
        return full


@dataclass(frozen=True)
class Recipe:
    """A dilation in numbers. A wire that is no input starts in |0>; one that is no output is garbage."""

    actions: list[Action] = field(repr=False)
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    classical: frozenset[int]
    """The output wires that are measured at the end."""
    error: float = 0.0
    """The sum of the errors of the matrices, in the operator norm."""

    def last_moves(self) -> dict[int, int]:
        """The position of the last action that may change each wire's basis value."""
        return {wire: position for position, action in enumerate(self.actions) for wire in action.moved}

    def after(self, preparation: Sequence[Operation], references: int = 0) -> Recipe:
        """This recipe with no inputs: it starts with gates numbered as in `Witness.prepare`."""
        extra = tuple(range(-references, 0))  # No wire of a dilation is negative.
        wires = self.inputs + extra
        actions = [_action_of(gate, [wires[qubit] for qubit in gate.qubits]) for gate in preparation]
        error = self.error + STEP_ROUNDING * sum(len(local_steps(g.name, g.angles, ())) for g in preparation)
        return replace(
            self, actions=actions + self.actions, inputs=(), outputs=self.outputs + extra, error=error
        )

    def inverse_actions(self) -> list[Action]:
        return [action._replace(matrix=action.matrix.conj().T) for action in reversed(self.actions)]


def index_of(bits: Iterable[int]) -> int:
    """The number that the bits spell, highest first."""
    index = 0
    for bit in bits:
        index = 2 * index + bit
    return index


def bits_of(index: int, width: int) -> tuple[int, ...]:
    return tuple(index >> shift & 1 for shift in reversed(range(width)))


def _action_of(gate: Operation, wires: Sequence[int]) -> Action:
    """The action of a gate whose qubits are now called `wires`."""
    targets = tuple(wires[len(gate.controls) :])
    controls = tuple(zip(wires, gate.controls, strict=False))
    matrix = matrix_of(gate._replace(controls=()))
    return Action(targets, matrix, targets if moved_qubits(gate) else (), controls)

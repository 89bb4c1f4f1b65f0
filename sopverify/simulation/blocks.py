"""Gates as small matrices, and dilations as lists of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import local_steps, moved_qubits
from sopverify.circuit.matrices import STEP_ROUNDING, Array, matrix_of
from sopverify.circuit.model import Operation

EPSILON = 2.0**-52


class Block(NamedTuple):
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
class Program:
    """A dilation in numbers. A wire that is no input starts in |0>; one that is no output is garbage."""

    blocks: list[Block] = field(repr=False)
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    classical: frozenset[int]
    """The output wires that are measured at the end."""
    error: float = 0.0
    """A bound on the operator norm of the difference from the true isometry."""

    def last_moves(self) -> dict[int, int]:
        """The position of the last block that may change each wire's basis value."""
        return {wire: position for position, block in enumerate(self.blocks) for wire in block.moved}

    def after(self, preparation: Sequence[Operation], references: int = 0) -> Program:
        """This program with no inputs: it starts with gates numbered as in `Witness.prepare`."""
        extra = tuple(range(-references, 0))  # No wire of a dilation is negative.
        wires = self.inputs + extra
        blocks = [block_of(gate, [wires[qubit] for qubit in gate.qubits]) for gate in preparation]
        error = self.error + sum(map(rounding_of, preparation))
        return replace(
            self, blocks=blocks + self.blocks, inputs=(), outputs=self.outputs + extra, error=error
        )

    def inverse_blocks(self) -> list[Block]:
        return [block._replace(matrix=block.matrix.conj().T) for block in reversed(self.blocks)]


def index_of(bits: Iterable[int]) -> int:
    """The number that the bits spell, highest first."""
    index = 0
    for bit in bits:
        index = 2 * index + bit
    return index


def bits_of(index: int, width: int) -> tuple[int, ...]:
    return tuple(index >> shift & 1 for shift in reversed(range(width)))


def product_rounding(size: int) -> float:
    """A bound on the relative error, in norm, of multiplying a vector by a unitary with `size` rows."""
    return float((size + 2) * size**0.5 * EPSILON)


def factoring_rounding(rows: int, columns: int) -> float:
    """The relative backward error that we allow LAPACK's QR, SVD and eigenvalue routines."""
    return float(16 * (max(rows, columns) ** 0.5 + min(rows, columns)) * EPSILON)


@lru_cache(maxsize=1 << 14)
def _target(name: str, angles: tuple[Angle, ...]) -> tuple[Array, float]:
    """A gate's matrix without controls, and the error of computing it and of multiplying by it."""
    return matrix_of(Operation(name, (), angles)), STEP_ROUNDING * (len(local_steps(name, angles, ())) + 1)


def rounding_of(gate: Operation) -> float:
    return _target(gate.name, gate.angles)[1]


def block_of(gate: Operation, wires: Sequence[int]) -> Block:
    """The block of a gate whose qubits are now called `wires`."""
    count = len(gate.controls)
    targets = tuple(wires[count:])
    controls = tuple(zip(wires, gate.controls, strict=False)) if count else ()
    return Block(targets, _target(gate.name, gate.angles)[0], targets if moved_qubits(gate) else (), controls)


def multiplied(blocks: Sequence[Block], wires: Sequence[int]) -> Array:
    """The matrix on `wires` of the blocks, applied in order."""
    size = 1 << len(wires)
    tensor: Array = np.eye(size, dtype=np.complex128)
    order = list(wires)
    shape = (2,) * len(wires) + (size,)
    for block in blocks:
        touched = block.touched
        moved = [*touched, *(wire for wire in order if wire not in touched)]
        tensor = tensor.reshape(shape).transpose(*map(order.index, moved), len(wires))
        tensor, order = block.full_matrix() @ tensor.reshape(1 << len(touched), -1), moved
    return tensor.reshape(shape).transpose(*map(order.index, wires), len(wires)).reshape(size, size)

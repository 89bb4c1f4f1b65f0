"""Cuts a side into the pieces that a sweep takes one at a time. None is on more than two wires."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np

from sopverify.budget import Budget, DoesNotApply
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import FLIP, Step, gate, local_steps, operation_of, renumbered
from sopverify.circuit.matrices import Array, matrix_of
from sopverify.circuit.model import Operation
from sopverify.fuse import blocks
from sopverify.fuse.fuser import fuse, multiplied
from sopverify.fuse.parameters import isolate_parameters
from sopverify.linalg import dense
from sopverify.linalg.rounding import above
from sopverify.linalg.small import as_array
from sopverify.methods.frames.planes import Reals, orthogonals
from sopverify.problem.problem import Dilation
from sopverify.rotations.circuits import MAX_GATE_WIRES
from sopverify.structs import dataclass, replace

_BATCH = 4096
_UNIT: Array = np.eye(4, dtype=np.complex128)

_Part = tuple[tuple[int, ...], Array, Sequence[blocks.Piece], Angle | None]


@dataclass(slots=True, eq=False)
class Piece:
    """A unitary on one or two wires, or else rz(`free`) on one."""

    wires: tuple[int, ...]
    matrix: Array
    """4×4. For one wire it has the identity on a second."""
    orthogonal: Reals
    gates: Sequence[blocks.Piece] = ()
    free: Angle | None = None

    @property
    def indices(self) -> list[int]:
        """Those of its gates in their side. On each wire they are in order."""
        return sorted(blocks.gate_indices(self.gates))

    def inverse(self) -> Piece:
        return Piece(
            self.wires, self.matrix.conj().T, self.orthogonal.T, self.gates, self.free and -self.free
        )


@dataclass(frozen=True)
class Cut:
    """A side as pieces, within `error` and up to a phase."""

    side: Dilation
    pieces: list[Piece]
    outputs: tuple[int, ...]
    garbage: tuple[int, ...]
    garbage_starts: tuple[int, ...]
    """A guess at the wire on which the content of each garbage wire began."""
    error: float


def narrowed(side: Dilation, has_parameters: bool, budget: Budget) -> Dilation:
    """The same unitary up to a phase, in gates on at most two wires, with each free angle in an rz."""
    if any(len(operation.qubits) > 2 for operation in side.gates):
        gates: list[Operation] = []
        lines: list[int] = []
        for operation, line in zip(side.gates, side.lines, strict=True):
            parts: Sequence[Operation] = (operation,)
            if len(operation.qubits) > 2:
                local = _narrow_gates(operation.name, operation.angles, operation.controls)
                budget.spend(3 * len(local))
                parts = renumbered(local, operation.qubits)
            gates += parts
            lines += [line] * len(parts)
        side = replace(side, gates=gates, lines=lines)
    return isolate_parameters(side, budget) if has_parameters else side


@lru_cache(maxsize=256)
def _narrow_gates(name: str, angles: tuple[Angle, ...], controls: tuple[int, ...]) -> list[Operation]:
    return [part for step in local_steps(name, angles, controls) for part in _narrow_step(step)]


def _narrow_step(step: Step) -> Iterator[Operation]:
    wires = step.qubits
    if len(wires) <= 2:
        yield operation_of(step)
        return
    if len(wires) > MAX_GATE_WIRES:
        raise DoesNotApply("a gate is too wide")
    around = [gate("h", wires[-1])] if step.kind == FLIP else []
    share = (Angle.of_pi(1) if around else step.angle) / (1 << len(wires) - 1)
    yield from around
    # The product of n bits is Π(1 − Z)/2^n: one rotation for the parity of each subset.
    for size in range(1, len(wires) + 1):
        for *others, target in combinations(wires, size):
            gather = [gate("cx", other, target) for other in others]
            yield from (*gather, gate("rz", target, angles=[share if size % 2 else -share]), *gather)
    yield from around


def cut(side: Dilation, has_parameters: bool, budget: Budget) -> Cut:
    """For a side that has been narrowed. A wire keeps its number wherever swaps take it."""
    fused = fuse(side, budget, has_parameters=has_parameters)
    parts: list[_Part] = [(block.wires, block.matrix, block.pieces, block.angle) for block in fused.blocks]
    parts += [((wire,), tail.matrix, tail.pieces, None) for wire, tail in fused.tails.items()]
    return Cut(fused.source, _pieces(parts, budget), fused.outputs, fused.garbage, fused.garbage, fused.error)


def as_written(fused: Cut, budget: Budget) -> Cut:
    """The same side with its swaps left in, so that each piece is one stretch of gates. No free angles."""
    side, errors = fused.side, []
    parts: list[_Part] = []
    for wires, gates, shape, error in multiplied(side, False, (), 0.0, False, budget):
        if shape:  # The others are global phases.
            parts.append((wires, as_array(shape[0]), [blocks.Gates(wires, wires, gates)], None))
            errors.append(error)
    pieces = _pieces(parts, budget)
    return Cut(side, pieces, side.outputs, side.garbage, fused.garbage, above(math.fsum(errors)))


def _pieces(parts: Sequence[_Part], budget: Budget) -> list[Piece]:
    pieces = []
    for start in range(0, len(parts), _BATCH):
        batch = parts[start : start + _BATCH]
        budget.spend(100 + 6 * len(batch))
        matrices = [_UNIT if free else _on_two_wires(matrix) for _, matrix, _, free in batch]
        for (wires, _, gates, free), matrix, orthogonal in zip(
            batch, matrices, orthogonals(np.array(matrices)), strict=True
        ):
            pieces.append(Piece(wires, matrix, orthogonal, gates, free))
    return pieces


def gate_matrix(operation: Operation, wires: Sequence[int]) -> Array:
    """A gate on some of one or two wires, as a 4×4 matrix."""
    matrix = _on_two_wires(matrix_of(operation))
    return matrix if operation.qubits[0] == wires[0] else dense.exchanged(matrix)


def one_wire_piece(wire: int, matrix: Array) -> Piece:
    wide = _on_two_wires(matrix)
    return Piece((wire,), wide, orthogonals(wide[None])[0])


def _on_two_wires(matrix: Array) -> Array:
    return matrix if len(matrix) == 4 else dense.kron(matrix, dense.IDENTITY)

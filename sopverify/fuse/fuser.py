"""Fuses a circuit into maximal two-wire blocks, and undoes its routing on the way.

A block that entangles less when followed by a swap gets that swap, and its wires trade numbers. If it
then does not entangle at all, it dissolves into one-wire gates, and the blocks around it can merge.
"""

from __future__ import annotations

import math
from collections.abc import Container
from functools import reduce

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.angle import ZERO
from sopverify.circuit.matrices import Array
from sopverify.fuse.blocks import MAX_WIRES, Block, Exchange, Fused, Gates, Piece, Share, Tail
from sopverify.fuse.parameters import isolate_parameters
from sopverify.fuse.single import (
    UNIT,
    Single,
    as_array,
    flattened,
    side_by_side,
    times,
)
from sopverify.fuse.stretches import Batch, batches, is_free, matrix_and_error
from sopverify.linalg import dense
from sopverify.linalg.dense import IDENTITY, NEGLIGIBLE
from sopverify.problem.problem import Dilation
from sopverify.structs import NamedTuple

_BOTH_WAYS = ((0, 0), (1, 0))
_NEARLY_LOCAL = 1e-4
_TIE = 1e-6
_RUN_ROUNDING, _PAIR_ROUNDING = dense.rounding(2), dense.rounding(4)


class _Shape(NamedTuple):
    matrix: Array
    is_crossed: bool
    """Whether a two-wire block is better off with a swap after it."""
    is_nearly_local: bool
    """Whether it is then close to one-wire gates."""
    halves: tuple[Single, Single, float] | None
    """Those gates and their error, if they are to take its place."""


def fuse(
    dilation: Dilation,
    budget: Budget,
    *,
    has_parameters: bool,
    undo_routing: bool = True,
    slack: float = NEGLIGIBLE / 10,
    apart: Container[int] = (),
) -> Fused:
    """Two-wire blocks within `slack` of one-wire gates dissolve.

    A gate on more wires is a block of its own, and so is each free angle. A gate whose index is in `apart`
    takes in no others, and keeps its controls.
    """
    source = isolate_parameters(dilation, budget) if has_parameters else dilation
    fuser = _Fuser(source, slack, undo_routing, apart)
    for batch in batches(source, has_parameters, apart, budget):
        budget.spend(100 + 10 * len(batch.stretches) + 5 * len(batch.matrices))
        fuser.read(batch)
    budget.spend(4 * len(source.wires))
    return fuser.finish()


def _shapes(matrices: Array, slack: float, may_cross: bool) -> list[_Shape]:
    straight, crossed = dense.entanglements(matrices, _BOTH_WAYS).T
    is_crossed = (crossed < straight - _TIE) & may_cross
    is_nearly_local = np.where(is_crossed, crossed, straight) <= _NEARLY_LOCAL
    halves: list[tuple[Single, Single, float] | None] = [None] * len(matrices)
    if len(local := np.flatnonzero(is_nearly_local)):
        chosen = matrices[local]
        chosen = np.where(is_crossed[local, None, None], chosen[:, dense.SWAPPED_ROWS], chosen)
        firsts, seconds, errors = (part.tolist() for part in dense.factored_pairs(chosen))
        for index, first, second, error in zip(local.tolist(), firsts, seconds, errors, strict=True):
            if error < slack:
                halves[index] = tuple(first), tuple(second), error
    return list(map(_Shape, matrices, is_crossed.tolist(), is_nearly_local.tolist(), halves))


def _shape(matrix: Array, slack: float, may_cross: bool) -> _Shape:
    """Quicker than `_shapes` for one matrix, which most likely entangles."""
    straight, crossed = dense.entanglements(matrix, _BOTH_WAYS).tolist()
    is_crossed = may_cross and crossed < straight - _TIE
    is_nearly_local = (crossed if is_crossed else straight) <= _NEARLY_LOCAL
    if is_nearly_local:
        first, second, error = dense.factored(matrix, int(is_crossed), 0)
        if error < slack:
            return _Shape(matrix, is_crossed, True, (flattened(first), flattened(second), error))
    return _Shape(matrix, is_crossed, is_nearly_local, None)


class _Fuser:
    """A "place" is a wire of the source. A "wire" follows its content through the swaps."""

    def __init__(self, dilation: Dilation, slack: float, undo_routing: bool, apart: Container[int]) -> None:
        self._apart = apart
        self._undo_routing = undo_routing
        self._source = dilation
        self._slack = slack
        self._wire_at = {place: place for place in dilation.wires}
        self._run_matrix = dict.fromkeys(dilation.wires, UNIT)
        self._run_error = dict.fromkeys(dilation.wires, 0.0)
        self._run: dict[int, list[Piece]] = {wire: [] for wire in dilation.wires}
        """For each wire, what has acted on it alone since its last block."""
        self._stacks: dict[int, list[Block]] = {wire: [] for wire in dilation.wires}
        self._blocks: dict[Block, None] = {}
        self._phase = ZERO

    def read(self, batch: Batch) -> None:
        shapes = _shapes(batch.matrices, self._slack, self._undo_routing)
        plain = zip(map(shapes.__getitem__, batch.kinds), batch.errors, strict=True)
        wire_at = self._wire_at
        for places, gates, is_plain in batch.stretches:
            if not is_plain:
                self._read_gate(Gates(tuple([wire_at[place] for place in places]), places, gates))
            elif len(places) == 2:
                self._read_pair(Gates((wire_at[places[0]], wire_at[places[1]]), places, gates), *next(plain))
            else:
                wire, (shape, error) = wire_at[places[0]], next(plain)
                self._extend_run(
                    wire, flattened(shape.matrix[::2, ::2]), Gates((wire,), places, gates), error
                )

    def finish(self) -> Fused:
        tails = {
            wire: Tail(as_array(self._run_matrix[wire]), run, self._run_error[wire])
            for wire, run in self._run.items()
        }
        outputs, garbage = (
            tuple(self._wire_at[place] for place in places)
            for places in (self._source.outputs, self._source.garbage)
        )
        error = math.fsum([*(block.error for block in self._blocks), *self._run_error.values()])
        return Fused(self._source, list(self._blocks), tails, outputs, garbage, error, self._phase)

    def _read_pair(self, piece: Gates, shape: _Shape, error: float) -> None:
        wires = first, second = piece.wires
        pieces: list[Piece] = [piece]
        matrix = shape.matrix
        if not shape.halves:
            if self._run[first] or self._run[second]:
                (one, other), earlier, earlier_error = self._take_runs(wires)
                matrix, pieces = matrix.dot(side_by_side(one, other)), earlier + pieces
                error += earlier_error + 2 * _PAIR_ROUNDING
            if last := self._take_shared_block(first, second):
                matrix = matrix.dot(last.matrix if last.wires == wires else dense.exchanged(last.matrix))
                error += last.error + _PAIR_ROUNDING
                last.pieces += pieces
                pieces, shape = last.pieces, _shape(matrix, self._slack, self._undo_routing)
        if shape.is_crossed:
            pieces.append(Exchange(wires))
            self._wire_at[piece.places[0]], self._wire_at[piece.places[1]] = second, first
        if shape.halves:
            one, other, splitting = shape.halves
            self._extend_run(first, one, Share(first, one, pieces, second), (error + splitting) / 2)
            self._extend_run(second, other, Share(second, other, pieces, first), (error + splitting) / 2)
            return
        matrix = matrix.take(dense.SWAPPED_ROWS, 0) if shape.is_crossed else matrix
        self._push(Block(wires, matrix, pieces, (), None, shape.is_nearly_local, error))

    def _read_gate(self, piece: Gates) -> None:
        gate, wires = self._source.gates[piece.indices[0]], piece.wires
        if not wires:
            self._phase += gate.angles[0]
        elif is_free(gate):
            controls = (*gate.controls, 1) if gate.controls else ()
            self._push_alone(Block(wires, IDENTITY[:1, :1], [piece], controls, gate.angles[0]))
        elif len(wires) > MAX_WIRES or piece.indices[0] in self._apart:
            matrix, error = matrix_and_error(gate.name, gate.angles, ())
            self._push_alone(Block(wires, matrix, [piece], gate.controls, error=error))
        else:
            matrix, error = matrix_and_error(gate.name, gate.angles, gate.controls)
            singles, earlier, earlier_error = self._take_runs(wires)
            if earlier:
                matrix = matrix.dot(reduce(dense.kron, map(as_array, singles)))
            self._push(Block(wires, matrix, [*earlier, piece], error=error + earlier_error))

    def _take_shared_block(self, first: int, second: int) -> Block | None:
        """Takes back the two-wire block that is the last on both wires."""
        one, other = self._stacks[first], self._stacks[second]
        if not (one and other and one[-1] is other[-1] and len(one[-1].wires) == 2) or one[-1].controls:
            return None
        del self._blocks[other.pop()]
        return one.pop()

    def _extend_run(self, wire: int, matrix: Single, piece: Piece, error: float) -> None:
        self._run_matrix[wire] = times(matrix, self._run_matrix[wire])
        self._run[wire].append(piece)
        self._run_error[wire] += error + _RUN_ROUNDING

    def _take_runs(self, wires: tuple[int, ...]) -> tuple[list[Single], list[Piece], float]:
        singles, pieces, error = [], [], 0.0
        for wire in wires:
            singles.append(self._run_matrix[wire])
            pieces += self._run[wire]
            error += self._run_error[wire]
            self._run_matrix[wire], self._run[wire], self._run_error[wire] = UNIT, [], 0.0
        return singles, pieces, error

    def _push_alone(self, block: Block) -> None:
        """For a block that has no matrix to hold the runs before it."""
        for wire in block.wires:
            if self._run[wire]:
                (single,), pieces, error = self._take_runs((wire,))
                self._push(Block((wire,), as_array(single), pieces, error=error))
        self._push(block)

    def _push(self, block: Block) -> None:
        self._blocks[block] = None
        for wire in block.wires:
            self._stacks[wire].append(block)

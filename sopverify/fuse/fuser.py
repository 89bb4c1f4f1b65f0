"""Fuses a circuit into maximal two-wire blocks, and undoes its routing on the way.

A block that entangles less when followed by a swap gets that swap, and its wires trade numbers. If it
then does not entangle at all, it dissolves into one-wire gates, and the blocks around it can merge.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator
from functools import reduce

from sopverify.budget import Budget
from sopverify.circuit.angle import ZERO
from sopverify.circuit.sequences import fit_in_columns, is_columns
from sopverify.fuse import shapes
from sopverify.fuse.blocks import MAX_WIRES, Block, Exchange, Fused, Gates, Piece, Share, Tail
from sopverify.fuse.shapes import Multiplied, Shape, matrix_and_error, shape_of
from sopverify.fuse.single import Single
from sopverify.fuse.stretches import is_free
from sopverify.linalg import small
from sopverify.linalg.plain import UNIT, kron, times
from sopverify.linalg.rounding import NEGLIGIBLE, rounding
from sopverify.linalg.small import as_plain, exchanged, product, then_swap
from sopverify.problem.problem import Dilation

_BULK_GATES = 50_000
"""From so many gates on, batches save more time than importing NumPy takes."""
_RUN_ROUNDING, _PAIR_ROUNDING = rounding(2), rounding(4)


def fuse(
    dilation: Dilation,
    budget: Budget,
    *,
    has_parameters: bool,
    undo_routing: bool = True,
    slack: float = NEGLIGIBLE / 10,
    apart: Collection[int] = (),
) -> Fused:
    """Two-wire blocks within `slack` of one-wire gates dissolve.

    A gate on more wires is a block of its own, and so is each free angle. A gate whose index is in `apart`
    takes in no others, and keeps its controls.
    """
    if has_parameters:
        from sopverify.fuse.parameters import isolate_parameters

        dilation = isolate_parameters(dilation, budget)
    fuser = _Fuser(dilation, slack, undo_routing, apart)
    fuser.read(multiplied(dilation, has_parameters, apart, slack, undo_routing, budget))
    budget.spend(4 * len(dilation.wires))
    return fuser.finish()


def multiplied(
    source: Dilation,
    has_parameters: bool,
    apart: Collection[int],
    slack: float,
    may_cross: bool,
    budget: Budget,
) -> Iterator[Multiplied]:
    """The stretches, in an order in which they can act."""
    gates = source.gates
    if has_parameters or not (is_columns(gates) or (len(gates) >= _BULK_GATES and fit_in_columns(gates))):
        return shapes.multiplied(source, has_parameters, apart, slack, may_cross, budget)
    from sopverify.fuse import bulk

    return bulk.multiplied(gates, apart, slack, may_cross, budget)


class _Fuser:
    """A "place" is a wire of the source. A "wire" follows its content through the swaps."""

    def __init__(self, dilation: Dilation, slack: float, undo_routing: bool, apart: Collection[int]) -> None:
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
        self._swaps: dict[tuple[int, ...], Exchange] = {}
        """One for each pair of wires, so that pieces share their memory."""
        self._phase = ZERO

    def read(self, stretches: Iterable[Multiplied]) -> None:
        wire_at = self._wire_at
        for places, gates, shape, error in stretches:
            if shape is None:
                self._read_gate(Gates(tuple([wire_at[place] for place in places]), places, gates))
            elif len(places) == 2:
                wires = (wire_at[places[0]], wire_at[places[1]])
                swap = self._swaps.get(wires) or self._swaps.setdefault(wires, Exchange(wires))
                self._read_pair(Gates(swap.wires, places, gates), swap, shape, error)
            else:
                wire = wire_at[places[0]]
                self._extend_run(wire, as_plain(shape[0]), Gates((wire,), places, gates), error)

    def finish(self) -> Fused:
        tails = {
            wire: Tail(self._run_matrix[wire], run, self._run_error[wire]) for wire, run in self._run.items()
        }
        outputs, garbage = (
            tuple(self._wire_at[place] for place in places)
            for places in (self._source.outputs, self._source.garbage)
        )
        error = math.fsum([*(block.error for block in self._blocks), *self._run_error.values()])
        return Fused(self._source, list(self._blocks), tails, outputs, garbage, error, self._phase)

    def _read_pair(self, piece: Gates, swap: Exchange, shape: Shape, error: float) -> None:
        wires = first, second = piece.wires
        matrix, is_crossed, is_nearly_local, halves = shape
        pieces: list[Piece] = [piece]
        if not halves:
            if self._run[first] or self._run[second]:
                (one, other), earlier, earlier_error = self._take_runs(wires)
                matrix, pieces = product(matrix, kron(one, other)), earlier + pieces
                error += earlier_error + 2 * _PAIR_ROUNDING
            if last := self._take_shared_block(first, second):
                matrix = product(matrix, last.unitary if last.wires == wires else exchanged(last.unitary))
                error += last.error + _PAIR_ROUNDING
                last.pieces += pieces
                pieces = last.pieces
                _, is_crossed, is_nearly_local, halves = shape_of(
                    as_plain(matrix), self._slack, self._undo_routing
                )
        if is_crossed:
            pieces.append(swap)
            self._wire_at[piece.places[0]], self._wire_at[piece.places[1]] = second, first
        if halves:
            one, other, splitting = halves
            self._extend_run(first, one, Share(first, one, pieces, second), (error + splitting) / 2)
            self._extend_run(second, other, Share(second, other, pieces, first), (error + splitting) / 2)
            return
        matrix = then_swap(matrix) if is_crossed else matrix
        self._push(Block(wires, matrix, pieces, (), None, is_nearly_local, error))

    def _read_gate(self, piece: Gates) -> None:
        gate, wires = self._source.gates[piece.indices[0]], piece.wires
        if not wires:
            self._phase += gate.angles[0]
        elif is_free(gate):
            controls = (*gate.controls, 1) if gate.controls else ()
            self._push_alone(Block(wires, UNIT[:1], [piece], controls, gate.angles[0]))
        elif len(wires) > MAX_WIRES or piece.indices[0] in self._apart:
            matrix, error = matrix_and_error(gate.name, gate.angles, ())
            self._push_alone(Block(wires, matrix, [piece], gate.controls, error=error))
        else:
            matrix, error = matrix_and_error(gate.name, gate.angles, gate.controls)
            singles, earlier, earlier_error = self._take_runs(wires)
            if earlier:
                matrix = product(matrix, reduce(small.kron, list[small.Matrix](singles)))
            self._push(Block(wires, matrix, [*earlier, piece], error=error + earlier_error))

    def _take_shared_block(self, first: int, second: int) -> Block | None:
        """Takes back the two-wire block that is the last on both wires."""
        one, other = self._stacks[first], self._stacks[second]
        if not (one and other and one[-1] is other[-1] and len(one[-1].wires) == 2) or one[-1].controls:
            return None
        del self._blocks[other.pop()]
        return one.pop()

    def _extend_run(self, wire: int, matrix: Single, piece: Piece, error: float) -> None:
        earlier = self._run_matrix[wire]
        self._run_matrix[wire] = matrix if earlier is UNIT else times(matrix, earlier)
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
                self._push(Block((wire,), single, pieces, error=error))
        self._push(block)

    def _push(self, block: Block) -> None:
        self._blocks[block] = None
        for wire in block.wires:
            self._stacks[wire].append(block)

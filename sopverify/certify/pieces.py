"""Finds the gates of a draft that the pieces of a fused circuit stand for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from sopverify.certify.draft import ProofDraft
from sopverify.fuse.blocks import Exchange, Gates, Piece, Share
from sopverify.problem.problem import Dilation


def matrix_gate(matrix: Any, wires: Iterable[int]) -> list[Any]:
    """A matrix, as a step has it."""
    return [list(wires), np.ascontiguousarray(matrix, np.complex128).view(np.float64).ravel().tolist()]


class GateRun:
    """Some gates in order, with the edges on which each of their wires starts and ends.

    Wires are named as the fuser names them, so a name follows its content through a swap.
    """

    def __init__(self) -> None:
        self.numbers: list[int] = []
        self.ins: dict[int, int] = {}
        self.outs: dict[int, int] = {}

    def add(self, number: int, wires: Sequence[int], ins: Sequence[int], outs: Sequence[int]) -> None:
        self.numbers.append(number)
        for wire, before, after in zip(wires, ins, outs, strict=True):
            self.ins.setdefault(wire, before)
            self.outs[wire] = after

    def fields(self, wires: Sequence[int]) -> tuple[list[int], list[int], list[int]]:
        """What a step says of a subcircuit."""
        return self.numbers, [self.ins[wire] for wire in wires], [self.outs[wire] for wire in wires]


class Tracer:
    """For one side. Making it rewrites each stretch that the fuser dissolved into its two one-wire gates."""

    def __init__(
        self, draft: ProofDraft, which: int, source: Dilation, numbers: Sequence[int], pieces: Iterable[Piece]
    ) -> None:
        """`numbers` are those of the source's gates that have wires."""
        self._gates, self._source = draft.pair.sides[which].gates, source
        self._number_at = dict(
            zip((k for k, gate in enumerate(source.gates) if gate.qubits), numbers, strict=True)
        )
        self._number_of_share: dict[int, int] = {}
        for shares in _dissolved(pieces):
            wires = [share.wire for share in shares]
            halves = [matrix_gate(share.matrix, [position]) for position, share in enumerate(shares)]
            made = draft.take(
                "rewrite", which, *self.extend(GateRun(), shares[0].whole).fields(wires), halves
            )
            self._number_of_share.update(zip(map(id, shares), made, strict=True))

    def add(self, stretch: GateRun, number: int, wires: Sequence[int]) -> None:
        stretch.add(number, wires, *self._gates[number][1:])

    def extend(self, stretch: GateRun, pieces: Iterable[Piece]) -> GateRun:
        for piece in pieces:
            if isinstance(piece, Gates):
                for index in piece.indices:
                    self.add(stretch, self._number_at[index], piece.wires_of(self._source.gates[index]))
            elif isinstance(piece, Exchange):
                first, second = piece.wires
                stretch.outs[first], stretch.outs[second] = stretch.outs[second], stretch.outs[first]
            else:
                self.add(stretch, self._number_of_share[id(piece)], [piece.wire])
        return stretch


def _dissolved(pieces: Iterable[Piece]) -> Iterator[list[Share]]:
    """The two shares of each whole, after those of the wholes inside it."""
    shares_of: dict[int, list[Share]] = {}
    order, waiting = [], [(piece, False) for piece in pieces if isinstance(piece, Share)]
    while waiting:
        share, is_expanded = waiting.pop()
        if is_expanded:
            order.append(shares_of[id(share.whole)])
        elif id(share.whole) in shares_of:
            shares_of[id(share.whole)].append(share)
        else:
            shares_of[id(share.whole)] = [share]
            waiting += [(share, True), *((inner, False) for inner in share.whole if isinstance(inner, Share))]
    return iter(order)

"""A circuit as blocks: stretches of gates on a few wires, each with its matrix and its source."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sopverify.circuit.angle import ZERO, Angle
from sopverify.circuit.matrices import Array
from sopverify.circuit.model import Operation
from sopverify.linalg.dense import Product, dagger, factored
from sopverify.methods.blocks.single import Single
from sopverify.problem.problem import Dilation

MAX_WIRES = 6
"""The width of the largest dense block, and of the largest factor of the miter."""


@dataclass(slots=True)
class Gates:
    """Gates by their index in the source. The source's wires `places` are now `wires`."""

    wires: tuple[int, ...]
    places: tuple[int, ...]
    indices: list[int]

    def wires_of(self, gate: Operation) -> tuple[int, ...]:
        if gate.qubits == self.places:
            return self.wires
        # Only a stretch on two wires has gates on other places than its own.
        return (self.wires[gate.qubits[0] != self.places[0]],) if len(gate.qubits) == 1 else self.wires[::-1]


@dataclass(slots=True)
class Exchange:
    """A swap that the source does not have."""

    wires: tuple[int, ...]


@dataclass(slots=True)
class Share:
    """What one wire gets of the pieces `whole`, which turned out not to entangle it with `other`."""

    wire: int
    matrix: Single
    whole: list[Piece]
    other: int


Piece = Gates | Exchange | Share


@dataclass(slots=True, eq=False)
class Block:
    """`matrix` on the wires after the controls, when the controls hold their values.

    A block with an `angle`, which has free parameters, is instead rz(angle) on its one wire or, if it has
    controls, the phase e^{i·angle}.
    """

    wires: tuple[int, ...]
    matrix: Array
    pieces: list[Piece]
    controls: tuple[int, ...] = ()
    angle: Angle | None = None
    is_nearly_local: bool = False
    """Whether this is a two-wire block that may be close to one-wire gates."""
    original: Block | None = None
    """The block that this one is the inverse of."""
    _nearly: Product | None = field(default=None, init=False)

    @property
    def nearly(self) -> Product | None:
        """Those one-wire gates."""
        if self.is_nearly_local and not self._nearly:
            self._nearly = factored(self.matrix, 0, 0)
        return self._nearly

    def inverse(self) -> Block:
        angle = self.angle and -self.angle
        return Block(self.wires, dagger(self.matrix), [], self.controls, angle, self.is_nearly_local, self)


class Tail(NamedTuple):
    """The one-wire gates after the last block of a wire."""

    matrix: Array
    pieces: list[Piece]


@dataclass
class Fused:
    """A dilation with its routing undone: a wire keeps its number wherever swaps take it."""

    source: Dilation
    blocks: list[Block] = field(repr=False)
    tails: dict[int, Tail] = field(repr=False)
    outputs: tuple[int, ...]
    garbage: tuple[int, ...]
    error: float
    """How far the blocks, the tails and the phase may be from the source, in the operator norm."""
    phase: Angle = ZERO


def gate_indices(pieces: Iterable[Piece]) -> Iterator[int]:
    """The source gates behind some pieces, in no order."""
    waiting = list(pieces)
    seen: set[int] = set()
    while waiting:
        piece = waiting.pop()
        if isinstance(piece, Gates):
            yield from piece.indices
        elif isinstance(piece, Share) and id(piece.whole) not in seen:
            seen.add(id(piece.whole))
            waiting += piece.whole

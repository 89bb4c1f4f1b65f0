"""A circuit as blocks: stretches of gates on a few wires, each with its matrix and its source."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from sopverify.circuit.angle import ZERO, Angle
from sopverify.circuit.matrices import Array
from sopverify.circuit.model import Operation
from sopverify.fuse.single import Single
from sopverify.linalg.small import Matrix, Product, as_array, dagger, factored
from sopverify.problem.problem import Dilation
from sopverify.structs import NamedTuple, dataclass, field

MAX_WIRES = 6
"""The width of the largest block whose matrix includes its controls."""


@dataclass(slots=True)
class Gates:
    """Gates by their index in the source. The source's wires `places` are now `wires`."""

    wires: tuple[int, ...]
    places: tuple[int, ...]
    indices: Sequence[int]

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
    """`unitary` on the wires after the controls, when the controls hold their values.

    A block with an `angle`, which has free parameters, is instead rz(angle) on its one wire or, if it has
    controls, the phase e^{i·angle}. The first wire of a matrix is the highest bit of its index.
    """

    wires: tuple[int, ...]
    unitary: Matrix
    pieces: list[Piece]
    controls: tuple[int, ...] = ()
    angle: Angle | None = None
    is_nearly_local: bool = False
    """Whether this is a two-wire block that may be close to one-wire gates."""
    error: float = 0.0
    """This block's part of `Fused.error`. Unless it holds a `Share`, its matrix is so near to its gates."""
    original: Block | None = None
    """The block that this one is the inverse of."""
    _inverse: Block | None = field(default=None, init=False, repr=False)
    _nearly: Product | None = field(default=None, init=False)

    @property
    def matrix(self) -> Array:
        return as_array(self.unitary)

    @property
    def nearly(self) -> Product | None:
        """Those one-wire gates."""
        if self.is_nearly_local and not self._nearly:
            self._nearly = factored(self.unitary, 0, 0)
        return self._nearly

    def inverse(self) -> Block:
        if self._inverse is None:
            unitary, angle = dagger(self.unitary), self.angle and -self.angle
            self._inverse = Block(
                self.wires, unitary, [], self.controls, angle, self.is_nearly_local, self.error, self
            )
        return self._inverse


class Tail(NamedTuple):
    """The one-wire gates after the last block of a wire."""

    unitary: Single
    pieces: list[Piece]
    error: float

    @property
    def matrix(self) -> Array:
        return as_array(self.unitary)


@dataclass
class Fused:
    """A dilation as `blocks`, then a tail on every wire, times e^{i·phase}.

    Where routing is undone, a wire keeps its number wherever swaps take it, so `outputs` and `garbage`
    differ from the source's.
    """

    source: Dilation
    """The dilation that pieces index: the given one, with its free angles set apart."""
    blocks: list[Block] = field(repr=False)
    tails: dict[int, Tail] = field(repr=False)
    outputs: tuple[int, ...]
    garbage: tuple[int, ...]
    error: float
    """How far the blocks, the tails and the phase may be from the source, in the operator norm."""
    phase: Angle = ZERO

    def lines_of(self, pieces: Iterable[Piece]) -> list[int]:
        """The source lines behind some pieces, in order."""
        return sorted({self.source.lines[index] for index in gate_indices(pieces)} - {0})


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

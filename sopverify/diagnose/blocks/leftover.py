"""Carries a leftover operator along the gates of B, to the places where it is smallest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations_with_replacement

from sopverify.budget import Budget
from sopverify.circuit.model import Operation
from sopverify.fuse.blocks import MAX_WIRES, Block, Exchange, Gates, Piece
from sopverify.fuse.shapes import matrix_and_error
from sopverify.fuse.single import single_of
from sopverify.linalg import plain, small
from sopverify.linalg.plain import UNIT
from sopverify.linalg.small import Matrix
from sopverify.methods.blocks.factor import A, B, Factor
from sopverify.problem.problem import Dilation
from sopverify.structs import NamedTuple

_MAX_WORK = 4000
"""In gates that a small operator crosses."""
_MAX_OPERATOR_WIRES = 8
_GROWTH = 2
_NAMED_WIRES = 2
_PLAIN_STEPS = 40
_SWAP = plain.then_swap(plain.identity(4))


class Stop(NamedTuple):
    """A gate on unrouted wires: the source's gate of this index, or else just `matrix`."""

    wires: tuple[int, ...]
    gate: int = -1
    matrix: Matrix = _SWAP
    block: Block | None = None


class Sighting(NamedTuple):
    """B is right, but for these operators just after the stop at `position`."""

    position: int
    operators: list[Factor]

    @property
    def weight(self) -> int:
        return sum(operator.width for operator in self.operators)


def stops_of(
    source: Dilation, block: Block | None, pieces: list[Piece], scratch: Iterator[int]
) -> Iterator[Stop]:
    """Where a wire has a share of a dissolved block, that block's gates run with a new scratch wire."""
    waiting: list[tuple[Piece, dict[int, int]]] = [(piece, {}) for piece in reversed(pieces)]
    while waiting:
        piece, renamed = waiting.pop()
        if isinstance(piece, Exchange):
            yield Stop(_renamed(piece.wires, renamed), -1, _SWAP, block)
        elif isinstance(piece, Gates):
            if renamed:
                piece = Gates(_renamed(piece.wires, renamed), piece.places, piece.indices)
            yield from [Stop(piece.wires_of(source.gates[k]), k, _SWAP, block) for k in piece.indices]
        elif piece.wire in renamed:
            yield Stop((renamed[piece.wire],), -1, piece.matrix, block)
        else:
            on_scratch = {piece.other: next(scratch)}
            waiting += [(part, on_scratch) for part in reversed(piece.whole)]


def _renamed(wires: tuple[int, ...], renamed: dict[int, int]) -> tuple[int, ...]:
    return tuple([renamed.get(wire, wire) for wire in wires]) if renamed else wires


def operator_on(wires: Sequence[int], matrix: Matrix) -> Factor:
    return Factor((tuple(wires), tuple(wires)), matrix)


def pruned(operator: Factor, candidates: Iterable[int], noise: float) -> list[Factor]:
    """Splits off those of the candidate wires that factor out, and leaves out the parts that do nothing."""
    parts = []
    for wire in candidates:
        row = operator.wires[B].index(wire)
        if operator.width > 1 and _may_factor_out(operator.unitary, row, noise):
            first, second, _ = small.factored(operator.unitary, row, row)
            parts.append(operator_on([wire], first))
            operator = operator_on([other for other in operator.wires[B] if other != wire], second)
    return [part for part in (*parts, operator) if not is_phase(part.unitary, noise)]


def _may_factor_out(unitary: Matrix, row: int, noise: float) -> bool:
    if not isinstance(unitary, tuple):
        from sopverify.linalg.dense import entanglements

        return bool(entanglements(unitary, ((row, row),))[0] <= noise * noise)
    # As for arrays: the Gram matrix of the four quarters has the rank 1 for a product alone.
    size, led = small.size_of(unitary), plain.led_by([row], [row], unitary)
    if size == 4:
        return plain.entanglement(led) <= noise * noise
    half = size // 2
    quarters = [
        sum((led[start : start + half] for start in range(corner, corner + half * size, size)), ())
        for corner in (0, half, half * size, half * size + half)
    ]
    pairs = combinations_with_replacement(quarters, 2)
    gram = sum([abs(plain.inner(p, q)) ** 2 * (1 if p is q else 2) for p, q in pairs])
    return 0.5 - gram / (2 * size * size) <= noise * noise


def unitary_of_gate(operation: Operation) -> Matrix:
    return matrix_and_error(operation.name, operation.angles, operation.controls)[0]


def trace_of(matrix: Matrix) -> complex:
    return sum(matrix[:: small.size_of(matrix) + 1]) if isinstance(matrix, tuple) else complex(matrix.trace())


def is_phase(matrix: Matrix, noise: float) -> bool:
    """Whether a unitary is a multiple of the identity."""
    return is_trace_of_phase(trace_of(matrix), small.size_of(matrix), noise)


def is_trace_of_phase(trace: complex, size: int, noise: float) -> bool:
    return 1 - abs(trace) / size < noise * noise / 2 + 1e-15


class Track:
    """The gates of B in a row."""

    def __init__(self, source: Dilation, stops: list[Stop], noise: float, budget: Budget) -> None:
        self.source, self.stops, self.noise, self._budget = source, stops, noise, budget
        self._wide_steps = 0

    def matrix_at(self, position: int) -> Matrix | None:
        """None for a gate that has no small matrix."""
        stop = self.stops[position]
        if stop.gate < 0:
            return stop.matrix
        operation = self.source.gates[stop.gate]
        if len(stop.wires) > MAX_WIRES or any(angle.parameters for angle in operation.angles):
            return None
        if len(stop.wires) == 1 and not operation.controls:
            return single_of(operation.name, operation.angles)
        return unitary_of_gate(operation)

    def place_near(self, position: int, wire: int) -> int:
        """The wire of the source that holds an unrouted wire, by the last gate on it."""
        for earlier in range(position, -1, -1):
            stop = self.stops[earlier]
            if stop.gate >= 0 and wire in stop.wires:
                return self.source.gates[stop.gate].qubits[stop.wires.index(wire)]
        return wire

    def sightings(self, start: Sighting) -> list[Sighting]:
        """The start, and one for each gate that the operators cross, either way, while they stay small."""
        return [start, *self._carried(start, backwards=True), *self._carried(start, backwards=False)]

    def _carried(self, start: Sighting, backwards: bool) -> Iterator[Sighting]:
        operators, work = start.operators, 0
        wires = {wire for operator in operators for wire in operator.wires[B]}
        limit = min(_MAX_OPERATOR_WIRES, max(operator.width for operator in operators) + _GROWTH)
        positions = range(start.position, -1, -1) if backwards else range(start.position + 1, len(self.stops))
        self._budget.spend(len(positions) / 10)
        waiting: dict[int, Matrix] = {}
        for position in positions:
            here = self.stops[position].wires
            if wires.isdisjoint(here):
                continue
            if (matrix := self.matrix_at(position)) is None:
                if backwards and not waiting:
                    yield Sighting(position, operators)
                return
            matrix, work = small.dagger(matrix) if backwards else matrix, work + 1
            # The fault is not where the operators have spread, so one-wire gates are crossed all at once.
            if len(here) == 1 and len(wires) > max(start.weight, _NAMED_WIRES):
                self._budget.spend(5)
                waiting[here[0]] = small.product(matrix, waiting.get(here[0], UNIT))
                continue
            for wire, run in waiting.items():
                operators = self._across((wire,), run, operators, limit)
            waiting.clear()
            if backwards:
                yield Sighting(position, operators)
            work += max([4**operator.width for operator in operators]) // 2048
            if not (operators := self._across(here, matrix, operators, limit)) or work > _MAX_WORK:
                return
            wires = {wire for operator in operators for wire in operator.wires[B]}
            if not backwards:
                yield Sighting(position, operators)

    def _across(
        self, wires: Sequence[int], matrix: Matrix, operators: list[Factor], limit: int
    ) -> list[Factor]:
        """The operators on the other side of a gate; none if they would grow too wide."""
        self._budget.spend(25 * len(wires) ** 2 + sum([4**operator.width for operator in operators]) / 20)
        if len(wires) == 1 == len(operators):
            return [operators[0].after(A, wires, matrix).after(B, wires, matrix)]
        touched = [operator for operator in operators if not set(wires).isdisjoint(operator.wires[B])]
        covered = {wire for operator in touched for wire in operator.wires[B]}
        if len(covered.union(wires)) > limit:
            return []
        operator = self._joined(touched + [operator_on([w], UNIT) for w in wires if w not in covered])
        operator = operator.after(A, wires, matrix).after(B, wires, matrix)
        moved = pruned(operator, wires, self.noise) if len(wires) > 1 else [operator]
        return [one for one in operators if one not in touched] + moved

    def _joined(self, operators: list[Factor]) -> Factor:
        """Most operators soon grow too wide. A few steps on the way there cost less than importing NumPy."""
        wires = [wire for operator in operators for wire in operator.wires[B]]
        matrices = [operator.unitary for operator in operators]
        if len(wires) <= small.PLAIN_WIRES:
            return operator_on(wires, reduce(small.kron, matrices))
        self._wide_steps += 1
        if len(wires) == small.PLAIN_WIRES + 1 and self._wide_steps <= _PLAIN_STEPS:
            return operator_on(wires, reduce(plain.kron, map(small.as_plain, matrices)))
        return operator_on(wires, small.as_array(reduce(small.kron, matrices)))

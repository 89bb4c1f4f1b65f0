"""Multiplies out stretches in plain numbers, and tells how their products entangle."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import repeat

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import GATES, local_steps
from sopverify.circuit.matrices import STEP_ROUNDING, matrix_of
from sopverify.circuit.model import Operation
from sopverify.fuse.single import SINGLE_ROUNDING, Single, entries_of, single_of
from sopverify.fuse.stretches import cut, is_free
from sopverify.linalg import plain
from sopverify.linalg.plain import UNIT, Plain, exchanged, kron, product, then_swap, times
from sopverify.linalg.rounding import rounding
from sopverify.linalg.small import PLAIN_WIRES, Matrix
from sopverify.problem.problem import Dilation

_BATCH = 256
NEARLY_LOCAL = 1e-4
TIE = 1e-6
CLOSED_FORM_ERROR = SINGLE_ROUNDING + rounding(4)
"""What a gate from `single_of` adds to a stretch. No gate brings more than three products with it."""

Shape = tuple[Matrix, bool, bool, tuple[Single, Single, float] | None]
"""The matrix of one or two wires. For two: whether it is better off with a swap after it, whether it is then
close to one-wire gates, and those gates with their error if they are to take its place."""

Multiplied = tuple[tuple[int, ...], Sequence[int], Shape | None, float]
"""A stretch. If it is plain: its shape, and that matrix's error in the operator norm."""

_CX = entries_of("x", (), (1,))
_FLIPS = {
    matrix: plain.picker([4 * matrix[row : row + 4].index(1) + k for row in (0, 4, 8, 12) for k in range(4)])
    for matrix in (_CX, exchanged(_CX))
}
"""A product with a controlled X only moves rows."""


def shape_of(matrix: Plain, slack: float, may_cross: bool) -> Shape:
    crossed = then_swap(matrix)
    as_it_is = plain.entanglement(matrix)
    # The two add up to at least 3/8.
    with_swap = plain.entanglement(crossed) if may_cross and as_it_is > 3 / 16 else 1.0
    is_crossed = with_swap < as_it_is - TIE
    if (with_swap if is_crossed else as_it_is) > NEARLY_LOCAL:
        return matrix, is_crossed, False, None
    halves = plain.factored(crossed if is_crossed else matrix, 0, 0, slack)
    return matrix, is_crossed, True, halves if halves[2] < slack else None


@lru_cache(maxsize=1 << 12)
def matrix_and_error(name: str, angles: tuple[Angle, ...], controls: tuple[int, ...]) -> tuple[Matrix, float]:
    """The error covers the gate's matrix and six products with it."""
    width = GATES[name].qubit_count + len(controls)
    error = STEP_ROUNDING * len(local_steps(name, angles, controls)) + 2 * rounding(1 << width)
    if width <= PLAIN_WIRES:
        return entries_of(name, angles, controls), error
    return matrix_of(Operation(name, (), angles, controls)), error


def narrow_matrix(gate: Operation) -> tuple[Plain, float]:
    """For a gate on one or two wires, with the error that it adds to a stretch."""
    if len(gate.qubits) == 1 and not gate.controls:
        return single_of(gate.name, gate.angles), CLOSED_FORM_ERROR
    if len(gate.qubits) == 2 and gate.controls == (1,):
        a, b, c, d = single_of(gate.name, gate.angles)
        return (*plain.identity(4)[:10], a, b, 0j, 0j, c, d), CLOSED_FORM_ERROR
    matrix, error = matrix_and_error(gate.name, gate.angles, gate.controls)
    assert isinstance(matrix, tuple)
    return matrix, error


def multiplied(
    source: Dilation,
    has_parameters: bool,
    apart: Container[int],
    slack: float,
    may_cross: bool,
    budget: Budget,
) -> Iterator[Multiplied]:
    """A gate or stretch that repeats is worked out once. Its error counts each time."""
    gates, table = list(source.gates), _Table()
    stretches = cut(gates, source.wires, has_parameters, apart, budget)
    # Repeated statements share one object, whose address is quicker to compare than its angles.
    addresses = list(map(id, gates))
    statements = dict(zip(addresses, gates, strict=True))
    budget.spend(len(gates) / 2 + 2 * len(statements))
    entries = {
        address: (table.row_of(gate), gate.qubits[0])
        for address, gate in statements.items()
        if 0 < len(gate.qubits) <= 2 and not (has_parameters and is_free(gate))
    }
    entry_at = list(map(entries.get, addresses, repeat((0, 0)))).__getitem__
    known: dict[tuple[int, ...], tuple[Shape, float]] = {}
    for start in range(0, len(stretches), _BATCH):
        work = 0.0
        for places, indices, is_plain in stretches[start : start + _BATCH]:
            work += 6
            if not is_plain:
                yield places, indices, None, 0.0
                continue
            lead = places[0]
            rows = tuple([row + (first != lead) for row, first in map(entry_at, indices)])
            if (found := known.get(rows)) is None:
                matrix = table.multiplied(rows)
                shape = (
                    shape_of(matrix, slack, may_cross) if len(places) == 2 else (matrix, False, False, None)
                )
                found = known[rows] = shape, sum(map(table.errors.__getitem__, rows))
                work += 10 + len(rows) / 2
            yield places, indices, found[0], found[1]
        budget.spend(work)


class _Table:
    """Two rows for each distinct gate: the even one is for where it starts on a stretch's first wire."""

    def __init__(self) -> None:
        self.errors: list[float] = []
        self._rows: dict[Hashable, int] = {}
        self._matrices: list[Plain] = []
        self._flips: dict[int, plain.Picker] = {}

    def row_of(self, gate: Operation) -> int:
        row = self._rows.setdefault((gate.name, gate.angles, gate.controls), len(self.errors))
        if row == len(self.errors):
            matrix, error = narrow_matrix(gate)
            self._matrices += (matrix, matrix if len(matrix) == 4 else exchanged(matrix))
            self.errors += (error, error)
            if matrix == _CX:
                self._flips.update({row + k: _FLIPS[self._matrices[row + k]] for k in (0, 1)})
        return row

    def multiplied(self, rows: Iterable[int]) -> Plain:
        whole, first, second = None, UNIT, UNIT
        for row in rows:
            matrix = self._matrices[row]
            if len(matrix) == 16:
                if first is not UNIT or second is not UNIT:
                    whole = product(kron(first, second), whole) if whole else kron(first, second)
                    first = second = UNIT
                if whole:
                    whole = self._flips[row](whole) if row in self._flips else product(matrix, whole)
                else:
                    whole = matrix
            elif row & 1:
                second = matrix if second is UNIT else times(matrix, second)
            else:
                first = matrix if first is UNIT else times(matrix, first)
        return whole or first

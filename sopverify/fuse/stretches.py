"""Cuts a circuit into maximal stretches on one or two wires, and multiplies them out in NumPy batches."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, count, pairwise
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import local_steps
from sopverify.circuit.matrices import STEP_ROUNDING, Array, matrix_of
from sopverify.circuit.model import Operation
from sopverify.fuse.single import SINGLE_ROUNDING, single_of
from sopverify.linalg import dense
from sopverify.problem.problem import Dilation
from sopverify.structs import NamedTuple

_BATCH_GATES = 16384


class Stretch(NamedTuple):
    """Gates on one or two wires of the source; or one gate that is wider, set apart or has a free angle."""

    places: tuple[int, ...]
    gates: list[int]
    is_plain: bool = True


class Batch(NamedTuple):
    stretches: list[Stretch]
    matrices: Array
    """4×4 matrices. That of a stretch on a single wire has the identity on the second."""
    kinds: list[int]
    """For each plain stretch, the index of its matrix."""
    errors: list[float]
    """For each plain stretch, how far its matrix may be from its gates, in the operator norm."""


def batches(
    dilation: Dilation, has_parameters: bool, apart: Container[int], budget: Budget
) -> Iterator[Batch]:
    """The stretches in an order in which they can act."""
    waiting: list[Stretch] = []
    size = 0
    for stretch in _cut(dilation, has_parameters, apart, budget):
        waiting.append(stretch)
        size += len(stretch.gates)
        if size >= _BATCH_GATES:
            yield _multiplied(waiting, dilation.gates, budget)
            waiting, size = [], 0
    if waiting:
        yield _multiplied(waiting, dilation.gates, budget)


def is_free(gate: Operation) -> bool:
    return bool(gate.angles and gate.angles[0].parameters)


@lru_cache(maxsize=1 << 12)
def matrix_and_error(name: str, angles: tuple[Angle, ...], controls: tuple[int, ...]) -> tuple[Array, float]:
    """The error covers the gate's matrix and two products with it."""
    matrix = matrix_of(Operation(name, (), angles, controls))
    steps = len(local_steps(name, angles, controls))
    return matrix, STEP_ROUNDING * steps + 2 * dense.rounding(len(matrix))


def _cut(dilation: Dilation, has_parameters: bool, apart: Container[int], budget: Budget) -> list[Stretch]:
    stretches: list[Stretch] = []
    runs: dict[int, list[int]] = {place: [] for place in dilation.wires}
    growing: dict[int, list[int] | None] = dict.fromkeys(dilation.wires)

    def end_runs(places: Sequence[int]) -> None:
        for place in places:
            growing[place] = None
            if runs[place]:
                stretches.append(Stretch((place,), runs[place]))
                runs[place] = []

    for index, gate in enumerate(dilation.gates):
        places = gate.qubits
        width = 0 if (has_parameters and is_free(gate)) or index in apart else len(places)
        if width == 1:
            runs[places[0]].append(index)
        elif width == 2:
            first, second = places
            gates = growing[first]
            if gates is None or gates is not growing[second] or len(gates) > _BATCH_GATES:
                gates = growing[first] = growing[second] = []
                stretches.append(Stretch(places, gates))
                if not len(stretches) % 256:
                    budget.spend(2 * 256)
            if run := runs[first]:
                gates += run
                run.clear()
            if run := runs[second]:
                gates += run
                run.clear()
            gates.append(index)
        else:
            end_runs(places)
            stretches.append(Stretch(places, [index], False))
    end_runs(dilation.wires)
    return stretches


def _multiplied(stretches: list[Stretch], source: list[Operation], budget: Budget) -> Batch:
    """A gate or stretch that repeats is worked out once. Its error counts each time."""
    plain = [stretch for stretch in stretches if stretch.is_plain]
    if not plain:
        return Batch(stretches, np.empty((0, 4, 4), np.complex128), [], [])
    gates = [source[index] for index in chain.from_iterable([stretch.gates for stretch in plain])]
    # Repeated statements share one object, whose address is quicker to compare than its angles.
    firsts, statement_of = _classified(map(id, gates))
    statements = [gates[index] for index in firsts]
    firsts, kind_of = _classified(map(attrgetter("name", "angles", "controls"), statements))
    budget.spend(300 + 2.5 * len(gates) + 8 * len(firsts))
    table, errors = _embedded([statements[index] for index in firsts])
    kinds = kind_of[statement_of]
    lengths = np.array([len(stretch.gates) for stretch in plain])
    leads = np.repeat([stretch.places[0] for stretch in plain], lengths)
    is_exchanged = np.array([gate.qubits[0] for gate in statements])[statement_of] != leads
    both_ways = np.concatenate([table, table[:, dense.SWAPPED_ROWS[:, None], dense.SWAPPED_ROWS]])
    matrices, matrix_of_stretch = _distinct_products(both_ways, kinds + is_exchanged * len(table), lengths)
    sums = np.add.reduceat(errors[kinds], lengths.cumsum() - lengths)
    return Batch(stretches, matrices, matrix_of_stretch.tolist(), sums.tolist())


def _classified(keys: Iterable[Hashable]) -> tuple[list[int], NDArray[np.intp]]:
    """Where each distinct key comes first, and for every key which of those it equals."""
    seen: dict[Hashable, int] = {}
    first_equal = np.fromiter(map(seen.setdefault, keys, count()), np.intp)
    rank = (first_equal == np.arange(len(first_equal))).cumsum() - 1
    return list(seen.values()), rank[first_equal]


def _distinct_products(
    table: Array, rows: NDArray[np.intp], lengths: NDArray[np.intp]
) -> tuple[Array, NDArray[np.intp]]:
    """The products that consecutive groups of rows of a table have, and which one each group has."""
    text, ends = rows.tobytes(), (lengths.cumsum() * rows.itemsize).tolist()
    firsts, kinds = _classified([text[start:end] for start, end in pairwise([0, *ends])])
    is_first = np.zeros(len(lengths), np.bool_)
    is_first[firsts] = True
    return _products(table[rows[is_first.repeat(lengths)]], lengths[is_first]), kinds


def _embedded(gates: list[Operation]) -> tuple[Array, NDArray[np.float64]]:
    """Each gate as a 4×4 matrix whose first wire is the gate's first, and the error that it brings."""
    table = np.zeros((len(gates), 4, 4), np.complex128)
    # A stretch takes fewer products than it has gates.
    errors = np.full(len(gates), SINGLE_ROUNDING + dense.rounding(4))
    alone, controlled = [], []
    for index, gate in enumerate(gates):
        if len(gate.qubits) == 1 and not gate.controls:
            alone.append(index)
        elif len(gate.qubits) == 2 and gate.controls == (1,):
            controlled.append(index)
        else:
            matrix, errors[index] = matrix_and_error(gate.name, gate.angles, gate.controls)
            table[index] = matrix if len(matrix) == 4 else dense.kron(matrix, dense.IDENTITY)
    singles = [single_of(gates[index].name, gates[index].angles) for index in alone + controlled]
    blocks = np.array(singles, np.complex128).reshape(-1, 2, 2)
    table[alone, ::2, ::2] = table[alone, 1::2, 1::2] = blocks[: len(alone)]
    table[controlled, :2, :2], table[controlled, 2:, 2:] = dense.IDENTITY, blocks[len(alone) :]
    return table, errors


def _products(matrices: Array, lengths: NDArray[np.intp]) -> Array:
    """The product of each consecutive group of matrices, last one leftmost. Each round halves the groups."""
    while len(matrices) > len(lengths):
        offsets = np.arange(len(matrices)) - np.repeat(lengths.cumsum() - lengths, lengths)
        later = np.flatnonzero(offsets & 1)
        matrices[later - 1] = matrices[later] @ matrices[later - 1]
        matrices, lengths = matrices[offsets & 1 == 0], (lengths + 1) // 2
    return matrices

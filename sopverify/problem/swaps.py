"""Takes the plain swaps out of gates in columns, by renaming the qubits of the gates after them."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sopverify.circuit.columns import NOTHING, Columns, Indices, Rows
from sopverify.problem.lookahead import is_plain_swap

_CHUNK = 1 << 14
_UNMOVED = -2


def without_swaps(gates: Columns, lines: Sequence[int], wires: list[int]) -> tuple[Columns, Sequence[int]]:
    """The other gates on their wires, and their lines. Qubit n starts on wire n, and ends on `wires[n]`."""
    is_swap = gates.where(is_plain_swap)
    if not is_swap.any():
        return gates, lines
    renamed = np.empty((len(gates) - is_swap.sum(), gates.qubits.shape[1]), np.int32)
    step, done = max(_CHUNK, len(wires)), 0
    for start in range(0, len(gates), step):
        swaps = is_swap[start : start + step]
        others = _on_wires(gates.qubits[start : start + step], swaps, wires).compress(~swaps, axis=0)
        renamed[done : done + len(others)] = others
        done += len(others)
    rows = Rows(gates.kind[~is_swap], renamed, gates.angles.compress(~is_swap, axis=0))
    return Columns(gates.kinds, gates.table, rows), array("i", np.asarray(lines, np.intc)[~is_swap].tobytes())


def _on_wires(qubits: Indices, is_swap: NDArray[np.bool_], wires: list[int]) -> Indices:
    """Each operand is on the wire that the last swap of its qubit left it on. It updates `wires`."""
    at_first = [NOTHING, *wires]
    moves: list[int] = []
    for first, second in zip(*qubits[is_swap, :2].T.tolist(), strict=True):
        wires[first], wires[second] = moved = wires[second], wires[first]
        moves += moved
    after = np.full(qubits.shape, _UNMOVED, np.int32)
    after[is_swap, :2] = np.reshape(moves, (-1, 2))
    # Every qubit, and the filling of rows, gets a first mention that says where it stands now.
    mentions = np.concatenate((np.arange(NOTHING, len(wires)), qubits.ravel()), dtype=np.int32)
    known = np.concatenate((at_first, after.ravel()), dtype=np.int32)
    # NumPy sorts small integers in linear time.
    order = np.argsort(mentions.astype(np.min_scalar_type(-1 - len(wires))), kind="stable")
    by_qubit = known.take(order)
    told = np.flatnonzero(by_qubit != _UNMOVED)
    known[order] = by_qubit.take(told).repeat(np.diff(told, append=len(order)))
    return known[len(at_first) :].reshape(qubits.shape)

"""Takes the plain swaps out of gates in columns, by renaming the qubits of the gates after them."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

import numpy as np

from sopverify.circuit.columns import NOTHING, Columns
from sopverify.problem.lookahead import is_plain_swap

_CHUNK = 1 << 16


def without_swaps(gates: Columns, lines: Sequence[int], wires: list[int]) -> tuple[Columns, Sequence[int]]:
    """The other gates on their wires, and their lines. Qubit n starts on wire n, and ends on `wires[n]`."""
    is_swap = gates.where(is_plain_swap)
    if not is_swap.any():
        return gates, lines
    step = max(_CHUNK, len(wires))
    parts = []
    for start in range(0, len(gates), step):
        qubits, swaps = gates.qubits[start : start + step], is_swap[start : start + step]
        # A move puts a qubit on a wire. The first ones say where each stands now.
        pairs, destinations = qubits[swaps, :2], wires[:]
        for first, second in zip(*pairs.T.tolist(), strict=True):
            wires[first], wires[second] = moved = wires[second], wires[first]
            destinations += moved
        movers = np.concatenate((np.arange(len(wires)), pairs.ravel()))
        times = np.concatenate((np.zeros(len(wires), np.int64), np.flatnonzero(swaps).repeat(2)))
        # In the order of qubit and then time, the last move before an operand tells its wire.
        moves = movers * step + times
        order = np.argsort(moves, kind="stable")
        operands = qubits[~swaps].astype(np.int64)
        last = np.searchsorted(moves[order], operands * step + np.flatnonzero(~swaps)[:, None], "right") - 1
        parts.append(np.where(operands == NOTHING, NOTHING, np.array(destinations, np.int32)[order[last]]))
    kept_lines = np.asarray(lines, np.intc)[~is_swap]
    return gates.take(~is_swap).on(np.concatenate(parts)), array("i", kept_lines.tobytes())

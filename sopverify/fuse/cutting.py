"""What `stretches.cut` does, on arrays. No angle may be free."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from sopverify.circuit.columns import Indices
from sopverify.structs import NamedTuple

Flags = NDArray[np.bool_]


class Cuts(NamedTuple):
    """Stretch n has the next `lengths[n]` gates in `order`. Its places are those of gate `leaders[n]`."""

    order: Indices
    lengths: Indices
    leaders: Indices
    is_plain: Flags


def cuts_of(qubits: Indices, apart: Indices) -> Cuts:
    """`qubits` has a row for each gate, padded with −1. `apart` are the gates that stand alone."""
    count = len(qubits)
    widths = (qubits >= 0).sum(1, dtype=np.int32)
    widths[apart] = 0
    is_single, is_pair = widths == 1, np.append(widths == 2, False)  # Index −1 is no gate.
    gates, wires = _along_wires(qubits)
    is_joint = ~is_single[gates]
    leaders = _leaders(gates[is_joint], wires[is_joint], is_pair)
    _lead_runs(leaders, gates, wires, is_joint, is_pair)
    # Each stretch acts in its leader's turn. All that it follows has a leader before that.
    order = np.argsort(leaders[:count], kind="stable").astype(np.int32)
    starts = np.flatnonzero(np.diff(leaders[order], prepend=np.int32(-1), append=np.int32(count)))
    leaders = leaders[order[starts[:-1]]]
    return Cuts(order, np.diff(starts), leaders, is_single[leaders] | is_pair[leaders])


def _along_wires(qubits: Indices) -> tuple[Indices, Indices]:
    """Each gate once for each of its wires, and those wires: wire by wire, and on each in order."""
    is_used = qubits >= 0
    wires = qubits[is_used].astype(np.min_scalar_type(qubits.max(initial=0)))  # Short ones sort faster.
    order = np.argsort(wires, kind="stable")
    return np.arange(len(qubits), dtype=np.int32).repeat(is_used.sum(1))[order], wires[order]


def _lead_runs(leaders: Indices, gates: Indices, wires: Indices, is_joint: Flags, is_pair: Flags) -> None:
    """A run of one-wire gates goes with the next gate on its wire if that is on two. Else its last leads."""
    is_last = np.append(wires[1:] != wires[:-1], True)[: len(wires)]
    ends = np.flatnonzero(~is_joint & (is_last | np.roll(is_joint, -1)))
    following = np.where(is_last[ends], -1, np.roll(gates, -1)[ends])
    of_runs = np.where(is_pair[following], leaders[following], gates[ends])
    singles_so_far = np.cumsum(~is_joint, dtype=np.int32)[ends]
    leaders[gates[~is_joint]] = of_runs.repeat(np.diff(singles_so_far, prepend=0))


def _leaders(gates: Indices, wires: Indices, is_pair: Flags) -> Indices:
    """For each gate on two wires, the first such gate of its stretch. Any other gate leads itself."""
    follows = np.flatnonzero((wires[1:] == wires[:-1]) & is_pair[gates[1:]] & is_pair[gates[:-1]]) + 1
    later, earlier = gates[follows], gates[follows - 1]
    # A gate goes on with a stretch if it follows the same gate on both wires.
    before = np.full(len(is_pair), -1, np.int32)
    before[later] = earlier
    goes_on = np.bincount(later[before[later] == earlier], minlength=len(is_pair)) == 2
    positions = np.arange(len(gates), dtype=np.int32)
    leaders = np.arange(len(is_pair), dtype=np.int32)
    leaders[gates] = gates[np.maximum.accumulate(np.where(goes_on[gates], 0, positions))]
    return leaders

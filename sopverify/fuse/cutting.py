"""What `stretches.cut` does, on arrays. No angle may be free."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from sopverify.circuit.columns import Indices
from sopverify.fuse.stretches import MAX_GATES
from sopverify.structs import NamedTuple


class Cuts(NamedTuple):
    """Stretch n has the gates `order[starts[n]:starts[n + 1]]`. Its places are those of gate `leaders[n]`."""

    order: Indices
    starts: Indices
    leaders: Indices
    is_plain: Indices


def cuts_of(qubits: Indices, apart: Collection[int]) -> Cuts:
    """`qubits` has a row for each gate, padded with −1."""
    count = len(qubits)
    widths = (qubits >= 0).sum(1, dtype=np.int32)
    widths[list(apart)] = 0
    is_single, is_pair = widths == 1, np.append(widths == 2, False)
    gates, wires = _along_wires(qubits)
    is_joint = ~is_single[gates]
    leaders = _leaders(gates[is_joint], wires[is_joint], is_pair)
    # A run of one-wire gates goes with the next gate on its wire if that is on two. Else it stands alone.
    is_last = np.append(wires[1:] != wires[:-1], True)[: len(wires)]
    ends = np.flatnonzero(is_joint | is_last)
    singles = np.flatnonzero(~is_joint)
    end = ends[np.searchsorted(ends, singles)]
    following = np.where(is_joint[end], gates[end], count)
    last_of_run = gates[end - is_joint[end]]
    leaders[gates[singles]] = np.where(is_pair[following], leaders[following], last_of_run)
    # Each stretch acts in its leader's turn. All that it follows has a leader before that.
    order = np.argsort(leaders[:count], kind="stable").astype(np.int32)
    starts = np.flatnonzero(np.diff(leaders[order], prepend=-1, append=count))
    leaders = leaders[order[starts[:-1]]]
    return Cuts(order, starts, leaders, is_single[leaders] | is_pair[leaders])


def _along_wires(qubits: Indices) -> tuple[Indices, Indices]:
    """Each gate once for each of its wires, and those wires: wire by wire, and on each in order."""
    places = np.flatnonzero(qubits >= 0).astype(np.min_scalar_type(-qubits.size - 1))
    wires = qubits.ravel()[places].astype(
        np.min_scalar_type(qubits.max(initial=0))
    )  # Short ones sort faster.
    order = np.argsort(wires, kind="stable")
    return (places[order] // qubits.shape[1]).astype(np.int32), wires[order]


def _leaders(gates: Indices, wires: Indices, is_pair: Indices) -> Indices:
    """For each gate on two wires, the first such gate of its stretch. Any other gate leads itself."""
    follows = np.flatnonzero((wires[1:] == wires[:-1]) & is_pair[gates[1:]] & is_pair[gates[:-1]]) + 1
    later, earlier = gates[follows], gates[follows - 1]
    # A gate goes on with a stretch if it follows the same gate on both wires.
    before = np.full(len(is_pair), -1, np.int32)
    before[later] = earlier
    goes_on = np.bincount(later[before[later] == earlier], minlength=len(is_pair)) == 2
    positions = np.arange(len(gates), dtype=np.int32)
    depths = positions - np.maximum.accumulate(np.where(goes_on[gates], 0, positions))
    leaders = np.arange(len(is_pair), dtype=np.int32)
    leaders[gates] = gates[positions - depths % (MAX_GATES // 4)]
    return leaders

"""What each output of one circuit looks like by itself, for a product input. No layout is involved."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from sopverify.budget import Budget, DoesNotApply, TooLarge
from sopverify.fuse.fuser import fuse
from sopverify.layout.clusters import ZERO, Clusters, Preparation, State
from sopverify.layout.pullbacks import UNKNOWN, Pullbacks, Reals
from sopverify.linalg.rounding import UNIT, gap_error
from sopverify.problem.problem import Dilation
from sopverify.problem.purify import LOW, NO_WIRE, Purified, Signal
from sopverify.structs import NamedTuple

_SMALL_CLUSTER = 14
_LARGE_CLUSTER = 22
_IDLE = 1e-10
_GAP_ROUNDING = 32 * UNIT
"""Two subtractions for each of three entries below 2, and their norm."""


class Blochs(NamedTuple):
    """The expectations of X, Y and Z on each of some outputs, and a bound on the error of each."""

    values: Reals
    errors: Reals

    def column(self) -> Blochs:
        return Blochs(self.values[:, None], self.errors[:, None])

    def gaps(self, other: Blochs) -> Reals:
        """Lower bounds on trace distances. That of two qubits is half the distance of their Bloch vectors."""
        proved = np.maximum(np.abs(self.values - other.values) - self.errors - other.errors, 0)
        gaps: Reals = np.sqrt(np.square(proved).sum(-1)) / 2 - _GAP_ROUNDING
        return gaps


class Seen(NamedTuple):
    qubits: Blochs
    bits: Blochs


def whole(purified: Purified, width: int) -> Dilation:
    """Every qubit takes input, and every wire is kept under its own number."""
    wires = tuple(range(purified.wire_count))
    return Dilation(purified.gates, purified.lines, wires[:width], wires[width:], wires, ())


class Marginals:
    def __init__(
        self,
        purified: Purified,
        side: Dilation,
        ends: Sequence[int],
        bits: Sequence[int],
        is_measured: bool,
        budget: Budget,
    ) -> None:
        """`side` is `whole`, without free parameters. `is_measured` says if the qubits `ends` then are."""
        self._side = side
        self._fused = fuse(side, budget, has_parameters=False)
        self._signals = [Signal(purified.qubit_wires[qubit]) for qubit in ends]
        self._signals += [purified.bit_signals.get(bit, LOW) for bit in bits]
        self._end_count = len(ends)
        self._is_classical = [is_measured or wire in purified.dephased for wire, _ in self._signals]
        self._wires = sorted({wire for wire, _ in self._signals} - {NO_WIRE})
        self._pullbacks: list[Pullbacks | None] = []
        self._known: dict[frozenset[tuple[int, State]], Seen] = {}
        self.idle: list[int] = []
        """Qubits whose content reaches one of `ends` untouched, wherever swaps take it."""
        self.idle_error = self._find_idle(purified)
        """How far the circuit is from one in which that is exactly so."""

    def _find_idle(self, purified: Purified) -> float:
        fused = self._fused
        busy = {wire for block in fused.blocks for wire in block.wires}
        busy.update(fused.outputs[wire] for wire in purified.dephased if wire != NO_WIRE)
        kept = {fused.outputs[wire] for wire, _ in self._signals[: self._end_count]}
        error = fused.error
        for wire in self._side.inputs:
            (a, b), (c, d) = fused.tails[wire].matrix.tolist()
            change = abs(b) + abs(c) + abs(a - d) + abs(abs(a) - 1) + 8 * UNIT
            if change < _IDLE and wire not in busy and (wire in kept or not self._end_count):
                self.idle.append(wire)
                error += 2 * change
        return gap_error(error)

    def of(self, preparation: Preparation, budget: Budget, at_any_cost: bool = False) -> Seen:
        """What cannot be worked out has the error UNKNOWN."""
        budget.spend(3 + len(preparation) / 3)
        key = frozenset(item for item in preparation.items() if item[1] != ZERO)
        if key not in self._known:
            self._known[key] = self._seen(self._cheaply(preparation, budget))
        if at_any_cost and any((part.errors >= UNKNOWN).any() for part in self._known[key]):
            busy = {wire for block in self._fused.blocks for wire in block.wires}
            if len(busy) <= _LARGE_CLUSTER:
                self._known[key] = self._seen(self._simulated(preparation, _LARGE_CLUSTER, budget))
        return self._known[key]

    def _cheaply(self, preparation: Preparation, budget: Budget) -> Blochs:
        with suppress(TooLarge):
            return self._simulated(preparation, _SMALL_CLUSTER, budget)
        if not self._pullbacks:
            try:
                self._pullbacks.append(Pullbacks(self._side, self._wires, budget))
            except DoesNotApply:
                self._pullbacks.append(None)
        if pullbacks := self._pullbacks[0]:
            return Blochs(pullbacks.blochs(preparation, budget), pullbacks.errors)
        shape = len(self._side.wires), 3
        return Blochs(np.zeros(shape), np.full(shape, UNKNOWN))

    def _simulated(self, preparation: Preparation, max_wires: int, budget: Budget) -> Blochs:
        clusters = Clusters(self._fused, preparation, max_wires, budget)
        values = np.zeros((len(self._side.wires), 3))
        for wire in self._wires:
            values[wire] = clusters.bloch(self._fused.outputs[wire])
        return Blochs(values, np.full(values.shape, clusters.error))

    def _seen(self, on_wires: Blochs) -> Seen:
        values, errors = np.zeros((2, len(self._signals), 3))
        for row, (wire, negated) in enumerate(self._signals):
            if wire == NO_WIRE:
                values[row, 2] = 1
            else:  # Measuring a qubit leaves its Z, and makes X and Y zero.
                kept = slice(2 if self._is_classical[row] or row >= self._end_count else 0, 3)
                values[row, kept], errors[row, kept] = (part[wire, kept] for part in on_wires)
            if negated:
                values[row, 2] *= -1
        count = self._end_count
        return Seen(Blochs(values[:count], errors[:count]), Blochs(values[count:], errors[count:]))

"""Simulates a product input as a product of small state vectors, which join and split as the gates demand.

Arithmetic and Fourier transforms on a basis state stay in small clusters at any width.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping, Sequence

import numpy as np

from sopverify.budget import Budget, TooLarge
from sopverify.circuit.matrices import Array
from sopverify.fuse.blocks import Block, Fused
from sopverify.linalg.rounding import LIBM, UNIT, dot_error, gap_error, vector_error
from sopverify.structs import NamedTuple, dataclass

_SPLITTING_WIRES = 12
"""A larger cluster seldom falls apart, and looking costs more than the gate."""
_NEARLY_PURE = 1e-9
"""A wire is split off if its density matrix has a smaller determinant. What that changes is measured."""
STATE_ROUNDING = 6 * LIBM
"""Of a `State`'s vector in norm, and of each entry of its Bloch vector: a few sines, and their products."""


class State(NamedTuple):
    """A point on the Bloch sphere."""

    polar: float
    azimuth: float = 0.0

    def vector(self) -> Array:
        return np.array([math.cos(self.polar / 2), cmath.rect(math.sin(self.polar / 2), self.azimuth)])

    def bloch(self) -> tuple[float, float, float]:
        """The expectations of X, Y and Z."""
        radius = math.sin(self.polar)
        return radius * math.cos(self.azimuth), radius * math.sin(self.azimuth), math.cos(self.polar)


ZERO, ONE = State(0.0), State(math.pi)

Preparation = Mapping[int, State]
"""Wires that it lacks start in |0>."""


@dataclass(slots=True)
class _Cluster:
    wires: list[int]
    """The first is the highest bit of an index."""
    amplitudes: Array

    def rows_for(self, wires: Sequence[int]) -> Array:
        """Brings these wires to the front, and gives a view with a row for each of their values."""
        if self.wires[: len(wires)] != list(wires):
            order = [*wires, *[wire for wire in self.wires if wire not in wires]]
            axes = [self.wires.index(wire) for wire in order]
            self.wires, self.amplitudes = order, self.amplitudes.reshape((2,) * len(axes)).transpose(axes)
        self.amplitudes = np.ascontiguousarray(self.amplitudes).reshape(1 << len(wires), -1)
        return self.amplitudes


class Clusters:
    """The state at the end of a circuit. Raises TooLarge if a cluster would have over `max_wires` wires."""

    def __init__(self, fused: Fused, preparation: Preparation, max_wires: int, budget: Budget) -> None:
        wires = fused.source.wires
        budget.spend(10 * len(wires))
        self._budget, self._max_wires = budget, max_wires
        self._of = {wire: _Cluster([wire], preparation.get(wire, ZERO).vector()) for wire in wires}
        self._error = fused.error + len(wires) * (STATE_ROUNDING + vector_error(2))
        """The sum of what each step has changed, in norm."""
        self._tails = fused.tails
        for block in fused.blocks:
            self._apply(block)

    @property
    def error(self) -> float:
        """A bound for each entry of `bloch`.

        The product of the clusters is within e of the true state. A cluster is read as if the others had
        norm 1, which is off by e again; a third e covers the terms of second order.
        """
        return gap_error(3 * self._error) + 4 * (dot_error(1 << self._max_wires) + vector_error(2))

    def bloch(self, wire: int) -> tuple[float, float, float]:
        cluster = self._of[wire]
        self._budget.spend(25 + cluster.amplitudes.size / 40)
        rows = self._tails[wire].matrix @ cluster.rows_for([wire])
        (top, _), (corner, bottom) = (rows @ rows.conj().T).tolist()
        return 2 * corner.real, 2 * corner.imag, (top - bottom).real

    def _apply(self, block: Block) -> None:
        cluster = self._joined(block.wires)
        self._budget.spend(20 + cluster.amplitudes.size / 60)
        rows = cluster.rows_for(block.wires)
        size = len(block.matrix)
        if block.controls:
            start = size * int("".join(map(str, block.controls)), 2)
            rows[start : start + size] = block.matrix @ rows[start : start + size]
        else:
            cluster.amplitudes = block.matrix @ rows
        self._error += vector_error(size)
        for wire in block.wires:
            if 1 < len(cluster.wires) <= _SPLITTING_WIRES:
                self._split(cluster, wire)

    def _joined(self, wires: Sequence[int]) -> _Cluster:
        cluster = self._of[wires[0]]
        for wire in wires[1:]:
            if (other := self._of[wire]) is not cluster:
                if len(cluster.wires) + len(other.wires) > self._max_wires:
                    raise TooLarge("too many qubits are entangled")
                self._budget.spend(8 + cluster.amplitudes.size * other.amplitudes.size / 200)
                cluster.wires += other.wires
                cluster.amplitudes = np.outer(cluster.amplitudes, other.amplitudes)
                self._of.update(dict.fromkeys(other.wires, cluster))
                self._error += dot_error(1)
        return cluster

    def _split(self, cluster: _Cluster, wire: int) -> None:
        self._budget.spend(20 + cluster.amplitudes.size / 60)
        rows = cluster.rows_for([wire])
        density = rows @ rows.conj().T
        (top, _), (corner, bottom) = density.tolist()
        if (top * bottom).real - abs(corner) ** 2 > _NEARLY_PURE:
            return
        column = density[:, int(bottom.real > top.real)]
        alone = column / math.sqrt(np.vdot(column, column).real)
        rest = alone.conj() @ rows
        missed = rows - np.outer(alone, rest)
        self._error += 1.001 * math.sqrt(np.vdot(missed, missed).real) + 16 * UNIT
        cluster.wires, cluster.amplitudes = cluster.wires[1:], rest
        self._of[wire] = _Cluster([wire], alone)

"""One way to hold the two sides against each other: a source as rotations, and a target as pieces."""

from __future__ import annotations

from sopverify.budget import Budget
from sopverify.linalg.paulis import Pauli
from sopverify.linalg.rounding import above
from sopverify.linalg.tableau import Tableau
from sopverify.methods.frames.closing import leftover_bound, look_alike, observables
from sopverify.methods.frames.pieces import Cut
from sopverify.methods.frames.search import Clues
from sopverify.methods.frames.steps import Advance, error_of
from sopverify.methods.frames.sweep import Sweep
from sopverify.problem.problem import Dilation
from sopverify.rotations.form import Form, identity_on
from sopverify.structs import dataclass

SMALL = 3e-4
"""Up to this angle a rotation may be missing, whatever the tolerance. Qiskit drops some of about 1e-4."""
SURPLUS = 30
"""A forced sweep gives up once it has added so many rows that nothing has cancelled."""


@dataclass(frozen=True)
class Orientation:
    source: Dilation
    form: Form
    """Of the source."""
    ends: tuple[int, ...]
    """The wires of that form on which the source's outputs end, and then its garbage."""
    target: Cut
    classical: frozenset[int]
    is_source_a: bool
    small: float
    """The angle up to which a rotation may be dropped, or a match may miss."""
    recovery: tuple[Cut, list[Advance]] | None = None
    """The pieces and steps that made the form, unless it was written out gate by gate."""

    def sweep(self, budget: Budget) -> Sweep:
        """A sweep that is about to take the first piece. Its stack is the inverse of the source's."""
        budget.spend(10 * len(self.form.stack))
        side = self.target.side
        extra = (1 << len(side.wires)) - 1 >> len(self.source.wires) << len(self.source.wires)
        form = self.form.turned_round(identity_on(side), self.form.zeros | extra)
        form.small = self.small
        return Sweep(form, side.wires, Clues(self.form.merged_axes, {}), budget)

    def upper_bound(self, sweep: Sweep, budget: Budget) -> float:
        """For a sweep that has taken all the pieces, and has settled."""
        if not self.ends_alike(sweep, budget):
            return 1.0
        leftover = leftover_bound(sweep.form.stack, self._observed(), budget)
        return 1.0 if leftover == 1 else min(1.0, above(leftover + self.error(sweep, budget)))

    def ends_alike(self, sweep: Sweep, budget: Budget) -> bool:
        """Whether no output can tell the Clifford of such a sweep from that of the source."""
        budget.spend(20 * len(self.target.outputs))
        observed = observables(sweep.form.undo, self.target.outputs, self.classical)
        return look_alike(self._observed(), observed, sweep.form.zeros)

    def _observed(self) -> list[Pauli]:
        return observables(self.form.undo, self.ends[: len(self.target.outputs)], self.classical)

    def error(self, sweep: Sweep, budget: Budget) -> float:
        """All that has been charged, from the gates of both sides to the sweep as it stands."""
        return above(self.target.error + error_of(sweep.steps, budget) + sweep.form.charged, 2)

    def final_clifford(self) -> Tableau:
        """The inverse of the source's Clifford, on the wires where the target has its outputs.

        Garbage may be paired in any way. The best guess pairs what began at the same position. The source is
        the identity on the positions that only the target has.
        """
        source, target = self.source, self.target
        count = len(target.outputs)
        position = {wire: number for number, wire in enumerate(target.side.wires)}
        ends = {source.wires.index(wire): wire for wire in self.ends[count:]}
        free = {*ends, *range(len(source.wires), len(position))}
        starts = zip(target.garbage, target.garbage_starts, strict=True)
        paired = {wire: position[start] for wire, start in starts if position[start] in free}
        others = sorted(free.difference(paired.values()))
        paired.update(zip([wire for wire in target.garbage if wire not in paired], others, strict=True))
        own = dict(zip(target.outputs, self.ends, strict=False))
        own |= {wire: ends[number] for wire, number in paired.items() if number in ends}
        idle = Tableau({wire: number for wire, number in paired.items() if number not in ends})
        return self.form.undo.renamed(own).beside(idle)

"""One way to hold the two sides against each other: a source as rotations, and a target as pieces."""

from __future__ import annotations

from dataclasses import dataclass

from sopverify.budget import Budget
from sopverify.linalg.rounding import above
from sopverify.linalg.tableau import Tableau
from sopverify.methods.frames.closing import leftover_bound, look_alike, observables
from sopverify.methods.frames.form import Form, identity_on
from sopverify.methods.frames.pieces import Cut
from sopverify.methods.frames.steps import error_of
from sopverify.methods.frames.sweep import Sweep
from sopverify.problem.problem import Dilation


@dataclass(frozen=True)
class Pairing:
    source: Dilation
    form: Form
    """Of the source."""
    ends: tuple[int, ...]
    """The wires of that form on which the source's outputs end, and then its garbage."""
    target: Cut
    classical: frozenset[int]
    is_source_a: bool

    def sweep(self, budget: Budget) -> Sweep:
        """A sweep that is about to take the first piece. Its stack is the inverse of the source's."""
        budget.spend(10 * len(self.form.stack))
        side = self.target.side
        extra = (1 << len(side.wires)) - 1 >> len(self.source.wires) << len(self.source.wires)
        return Sweep(self.form.turned_round(identity_on(side), self.form.zeros | extra), side.wires, budget)

    def upper_bound(self, sweep: Sweep, budget: Budget) -> float:
        """For a sweep that has taken all the pieces, and has settled."""
        outputs = self.target.outputs
        budget.spend(20 * len(outputs))
        expected = observables(self.form.undo, self.ends[: len(outputs)], self.classical)
        form = sweep.form
        if not look_alike(expected, observables(form.undo, outputs, self.classical), form.zeros):
            return 1.0
        return min(1.0, above(leftover_bound(form.stack, expected, budget) + self.error(sweep, budget)))

    def error(self, sweep: Sweep, budget: Budget) -> float:
        """All that has been charged, from the gates of both sides to the sweep as it stands."""
        return above(self.target.error + error_of(sweep.steps, budget) + sweep.form.charged, 2)

    def final_clifford(self) -> Tableau:
        """The inverse of the source's Clifford, on the wires where the target has its outputs.

        For a source with no garbage. The target's garbage gets the positions that the source lacks.
        """
        target = self.target
        positions = {wire: position for position, wire in enumerate(target.side.wires)}
        extra = dict.fromkeys(range(len(self.source.wires), len(positions)))
        kept = {wire: positions[wire] for wire in target.garbage if positions[wire] in extra}
        others = [position for position in extra if position not in kept.values()]
        kept.update(zip([wire for wire in target.garbage if wire not in kept], others, strict=True))
        undo = self.form.undo.renamed(dict(zip(target.outputs, self.ends, strict=True)))
        return undo.beside(Tableau(kept))

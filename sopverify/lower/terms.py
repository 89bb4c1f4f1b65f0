"""Circuits as terms of the calculus."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from sopverify.budget import Budget
from sopverify.calculus.draft import Draft
from sopverify.calculus.naming import Names, numbered
from sopverify.calculus.phases import lifted_size
from sopverify.calculus.polynomial import FALSE, TRUE, Boolean, is_linear, product, variable
from sopverify.calculus.rules import ELIM, KET, LINEAR_HH, LINEAR_OMEGA
from sopverify.calculus.strategy import STRATEGY, Rewriter
from sopverify.calculus.term import Term
from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import FLIP, HADAMARD, PHASE, Step, steps_of
from sopverify.evidence.trace import Stage
from sopverify.problem.problem import Dilation
from sopverify.structs import replace

_AS_IT_GOES = (ELIM, LINEAR_HH, LINEAR_OMEGA)
"""The rules that cannot raise a degree. The others wait until the whole circuit is in view."""


def term_of(
    dilation: Dilation, classical: Collection[int], budget: Budget, stage: Stage | None = None
) -> Term:
    """The reduced term of a dilation. It discards the garbage and a copy of each output j in `classical`."""
    inputs = tuple(map(variable, range(len(dilation.inputs))))
    start = Term(bra=inputs, ket=inputs + (FALSE,) * len(dilation.zeros))
    draft, names = Draft(start), Names(start)
    wires = _Wires(draft, dilation.wires)
    rewriter = Rewriter(draft, _AS_IT_GOES, budget, stage, names)
    crowded = _crowded(draft)
    for gate in dilation.gates:
        for step in steps_of(gate):
            budget.spend(20 + 4 * sum(len(wires.value(wire)) for wire in step.qubits))
            wires.apply(step)
            if step.kind == HADAMARD:
                rewriter.run()
        # A variable stays in the parities of the wires for ever, unless (ket) frees it.
        if len(draft.ends.monomials) > crowded:
            Rewriter(draft, (*_AS_IT_GOES, KET), budget, stage, names).run_to_end()
            crowded = _crowded(draft)
    selected = dict(dilation.selected)
    for wire, value in selected.items():
        # ½·Σ (−1)^(y·f) is 1 where f is 0, and 0 elsewhere.
        difference = wires.value(wire) ^ (TRUE if value else FALSE)
        draft.phase.add_lifted(PI, product(variable(draft.new_variable()), difference))
        draft.root_two -= 2
    discarded = [
        *(wire for wire in dilation.garbage if wire not in selected),
        *(dilation.outputs[output] for output in classical),
    ]
    kept, discards = tuple(map(wires.value, dilation.outputs)), frozenset(map(wires.value, discarded))
    draft = Draft(replace(draft.to_term(), ket=kept, discards=discards))
    Rewriter(draft, STRATEGY, budget, stage, names).run_to_end()
    if stage is not None:
        stage.before, stage.after = len(inputs) + wires.variables_made, len(draft.variables)
    return Term.of(numbered(draft.to_term()))


def _crowded(draft: Draft) -> int:
    """The number of variables in the entries at which it next pays to change variables."""
    return len(draft.ends.monomials) + 2 * draft.output_count + 8


class _Wires:
    """Applies gates to the ket of a draft."""

    def __init__(self, draft: Draft, wires: Sequence[int]) -> None:
        self._draft = draft
        self._rows = {wire: row for row, wire in enumerate(wires, start=draft.input_count)}
        self.variables_made = 0

    def value(self, wire: int) -> Boolean:
        return frozenset(self._draft.ends.entries[self._rows[wire]])

    def apply(self, step: Step) -> None:
        draft = self._draft
        if step.kind == PHASE:
            draft.phase.add_lifted(step.angle, self._conjunction(step.qubits, step.angle))
        elif step.kind == FLIP:
            draft.ends.add({self._rows[step.qubits[-1]]}, self._conjunction(step.qubits[:-1], PI))
        elif step.kind == HADAMARD:
            (wire,) = step.qubits
            path = variable(draft.new_variable())
            draft.phase.add_lifted(PI, product(path, self.value(wire)))
            draft.ends.assign(self._rows[wire], path)
            draft.root_two -= 1
            self.variables_made += 1
        else:
            first, second = step.qubits
            self._rows[first], self._rows[second] = self._rows[second], self._rows[first]

    def _conjunction(self, wires: Sequence[int], angle: Angle) -> Boolean:
        """The AND of some wires. The longest get variables of their own until angle times it is small."""
        values = {wire: self.value(wire) for wire in wires}
        for wire in sorted(wires, key=lambda wire: -len(values[wire])):
            if len(values[wire]) < 2 or self._fits(list(values.values()), angle):
                break
            values[wire] = self._draft.name(values[wire])
            self._draft.ends.assign(self._rows[wire], values[wire])
            self.variables_made += 2
        total = TRUE
        for value in values.values():
            total = value if total is TRUE else product(total, value)
        return total

    def _fits(self, values: list[Boolean], angle: Angle) -> bool:
        eighths = angle.eighths()
        is_clifford = (len(values) == 1 and eighths in (2, 4, 6)) or (len(values) == 2 and eighths == 4)
        if is_clifford and all(map(is_linear, values)):
            return True
        return self._draft.can_grow(lifted_size(angle, math.prod(map(len, values))) - 1)

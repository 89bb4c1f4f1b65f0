"""Runs two circuits on product states, and compares each output of A with each qubit of B.

Discarding all other outputs cannot increase a distance. So the gap between an output and a qubit is a lower
bound for every layout that ends the one on the other, and under which the two preparations are the same.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sopverify.budget import Budget, DoesNotApply
from sopverify.circuit.model import Circuit
from sopverify.layout.clusters import STATE_ROUNDING, Preparation, State
from sopverify.layout.marginals import Blochs, Marginals, whole
from sopverify.layout.pullbacks import UNKNOWN, Reals
from sopverify.problem.bits import match_bits
from sopverify.problem.options import Options
from sopverify.problem.problem import Problem
from sopverify.problem.purify import Purified
from sopverify.problem.roles import Roles
from sopverify.problem.samples import bindings


class Experiments:
    def __init__(
        self,
        a: Circuit,
        b: Circuit,
        roles: tuple[Roles, Roles],
        places: Sequence[int],
        options: Options,
        budget: Budget,
    ) -> None:
        """`places` are the qubits of B that a layout may name."""
        if options.postselect:
            raise DoesNotApply("dividing by a chance can increase a distance")
        inputs = roles[0].inputs if options.input == "any" else []
        starts = [place for place in places if place not in roles[1].zero]
        self.outputs = roles[0].outputs if options.observe != "bits" else []
        self.ends = [place for place in places if place not in roles[1].garbage and self.outputs]
        if len(inputs) > len(starts) or len(self.outputs) > len(self.ends):
            raise DoesNotApply("there is no layout")
        budget.spend(3 * (len(a.operations) + len(b.operations)))
        width = max([b.qubit_count, *[place + 1 for place in places]])
        first, second = Purified(a, a.qubit_count, ()), Purified(b, width, ())
        names = tuple(dict.fromkeys(a.parameters + b.parameters))
        pair = Problem(whole(first, a.qubit_count), whole(second, width), parameters=names)
        if names:  # A lower bound need only hold for some values.
            if not (sample := next(bindings(pair), None)):
                raise DoesNotApply("no values suit the parameters")
            pair = sample[1]
        bits, is_measured = match_bits(a, b, options), options.observe == "basis"
        of_a, of_b = ([ports[side].position for ports in bits] for side in (0, 1))
        self._is_measured = is_measured
        self._a = Marginals(first, pair.a, self.outputs, of_a, is_measured, budget)
        self._b = Marginals(second, pair.b, self.ends, of_b, is_measured, budget)
        self.idle_inputs, self.idle_starts = set(self._a.idle), set(self._b.idle)
        self.inputs = sorted(inputs, key=self.idle_inputs.__contains__)
        self.starts = sorted(starts, key=self.idle_starts.__contains__)
        self.slack = 2 * (self._a.idle_error + self._b.idle_error + a.rounding + b.rounding)
        """Taken off every bound. It covers what reading has rounded, and what it can change to exchange idle
        qubits in a layout."""

    def gaps(self, in_a: Preparation, in_b: Preparation, budget: Budget, at_any_cost: bool = False) -> Reals:
        """A row for each output and a column for each end, or one entry if no qubit is observed."""
        first, second = self._a.of(in_a, budget, at_any_cost), self._b.of(in_b, budget, at_any_cost)
        budget.spend(35 + len(self.outputs) * len(self.ends) / 20)
        # A gap between two bits holds wherever the qubits end.
        of_bits = first.bits.gaps(second.bits).max(initial=0) if len(first.bits.values) else 0.0
        of_qubits = first.qubits.column().gaps(second.qubits) if self.outputs else np.zeros((1, 1))
        gaps: Reals = np.maximum(of_qubits, of_bits) - self.slack
        return gaps

    def bound_if_idle(self, qubit: int, background: State, mark: State, budget: Budget) -> float:
        """A lower bound for every layout that starts this input on an idle qubit of B.

        Run A with the qubit in either state. If B discards the qubit, it gives the same in both runs, and
        so misses in one by half of what an output of A reacts. Else some output of B is in that state,
        or has at least its Z if the outputs are measured.
        """
        plain = dict.fromkeys(self.inputs, background)
        runs = self._a.of(plain, budget), self._a.of(plain | {qubit: mark}, budget)
        budget.spend(100)
        reaction = max(one.gaps(other).max(initial=0) for one, other in zip(*runs, strict=True))
        errors = np.array([UNKNOWN if self._is_measured else STATE_ROUNDING] * 2 + [STATE_ROUNDING])
        first, second = (
            run.qubits.gaps(Blochs(np.array(state.bloch()), errors))
            for run, state in zip(runs, (background, mark), strict=True)
        )
        return float(np.maximum(first, second).min(initial=reaction / 2)) - self.slack

"""`--layout auto`: looks for a layout that makes two circuits equivalent, or shows that none does."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import permutations, product
from typing import NamedTuple

from sopverify.budget import Budget, GaveUp
from sopverify.circuit.model import Circuit, Layout
from sopverify.decide.dossier import Dossier
from sopverify.decide.plan import Progress, investigate
from sopverify.errors import InputError
from sopverify.evidence.finding import Finding
from sopverify.methods.pathsum.miter import leftover_permutation
from sopverify.problem.bits import match_bits
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.problem.qubits import data_qubits
from sopverify.problem.question import Question

_MAX_PLACEMENTS = 5040


class Trial(NamedTuple):
    question: Question
    dossier: Dossier


class LayoutSearch:
    def __init__(self, a: Circuit, b: Circuit, options: Options, budget: Budget, progress: Progress) -> None:
        self._a, self._b, self._options = a, b, replace(options, layout=None)
        self._budget, self._progress = budget, progress
        self._locates = options.layout == "auto"
        self._trials: dict[Layout, Trial] = {}
        self._qubit_count = len(data_qubits(a, options.ancilla))
        self._places = data_qubits(b, options.ancilla)
        if not b.qubit_registers:
            self._places += range(b.qubit_count, b.qubit_count + self._qubit_count)  # Idle `$n` qubits.
        self._has_bits = bool(match_bits(a, b, options.ignore_bits, []))

    def run(self) -> Trial:
        """A trial whose bounds hold for the best layout. If one proves equivalence, it is that one."""
        trial = self._search()
        best = trial.dossier.best
        if best.proves(self._options.tolerance):
            best.lower, best.differs = 0.0, False  # A layout that was not tried may be closer still.
        return trial

    def _search(self) -> Trial:
        if self._qubit_count > len(self._places):
            raise InputError(
                f"--layout auto places the qubits of {self._a.name} on {self._b.name}, which has fewer",
                "Give the original circuit first, or name its work registers with --ancilla.",
            )
        has_spare_qubits = len(data_qubits(self._b, self._options.ancilla)) > self._qubit_count
        if has_spare_qubits and self._options.exact_phase and not self._options.clean_ancillas:
            raise InputError(
                f"--exact-phase was given, but --layout auto may discard any qubit of {self._b.name}",
                "Add --clean-ancillas, or give the layout in a file.",
            )
        default = align(self._a, self._b, self._options)
        refutation = None
        with suppress(GaveUp):
            if trial := self._passing_as_carried(default) or self.passing_proposal(
                default, include_default=True
            ):
                return trial
            refutation = self._refute_from_zeros() or self._try_all()
        likeliest = next(iter(self._trials.values()), Trial(default, Dossier(self._options.tolerance)))
        return refutation or self._undecided(likeliest)

    def _passing_as_carried(self, default: Question) -> Trial | None:
        """A layout that comes with a circuit can say more than a proposal: which outputs are garbage."""
        if not (self._a.layout or self._b.layout):
            return None
        budget = self._budget.at_most(self._budget.remaining() / 2)
        dossier = investigate(default.problem, self._options, budget, self._progress, locates=False)
        return Trial(default, dossier) if dossier.best.proves(self._options.tolerance) else None

    def passing_proposal(self, default: Question, include_default: bool) -> Trial | None:
        for layout in self._proposals(default):
            if include_default or layout != default.layout:
                with suppress(InputError):  # A proposal may put a qubit on a named ancilla.
                    trial = self._trial(layout, self._budget.at_most(self._budget.remaining() * 0.8))
                    if trial.dossier.best.proves(self._options.tolerance):
                        return trial
        return None

    def _proposals(self, default: Question) -> Iterator[Layout]:
        from sopverify.layout.by_blocks import propose_final, propose_layouts

        self._progress("Looking for a layout")
        with suppress(GaveUp):
            budget = self._budget.at_most(self._budget.remaining() / 2)
            yield from propose_layouts(self._a, self._b, self._options, budget)
        yield default.layout
        with suppress(GaveUp):
            budget = self._budget.at_most(self._budget.remaining() / 2)
            if layout := propose_final(self._a, self._b, default.layout.initial, budget):
                yield layout
        with suppress(GaveUp):
            budget = self._budget.at_most(self._budget.remaining() / 2)
            if order := leftover_permutation(default.problem, budget):
                yield Layout(default.layout.initial, tuple(default.b.outputs[j].position for j in order))

    def _trial(self, layout: Layout, budget: Budget) -> Trial:
        if layout not in self._trials or not self._trials[layout].dossier.is_settled:
            self._budget.check()
            question = align(self._a, self._b, replace(self._options, layout=layout))
            dossier = investigate(
                question.problem,
                self._options,
                budget,
                self._progress,
                locates=self._locates and not self._trials,
            )
            self._trials[layout] = Trial(question, dossier)
        return self._trials[layout]

    def _weaker(self, options: Options, seconds: float) -> Trial:
        """Checks less than was asked, so a refutation carries over."""
        self._budget.check()
        options = replace(options, clean_ancillas=False, exact_phase=False)
        question = align(self._a, self._b, options)
        return Trial(
            question,
            investigate(question.problem, options, self._budget.at_most(seconds), self._progress, False),
        )

    def _refute_from_zeros(self) -> Trial | None:
        """The bits that come out when every qubit starts in |0> depend on no layout."""
        if not self._has_bits:
            return None
        options = replace(self._options, input="zero", observe="bits")
        question, dossier = self._weaker(options, self._budget.remaining() / 2)
        if not dossier.is_refuted:
            return None
        dossier.best.upper = 1.0
        dossier.best.reason = "Their bits differ when every qubit starts in |0>, which no layout can change."
        dossier.best.faults = next((t.dossier.best.faults for t in self._trials.values()), ())
        return Trial(question, dossier)

    def _try_all(self) -> Trial | None:
        """For few qubits. A check from zeros rules out a final placement; one of the bits, an initial one."""
        if math.perm(len(self._places), self._qubit_count) > _MAX_PLACEMENTS:
            return None
        options = self._options
        placements = list(permutations(self._places, self._qubit_count))
        some = placements[0]
        refutations: list[Finding] = []

        def survives(weaker: Options) -> bool:
            dossier = self._weaker(weaker, self._budget.remaining() / 4).dossier
            refutations.extend([dossier.best] if dossier.is_refuted else [])
            return not dossier.is_refuted

        initials = finals = [some]
        if options.observe == "all" or options.clean_ancillas:
            finals = [
                f for f in placements if survives(replace(options, input="zero", layout=Layout(some, f)))
            ]
        if options.input == "any" and finals:
            bits_alone = replace(options, observe="bits")
            initials = [
                i
                for i in placements
                if not self._has_bits or survives(replace(bits_alone, layout=Layout(i, some)))
            ]
        is_complete = True
        for initial, final in product(initials, finals):
            trial = self._trial(Layout(initial, final), self._budget.at_most(self._budget.remaining() / 2))
            if trial.dossier.best.proves(options.tolerance):
                return trial
            is_complete &= trial.dossier.is_refuted
            refutations.append(trial.dossier.best)
        shown = next((trial for trial in self._trials.values() if trial.dossier.is_refuted), None)
        if not is_complete or not shown:
            return None
        best = shown.dossier.best
        best.lower = min(best.lower, *(finding.lower for finding in refutations))
        best.reason = "They differ under every layout. The details below are for the likeliest one."
        return shown

    def _undecided(self, likeliest: Trial) -> Trial:
        """One layout bounds the best one from above, and says nothing from below."""
        closest = min([likeliest, *self._trials.values()], key=lambda trial: trial.dossier.best.upper)
        best = closest.dossier.best
        if closest.dossier.is_refuted:
            best.hint = (
                "They differ under the likeliest layout. If it is the right one, pass it with --layout."
            )
        best.lower, best.differs, best.witness = 0.0, False, None
        closest.dossier.crashes = [
            crash for trial in self._trials.values() for crash in trial.dossier.crashes
        ]
        return closest

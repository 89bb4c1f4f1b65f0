"""Which methods run, in what order, and for how long."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from itertools import islice
from time import monotonic

from sopverify.budget import Budget, GaveUp
from sopverify.circuit.angle import Angle
from sopverify.decide.dossier import Dossier
from sopverify.decide.methods import CANCELLATION, DENSE, DIAGRAMS, MITER, NORMAL_FORMS, SLIP, Methods
from sopverify.decide.race import Method, Race, attempt
from sopverify.decide.suspects import is_pinned
from sopverify.evidence.finding import Finding
from sopverify.lower.program import Programs
from sopverify.problem.options import Options
from sopverify.problem.problem import Problem
from sopverify.problem.samples import bindings

Progress = Callable[[str], None]

_SMALL_GATES = 4000
"""Up to this size, the first methods run in this process, which saves starting others."""
_HUGE_GATES = 100_000
"""Beyond this size only cancellation gets through decimals, and each child would copy much memory."""
_SAMPLED_GATES = 2000
_SECONDS_PER_GATE = 3e-5
_EXACT_MITER_SECONDS = 0.3
_INEXACT_MITER_SECONDS = 0.03
_QUICK_SECONDS = 0.6
_STAGGER = 0.2
_LOCATING_SECONDS = 3.0
_LEAST_CLIFFORD_DISTANCE = 0.7


def investigate(
    problem: Problem, options: Options, budget: Budget, progress: Progress, locates: bool = True
) -> Dossier:
    """Gathers findings until they settle the question. With `locates`, a refutation waits for its lines."""
    plan = _Plan(problem, options, budget, progress, locates)
    with suppress(GaveUp):  # A caller's timer may raise it anywhere. What was found still holds.
        if options.strategy == "auto":
            plan.run_all()
            plan.pin_down_fault()
        else:
            plan.run_one(options.strategy)
    return plan.dossier


class _Plan:
    def __init__(self, problem: Problem, options: Options, budget: Budget, progress: Progress, locates: bool):
        self.dossier = Dossier(options.tolerance, problem.rounding)
        self._problem = problem
        self._options = options
        self._budget = budget
        self._progress = progress
        self._locates = locates
        self._methods = Methods(problem, max(0.0, options.tolerance - problem.rounding), options.trace)
        self._is_exact = not options.tolerance or _looks_exact(problem)

    def run_one(self, strategy: str) -> None:
        name, method = (
            (MITER, self._methods.miter)
            if strategy == "miter"
            else (NORMAL_FORMS, self._methods.normal_forms)
        )
        self._progress(name)
        if not self.dossier.gather(attempt(name, method, self._budget)):
            self._sample_parameters(self._budget)

    def run_all(self) -> None:
        dossier = self.dossier
        started = monotonic()
        if self._problem.gate_count <= _SMALL_GATES:
            self._run_quick_methods()
        elif _is_clifford(self._problem):
            # The rules decide it, and nothing else is as quick.
            self._first_finding(MITER, self._methods.miter, self._budget.remaining() * 0.9)
            if self._needs_lines():
                self._follow_slip()
                if not dossier.best.faults:
                    seconds = _LOCATING_SECONDS + monotonic() - started
                    self._first_finding(CANCELLATION, self._methods.location, seconds)
                return
        elif self._problem.gate_count > _HUGE_GATES and not self._is_exact:
            self._first_finding(CANCELLATION, self._methods.cancellation, self._budget.remaining() * 0.9)
        if not dossier.is_settled and self._problem.parameters:
            self._race(self._budget.at_most(self._budget.remaining() / 2), until={MITER, CANCELLATION})
            self._sample_parameters(self._budget.at_most(self._budget.remaining() * 2 / 3))
        if not dossier.is_settled:
            self._race(self._budget)
        elif self._needs_lines():
            self._first_finding(CANCELLATION, self._methods.location, _LOCATING_SECONDS)

    def pin_down_fault(self) -> None:
        """Two other ways to the lines of a known difference, where cancellation was vague."""
        dossier, best = self.dossier, self.dossier.best
        if not self._locates or not dossier.is_refuted or self._problem.parameters or is_pinned(best.faults):
            return
        if best.lower < _LEAST_CLIFFORD_DISTANCE and MITER not in dossier.heard:
            # A stray rotation fits wherever it commutes to, but the miter tells which gate has no partner.
            self._first_finding(MITER, self._methods.miter, _EXACT_MITER_SECONDS)
        elif best.upper >= _LEAST_CLIFFORD_DISTANCE and not any(fault.description for fault in best.faults):
            self._follow_slip()

    def _follow_slip(self) -> None:
        if self._problem.is_unitary and SLIP not in self.dossier.heard:
            seconds = _QUICK_SECONDS + _SECONDS_PER_GATE * self._problem.gate_count
            self._first_finding(SLIP, self._methods.slip, seconds)

    def _run_quick_methods(self) -> None:
        """The rules go first: they need no NumPy, and their proofs are exact."""
        methods = self._methods
        if not self._options.tolerance:
            self.dossier.gather(attempt(MITER, methods.miter, self._budget.at_most(_QUICK_SECONDS)))
        else:
            self._first_finding(
                MITER, methods.miter, _EXACT_MITER_SECONDS if self._is_exact else _INEXACT_MITER_SECONDS
            )
        if not self.dossier.is_settled and self._problem.is_reversible_logic:
            self._first_finding(DIAGRAMS, methods.diagrams, _QUICK_SECONDS)
        if not self.dossier.is_settled:
            self._first_finding(CANCELLATION, methods.cancellation, _QUICK_SECONDS)
        if not self.dossier.is_settled and not self._problem.parameters:
            self._budget.check()
            from sopverify.methods.dense.cost import is_dense_quick

            if is_dense_quick(self._problem, _QUICK_SECONDS / 2):
                self._first_finding(DENSE, methods.dense, _QUICK_SECONDS)

    def _first_finding(self, name: str, method: Method, seconds: float) -> None:
        self._progress(name)
        share = self._budget.at_most(seconds)
        for report in attempt(name, lambda budget: islice(method(budget), 1), share):
            self.dossier.add(*report)
        if not share.remaining():
            self.dossier.heard.discard(name)  # What it said when cut short may lack the suspect lines.

    def _race(self, budget: Budget, until: set[str] | None = None) -> None:
        """Ends when the question is settled, or when each method in `until` has reported."""
        if not budget.remaining() or (until and until <= self.dossier.heard):
            return
        started, work_seconds = monotonic(), _SECONDS_PER_GATE * self._problem.gate_count
        # The first two methods answer most pairs, so they have the cores to themselves for a while.
        leaders = {MITER, CANCELLATION} if self._is_exact else {CANCELLATION}
        patience = min(_QUICK_SECONDS + 4 * work_seconds, budget.remaining() / 5)
        race = Race(self._in_order(), budget, _STAGGER if leaders <= self.dossier.heard else patience)
        self._progress("Trying several methods side by side")
        with closing(race.reports()) as reports:
            for report in reports:
                self.dossier.add(*report)
                if leaders <= self.dossier.heard:
                    race.stagger = _STAGGER
                if until and until <= self.dossier.heard:
                    break
                if not self.dossier.is_settled:
                    continue
                if self._needs_lines():
                    self._progress("Locating the fault")
                    race.wait_only_for(CANCELLATION, _LOCATING_SECONDS + 5 * work_seconds)
                elif self._could_be_exact():
                    race.wait_only_for(MITER, min(_EXACT_MITER_SECONDS, monotonic() - started))
                else:
                    break

    def _in_order(self) -> dict[str, Method]:
        """Where cancellation has already stuck on exact angles, one function was probably built two ways."""
        methods = self._methods.slow()
        if self._is_exact and DIAGRAMS in methods and self.dossier.heard == {MITER, CANCELLATION}:
            return {name: methods[name] for name in (MITER, DIAGRAMS)} | methods
        return methods

    def _needs_lines(self) -> bool:
        return self._locates and self.dossier.is_refuted and CANCELLATION not in self.dossier.heard

    def _could_be_exact(self) -> bool:
        dossier = self.dossier
        return self._is_exact and 0 < dossier.best.upper < 1e-7 and MITER not in dossier.heard

    def _sample_parameters(self, budget: Budget) -> None:
        """Looks for values at which the circuits differ. Agreement at a sample counts for nothing."""
        for values, bound in bindings(self._problem):
            if self.dossier.is_settled or not budget.remaining():
                return
            share = budget.at_most(budget.remaining() / 2)
            sample = investigate(bound, self._options, share, self._progress, self._locates)
            self.dossier.crashes += sample.crashes
            if sample.is_refuted:
                found = sample.best
                witness = found.witness and replace(found.witness, parameters=values)
                reason = f"At {_listed(values)}: {found.reason[:1].lower()}{found.reason[1:]}"
                self.dossier.add(
                    CANCELLATION, replace(found, reason=reason, upper=1.0, witness=witness, parameters=values)
                )
            elif sample.is_settled:
                self.dossier.add(
                    "sampling",
                    Finding(hint="They agree at sampled values of the parameters, which is no proof."),
                )


def _listed(values: dict[str, Angle]) -> str:
    shown = [f"{name} = {value}" for name, value in islice(values.items(), 4)]
    return ", ".join(shown) + (f" and values of {len(values) - 4} more parameters" if len(values) > 4 else "")


def _is_clifford(problem: Problem) -> bool:
    programs = Programs(conjugate=False, noise=0.0)
    return all(
        program.backward_clifford_steps is not None
        for side in (problem.a, problem.b)
        for program in programs.of(side.gates)
    )


def _looks_exact(problem: Problem) -> bool:
    """Whether a sample of the angles has no decimals, but those that stand in both circuits.

    Resynthesis leaves decimals that no rule sees through. `0.3*pi` counts as a decimal too.
    """
    decimals = []
    for side in (problem.a, problem.b):
        sample = side.gates[:: 1 + len(side.gates) // _SAMPLED_GATES]
        angles = {angle for gate in sample for angle in gate.angles}
        decimals.append({angle for angle in angles if angle.rational or angle.pi.denominator % 25 == 0})
    return decimals[0] == decimals[1]

"""Looks for the simplest witness of a difference that is already known."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from sopverify.budget import SECOND, Budget, GaveUp, OutOfWork
from sopverify.decide.features import features_of
from sopverify.decide.investigate import findings_of
from sopverify.diagnose.basis_inputs import CLEAR_GAP
from sopverify.evidence.witness import Witness
from sopverify.methods.diagrams.threads import leaving_no_threads
from sopverify.methods.method import Task
from sopverify.problem.problem import Problem
from sopverify.simulation.probes import gap_of, is_local, simplest

_FLOOR = 1e-10
"""Below this gap, a simulation of the witness could not tell it from rounding."""
_FIRST_ROUND = 0.04 * SECOND
_GROWTH = 4
_FEW_INPUTS = 7
"""Up to this many, dense arrays are quick, and find the simplest witness that there is."""
_MANY_INPUTS = 19
"""Beyond this no state vector fits, and the long witness of the frame sweep may be the only one."""

_Finder = Callable[[Budget], Iterator[Witness]]


def find_witness(problem: Problem, budget: Budget, with_terms: bool = False) -> Witness | None:
    """None if the budget shows none, as it never can for a global phase or a distance near rounding.

    Each round gives more work to the finders that ran out of it. `with_terms` adds the slow ones.
    """
    methods = ["state-vectors", "observables", "diagrams", "low-rank"]
    methods.insert(0 if len(problem.a.inputs) <= _FEW_INPUTS else len(methods), "dense")
    if len(problem.a.inputs) > _MANY_INPUTS:
        methods.append("frames")
    if len(problem.a.inputs) > _FEW_INPUTS and features_of(Task(problem, _FLOOR)).looks_clifford:
        methods.sort(key="observables".__ne__)  # Each stays one Pauli, and some one of them must differ.
    finders: dict[_Finder, int] = {partial(_by_method, method, problem): 1 for method in methods}
    if with_terms:  # The rules are sure to find one for a Clifford pair, and nothing else may.
        finders[partial(_by_terms, problem)] = 8
    found: list[Witness] = []
    work = _FIRST_ROUND
    with leaving_no_threads(), suppress(GaveUp):
        while finders and not found:
            for finder, weight in list(finders.items()):
                try:
                    if _collect(finder(budget.share(weight * work)), found):
                        return simplest(found, _FLOOR)
                    del finders[finder]
                except OutOfWork:
                    pass
                except GaveUp:
                    del finders[finder]
                budget.spend(0)
            work *= _GROWTH
    return simplest(found, _FLOOR)


def _collect(witnesses: Iterator[Witness], found: list[Witness]) -> bool:
    """Adds them up to a clear one, and says whether that is plain enough to look no further."""
    for witness in witnesses:
        found.append(witness)
        if gap_of(witness) >= CLEAR_GAP:
            return is_local(witness)
    return False


def _by_method(name: str, problem: Problem, budget: Budget) -> Iterator[Witness]:
    for finding in findings_of(name, Task(problem, _FLOOR), ("dense", "observables"), budget):
        if finding.witness and finding.lower > _FLOOR:
            yield finding.witness


def _by_terms(problem: Problem, budget: Budget) -> Iterator[Witness]:
    from sopverify.diagnose.term_witnesses import bell_witness, clifford_witness

    if witness := clifford_witness(problem, budget) or bell_witness(problem, budget):
        yield witness

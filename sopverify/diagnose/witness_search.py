"""Looks for the simplest witness of a difference that is already known."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress

from numpy.linalg import LinAlgError

from sopverify.budget import Budget, GaveUp
from sopverify.evidence.finding import Finding
from sopverify.evidence.witness import Witness
from sopverify.methods.dense.cost import is_dense_quick
from sopverify.methods.dense.dense import dense
from sopverify.methods.states.low_rank import low_rank_findings
from sopverify.methods.states.observables import pauli_findings
from sopverify.problem.problem import Problem
from sopverify.simulation.probes import gap_of, is_local, simplest
from sopverify.simulation.states import sparse_findings, state_findings

_FLOOR = 1e-10
"""Below this gap, a simulation of the witness could not tell it from rounding."""
_CLEAR_GAP = 0.1
_FIRST_SLICE = 0.5

_Search = Callable[[Budget], Iterable[Finding]]


def find_witness(problem: Problem, budget: Budget) -> Witness | None:
    """None if the budget shows none, as it never can for a global phase or a distance near rounding."""
    if is_dense_quick(problem, min(1.0, budget.remaining())) and (
        witness := dense(problem, _FLOOR, budget).witness
    ):
        return witness
    searches: list[_Search] = [
        lambda share: sparse_findings(problem, _FLOOR, share),
        lambda share: pauli_findings(problem, share),
        lambda share: low_rank_findings(problem, _FLOOR, share),
        lambda share: state_findings(problem, _FLOOR, share),
        lambda share: [dense(problem, _FLOOR, share)],
    ]
    found: list[Witness] = []
    seconds = _FIRST_SLICE
    while searches and not found and budget.remaining():
        unfinished = []
        for search in searches:
            share = budget.at_most(
                min(seconds, budget.remaining() / 2) if len(searches) > 1 else budget.remaining()
            )
            if _collect(search, share, found):
                return simplest(found, _FLOOR)
            if not share.remaining():
                unfinished.append(search)
        searches, seconds = unfinished, 4 * seconds
    return simplest(found, _FLOOR)


def _collect(search: _Search, budget: Budget, found: list[Witness]) -> bool:
    """Adds the witnesses of one search, and says whether one is clear and plain enough to look no further."""
    with suppress(GaveUp, LinAlgError):
        for finding in search(budget):
            if finding.witness and finding.lower > _FLOOR:
                found.append(finding.witness)
                if gap_of(finding.witness) >= _CLEAR_GAP:
                    return is_local(finding.witness)
    return False

"""Finds the witness for a pair that is known to differ."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from sopverify.budget import Budget, GaveUp
from sopverify.circuit.angle import UNDEFINED
from sopverify.evidence.finding import Finding
from sopverify.evidence.witness import Witness
from sopverify.problem.options import Options
from sopverify.problem.problem import Problem
from sopverify.problem.samples import sample_values

_UNASKED_SECONDS = 0.15
_BASIS_SECONDS = 1.0
_UNASKED_GATES = 4000
_SIMPLIFYING_SECONDS = 3.0
_ACCURATE = 1e-6


def explain(problem: Problem, found: Finding, options: Options, budget: Budget) -> tuple[Witness | None, str]:
    """The simplest witness that the time allows, or why there is none.

    Without `options.witness` the search is brief, since the verdict is already known.
    """
    values = found.parameters or next(sample_values(problem.parameters), {})
    witness = found.witness
    is_good = witness and witness.kind == "basis" and witness.error < _ACCURATE
    if is_good:
        return witness, ""
    if not options.witness:
        # For reversible logic, a basis input is the plainest report of the bug.
        is_small = problem.gate_count <= _UNASKED_GATES
        is_located = any(not fault.is_guess for fault in found.faults)
        if not is_small or (witness and (is_located or not problem.is_reversible_logic)):
            return witness, ""
        budget = budget.at_most(_BASIS_SECONDS if problem.is_reversible_logic else _UNASKED_SECONDS)
    elif witness:
        budget = budget.at_most(_SIMPLIFYING_SECONDS)
    with suppress(GaveUp, MemoryError, *UNDEFINED):
        better = _search(problem.bound(values) if values else problem, options, budget)
        if better and (not witness or _rank(better) < _rank(witness)):
            witness = replace(better, parameters=values)
    if witness:
        return witness, ""
    return None, _why_none(problem, options, budget)


def _rank(witness: Witness) -> tuple[bool, int]:
    return witness.error >= _ACCURATE, ("basis", "product", "prepared").index(witness.kind)


def _search(problem: Problem, options: Options, budget: Budget) -> Witness | None:
    plain = replace(problem, exact_phase=False)
    if problem.is_reversible_logic:
        from sopverify.methods.diagrams.check import check

        witness = check(plain, options.tolerance, budget.at_most(_BASIS_SECONDS)).witness
        if witness and witness.kind == "basis":
            return witness
    from sopverify.diagnose.witness_search import find_witness

    if witness := find_witness(plain, budget.at_most(_UNASKED_SECONDS)):
        return witness
    fallback = None
    if options.witness:
        from sopverify.diagnose.term_witnesses import bell_witness, clifford_witness

        with suppress(GaveUp):
            if witness := clifford_witness(plain, budget.at_most(budget.remaining() / 3)):
                return witness
        with suppress(GaveUp):
            fallback = bell_witness(plain, budget.at_most(budget.remaining() / 3))
        witness = find_witness(plain, budget.at_most(_SIMPLIFYING_SECONDS) if fallback else budget)
    return witness or fallback


def _why_none(problem: Problem, options: Options, budget: Budget) -> str:
    if problem.exact_phase:
        return (
            "No experiment was found. None exists if only the global phase differs: no measurement shows it."
        )
    if not options.witness:
        return ""
    if not budget.remaining():
        return "The time ran out before an experiment was found. A longer --timeout may find one."
    return "The difference is too small, or too well hidden, for any experiment that was tried to show it."

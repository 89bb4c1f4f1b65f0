"""Finds the witness for a pair that is known to differ."""

from __future__ import annotations

import math
from contextlib import suppress

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.circuit.angle import UNDEFINED
from sopverify.diagnose.basis_inputs import CLEAR_GAP, basis_witness
from sopverify.evidence.finding import Finding
from sopverify.evidence.witness import Witness
from sopverify.methods.method import Task
from sopverify.problem.options import Options
from sopverify.problem.problem import Problem
from sopverify.structs import replace

_UNASKED_WORK = 0.2 * SECOND
_UNASKED_GATES = 4000
_BASIS_WORK = 1 * SECOND
"""For reversible logic, a basis input is the plainest report of the bug, and worth a wait."""
_GLANCE = 0.05 * SECOND
"""For each search, once the gates at fault are known. A wide pair shows a witness at once, or only late."""
_FEW_INPUTS = 10
_SIMPLIFYING_WORK = 3 * SECOND
_ACCURATE = 1e-6


def explain(
    problem: Problem, found: Finding, options: Options, budget: Budget, is_pinned: bool = False
) -> tuple[Witness | None, str]:
    """The simplest witness that the budget allows, or why there is none.

    Without `options.witness` the search is brief, since the verdict is already known. It is briefer
    still if the fault `is_pinned` to single gates.
    """
    witness = found.witness
    is_good = witness and witness.kind == "basis" and witness.error < _ACCURATE
    if is_good or not (options.witness or problem.gate_count <= _UNASKED_GATES):
        return witness, ""
    values = found.parameters
    if problem.parameters and not values:
        from sopverify.problem.samples import sample_values

        values = next(sample_values(problem.parameters), {})
    with suppress(GaveUp, MemoryError, *UNDEFINED):
        plain = replace(problem.bound(values) if values else problem, exact_phase=False)
        better = basis_witness(plain, options.tolerance, budget) if found.upper > CLEAR_GAP else None
        if not better and (options.witness or not witness or problem.is_reversible_logic):
            better = _by_search(plain, found, options, budget, is_pinned)
        if better and (not witness or _rank(better) < _rank(witness)):
            witness = replace(better, parameters=values)
    if witness:
        return witness, ""
    return None, _why_none(problem, options, budget)


def _by_search(
    problem: Problem, found: Finding, options: Options, budget: Budget, is_pinned: bool
) -> Witness | None:
    work = _UNASKED_WORK if not options.witness else _SIMPLIFYING_WORK if found.witness else math.inf
    basis_work: float = _BASIS_WORK
    if is_pinned and not options.witness and len(problem.a.inputs) > _FEW_INPUTS:
        work = basis_work = _GLANCE
    if problem.postselects:
        from sopverify.diagnose.selected_witness import selected_witness

        return selected_witness(problem, found.lower, budget.share(work))
    if problem.is_reversible_logic and (
        witness := _by_diagrams(problem, options.tolerance, budget.share(basis_work))
    ):
        return witness
    from sopverify.diagnose.witness_search import find_witness

    return find_witness(problem, budget.share(work), with_terms=options.witness)


def _rank(witness: Witness) -> tuple[bool, int]:
    return witness.error >= _ACCURATE, ("basis", "product", "prepared").index(witness.kind)


def _by_diagrams(problem: Problem, tolerance: float, budget: Budget) -> Witness | None:
    from sopverify.methods.diagrams.search import search
    from sopverify.methods.diagrams.threads import leaving_no_threads

    witness = None
    with leaving_no_threads(), suppress(GaveUp):
        for finding in search(Task(problem, tolerance), budget):
            if finding.settles(tolerance):
                witness = finding.witness
                break
    return witness if witness and witness.kind == "basis" else None


def _why_none(problem: Problem, options: Options, budget: Budget) -> str:
    if problem.exact_phase:
        return (
            "No experiment was found. None exists if only the global phase differs: no measurement shows it."
        )
    if not options.witness:
        return ""
    if budget.is_used_up:
        return "The time ran out before an experiment was found. A longer --timeout may find one."
    if problem.postselects:
        return "Under a post-selection that depends on the input, only small circuits are searched for one."
    return "The difference is too small, or too well hidden, for any experiment that was tried to show it."

"""From two circuits to a verdict."""

from __future__ import annotations

from collections.abc import Callable
from itertools import groupby
from operator import attrgetter
from time import monotonic
from typing import TYPE_CHECKING

from sopverify.budget import Budget, GaveUp
from sopverify.circuit.model import Circuit
from sopverify.circuit.sequences import kind_counts
from sopverify.decide.dossier import Dossier
from sopverify.decide.investigate import Progress, investigate
from sopverify.decide.result import Result, Verdict
from sopverify.decide.verdict import result_of
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.problem.question import Question
from sopverify.problem.results import check_results
from sopverify.problem.spellings import with_shared_parameters
from sopverify.structs import replace

if TYPE_CHECKING:
    from sopverify.calculus.term import Term

Announce = Callable[[Verdict], None]
"""Is told the verdict, if the search for its explanation is still to come."""

_LONG_BRANCH = 16
_KEPT_FOR_DIAGNOSIS = 0.05
"""Of the time limit, so that an unknown pair still gets its suspect lines and hints."""


def compare(
    a: Circuit | Term,
    b: Circuit | Term,
    options: Options,
    progress: Progress | None = None,
    announce: Announce | None = None,
) -> Result:
    """Raises InputError where the options do not fit the circuits."""
    started = monotonic()
    budget = Budget(options.timeout)
    progress = progress or (lambda _: None)
    from_reading = tuple(dict.fromkeys(w for c in (a, b) if isinstance(c, Circuit) for w in c.warnings))
    options.refuse_if_strict(from_reading)
    if isinstance(a, Circuit) and isinstance(b, Circuit):
        result = _compare_circuits(a, b, options, budget, progress, announce)
    elif any(isinstance(side, Circuit) and side.has_loops for side in (a, b)):
        from sopverify.commands.looping import compare_loops_with_term

        result = compare_loops_with_term(a, b, options, budget, progress)
    else:
        from sopverify.commands.specification import compare_with_term

        result = compare_with_term(a, b, options, budget, progress)
    result.warnings += from_reading
    options.refuse_if_strict(result.warnings)
    if options.proof and result:
        from sopverify.commands.prove import add_proof

        progress("Writing the proof")
        add_proof(result, a, b, options, budget)
        options.refuse_if_strict(result.warnings)
    if options.trace:
        from sopverify.commands.derive import derive

        result.derivation = derive(a, b, result, options, budget)
    result.seconds = monotonic() - started
    return result


def _compare_circuits(
    a: Circuit, b: Circuit, options: Options, budget: Budget, progress: Progress, announce: Announce | None
) -> Result:
    b, notes, warnings = with_shared_parameters(a, b)
    if (
        a.has_loops
        or b.has_loops
        or (options.strategy == "auto" and _has_long_branch(a) and _has_long_branch(b))
    ):
        from sopverify.commands.looping import compare_with_loops

        result = compare_with_loops(a, b, options, budget, progress, _compare_loop_free)
    else:
        result = _compare_loop_free(a, b, options, budget, progress, announce)
    result.assumptions += notes
    result.warnings += warnings
    if result.question and result.verdict is not Verdict.NOT_EQUIVALENT:
        result.warnings += check_results(result.question)
    return result


def _has_long_branch(circuit: Circuit) -> bool:
    """Such as a round of a bounded loop. A compiled one is far easier to compare without its condition."""
    if not (circuit.bit_count and any(kind.condition for kind, _ in kind_counts(circuit.operations))):
        return False
    runs = groupby(circuit.operations, key=attrgetter("condition"))
    return any(condition and sum(op.is_gate for op in run) >= _LONG_BRANCH for condition, run in runs)


def _compare_loop_free(
    a: Circuit,
    b: Circuit,
    options: Options,
    budget: Budget,
    progress: Progress,
    announce: Announce | None = None,
) -> Result:
    deciding = budget.ending_early(_KEPT_FOR_DIAGNOSIS)
    if options.layout == "auto":
        from sopverify.layout.search import LayoutSearch

        search = LayoutSearch(a, b, options, deciding, progress)
        question, dossier = search.run()
        likeliest = search.likeliest or (question, dossier)
    else:
        question = align(a, b, options)
        options.refuse_if_strict(question.warnings)
        dossier = investigate(question.problem, options, deciding, progress)
        likeliest = question, dossier
    result = result_of(dossier, question)
    if question.problem.is_pure and not options.exact_phase:
        result.assumptions = ("Global phase is ignored.", *result.assumptions)
    if not result and options.diagnose and budget.remaining():
        if announce:
            announce(result.verdict)
        # The verdict stands, whatever happens to the search for its explanation.
        try:
            _add_suspects(result, *likeliest, options, budget, progress)
            _add_explanations(result, question, dossier, options, budget, progress)
        except (GaveUp, MemoryError):
            pass
        except Exception as error:
            result.warnings += (f"Internal fault while explaining the verdict. Please report it: {error!r}",)
    if result.witness and question.chances:
        in_a, in_b = (chance.value if chance else 1.0 for chance in question.chances)
        result.witness = replace(result.witness, chances=(in_a, in_b))
    if options.witness and result.verdict is Verdict.NOT_EQUIVALENT and not result.witness:
        result.no_witness_reason = result.no_witness_reason or "The time ran out before one was found."
    return result


def _add_suspects(
    result: Result, question: Question, dossier: Dossier, options: Options, budget: Budget, progress: Progress
) -> None:
    from sopverify.diagnose.suspects import locate

    progress("Locating the fault")
    if not question.problem.postselects:
        result.faults = locate(question.problem, options, dossier, budget, question)
        return
    from sopverify.problem.selection import heralded

    if channels := heralded(question.problem):
        result.faults = locate(channels, options, dossier, budget)


def _add_explanations(
    result: Result, question: Question, dossier: Dossier, options: Options, budget: Budget, progress: Progress
) -> None:
    from sopverify.diagnose.hints import checked_hints
    from sopverify.diagnose.suspects import is_pinned
    from sopverify.diagnose.witnesses import explain

    if result.verdict is Verdict.NOT_EQUIVALENT:
        progress("Looking for a witness")
        result.witness, result.no_witness_reason = explain(
            question.problem, dossier.best, options, budget, is_pinned(result.faults)
        )
    is_quick = "miter" in dossier.findings or "blocks" not in dossier.findings
    result.hints = (*checked_hints(result, question, options, budget, is_quick), *result.hints)

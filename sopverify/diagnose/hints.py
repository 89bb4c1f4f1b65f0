"""After a failed check, looks briefly for the option that the user may have forgotten.

A hint is offered only once its changed question has been proved. The table is in `remedies`.
"""

from __future__ import annotations

from contextlib import suppress

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.decide.investigate import investigate
from sopverify.decide.result import Result, Verdict
from sopverify.diagnose.basis_inputs import basis_witness
from sopverify.diagnose.remedies import REMEDIES, Change, Failure
from sopverify.errors import InputError
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.problem.question import Question
from sopverify.structs import replace

_GLANCE = 0.03 * SECOND
"""For all unlikely remedies together, when the fault is plain to see."""
_FAIR_TRY = 0.2 * SECOND
"""For one remedy. A long pair gets more: a pass over its gates, up to a quarter of the work so far."""
_PASSES = 10
"""A proof that meets no setback costs about this many times as much as stating its question."""
_FAIR_TRIES = 3
"""For all of them."""
_FOR_RUNS = 20
"""The work for each gate, of trying to refute a changed question on basis inputs."""
_PER_OPERATION = 2
"""The work of stating a question."""


def checked_hints(
    result: Result, question: Question, options: Options, budget: Budget, is_quick: bool = True
) -> tuple[str, ...]:
    """The sentence of the first remedy under which the pair passes, if there is one.

    Unless the pair `is_quick`, a glance was too short for the rules to get through it, and will be again.
    """
    if options.strategy != "auto":
        return ()
    options = replace(
        options, trace=False, layout=question.layout if options.layout == "auto" else options.layout
    )
    failure = Failure(question, options, result.witness, result.faults, result.upper)
    size = _PER_OPERATION * (len(failure.a.operations) + len(failure.b.operations))
    fair_try = _FAIR_TRY + min(_PASSES * size, budget.spent / 4)
    for_all = budget.share(_FAIR_TRIES * fair_try)
    left = _GLANCE * is_quick if _is_plain(result) else _FAIR_TRIES * fair_try
    for remedy in REMEDIES:
        is_likely, before = remedy.is_likely(failure), budget.spent
        if not is_likely and left <= 10 * size:  # No proof is that quick.
            continue
        share = for_all.share(fair_try if is_likely else min(fair_try, left))
        with suppress(GaveUp, MemoryError):
            for change in remedy.changes(failure, share) if remedy.is_worth_trying(failure) else ():
                share.spend(500 + size)
                if _passes(failure, change, share):
                    return (remedy.sentence.format(change.details),)
        left -= budget.spent - before
    return ()


def _is_plain(result: Result) -> bool:
    """Whether some fault is pinned to a gate, or each is named.

    A stray swap, though, is what a missing layout looks like.
    """
    faults = result.faults
    is_named = bool(faults) and all(fault.description and not fault.is_guess for fault in faults)
    is_known = is_named or any(fault.is_pinned for fault in faults)
    has_swap = any("swap" in fault.description for fault in faults)
    return result.verdict is Verdict.NOT_EQUIVALENT and is_known and not has_swap


def _passes(failure: Failure, change: Change, budget: Budget) -> bool:
    options = change.options
    try:
        question = align(failure.a, change.b or failure.b, options)
        options.refuse_if_strict(question.warnings)
        if question.problem == failure.question.problem:
            return False
        # If only less is observed, these runs were made already, in the search for a witness.
        is_new = options.observe == failure.options.observe
        # They have a count of their own, so that they take nothing from the proof.
        runs = Budget(budget.remaining()).share(_FOR_RUNS * (10 + question.problem.gate_count))
        if is_new and basis_witness(question.problem, options.tolerance, runs):
            return False
        return investigate(question.problem, options, budget).best.proves(options.tolerance)
    except InputError:
        return False

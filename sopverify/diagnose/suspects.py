"""Finds the lines where two circuits part, and weighs one way's suspects against another's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial, reduce
from operator import invert, pos

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.circuit.model import MEASURE
from sopverify.decide.dossier import Dossier
from sopverify.decide.features import features_of
from sopverify.diagnose.outcomes import unread_outcomes
from sopverify.evidence.finding import Fault, Finding
from sopverify.methods.method import Task
from sopverify.problem.options import Options
from sopverify.problem.problem import Problem
from sopverify.problem.question import Question
from sopverify.structs import replace

Faults = tuple[Fault, ...]

_LEAST_CLIFFORD_DISTANCE = 0.7
"""Two Clifford unitaries that differ are at least 1/√2 apart."""
_LONG_GATES = 4000
"""Beyond this a sweep takes a while, so the ways that need one pass go first."""
_SHORT_EDIT = 30
"""In gates."""
_QUICK = 0.6 * SECOND
_PASS = 50
"""The work for each gate, of one pass over both circuits."""
_FEW_GATES = 100
"""Up to this a sweep costs next to nothing, and it says more than the search for a Clifford slip."""
_LEAST_WORK = 2 * SECOND
"""All the ways together may take this, and as much again as the verdict did."""


def locate(
    problem: Problem, options: Options, dossier: Dossier, budget: Budget, question: Question | None = None
) -> Faults:
    """Starts from where the methods stuck, and looks further only while the lines are vague.

    Each way is tried at most once. `question` has the circuits, if the problem is the whole of them.
    """
    best, said = dossier.best, [finding for findings in dossier.findings.values() for finding in findings]
    faults = reduce(most_telling, (finding.faults for finding in said), best.faults)
    if options.strategy != "auto":
        return faults
    task = Task(problem, max(0.0, options.tolerance - problem.rounding))
    one_pass = _QUICK + _PASS * problem.gate_count
    budget = budget.share(_LEAST_WORK + budget.spent)

    def by(way: Callable[[Task, Budget], Faults], work: float) -> Faults:
        with suppress(GaveUp, MemoryError):
            return way(task, budget.share(work))
        return ()

    def also(way: Callable[[Task, Budget], Faults], work: float) -> Faults:
        return most_telling(faults, by(way, work))

    may_be_a_slip = dossier.is_refuted and best.upper >= _LEAST_CLIFFORD_DISTANCE and problem.is_unitary
    is_far = best.lower >= _LEAST_CLIFFORD_DISTANCE
    is_long, is_clifford = problem.gate_count > _LONG_GATES, features_of(task).looks_clifford
    is_dynamic = dossier.is_refuted and question is not None and _is_dynamic(question)
    by_first_bit = partial(_by_first_bit, options)
    unread = unread_outcomes(question, budget) if question else ()
    if is_dynamic and not unread and not is_pinned(faults) and (leaks := by(_by_leak, one_pass)):
        return leaks
    if "blocks" not in dossier.findings and not faults:
        if is_long:
            faults = unread or by(_by_edit, one_pass)
        if is_long and is_dynamic and is_clifford and not faults:
            faults, is_dynamic = by(by_first_bit, one_pass), False
        is_worth_a_slip = is_long or (is_clifford and problem.gate_count > _FEW_GATES)
        if may_be_a_slip and is_far and is_worth_a_slip and best.differs and not faults:
            faults, may_be_a_slip = by(_by_slip, one_pass), False
        if faults:
            return faults
    is_swept = any(finding.refutes(task.tolerance) for finding in dossier.findings.get("frames", ()))
    if is_swept and not unread and is_pinned(faults := also(_by_frames, 4 * one_pass)):
        return faults
    faults = also(partial(_by_blocks, said, 2 * one_pass + _QUICK), 5 * one_pass)
    if not is_pinned(faults) and (of_outcomes := unread or (is_dynamic and by(by_first_bit, one_pass))):
        return of_outcomes + tuple(fault for fault in faults if fault.description)
    if is_pinned(faults) or not dossier.is_refuted or problem.parameters:
        return faults
    if not is_swept and is_pinned(faults := also(_by_frames, one_pass)):
        return faults
    if may_be_a_slip and not any(fault.description for fault in faults):
        faults = also(_by_slip, one_pass)
    is_vague = not is_far or all(fault.is_guess for fault in faults)
    if is_vague and not is_pinned(faults) and "miter" not in dossier.findings:
        # A stray rotation fits wherever it commutes to, but the miter tells which gate has no partner.
        return also(_by_miter, one_pass)
    return faults


def _is_dynamic(question: Question) -> bool:
    """Whether either circuit goes on with gates after a measurement."""
    for circuit in (question.a.circuit, question.b.circuit):
        operations = iter(circuit.operations if circuit.bit_count else ())
        if any(op.name == MEASURE for op in operations) and any(op.is_gate for op in operations):
            return True
    return False


def _by_leak(task: Task, budget: Budget) -> Faults:
    from sopverify.diagnose.leaks import locate_leaks

    return locate_leaks(task.problem, budget)


def _by_first_bit(options: Options, task: Task, budget: Budget) -> Faults:
    from sopverify.diagnose.first_bit import locate_first_bit

    return locate_first_bit(task.problem, options, budget)


def _by_edit(task: Task, budget: Budget) -> Faults:
    """Where the circuits have the same gates but for one short stretch: that, and a gate on each side."""
    a, b = task.problem.a, task.problem.b
    budget.spend(task.problem.gate_count / 10)
    shorter = min(len(a.gates), len(b.gates))
    head, tail = (
        next((k for k in range(shorter) if a.gates[at(k)] != b.gates[at(k)]), shorter) for at in (pos, invert)
    )
    if a.gates == b.gates or max(len(a.gates), len(b.gates)) - head - tail > _SHORT_EDIT:
        return ()
    # Head and tail overlap where the edit repeats its neighbours. It may then be any of them.
    spans = (sorted((head, len(side.gates) - tail)) for side in (a, b))
    lines_a, lines_b = (
        tuple(sorted(set(side.lines[max(0, start - 1) : end + 1][: _SHORT_EDIT + 2]) - {0}))
        for side, (start, end) in zip((a, b), spans, strict=True)
    )
    return (Fault(lines_a, lines_b),)


def _by_blocks(said: Sequence[Finding], sweeping: float, task: Task, budget: Budget) -> Faults:
    """Sweeps again, with so much work, only if the method left no closings in this process."""
    from sopverify.diagnose.blocks.locate import locate
    from sopverify.methods.blocks.search import Cancellation, closings_of

    kept = next((finding.closings for finding in said if isinstance(finding, Cancellation)), ())
    return locate(kept or closings_of(task, budget.share(sweeping)), task.tolerance, budget)


def _by_frames(task: Task, budget: Budget) -> Faults:
    from sopverify.diagnose.frames.locate import locate

    return locate(task, budget)


def _by_miter(task: Task, budget: Budget) -> Faults:
    from sopverify.methods.pathsum.miter import search

    return next(search(task, budget)).faults


def _by_slip(task: Task, budget: Budget) -> Faults:
    from sopverify.diagnose.slips import locate_slip

    return () if task.problem.parameters else locate_slip(task.problem, budget)


def most_telling(old: Faults, new: Faults) -> Faults:
    if not old or not new:
        return old or new
    better, worse = sorted((old, new), key=_vagueness)
    if is_pinned(better) and not is_pinned(worse) and len(better) == len(worse) == 1 and worse[0].qubits:
        # The miter knows which gates hold a stray rotation, and cancellation what it does and where.
        (pinned,), (described,) = better, worse
        if not pinned.qubits and not described.is_guess:
            lines_a = tuple(sorted({*pinned.lines_a, *described.lines_a}))
            lines_b = tuple(sorted({*pinned.lines_b, *described.lines_b}))
            return (replace(described, lines_a=lines_a, lines_b=lines_b, is_pinned=True),)
    return better


def is_pinned(faults: Faults) -> bool:
    return bool(faults) and all(fault.is_pinned for fault in faults)


def _vagueness(faults: Faults) -> tuple[bool, bool, bool]:
    """Other things being equal, cancellation places a fault better than the miter, which names no qubits."""
    is_guess = all(fault.is_guess for fault in faults)
    return is_guess, not is_pinned(faults), not any(fault.qubits for fault in faults)

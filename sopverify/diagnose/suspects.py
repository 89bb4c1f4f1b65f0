"""Finds the lines where two circuits part, and weighs one way's suspects against another's."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import reduce

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.decide.dossier import Dossier
from sopverify.evidence.finding import Fault
from sopverify.methods.method import Task
from sopverify.problem.options import Options
from sopverify.problem.problem import Problem

Faults = tuple[Fault, ...]

_LEAST_CLIFFORD_DISTANCE = 0.7
"""Two Clifford unitaries that differ are at least 1/√2 apart."""
_LONG_CLIFFORD_GATES = 4000


def locate(problem: Problem, options: Options, dossier: Dossier, budget: Budget) -> Faults:
    """Starts from where the methods stuck, and looks further only while the lines are vague."""
    best = dossier.best
    faults = reduce(
        most_telling, (one.faults for said in dossier.findings.values() for one in said), best.faults
    )
    if options.strategy != "auto" or not dossier.is_refuted:
        return faults
    task = Task(problem.bound(best.parameters) if best.parameters else problem, options.tolerance)
    one_pass = 30 * problem.gate_count

    def also(way: Callable[[Task, Budget], Faults], work: float) -> Faults:
        with suppress(GaveUp, MemoryError):
            return most_telling(faults, way(task, budget.share(work)))
        return faults

    may_be_a_slip = best.upper >= _LEAST_CLIFFORD_DISTANCE and task.problem.is_unitary
    is_long = (
        problem.gate_count > _LONG_CLIFFORD_GATES and best.differs and best.lower >= _LEAST_CLIFFORD_DISTANCE
    )
    if may_be_a_slip and is_long and not faults:
        faults, may_be_a_slip = also(_by_slip, 0.6 * SECOND + one_pass), False
    if ("blocks" not in dossier.findings and not (is_long and faults)) or (best.parameters and not faults):
        faults = also(_by_blocks, 3 * SECOND + 5 * one_pass)
    if task.problem.parameters or is_pinned(faults):
        return faults
    if best.lower < _LEAST_CLIFFORD_DISTANCE and "miter" not in dossier.findings:
        # A stray rotation fits wherever it commutes to, but the miter tells which gate has no partner.
        return also(_by_miter, 0.3 * SECOND)
    if may_be_a_slip and not any(fault.description for fault in faults):
        return also(_by_slip, 0.6 * SECOND + one_pass)
    return faults


def _by_blocks(task: Task, budget: Budget) -> Faults:
    from sopverify.methods.blocks.cancel import cancel

    return cancel(task.problem, task.tolerance, budget, seeks_proof=False).finding.faults


def _by_miter(task: Task, budget: Budget) -> Faults:
    from sopverify.methods.pathsum.miter import search

    return next(search(task, budget)).faults


def _by_slip(task: Task, budget: Budget) -> Faults:
    from sopverify.diagnose.slips import locate_slip

    return locate_slip(task.problem, budget)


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

"""Finds the lines where two circuits part, and weighs one way's suspects against another's.

`_WAYS` says which way is tried when.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, reduce
from operator import invert, pos

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.circuit.model import MEASURE
from sopverify.decide.dossier import Dossier
from sopverify.decide.features import features_of
from sopverify.evidence.finding import Fault
from sopverify.methods.method import Task
from sopverify.problem.options import Options
from sopverify.problem.problem import Problem
from sopverify.problem.question import Question
from sopverify.structs import NamedTuple, replace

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


class _Case:
    """What is known of a pair that did not pass. `faults` are the best so far."""

    def __init__(
        self, problem: Problem, options: Options, dossier: Dossier, question: Question | None, budget: Budget
    ) -> None:
        self.problem, self.options, self.dossier = problem, options, dossier
        self.task = Task(problem, max(0.0, options.tolerance - problem.rounding))
        self.findings = [finding for findings in dossier.findings.values() for finding in findings]
        self.faults = reduce(most_telling, (finding.faults for finding in self.findings), dossier.best.faults)
        self.one_pass = _QUICK + _PASS * problem.gate_count
        self.is_long = problem.gate_count > _LONG_GATES
        self.is_far = dossier.best.lower >= _LEAST_CLIFFORD_DISTANCE
        self.is_dynamic = dossier.is_refuted and question is not None and _is_dynamic(question)
        self.is_refuted_in_numbers = dossier.is_refuted and not problem.parameters
        self.is_swept = any(one.refutes(self.task.tolerance) for one in dossier.findings.get("frames", ()))
        self.unread: Faults = ()
        if question and (question.a.circuit.bit_count or question.b.circuit.bit_count):
            from sopverify.diagnose.outcomes import unread_outcomes

            self.unread = unread_outcomes(question, budget)

    @cached_property
    def is_clifford(self) -> bool:
        return features_of(self.task).looks_clifford

    @property
    def is_blank(self) -> bool:
        """Whether the verdict left nothing to start from."""
        return "blocks" not in self.dossier.findings and not self.faults

    @property
    def may_be_a_slip(self) -> bool:
        is_open = self.dossier.best.upper >= _LEAST_CLIFFORD_DISTANCE and self.problem.is_unitary
        return self.is_refuted_in_numbers and is_open and not any(one.description for one in self.faults)

    @property
    def looks_like_a_slip(self) -> bool:
        is_large = self.is_long or (self.problem.gate_count > _FEW_GATES and self.is_clifford)
        return self.may_be_a_slip and self.is_far and self.dossier.best.differs and is_large

    @property
    def is_named(self) -> bool:
        return bool(self.faults) and all(fault.description and not fault.is_guess for fault in self.faults)

    @property
    def is_vague(self) -> bool:
        return not self.is_far or all(fault.is_guess for fault in self.faults)


class _Way(NamedTuple):
    find: Callable[[_Case, Budget], Faults]
    applies: Callable[[_Case], object]
    passes: int = 1
    """Its share of work."""
    is_final: bool = False
    """Whether anything that it finds ends the search. Else only pinned faults do."""


def locate(
    problem: Problem, options: Options, dossier: Dossier, budget: Budget, question: Question | None = None
) -> Faults:
    """Starts from where the methods stuck, and looks further only while the lines are vague.

    `question` has the circuits, if the problem is the whole of them.
    """
    budget = budget.share(_LEAST_WORK + budget.spent)
    case, tried = _Case(problem, options, dossier, question, budget), set()
    for way in _WAYS if options.strategy == "auto" else ():
        if way.find in tried or not way.applies(case):
            continue
        tried.add(way.find)
        found: Faults = ()
        with suppress(GaveUp, MemoryError):
            found = way.find(case, budget.share(way.passes * case.one_pass))
        if way.is_final and found:
            return found + tuple(fault for fault in case.faults if fault.description)
        case.faults = most_telling(case.faults, found)
        if not way.is_final and is_pinned(case.faults):
            break
    return case.faults


def _is_dynamic(question: Question) -> bool:
    """Whether either circuit goes on with gates after a measurement."""
    for circuit in (question.a.circuit, question.b.circuit):
        operations = iter(circuit.operations if circuit.bit_count else ())
        if any(op.name == MEASURE for op in operations) and any(op.is_gate for op in operations):
            return True
    return False


def _by_leak(case: _Case, budget: Budget) -> Faults:
    from sopverify.diagnose.leaks import locate_leaks

    return locate_leaks(case.problem, budget)


def _by_unread_outcome(case: _Case, _: Budget) -> Faults:
    return case.unread


def _by_first_bit(case: _Case, budget: Budget) -> Faults:
    from sopverify.diagnose.first_bit import locate_first_bit

    return locate_first_bit(case.problem, case.options, budget)


def _by_edit(case: _Case, budget: Budget) -> Faults:
    """Where the circuits have the same gates but for one short stretch: that, and a gate on each side."""
    a, b = case.problem.a, case.problem.b
    budget.spend(case.problem.gate_count / 10)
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


def _by_blocks(case: _Case, budget: Budget) -> Faults:
    """Sweeps only if the method left no closings in this process."""
    from sopverify.diagnose.blocks.locate import locate
    from sopverify.methods.blocks.search import Cancellation, closings_of

    kept = next((finding.closings for finding in case.findings if isinstance(finding, Cancellation)), ())
    closings = kept or closings_of(case.task, budget.share(2 * case.one_pass + _QUICK))
    return locate(closings, case.task.tolerance, budget)


def _by_small_leftover(case: _Case, budget: Budget) -> Faults:
    from sopverify.diagnose.blocks.locate import locate_if_small

    faults = locate_if_small(case.task, budget)
    return faults if is_pinned(faults) else ()


def _by_frames(case: _Case, budget: Budget) -> Faults:
    from sopverify.diagnose.frames.locate import locate

    return locate(case.task, budget)


def _by_miter(case: _Case, budget: Budget) -> Faults:
    from sopverify.methods.pathsum.miter import search

    return next(search(case.task, budget)).faults


def _by_slip(case: _Case, budget: Budget) -> Faults:
    from sopverify.diagnose.slips import locate_slip

    return locate_slip(case.problem, budget)


def _is_fresh_unitary(case: _Case) -> bool:
    return (
        case.is_blank and case.is_refuted_in_numbers and not (case.is_long or case.is_dynamic or case.unread)
    )


_WAYS = (
    _Way(
        _by_leak, lambda case: case.is_dynamic and not (case.unread or is_pinned(case.faults)), is_final=True
    ),
    # With nothing to start from, the ways that need no sweep go first.
    _Way(_by_unread_outcome, lambda case: case.is_blank and case.is_long, is_final=True),
    _Way(_by_edit, lambda case: case.is_blank and case.is_long, is_final=True),
    _Way(
        _by_first_bit,
        lambda case: case.is_blank and case.is_long and case.is_dynamic and case.is_clifford,
        is_final=True,
    ),
    _Way(_by_slip, lambda case: case.is_blank and case.looks_like_a_slip, is_final=True),
    # A leftover of many blocks is costly to close, and the frame sweep says more about it.
    _Way(_by_small_leftover, _is_fresh_unitary),
    _Way(_by_frames, _is_fresh_unitary),
    _Way(_by_frames, lambda case: case.is_swept and not case.unread, passes=4),
    _Way(_by_blocks, lambda _: True, passes=5),
    _Way(_by_unread_outcome, lambda _: True, is_final=True),
    _Way(_by_first_bit, lambda case: case.is_dynamic, is_final=True),
    _Way(_by_frames, lambda case: case.is_refuted_in_numbers and not (case.is_long and case.is_named)),
    _Way(_by_slip, lambda case: case.may_be_a_slip),
    # A stray rotation fits wherever it commutes to, but the miter tells which gate has no partner.
    _Way(
        _by_miter,
        lambda case: case.is_refuted_in_numbers and case.is_vague and "miter" not in case.dossier.findings,
    ),
)
"""In order. A way that stands twice is tried at most once."""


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

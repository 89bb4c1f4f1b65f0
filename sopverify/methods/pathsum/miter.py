"""Reduces the closed miter of two channels, and reads the distance off what is left.

Tracing the outputs of B∘A† leaves an operator G from A's garbage to B's, one block for each value of the
classical outputs. By Uhlmann's theorem its trace norm, over 2^inputs, is the fidelity F of the two Choi
states. The channels are equal exactly when F = 1. For unitaries G is just the trace of the miter.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from typing import TYPE_CHECKING

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.evidence.finding import Fault, Finding
from sopverify.evidence.trace import Stage
from sopverify.lower.channels import Lowered, close_miter, open_miter
from sopverify.methods.method import Task
from sopverify.methods.pathsum.fidelity import Overlap, bounds_from_sum, bounds_without_summing
from sopverify.methods.pathsum.stronger import stronger_claims, without_unseen_gates
from sopverify.packed.copying import copy_of
from sopverify.packed.rounding import EIGHTH_TURNS, nearest_eighth, noise_for
from sopverify.packed.rules import Reducer
from sopverify.packed.term import PackedTerm
from sopverify.problem.problem import Problem
from sopverify.structs import replace

if TYPE_CHECKING:
    from sopverify.calculus.term import Term

_MAX_ROUNDED = 0.5
_MAX_SUSPECT_PHASES = 6
_MAX_OPEN_RESIDUAL_VARIABLES = 48
_MAX_RESIDUAL_VARIABLES = 1000
_CALCULUS_WORK = 2 * SECOND


def new_reducer(name: str, problem: Problem, tolerance: float, budget: Budget, trace: bool) -> Reducer:
    """A reducer on an empty term, which may round decimals only as far as the tolerance can afford."""
    term = PackedTerm(keeps_phase=problem.exact_phase, noise=noise_for(tolerance))
    return Reducer(term, budget, Stage(name, steps=[] if trace else None))


def search(task: Task, budget: Budget) -> Iterator[Finding]:
    """Yields what the rules show, and then what ever more costly steps show of the rest."""
    problem, tolerance, trace = task.problem, task.tolerance, task.trace
    is_swapped = len(problem.b.garbage) < len(problem.a.garbage)
    problem = without_unseen_gates(replace(problem, a=problem.b, b=problem.a) if is_swapped else problem)
    overlap, residual = _reduced_overlap("miter", problem, tolerance, budget, trace)
    term = overlap.closed.reducer.term
    finding = bounds_without_summing(overlap)
    finding.stages, finding.faults = [overlap.closed.reducer.stage], _faults(overlap, is_swapped)
    if not finding.proves(tolerance):
        finding.residual = _unpacked(residual or overlap.closed)
    yield finding
    if not (term.is_clifford or term.is_zero):
        for claim in stronger_claims(problem):
            stronger, _ = _reduced_overlap("miter with all wires matched", claim, tolerance, budget, trace)
            found = bounds_without_summing(stronger)
            yield Finding(found.reason, upper=found.upper, stages=[stronger.closed.reducer.stage])
        if tolerance:
            rounded = overlap.copy()
            round_angles(rounded.closed, _MAX_ROUNDED)
            yield bounds_without_summing(rounded)
        stage = Stage("non-linear rules", steps=[] if trace else None)
        overlap = _through_calculus(overlap, stage)
        yield replace(bounds_without_summing(overlap), stages=[stage] if stage.after < stage.before else [])
    is_complete = overlap.ket_rank == 0
    yield bounds_from_sum(overlap)
    if not is_complete:
        from sopverify.methods.pathsum.inner_products import Channel, choi_distance

        first, second = (Channel(side, problem.classical) for side in (problem.a, problem.b))
        yield choi_distance(first, second, problem.exact_phase, budget)


def leftover_permutation(problem: Problem, budget: Budget) -> list[int] | None:
    """For each output of A, the output of B that carries it, if the miter reduces to crossed wires."""
    if not problem.is_pure:
        return None
    miter = open_miter(new_reducer("miter", problem, 1.0, budget, trace=False), problem).finish()
    rows = miter.reducer.term.rows
    output_of = {rows[row]: j for j, row in enumerate(miter.ket)}
    order = [output_of.get(rows[row], -1) for row in miter.bra]
    return order if sorted(order) == list(range(len(order))) else None


def _reduced_overlap(
    name: str, problem: Problem, tolerance: float, budget: Budget, trace: bool
) -> tuple[Overlap, Lowered | None]:
    """The closed miter; and a copy of the open one if it is small, since that says more to a reader."""
    miter = open_miter(new_reducer(name, problem, tolerance, budget, trace), problem)
    copy = None
    if miter.reducer.term.variables.bit_count() <= _MAX_OPEN_RESIDUAL_VARIABLES:
        term, rows = copy_of(miter.reducer.term, miter.ket + miter.bra)
        copy = Lowered(Reducer(term, budget), rows[: len(miter.ket)], rows[len(miter.ket) :])
    overlap = Overlap(problem, close_miter(miter, problem.classical))
    round_angles(overlap.closed, tolerance * (1 if problem.exact_phase else 2))
    return overlap, copy


def _unpacked(lowered: Lowered) -> Term | None:
    if lowered.reducer.term.variables.bit_count() > _MAX_RESIDUAL_VARIABLES:
        return None
    from sopverify.packed.convert import unpack

    term = unpack(lowered.finish().reducer.term, lowered.ket, lowered.bra)
    lowered.reducer.budget.spend(6 * len(term.phase))
    return term


def _through_calculus(overlap: Overlap, stage: Stage) -> Overlap:
    """Hands the residual to the calculus, for non-linear (HH). Keeps the result if it is smaller."""
    from sopverify.calculus.strategy import reduce_term
    from sopverify.lower.operands import lower_term

    old = overlap.closed.reducer
    with suppress(GaveUp):
        if residual := _unpacked(overlap.closed):
            budget = old.budget.share(_CALCULUS_WORK)
            new = Reducer(PackedTerm(old.term.keeps_phase), budget)
            closed = lower_term(new, reduce_term(residual, budget, stage))
            if new.term.is_zero or new.term.variables.bit_count() < old.term.variables.bit_count():
                new.budget, new.term.rounded = old.budget, old.term.rounded
                return Overlap(overlap.problem, closed)
    return overlap


def round_angles(lowered: Lowered, allowance: float) -> None:
    """Rounds the phases nearest to an eighth turn first, a decade at a time, reducing after each.

    The rules so far held for every value of a phase that is no eighth turn. So rounding one by δ is
    the same as changing one rotation of a circuit by δ, which `PackedTerm.rounded` accounts for.
    """
    term = lowered.reducer.term
    while not term.is_zero:
        lowered.reducer.pay(10 + 5 * len(term.angles))
        nearest = {row: nearest_eighth(a) for row, a in term.angles.items() if a.eighths() is None}
        rows = sorted((row for row in nearest if nearest[row][1] < 0.1), key=lambda row: nearest[row][1])
        decades = groupby(rows, key=lambda row: max(-7, math.floor(math.log10(nearest[row][1]))))
        batch = next((list(group) for _, group in decades), [])
        change = sum(nearest[row][1] for row in batch)
        if not batch or term.rounded + change > allowance:
            return
        term.rounded += change
        for row in batch:
            term.set_angle(row, EIGHTH_TURNS[nearest[row][0]])
            lowered.reducer.record("round angle")
        lowered.finish()


def _faults(overlap: Overlap, is_swapped: bool) -> tuple[Fault, ...]:
    """The lines of the phases that found no partner, if they are few."""
    term = overlap.closed.reducer.term
    if term.is_zero or not 0 < len(term.angles) <= _MAX_SUSPECT_PHASES:
        return ()
    tags = {-tag if is_swapped else tag for origin in term.origins.values() for tag in origin}
    lines_a, lines_b = (tuple(sorted(sign * tag for tag in tags if sign * tag > 0)) for sign in (-1, 1))
    # With no other loss of overlap, the one phase is the whole difference.
    is_sole = len(term.angles) == 1 and overlap.most_root_twos()[0] == 0
    return (Fault(lines_a, lines_b, is_pinned=is_sole),)

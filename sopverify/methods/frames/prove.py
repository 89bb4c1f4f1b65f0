"""The method: which sweeps are tried, and in what order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from sopverify.budget import Budget, DoesNotApply
from sopverify.evidence.finding import Finding
from sopverify.methods.frames.echo import echo
from sopverify.methods.frames.leftover import (
    Leftover,
    from_the_far_end,
    has_leftover,
    is_narrow,
    leftover_of,
)
from sopverify.methods.frames.pairing import SMALL, SURPLUS, Orientation
from sopverify.methods.frames.pieces import Piece, cut, narrowed
from sopverify.methods.frames.rests import rest_of
from sopverify.methods.frames.several import several
from sopverify.methods.frames.sources import angles_in, form_of, recovered_form
from sopverify.methods.frames.steps import Advance
from sopverify.methods.frames.sweep import Sweep
from sopverify.methods.frames.trace import stage_of
from sopverify.methods.method import Rest, Task
from sopverify.problem.problem import Dilation, Problem
from sopverify.structs import dataclass, field, replace

_COARSE = 2e-2
"""Stands for SMALL in a last try, if the tolerance allows."""
_GATES_PER_ANGLE = 10


@dataclass
class SweptFinding(Finding):
    """A finding that keeps its workings, for a proof that is written in the same process."""

    pairing: Orientation | None = field(default=None, repr=False)
    steps: Sequence[Advance] = field(default=(), repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "pairing": None, "steps": ()}


def search(task: Task, budget: Budget) -> Iterator[Finding | Rest]:
    problem = task.problem
    if problem.exact_phase:
        raise DoesNotApply("a frame has no global phase")
    may_refute = not problem.parameters
    tried, wide = [], list[tuple[Orientation, Sweep, list[Piece], Leftover | None]]()
    for pairing in pairings(problem, budget):
        tried.append(pairing)
        front = pairing.sweep(budget)
        left = front.advance(pairing.target.pieces)
        yield from _proofs(pairing, front.copy(), left, task, budget)
        if may_refute and has_leftover(pairing):
            back = from_the_far_end(pairing, front, left, budget)
            leftover = leftover_of(pairing, front, back, budget) if back else None
            if leftover and is_narrow(leftover):
                may_refute = False
                yield from _rests(pairing, [leftover], budget)
            else:
                wide.append((pairing, front, left, leftover))
    wide = wide[:1] if may_refute else []
    for pairing, _, _, leftover in wide:
        yield from _rests(pairing, chain(several(pairing, budget), [leftover] if leftover else []), budget)
    for pairing in _second_thoughts(tried, task, budget):
        yield from _proofs(pairing, pairing.sweep(budget), pairing.target.pieces, task, budget)
    for pairing, front, left, _ in wide:
        if finding := echo(pairing, front, left, budget):
            yield finding


def _second_thoughts(tried: Sequence[Orientation], task: Task, budget: Budget) -> Iterator[Orientation]:
    """The target may have been rounded coarsely, or the source may have been compiled too."""
    if task.tolerance > SMALL:
        yield replace(tried[0], small=min(task.tolerance, _COARSE))
    angles = angles_in((pairing.source for pairing in tried), budget)
    for pairing, other in zip(tried, tried[::-1], strict=True):
        source = other.target
        form, steps = recovered_form(source, angles, budget)
        yield replace(pairing, form=form, ends=source.outputs + source.garbage, recovery=(source, steps))


def _proofs(
    pairing: Orientation, sweep: Sweep, pieces: Sequence[Piece], task: Task, budget: Budget
) -> Iterator[Finding]:
    if sweep.force(pieces, SURPLUS):
        sweep.settle()
        if (upper := pairing.upper_bound(sweep, budget)) < 1:
            source, target = "AB" if pairing.is_source_a else "BA"
            reason = f"In a Clifford frame, the blocks of {target} hold the Pauli rotations of {source}."
            stages = [stage_of(pairing, sweep, task.trace, budget)]
            yield SweptFinding(reason, upper=upper, stages=stages, pairing=pairing, steps=sweep.steps)


def _rests(pairing: Orientation, leftovers: Iterable[Leftover], budget: Budget) -> Iterator[Rest]:
    for leftover in leftovers:
        if rest := rest_of(pairing, leftover, budget):
            yield rest


def pairings(problem: Problem, budget: Budget, is_a_first: bool | None = None) -> Iterator[Orientation]:
    """Each side as the source. Unless the caller says which goes first, the simpler one does."""
    has_parameters = bool(problem.parameters)
    sides = [narrowed(side, has_parameters, budget) for side in (problem.a, problem.b)]
    if is_a_first is None:
        budget.spend(problem.gate_count / 3)
        is_a_first = _intricacy(problem.a) <= _intricacy(problem.b)
    for is_source_a in (is_a_first, not is_a_first):
        source, target = sides if is_source_a else sides[::-1]
        form, pieces = form_of(source, budget), cut(target, has_parameters, budget)
        yield Orientation(
            source, form, source.outputs + source.garbage, pieces, problem.classical, is_source_a, SMALL
        )


def _intricacy(side: Dilation) -> int:
    """Resynthesis may save gates, but it leaves more angles than it found."""
    return len(side.gates) + _GATES_PER_ANGLE * len({gate.angles for gate in side.gates})

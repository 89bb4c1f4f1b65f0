"""The entry point: which sweeps to run, and what to report of them.

A proof needs none of the modules that explain a difference, so those are imported late.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from sopverify.budget import Budget, GaveUp
from sopverify.circuit.angle import UNDEFINED, Angle
from sopverify.evidence.finding import Finding
from sopverify.evidence.trace import Stage
from sopverify.linalg.dense import NEGLIGIBLE
from sopverify.methods.blocks.closing import Closing, close, is_small
from sopverify.methods.blocks.factor import A
from sopverify.methods.blocks.middle import Middle, from_the_end, from_the_start, whole, with_zeros_matched
from sopverify.methods.blocks.miter import Move
from sopverify.methods.blocks.moves import PAIR
from sopverify.methods.blocks.sweep import WIDE_SLACK
from sopverify.methods.blocks.unobserved import without_unobserved
from sopverify.problem.problem import Dilation, Problem
from sopverify.problem.samples import bindings

if TYPE_CHECKING:
    from sopverify.methods.blocks.rest import Rest

SLACK = 3e-4
"""Above what compilers round away in one block by default, and below most mistakes."""

_STAGE = "block cancellation"
_SIGNS_OF_LIKENESS = 4
"""With fewer matching blocks than this, the circuits were probably built in different ways."""
_LEAST_MATCHED = 0.1
"""With fewer moves than this for each block, the lines at which they end are only a guess."""
_WORTHWHILE = 0.8
"""A rest is handed on if it has at most this share of the gates."""


@dataclass(frozen=True)
class Cancellation:
    finding: Finding
    rests: tuple[Rest, ...] = ()
    """Smaller problems, smallest first. There are none if the finding settles the question."""


def cancel(
    problem: Problem, tolerance: float, budget: Budget, trace: bool = False, seeks_proof: bool = True
) -> Cancellation:
    """Raises GaveUp only if the time ends before the first sweep does.

    Without `seeks_proof` the pair is known to differ, and only its faults are wanted.
    """
    if _written_alike(problem.a, problem.b):
        stage = Stage(_STAGE, "gates", 2 * len(problem.a.gates), 0, steps=[] if trace else None)
        stage.record("the same gates")
        return Cancellation(Finding("Both circuits have the same gates.", upper=0.0, stages=[stage]))
    search = _Search(problem, tolerance, budget, seeks_proof)
    try:
        search.run()
    except GaveUp:
        if not search.closings:
            raise
    return search.result(trace)


def _written_alike(a: Dilation, b: Dilation) -> bool:
    return (a.inputs, a.outputs) == (b.inputs, b.outputs) and a.gates == b.gates


class _Search:
    def __init__(self, problem: Problem, tolerance: float, budget: Budget, seeks_proof: bool) -> None:
        self._seeks_proof = seeks_proof
        self._problem = problem
        self._tolerance = tolerance
        self._budget = budget
        self._whole = whole(problem, budget)
        self.closings: list[Closing] = []

    def run(self) -> None:
        for closing in self._attempts():
            self.closings.append(closing)
            if closing.upper <= self._tolerance or closing.lower > self._tolerance:
                return

    def _close(self, middle: Middle, is_hasty: bool = False) -> Closing:
        observed = without_unobserved(middle, self._budget)
        return close(observed, self._problem.exact_phase, self._budget, is_hasty)

    def _best(self) -> Closing:
        return min(self.closings, key=_promise)

    def _is_stuck(self) -> bool:
        """Whether more is left than the errors on the way account for."""
        best = self._best()
        return best.upper > max(self._tolerance, 2 * best.error)

    def _attempts(self) -> Iterator[Closing]:
        """Each one is asked for only if those before it settled nothing."""
        budget, start, closed = self._budget, self._whole, self._close
        yield from self._from_both_ends(start, SLACK)
        if self._is_stuck() and any(start.part.zeros):
            yield closed(from_the_start(with_zeros_matched(start, budget), SLACK, budget, moves_phases=True))
            # What is left at the start need only be right on the zeros.
            yield closed(late := from_the_end(start, SLACK, budget))
            yield closed(from_the_start(late, SLACK, budget))
        if self._seeks_proof:
            yield from self._proof_by_commuting(self._best())
        for slack in self._other_slacks(self._best()):
            yield from self._from_both_ends(start, slack)
        if self._is_stuck() and not self._best().middle.is_faithful:
            early = from_the_start(start, SLACK, budget, stay_faithful=True)
            yield closed(from_the_end(early, SLACK, budget, stay_faithful=True))

    def _from_both_ends(self, start: Middle, slack: float) -> Iterator[Closing]:
        early = from_the_start(start, slack, self._budget)
        yield (hasty := self._close(early, is_hasty=True))
        if _size(hasty):
            yield self._close(from_the_end(early, slack, self._budget))
        if any(map(is_small, hasty.unclosed)):
            yield self._close(early)

    def _proof_by_commuting(self, best: Closing) -> Iterator[Closing]:
        """Merged blocks have no source lines, so they are of use only where they complete a proof."""
        if not best.unclosed or sum(move.rule == PAIR for move in best.middle.moves) < _SIGNS_OF_LIKENESS:
            return
        from sopverify.methods.blocks.commute import commuted

        middle = from_the_start(commuted(self._whole, self._budget), SLACK, self._budget)
        if middle.part.block_count:
            middle = from_the_end(middle, SLACK, self._budget)
        if (closing := self._close(middle)).upper <= self._tolerance:
            yield closing

    def _other_slacks(self, best: Closing) -> Iterator[float]:
        """Less slack may avoid an error, or isolate it as a fault. More slack may get past a coarse one."""
        errors = [move.error for move in best.middle.moves]
        largest = max(errors, default=0.0)
        if best.unclosed:
            if best.middle.had_near_miss or self._tolerance > WIDE_SLACK:
                yield max(WIDE_SLACK, self._tolerance)
        elif best.middle.error > self._tolerance and largest > 1e-9:
            if sum(error for error in errors if error < largest / 8) < largest:
                yield largest / 8
            yield max(NEGLIGIBLE, min(largest, self._tolerance) / 100)

    def result(self, trace: bool) -> Cancellation:
        tolerance = self._tolerance
        tightest = self._best()
        telling = max(self.closings, key=lambda closing: closing.lower)
        finding = Finding(lower=telling.lower, upper=tightest.upper)
        shown = telling if finding.refutes(tolerance) else tightest
        finding.reason = _reason(shown, finding.refutes(tolerance))
        finding.stages.append(_stage(self._whole, shown, trace))
        if finding.proves(tolerance):
            return Cancellation(finding)
        from sopverify.diagnose.blocks.locate import locate
        from sopverify.methods.blocks.witness import witness_of

        rests: tuple[Rest, ...] = ()
        with suppress(GaveUp):
            if not finding.refutes(tolerance):
                rests = self._rests() if self._seeks_proof else ()
                if refutation := self._refutation_by_values(rests):
                    finding.reason, finding.lower = refutation.reason, refutation.lower
                    finding.witness, rests = refutation.witness, ()
            elif telling.telling and self._values is not None:
                finding.witness = witness_of(telling, self._values, self._budget)
            clearest = telling if finding.refutes(tolerance) else min(self.closings, key=_blur)
            is_unlike = len(clearest.middle.moves) < self._whole.part.block_count * _LEAST_MATCHED
            faults = locate(clearest, tolerance, self._budget)
            finding.faults = tuple(replace(one, is_guess=is_unlike and not one.description) for one in faults)
        return Cancellation(finding, rests)

    def _refutation_by_values(self, rests: tuple[Rest, ...]) -> Finding | None:
        """Free angles that did not cancel most likely differ at any values."""
        for rest in rests:
            if not (rest.keeps_lower_bounds and rest.problem.parameters):
                continue
            generator = random.Random(0)
            values = {name: Angle(0, generator.randrange(200, 950), 1000) for name in rest.problem.parameters}
            with suppress(*UNDEFINED):
                found = cancel(rest.problem.bound(values), self._tolerance + rest.error, self._budget).finding
                if found.witness and found.lower - rest.error > self._tolerance:
                    witness = replace(
                        found.witness, parameters=values, error=found.witness.error + rest.error
                    )
                    witness = rest.lift(witness)
                    self._problem.bound(witness.parameters).evaluate_angles()
                    return Finding(found.reason, lower=found.lower - rest.error, witness=witness)
        return None

    @cached_property
    def _values(self) -> dict[str, Angle] | None:
        return (
            next((values for values, _ in bindings(self._problem)), None) if self._problem.parameters else {}
        )

    def _rests(self) -> tuple[Rest, ...]:
        """The smallest rest that could still prove equivalence, and the smallest that keeps lower bounds."""
        problem = self._problem
        provable = [one for one in self.closings if one.middle.error < self._tolerance]
        faithful = [one for one in self.closings if one.middle.is_faithful and one.middle.error < WIDE_SLACK]
        chosen = [min(group, key=_size) for group in (provable, faithful) if group]
        rests = []
        for closing in sorted({id(one): one for one in chosen}.values(), key=_size):
            self._budget.check()
            if _size(closing) <= _WORTHWHILE * self._whole.part.block_count:
                rest = self._rest_of(closing)
                if rest.problem.a.wires and rest.problem.gate_count < problem.gate_count:
                    rests.append(rest)
        return tuple(rests)

    def _rest_of(self, closing: Closing) -> Rest:
        from sopverify.methods.blocks.rest import rest_of

        harmless = max(self._tolerance / 10, closing.middle.error) / max(1, len(closing.closed))
        dropped = [one for one in closing.closed if one.angle <= harmless]
        kept = closing.unclosed + [one.part for one in closing.closed if one.angle > harmless]
        error = closing.error + sum(one.angle for one in dropped)
        phase = math.fsum(math.remainder(one.phase, math.tau) for one in dropped)
        return rest_of(closing.middle, kept, error, phase, self._problem, self._values)


def _size(closing: Closing) -> int:
    return closing.middle.part.block_count


def _promise(closing: Closing) -> tuple[float, int]:
    return closing.upper, _size(closing)


def _blur(closing: Closing) -> tuple[bool, bool, float, int]:
    """A fault shows best as a small leftover, and less well once it has been rounded away."""
    is_rounded = any(move.error > SLACK for move in closing.middle.moves)
    return bool(closing.unclosed), is_rounded, *_promise(closing)


def _reason(closing: Closing, refutes: bool) -> str:
    if refutes and not closing.telling:
        return "The circuits cancel block by block, but for a global phase."
    if refutes:
        count = sum(len(one.part.entries) for one in closing.telling)
        return (
            f"The circuits cancel block by block, but for a difference on {count} qubit{'s' * (count > 1)}."
        )
    if closing.unclosed:
        return "Block cancellation stopped where the circuits part."
    return "The circuits cancel block by block, and every error on the way is counted in the bound."


def _stage(start: Middle, closing: Closing, trace: bool) -> Stage:
    left = sum(part.block_count for part in closing.unclosed)
    stage = Stage(_STAGE, "blocks", start.part.block_count, left, steps=[] if trace else None)
    for move in closing.middle.moves:
        stage.record(move.rule, _wires_of(move, start) if stage.wants_steps else "")
    return stage


def _wires_of(move: Move, middle: Middle) -> str:
    names = middle.sides[A].source.names
    wires = ", ".join(names.get(wire, "an ancilla") for factor in move.used for wire in factor.wires[A])
    return f"{wires} (error {move.error:.1e})" if move.error > 1e-9 else wires

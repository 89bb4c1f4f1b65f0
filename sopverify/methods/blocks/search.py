"""The method: which sweeps to run, and what to report of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from sopverify.budget import Budget, GaveUp
from sopverify.evidence.finding import Finding
from sopverify.evidence.trace import Stage
from sopverify.fuse.blocks import Block
from sopverify.linalg.rounding import NEGLIGIBLE
from sopverify.linalg.small import PLAIN_WIRES
from sopverify.methods.blocks.closing import Closing, close, is_small
from sopverify.methods.blocks.factor import A
from sopverify.methods.blocks.frontier import Move
from sopverify.methods.blocks.middle import Middle, from_the_end, from_the_start, whole
from sopverify.methods.blocks.sweep import WIDE_SLACK
from sopverify.methods.blocks.unobserved import without_unobserved
from sopverify.methods.method import Rest, Task
from sopverify.structs import dataclass, field

SLACK = 3e-4
"""Above what compilers round away in one block by default, and below most mistakes."""

_STAGE = "block cancellation"


@dataclass
class Cancellation(Finding):
    """A finding that keeps its workings, so that a diagnosis in the same process need not sweep again."""

    closings: Sequence[Closing] = field(default=(), repr=False)

    def __getstate__(self) -> dict[str, Any]:
        """Sweeping again is about as quick as sending every matrix to another process."""
        return {**vars(self), "closings": ()}


def search(task: Task, budget: Budget) -> Iterator[Finding | Rest]:
    """One finding, and then up to two rests. A proof imports nothing that writes gates."""
    a, b = task.problem.a, task.problem.b
    if (a.inputs, a.outputs) == (b.inputs, b.outputs) and a.gates == b.gates:
        stage = Stage(_STAGE, "gates", 2 * len(a.gates), 0, steps=[] if task.trace else None)
        stage.record_cancelled("the same gates", "", a.lines, b.lines, 0.0)
        yield Finding("Both circuits have the same gates.", upper=0.0, stages=[stage])
        return
    closings = closings_of(task, budget)
    finding = _finding(closings, task, budget)
    yield finding
    if not finding.settles(task.tolerance):
        from sopverify.methods.blocks.rest import rests_of

        yield from rests_of(closings, task, budget)


def closings_of(task: Task, budget: Budget) -> list[Closing]:
    """What each attempt leaves, until one settles the question. It gives up only before the first."""
    closings: list[Closing] = []
    try:
        for closing in _attempts(task, closings, budget):
            closings.append(closing)
            if closing.upper <= task.tolerance or closing.lower > task.tolerance:
                break
    except GaveUp:
        if not closings:
            raise
    return closings


def _attempts(task: Task, so_far: Sequence[Closing], budget: Budget) -> Iterator[Closing]:
    start = whole(task.problem, budget)

    def closed(middle: Middle, is_hasty: bool = False) -> Closing:
        return close(without_unobserved(middle, budget), task.problem.exact_phase, budget, is_hasty)

    def from_both_ends(
        slack: float, moves_phases: bool = False, earlier: Sequence[Move] = ()
    ) -> Iterator[Closing]:
        early = from_the_start(start, slack, budget, moves_phases, earlier=earlier)
        yield (hasty := closed(early, is_hasty=True))
        if hasty.size:
            yield closed(from_the_end(early, slack, budget))
        if any(map(is_small, hasty.unclosed)):
            yield closed(early)

    # Narrow factors settle most pairs, faulty ones too, and need no arrays.
    narrow = from_the_start(start, SLACK, budget, widest=PLAIN_WIRES)
    yield from if_it_settles(narrow, task, budget)
    if narrow.part.block_count:
        yield from if_it_settles(from_the_end(narrow, SLACK, budget, PLAIN_WIRES), task, budget)
    yield from from_both_ends(SLACK, earlier=narrow.early_moves)
    best = _tightest(so_far)
    if any(start.part.zeros) and best.upper > 2 * best.error:  # More is left than the errors account for.
        yield from from_both_ends(SLACK, moves_phases=True)
    for slack in _other_slacks(_tightest(so_far), task.tolerance):
        yield from from_both_ends(slack)


def if_it_settles(middle: Middle, task: Task, budget: Budget) -> Iterator[Closing]:
    """The closing of a middle whose blocks fall into narrow groups, unless that leaves the question open."""
    middle = without_unobserved(middle, budget)
    if all(map(_is_narrow, middle.part.blocks)):
        closing = close(middle, task.problem.exact_phase, budget, is_hasty=True)
        if closing.upper <= task.tolerance or (closing.lower > task.tolerance and not closing.unclosed):
            yield closing


def _is_narrow(blocks: Iterable[Block]) -> bool:
    group_of: dict[int, set[int]] = {}
    for block in blocks:
        group = set(block.wires).union(*(group_of.get(wire, ()) for wire in block.wires))
        if len(group) > PLAIN_WIRES:
            return False
        group_of.update(dict.fromkeys(group, group))
    return True


def _other_slacks(best: Closing, tolerance: float) -> Iterator[float]:
    """Less slack may avoid an error, or isolate it as a fault. More slack may get past a coarse one."""
    errors = [move.error for move in best.middle.moves]
    largest = max(errors, default=0.0)
    if best.unclosed:
        if best.middle.had_near_miss or tolerance > WIDE_SLACK:
            yield max(WIDE_SLACK, tolerance)
    elif best.middle.error > tolerance and largest > 1e-9:
        if sum(error for error in errors if error < largest / 8) < largest:
            yield largest / 8
        yield max(NEGLIGIBLE, min(largest, tolerance) / 100)


def _tightest(closings: Sequence[Closing]) -> Closing:
    return min(closings, key=lambda closing: (closing.upper, closing.size))


def _finding(closings: Sequence[Closing], task: Task, budget: Budget) -> Finding:
    tightest, telling = _tightest(closings), max(closings, key=lambda closing: closing.lower)
    finding = Cancellation(lower=telling.lower, upper=tightest.upper)
    refutes = finding.refutes(task.tolerance)
    shown = telling if refutes else tightest
    finding.reason, finding.stages = _reason(shown, refutes), [_stage(shown, task.trace)]
    if not finding.proves(task.tolerance):
        finding.closings = closings
    if refutes and telling.telling:
        from sopverify.methods.blocks.witness import witness_of

        with suppress(GaveUp):
            finding.witness = witness_of(telling, task.problem, budget)
    return finding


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


def _stage(closing: Closing, trace: bool) -> Stage:
    left = sum(part.block_count for part in closing.unclosed)
    stage = Stage(_STAGE, "blocks", closing.middle.whole_size, left, steps=[] if trace else None)
    for move in closing.middle.moves:
        if trace and stage.wants_steps:
            _record(stage, move, closing.middle)
        else:
            stage.rules[move.rule] += 1
    return stage


def _record(stage: Stage, move: Move, middle: Middle) -> None:
    names = middle.sides[A].source.names
    wires = ", ".join(names.get(wire, "an ancilla") for factor in move.used for wire in factor.wires[A])
    lines_a, lines_b = (
        fused.lines_of(piece for block in move.blocks_of(side) for piece in block.pieces)
        for side, fused in enumerate(middle.sides)
    )
    stage.record_cancelled(move.rule, wires, lines_a, lines_b, move.error)

"""Proves that a loop of any width is soon left, from the few wires that its test depends on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from sopverify.budget import SECOND, Budget, OutOfWork, TooLarge
from sopverify.circuit.logic import Logic
from sopverify.circuit.model import ASSIGN, Operation
from sopverify.linalg.dense import dagger, frobenius, norm
from sopverify.linalg.rounding import dot_error
from sopverify.loops.branches import Branches, states_over
from sopverify.loops.tree import Loop, Node, Statement, WireSet, operations_in
from sopverify.structs import NamedTuple

_MOST_QUBITS = 10
_MOST_INPUT_QUBITS = 7
_MOST_BITS = 8
_ROUNDS_TRIED = (1, 2, 4, 8)
_GOOD_ENOUGH = 0.9
_WORK = SECOND


class Leaving(NamedTuple):
    """From any state, the chance that the loop goes on after so many rounds is at most `stays`."""

    rounds: int
    stays: float

    @property
    def expected_rounds(self) -> float:
        return 1.001 * self.rounds / (1 - self.stays)

    def chance_of_more_than(self, rounds: int) -> float:
        return min(1.0, 1.001 * self.stays ** (rounds // self.rounds) + 1e-300)

    def rounds_for(self, chance: float) -> int:
        return self.rounds * max(1, math.ceil(math.log(chance / 1.001) / math.log(self.stays)))


def leaving_of(loop: Loop, body_distance: float, budget: Budget) -> Leaving | None:
    """`body_distance` is how far the true body may be from the one given."""
    found: list[Leaving] = []
    share = budget.share(_WORK)
    with suppress(OutOfWork):
        for rounds in _ROUNDS_TRIED:
            for body in _with_weaker_tests(loop):
                with suppress(TooLarge):
                    stays = (
                        chance_of_tests([*body, loop.test] * rounds, share) + rounds * body_distance + 1e-15
                    )
                    if stays < 1 - 1e-9:
                        found.append(Leaving(rounds, stays))
                    if stays < _GOOD_ENOUGH:
                        return found[-1]
    return min(found, key=lambda leaving: leaving.stays ** (1 / leaving.rounds), default=None)


def _with_weaker_tests(loop: Loop) -> Iterator[Sequence[Node]]:
    """The body; then, if it sets its test to a conjunction, the body with one factor alone in that place."""
    yield loop.body
    for place in reversed(range(len(loop.body))):
        node = loop.body[place]
        if isinstance(node, Loop) or node.operation.name != ASSIGN:
            return
        value, factors = node.operation.value, loop.test.operands if loop.test.kind == "and" else (loop.test,)
        is_required = not loop.test.negated and any(
            f.bit == node.operation.bit and not f.negated for f in factors
        )
        if is_required:
            # In a run of the true loop that goes on, the bit is 1 here with either value.
            is_conjunction = value and value.kind == "and" and not value.negated
            for factor in value.operands[:_MOST_BITS] if value and is_conjunction else ():
                weaker = Statement(node.operation._replace(value=factor), node.line)
                yield [*loop.body[:place], weaker, *loop.body[place + 1 :]]
            return


def chance_of_tests(steps: Sequence[Node | Logic], budget: Budget) -> float:
    """At least the chance that all the tests hold, whatever the state at the start.

    Walking back from the end, only what reaches a test is kept. The walk may stop anywhere, since the worst
    state there is as bad as any that the steps before could make.
    """
    live, qubits = WireSet(), set[int]()
    cone: list[Operation | Logic] = []
    best: tuple[int, WireSet, set[int]] | None = None
    budget.spend(2 * len(steps))
    for step in reversed(steps):
        if isinstance(step, Logic):
            live.bits |= step.bits()
        elif isinstance(step, Loop):
            if any(map(live.is_changed_by, operations_in(step.body))):
                break
            continue
        elif not live.step_back(step.operation):
            continue
        else:
            qubits.update(step.operation.qubits)
            if len(qubits) > _MOST_QUBITS or any(angle.parameters for angle in step.operation.angles):
                break
        cone.append(step if isinstance(step, Logic) else step.operation)
        if len(live.qubits) <= _MOST_INPUT_QUBITS and len(live.bits) <= _MOST_BITS:
            best = len(cone), live.copy(), set(qubits)
    if best is None:
        return 1.0
    length, live, qubits = best
    worst = 0.0
    for state in states_over(live.bits):
        branches = Branches(sorted(qubits), sorted(live.qubits), state, budget)
        for item in reversed(cone[:length]):
            if isinstance(item, Logic):
                branches.keep(item)
            else:
                branches.run([item])
        if branches.tensors:
            rows = np.concatenate([t.reshape(-1, branches.input_size) for t in branches.tensors.values()])
            budget.spend(rows.size * branches.input_size * 3e-4 + branches.input_size**3 * 0.005)
            worst = max(
                worst,
                norm(dagger(rows) @ rows) + dot_error(len(rows)) * frobenius(rows) ** 2 + branches.error,
            )
        worst = max(worst, branches.error)
        if worst >= 1:
            break
    return worst

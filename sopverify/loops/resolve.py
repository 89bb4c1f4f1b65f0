"""Turns a circuit with loops into one without, at a proved distance."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cache

from sopverify.budget import SECOND, Budget, DoesNotApply, OutOfWork, TooLarge
from sopverify.circuit import logic
from sopverify.circuit.logic import Logic
from sopverify.circuit.model import ASSIGN, RESET, ROUNDING_PER_GATE, Circuit, Operation, Original
from sopverify.evidence.loop_note import LoopNote
from sopverify.loops.leaving import chance_of_tests, leaving_of
from sopverify.loops.region import Prefix, Region
from sopverify.loops.replacement import Replacement, summed
from sopverify.loops.synthesis import Aim
from sopverify.loops.tree import (
    Loop,
    Node,
    Statement,
    WireSet,
    changed_by,
    live_at_test,
    live_before,
    loops_in,
    tree_of,
)
from sopverify.loops.unroll import rounds_to_unroll, unrolled
from sopverify.structs import NamedTuple, replace

_EFFORTS = ((1 << 7, 8), (1 << 12, math.inf))
"""The most entries of a sum's isometry, and the most rounds. A few rounds are easier than a large sum."""
_CHANCE_WORK = SECOND / 4
_SUM_WORK = 10 * SECOND
_CLOSE, _CLOSEST = 1e-7, 1e-12
_INNER_SHARE = 1 / 256
"""Of the accuracy of a loop, for the loops in its body, whose error every round repeats."""


class Unsummable(DoesNotApply):
    """Neither the sum of a loop nor a bound on its rounds was found."""

    @property
    def sentence(self) -> str:
        return f"{str(self)[0].upper()}{str(self)[1:]}."


class Resolved(NamedTuple):
    circuit: Circuit
    never_bit: int | None
    """The scratch bit that ends as 1 in place of a run that never ends, if there can be one."""
    notes: tuple[LoopNote, ...]


def resolved(circuit: Circuit, zero_qubits: Iterable[int], accuracy: float, budget: Budget) -> Resolved:
    """Aims at a distance of `accuracy`, when the given qubits start in |0>. Raises GaveUp."""
    if not circuit.has_loops:
        return Resolved(circuit, None, ())
    resolver, zero_qubits = _Resolver(circuit, budget), list(zero_qubits)
    outputs = WireSet(set(range(circuit.qubit_count)), {b for r in circuit.bit_registers for b in r.indices})
    outputs.bits.add(resolver.never_bit)
    start = Prefix(zero_qubits, range(resolver.bit_count))
    statements, distance = resolver.loop_free(tree_of(circuit), start, outputs, accuracy)
    operations = [statement.operation for statement in statements]
    changed, chance = changed_by(operations), 0.0
    if resolver.never_bit in changed.bits:
        chance = _chance_of(resolver.never_bit, statements, zero_qubits, budget)
    if chance < _CLOSEST * 100:  # The circuit all but never gets into a trap.
        distance, chance = distance + chance, 0.0
    stand_in = replace(
        circuit,
        operations=operations,
        lines=[statement.line for statement in statements],
        bit_count=resolver.bit_count,
        has_loops=False,
        stands_for=Original(circuit, min(1.0, 1.001 * distance), -min([0, *changed.qubits])),
    )
    notes = [note._replace(never_ends=min(chance, note.never_ends or 0.0)) for note in resolver.notes]
    return Resolved(stand_in, resolver.never_bit if chance else None, tuple(notes))


def _chance_of(bit: int, statements: list[Statement], zero_qubits: list[int], budget: Budget) -> float:
    """At least the chance that a bit ends as 1, on any input."""
    live = live_before(statements, WireSet(bits={bit}))
    start = [Operation(RESET, (qubit,)) for qubit in zero_qubits]
    start += [Operation(ASSIGN, bit=other, value=logic.FALSE) for other in sorted(live.bits)]
    steps = [*(Statement(operation, 0) for operation in start), *statements]
    try:
        return min(1.0, chance_of_tests([*steps, logic.bit(bit)], budget.share(_CHANCE_WORK)) + 1e-15)
    except (OutOfWork, TooLarge):
        return 1.0


class _Resolver:
    def __init__(self, circuit: Circuit, budget: Budget) -> None:
        self._circuit, self._budget = circuit, budget
        self.never_bit, self._trapped_bit = circuit.bit_count, circuit.bit_count + 1
        self.bit_count = circuit.bit_count + 2
        self.notes: list[LoopNote] = []

    def _new_bit(self) -> int:
        self.bit_count += 1
        return self.bit_count - 1

    def loop_free(
        self, nodes: Sequence[Node], prefix: Prefix, after: WireSet, accuracy: float
    ) -> tuple[list[Statement], float]:
        self._budget.spend(10 * len(nodes))
        live, live_after, needed = after.copy(), [], []
        for node in reversed(nodes):
            if isinstance(node, Loop):
                live_after.append(live.copy())
                live = live_at_test(node, live)
            elif not live.step_back(node.operation) and node.operation.name == ASSIGN:
                continue  # It would only keep a loop from taking in the statements before it.
            needed.append(node)
        distance, share = 0.0, accuracy / max(1, len(live_after))
        for node in reversed(needed):
            if isinstance(node, Loop):
                distance += self._replace(node, prefix, live_after.pop(), share)
            else:
                prefix.add(node)
        return prefix.statements, distance

    def _replace(self, loop: Loop, prefix: Prefix, after: WireSet, accuracy: float) -> float:
        """Adds what stands for the loop to the prefix, and returns its distance."""
        if prefix.value(loop.test) is False:
            return 0.0
        name, at_test = self._circuit.name, live_at_test(loop, after)
        body, body_distance = self.loop_free(loop.body, Prefix(), at_test, accuracy * _INNER_SHARE)
        body_distance += ROUNDING_PER_GATE * _length(loop) * self._circuit.has_rounded_gates
        test = self._unless_stuck(loop.test, body)
        region, places = prefix.region_of(test, body, after)
        leaving = cache(lambda: leaving_of(Loop(test, body, loop.line), body_distance, self._budget))
        for most_entries, most_rounds in _EFFORTS:
            found, obstacle = self._summed(region, body_distance, Aim(accuracy, most_entries))
            if (not found or found.distance > max(accuracy, _CLOSE)) and (bound := leaving()):
                rounds = rounds_to_unroll(bound, max(accuracy, _CLOSEST) / 2, len(body))
                distance = bound.chance_of_more_than(rounds) + body_distance * bound.expected_rounds
                if rounds <= most_rounds and (not found or distance < found.distance / 10):
                    self._budget.spend(10 * rounds * len(body))
                    for statement in unrolled(test, body, loop.line, at_test, rounds, self._new_bit()):
                        prefix.add(statement)
                    self.notes.append(LoopNote(name, loop.line, "unrolled", distance, 0.0, rounds))
                    return distance
            if found:
                prefix.remove(places)
                for operation in found.operations + self._flag_if_trapped(found):
                    prefix.add(Statement(operation, loop.line))
                self.notes.append(LoopNote(name, loop.line, "summed", found.distance, found.never_ends))
                return found.distance
        raise Unsummable(
            f"the loop at {name}:{loop.line} cannot be summed, as {obstacle}, "
            "and no bound on its rounds was found"
        )

    def _summed(self, region: Region, body_distance: float, aim: Aim) -> tuple[Replacement | None, str]:
        """The sum, or what stands in its way."""
        try:
            share = self._budget.share(_SUM_WORK)
            return summed(region, body_distance, self._trapped_bit, aim, self._new_bit, share), ""
        except (TooLarge, DoesNotApply) as obstacle:
            return None, str(obstacle)
        except OutOfWork:
            return None, "that takes too long"

    def _unless_stuck(self, test: Logic, body: list[Statement]) -> Logic:
        """A run that an inner loop has trapped leaves the outer one too."""
        if any(statement.operation.bit == self.never_bit for statement in body):
            return logic.all_of([test, logic.negation(logic.bit(self.never_bit))])
        return test

    def _flag_if_trapped(self, found: Replacement) -> list[Operation]:
        either = logic.any_of([logic.bit(self.never_bit), logic.bit(self._trapped_bit)])
        return [Operation(ASSIGN, bit=self.never_bit, value=either)] if found.never_ends else []


def _length(loop: Loop) -> int:
    return sum(len(inner.body) for inner in loops_in([loop]))

"""Variables and control flow. Loops are unrolled if they can be, and branches become conditions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from sopverify.circuit import logic
from sopverify.circuit.logic import Logic
from sopverify.circuit.model import ASSIGN, END_WHILE, WHILE, Operation
from sopverify.read import limits, repeats
from sopverify.read.builder import Builder
from sopverify.read.classical import operators, values, words
from sopverify.read.classical.measured_loop import MeasuredLoop
from sopverify.read.classical.values import Type, Value
from sopverify.read.refusal import Refusal

Body = Callable[[], object]
Item = TypeVar("Item")

CONTINUE, BREAK, RETURN, END = 1, 2, 4, 8
"""The flags of `Flow.jump`."""

_ESTIMATE_SLACK = 3  # The rounds of a triangular loop nest are overestimated at its wide end.
_STEPS_PER_ENTRY = 3  # A recursive call costs about as much as this many statements.
_OPERATIONS_PER_STEP = 100  # A remembered statement costs about this much less than a new one.


class Variable:
    """Its value reads no bits but scratch ones, so only an assignment changes it."""

    __slots__ = ("depth", "is_constant", "is_loop_variable", "type", "value")

    def __init__(self, declared: Type, value: Value, depth: int, is_constant: bool = False) -> None:
        self.type = declared
        self.value = value
        self.depth = depth
        """How many branches on measurements were open when it was declared."""
        self.is_constant = is_constant
        self.is_loop_variable = False


class Flow:
    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.jump = Variable(Type("int"), 0, 0)
        """The pending break, continue, return or end. Like any variable, it may depend on measurements."""
        self.steps = 0
        self._open_ended_steps = 0
        self._open_ended_depth = 0
        self._repeats = 1
        """How often the enclosing loops have still to run the current statement."""
        self._overwritten: list[dict[Variable, Value]] = []
        """For each open branch, the values that outer variables had before it."""

    def variable(self, declared: Type, value: Value | None = None, is_constant: bool = False) -> Variable:
        self.builder.effects += 1
        start = values.zero_of(declared) if value is None else self._held(values.converted(value, declared))
        return Variable(declared, start, len(self._overwritten), is_constant)

    def loop_variable(self, declared: Type, value: Value) -> Variable:
        """Making it is no effect: only a use of it makes one round differ from the next."""
        variable = Variable(declared, self._held(values.converted(value, declared)), len(self._overwritten))
        variable.is_loop_variable = True
        return variable

    def store(self, variable: Variable, value: Value) -> None:
        self.builder.effects += 1
        if variable.depth < len(self._overwritten):
            self._overwritten[-1].setdefault(variable, variable.value)
        variable.value = self._held(values.converted(value, variable.type))

    def _held(self, value: Value) -> Value:
        return values.with_bits(value, self.builder.held)

    def step(self, count: int = 1) -> None:
        self.steps += count
        limits.STEPS.check(self.steps)
        if self._open_ended_depth:
            self._open_ended_steps += count
            limits.OPEN_ENDED_STEPS.check(self._open_ended_steps)

    def open_ended(self, body: Body) -> None:
        """Runs code whose length cannot be foreseen, and which therefore has a lower limit."""
        self._open_ended_depth += 1
        self.step(_STEPS_PER_ENTRY)
        body()
        self._open_ended_depth -= 1

    def unless_jumped(self, body: Body) -> None:
        """Runs a statement, in the cases in which no jump has passed over it."""
        if self.jump.value == 0:
            body()
            return

        def not_jumped() -> None:
            self.store(self.jump, 0)
            body()

        self.choose([(logic.negation(values.as_condition(self.jump.value)), not_jumped)])

    def has_surely_jumped(self) -> bool:
        return self.jump.value != 0 and isinstance(self.jump.value, int)

    def land(self, flag: int) -> None:
        """Ends the jumps of one kind."""
        if self.jump.value != 0:
            self.store(self.jump, operators.binary("&", self.jump.value, ~flag))

    def if_else(self, condition: Logic, then: Body, otherwise: Body | None) -> None:
        self.choose([(condition, then)] + ([(logic.negation(condition), otherwise)] if otherwise else []))

    def switch(
        self, subject: Value, cases: Sequence[tuple[Sequence[int], Body]], default: Body | None
    ) -> None:
        word = values.as_word(subject)
        labels = [label for case, _ in cases for label in case]
        if len(set(labels)) < len(labels):
            raise Refusal("two cases of this switch have the same value", "Give each value one case.")
        matches = {label: words.equal(word, words.word_of(label)) for label in labels}
        branches = [(logic.any_of(matches[label] for label in case), body) for case, body in cases]
        if default:
            branches.append((logic.all_of(map(logic.negation, matches.values())), default))
        self.choose(branches)

    def choose(self, branches: Sequence[tuple[Logic, Body]], may_retest: bool = False) -> None:
        """Runs each body under its condition. At most one of the conditions may hold.

        With `may_retest`, later operations see what earlier ones wrote to the bits of the condition.
        """
        builder = self.builder
        for condition, body in branches:
            if condition.constant:
                body()
                return
        possible = [branch for branch in branches if branch[0].constant is None]
        conditions = [builder.shared(condition) for condition, _ in possible]
        line, bounds, outcomes = builder.line, [len(builder.operations)], []
        for _, body in possible:
            outcomes.append(self.tentatively(body))
            bounds.append(len(builder.operations))
        builder.line = line
        # A write by the very last operation comes after every test, unless variables are still to merge.
        tested = builder.operations[bounds[0] : None if any(outcomes) else -1]
        saves: list[Operation] = []
        if not may_retest:
            conditions = self._saved(conditions, {operation.bit for operation in tested}, saves)
        for condition, start, end in zip(conditions, bounds, bounds[1:], strict=False):
            builder.operations[start:end] = self.conditioned(builder.operations[start:end], condition)
        builder.operations[bounds[0] : bounds[0]] = saves
        builder.lines[bounds[0] : bounds[0]] = [line] * len(saves)
        for condition, outcome in zip(conditions, outcomes, strict=True):
            for variable, value in outcome.items():
                self.store(variable, values.selected(condition, value, variable.value))

    def tentatively(self, body: Body) -> dict[Variable, Value]:
        """Runs a body, undoes what it did to outer variables, and returns the values that it gave them."""
        self._overwritten.append({})
        body()
        outcome = {}
        for variable, before in self._overwritten.pop().items():
            outcome[variable], variable.value = variable.value, before
        return outcome

    def _saved(self, conditions: list[Logic], written: set[int], saves: list[Operation]) -> list[Logic]:
        """Replaces the conditions that read a written bit by scratch bits, which `saves` then sets."""
        if written <= {-1}:
            return conditions
        copies: dict[Logic, Logic] = {}
        for condition in conditions:
            opposite = self.builder.shared(logic.negation(condition))
            if opposite in copies:
                copies[condition] = self.builder.shared(logic.negation(copies[opposite]))
            elif not written.isdisjoint(condition.bits()):
                saves.append(Operation(ASSIGN, bit=self.builder.scratch_bit(), value=condition))
                copies[condition] = logic.bit(saves[-1].bit)
        return [copies.get(condition, condition) for condition in conditions]

    def conditioned(self, operations: Sequence[Operation], condition: Logic) -> list[Operation]:
        """The operations, each of which tests the condition anew."""

        def guarded(old: Operation) -> list[Operation]:
            joined = self.builder.shared(words.both(condition, old.condition)) if old.condition else condition
            return [Operation(old.name, old.qubits, old.angles, old.controls, old.bit, old.value, joined)]

        if not self.builder.circuit.has_loops:
            return repeats.replaced(operations, guarded)
        result, depth = [], 0
        for operation in operations:  # The test of a loop guards its body.
            result += [operation] if depth else guarded(operation)
            depth += (operation.name == WHILE) - (operation.name == END_WHILE)
        return result

    def for_each(self, items: Sequence[Item], count: int, body: Callable[[Item], object]) -> None:
        """Unrolls a loop over `count` items, refusing early if it is heading past a limit."""
        builder, outer = self.builder, self._repeats
        limits.STEPS.check(count)
        least_steps = least_operations = limits.STEPS.most
        for done, item in enumerate(items, 1):
            start, steps, effects = len(builder.operations), self.steps, builder.effects
            self._repeats = outer * (count - done + 1)
            self.step()
            body(item)
            self.land(CONTINUE)
            if self.has_surely_jumped():
                break
            if builder.effects == effects and self.jump.value == 0:
                self._repeat_from(start, count - done)
                break
            least_steps = min(least_steps, self.steps - steps)
            least_operations = min(least_operations, len(builder.operations) - start)
            if done > 1:
                rounds = outer * (count - done) // (_ESTIMATE_SLACK if outer > 1 else 1)
                builder.reserve(rounds * least_operations)
                limits.STEPS.check(self.steps + rounds * least_steps)
        self._repeats = outer
        self.land(BREAK)

    def _repeat_from(self, start: int, times: int) -> None:
        builder = self.builder
        builder.reserve((len(builder.operations) - start) * times)
        builder.operations += builder.operations[start:] * times
        builder.lines += builder.lines[start:] * times

    def while_true(self, test: Callable[[], Logic], body: Body) -> None:
        """Unrolls the rounds that are sure to run. The rest, if any, depend on measurements."""
        holds = self.goes_on(test)

        def one_round() -> None:
            nonlocal holds
            start = len(self.builder.operations)
            body()
            self.step(1 + (len(self.builder.operations) - start) // _OPERATIONS_PER_STEP)
            self.builder.line = line
            holds = self.goes_on(test)

        def unroll() -> None:
            while holds.constant:
                changes = [(v, value) for v, value in self.tentatively(one_round).items() if value != v.value]
                for variable, value in changes:
                    self.store(variable, value)
                if holds.constant and not changes:
                    # Every further round is like this one, and nothing that it does is ever seen.
                    self.builder.warn("this loop has no way out, so a run that gets here never ends")
                    MeasuredLoop(self, lambda: logic.TRUE, lambda: None).read(logic.TRUE)
                    return

        line = self.builder.line
        self.open_ended(unroll)
        if holds.constant is None:
            MeasuredLoop(self, test, body).read(holds)

    def goes_on(self, test: Callable[[], Logic]) -> Logic:
        """Ends a round of a while loop, and says whether another follows. A jump passes over the test."""
        self.land(CONTINUE)
        if self.jump.value == 0:
            return test()
        holds = self.variable(Type("bool"))
        if not self.has_surely_jumped():
            self.unless_jumped(lambda: self.store(holds, words.boolean(test())))
        self.land(BREAK)
        return values.as_condition(holds.value)

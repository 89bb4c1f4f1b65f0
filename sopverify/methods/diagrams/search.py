"""Decides pairs that are Boolean functions with phases, or whose miter is one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from sopverify.budget import Budget, DoesNotApply, OutOfWork, TooLarge
from sopverify.circuit.angle import Angle
from sopverify.evidence.finding import Finding
from sopverify.evidence.trace import Stage
from sopverify.methods.diagrams import stand_ins
from sopverify.methods.diagrams.compare import Comparison
from sopverify.methods.diagrams.diagrams import MAX_PLACES, Diagrams
from sopverify.methods.diagrams.lowering import Lowering, ReducedSide
from sopverify.methods.diagrams.order import Order, candidate_orders, place_count, slot_counts
from sopverify.methods.diagrams.pathsum import TooManyPaths
from sopverify.methods.diagrams.probes import random_probes, run_probe
from sopverify.methods.diagrams.units import Units
from sopverify.methods.diagrams.variants import Variant, undone_variants
from sopverify.methods.diagrams.witnesses import with_error
from sopverify.methods.method import Task
from sopverify.problem.problem import Problem
from sopverify.problem.samples import bindings
from sopverify.structs import dataclass, replace

_FEWEST_NODES = 1 << 18
_FIRST_NODES = 1 << 19
_LATER_TRIES = ((1 << 21, 2), (1 << 24, 1))
"""The nodes of each later round, and how many of the best orders get them."""
_WIRE_NODES = 1000
_WIRE_NODES_PER_PLACE = 20
_MOST_ROUNDED = 1e-3  # The probabilities of a witness are those of the rounded terms.
_STAND_IN_WORK = 500
"""For each gate."""
_ORDERS_IN_MITER = 2
_SLOTS_ALONE = 6
_SLOTS_IN_MITER = 64


def search(task: Task, budget: Budget) -> Iterator[Finding]:
    """Free parameters stay symbolic in a proof. A refutation is at their first sample."""
    problem = task.problem
    if place_count(problem) > MAX_PLACES:
        raise TooLarge("there are too many wires")
    values: Mapping[str, Angle] = {}
    if problem.parameters:
        budget.spend(10 * problem.gate_count)
        values = next((values for values, _ in bindings(problem)), {})
        if not values:
            raise DoesNotApply("some angle has no value at any sample")
    for found in _Search(problem, task.tolerance, budget, task.trace, values).findings():
        if found.lower or found.differs or found.upper < 1:
            yield found


@dataclass
class _Plan:
    """One variant of the problem, and what the attempts on it have shown."""

    variant: Variant
    slots: Sequence[int]
    progress: dict[Order, int]
    """How many gates each order got through."""
    is_open: bool = True
    """Whether more nodes could help."""
    is_compared: bool = False
    has_classical_side: bool = False

    def best_orders(self) -> list[Order]:
        return sorted(self.progress, key=self.progress.__getitem__, reverse=True)


@dataclass
class _Search:
    problem: Problem
    tolerance: float
    budget: Budget
    trace: bool
    values: Mapping[str, Angle]

    def findings(self) -> Iterator[Finding]:
        """The circuits alone, then their miters, on all inputs and on chosen ones; then more nodes."""
        alone = self._plan(Variant("each circuit", self.problem, lambda witness: witness), _SLOTS_ALONE)
        plans = [alone]
        yield self._first_try(alone, alone.best_orders())
        yield self._with_stand_ins(alone)
        yield from self._on_chosen_inputs(alone)
        # Undoing a Boolean function removes no path variable from the other side.
        for variant in () if alone.has_classical_side else undone_variants(self.problem, self.budget):
            plans.append(self._plan(variant, _SLOTS_IN_MITER))
            yield self._first_try(plans[-1], plans[-1].best_orders()[:_ORDERS_IN_MITER])
        for plan in plans[1:2]:
            yield from self._on_chosen_inputs(plan)
        for nodes, order_count in _LATER_TRIES:
            for plan in plans:
                for order in plan.best_orders()[:order_count]:
                    yield self._on_all_inputs(plan, order, nodes)
        if any(plan.is_open for plan in plans):
            raise TooLarge("the decision diagrams need too many nodes")

    def _plan(self, variant: Variant, most_slots: int) -> _Plan:
        slots = slot_counts(variant.problem, most_slots, self.budget)
        return _Plan(variant, slots, dict.fromkeys(candidate_orders(variant.problem, self.budget), 0))

    def _lowering(self, plan: _Plan, order: Order, nodes: int) -> Lowering:
        diagrams = Diagrams(order, len(plan.variant.problem.a.inputs), plan.slots, nodes, self.budget)
        # Each snap is charged as it happens. This share keeps their sum well within the tolerance.
        share = self.tolerance / (8 * (self.problem.gate_count + 1))
        stage = Stage(f"decision diagrams, {plan.variant.name}", steps=[] if self.trace else None)
        return Lowering(diagrams, Units(share), min(self.tolerance * 0.9, _MOST_ROUNDED), stage)

    def _first_try(self, plan: _Plan, orders: list[Order]) -> Finding:
        """A poor order is slow long before it runs out of nodes, so each is first held to small wires."""
        wire_limit = _WIRE_NODES + _WIRE_NODES_PER_PLACE * len(plan.slots)
        for order in orders:
            found = self._on_all_inputs(plan, order, _FIRST_NODES, wire_limit)
            if not plan.is_open or plan.progress[order] == plan.variant.problem.gate_count:
                return found
        return Finding()

    def _with_stand_ins(self, plan: _Plan) -> Finding:
        """For a side whose wires outgrew every order. This either works at once, or not at all."""
        if not (plan.is_open and plan.has_classical_side):
            return Finding()
        budget = self.budget.share(_STAND_IN_WORK * self.problem.gate_count)
        roomier = replace(plan, slots=[count + stand_ins.SLOTS for count in plan.slots])
        with suppress(OutOfWork):
            lowering = replace(self, budget=budget)._lowering(roomier, plan.best_orders()[0], _FIRST_NODES)
            with lowering.diagrams.until_full():
                found = self._compare(roomier, replace(lowering, uses_stand_ins=True))
                plan.is_compared, plan.is_open = roomier.is_compared, not roomier.is_compared
                return found
        self.budget.spend(0)
        return Finding()

    def _on_all_inputs(self, plan: _Plan, order: Order, nodes: int, wire_limit: int | None = None) -> Finding:
        if not plan.is_open:
            return Finding()
        lowering = replace(self._lowering(plan, order, nodes), wire_limit=wire_limit)
        found = Finding()
        with lowering.diagrams.until_full():
            found = self._compare(plan, lowering)
            plan.is_open = False
        plan.progress[order] = max(plan.progress[order], lowering.gates_done)
        return found

    def _compare(self, plan: _Plan, lowering: Lowering) -> Finding:
        problem = plan.variant.problem
        channels: list[ReducedSide] = []
        for side in (problem.a, problem.b):
            with suppress(TooManyPaths):
                channels.append(lowering.channel(side, problem.classical, {}))
                plan.has_classical_side |= channels[-1].is_classical
        if len(channels) < 2:
            return Finding()
        a, b = channels
        if a.is_classical and b.is_classical:
            found = Comparison(problem, a, b, {}, self.values).finding(self.tolerance)
            plan.is_compared = True
            return self._restored(found, plan.variant, lowering)
        return Finding()

    def _on_chosen_inputs(self, plan: _Plan) -> Iterator[Finding]:
        if plan.is_compared or not plan.variant.can_refute:
            return
        values = self.values
        problem = plan.variant.problem.bound(values) if values else plan.variant.problem
        for probe in random_probes(len(problem.a.inputs)):
            lowering = self._lowering(plan, plan.best_orders()[0], _FEWEST_NODES)
            with lowering.diagrams.until_full():
                found = run_probe(lowering, problem, probe, self.tolerance)
                if found is None:
                    return
                found.parameters = values
                found.witness = found.witness and replace(found.witness, parameters=values)
                yield self._restored(found, plan.variant, lowering)
        # A side that is classical on every probe has likely just run out of nodes, as its miter would.
        plan.has_classical_side |= plan.is_open

    def _restored(self, found: Finding, variant: Variant, lowering: Lowering) -> Finding:
        """What a finding about one variant says about the problem."""
        found.stages = [lowering.stage]
        if found.reason and variant.problem is not self.problem:
            found.reason = (
                f"With one circuit undone on both sides, {found.reason[0].lower()}{found.reason[1:]}"
            )
        if not (found.lower or found.differs):
            return replace(found, witness=None)
        leak = _leak(variant, lowering)
        lower = max(0.0, found.lower - leak)
        differs = lower > 0 or (found.differs and not leak)
        witness = with_error(variant.restore(found.witness), leak) if found.witness and differs else None
        return replace(found, lower=lower, differs=differs, witness=witness)


def _leak(variant: Variant, lowering: Lowering) -> float:
    """How much the distance of a variant may exceed that of the problem."""
    side = variant.assumed_clean
    if side is None or not variant.can_refute:
        return 0.0 if variant.can_refute else 1.0
    with lowering.diagrams.until_full(), suppress(TooManyPaths):
        term = lowering.isometry(side, {})
        if not any(term.wires[wire].function.satisfiable() for wire in side.garbage):
            return 2 * term.error
    return 1.0

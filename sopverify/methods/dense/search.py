"""Decides pairs whose independent parts each have few qubits, by dense arrays."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

import numpy as np

from sopverify.budget import SECOND, Budget, TooLarge
from sopverify.circuit.matrices import Array
from sopverify.evidence.finding import Finding
from sopverify.evidence.witness import Witness
from sopverify.linalg.checked import Phases
from sopverify.linalg.rounding import above, gap_error
from sopverify.methods.dense.arcs import Arc, arc_between, arc_bounds, farthest_pair, interference_witness
from sopverify.methods.dense.subsystems import Subsystem, groups_of, lifted, subsystems_of
from sopverify.methods.method import Task
from sopverify.problem.problem import Problem
from sopverify.simulation.branches import MAX_WIDTH
from sopverify.simulation.diamond import Bounds, KrausPair, controlled, first_bounds, narrowing_bounds
from sopverify.simulation.fusion import recipes_of
from sopverify.simulation.outputs import output_slices, peak_width
from sopverify.simulation.preparation import amplitudes_of, preparation
from sopverify.simulation.probes import (
    SIMPLICITY,
    Probe,
    basis_probes,
    gap_of,
    pauli_probe,
    product_probes,
    simplest,
)
from sopverify.simulation.recipes import Recipe
from sopverify.simulation.trials import tried
from sopverify.structs import dataclass, replace

_QUICK_INPUTS = 7
"""Up to this many inputs, tight bounds cost too little to be worth skipping."""
_QUICK_AMPLITUDES = 1 << 12
_MAX_STEPS = 200
_SILENCE = 1 * SECOND
"""After this much work the bounds so far are reported, in case the time runs out."""
_REASON = "Both circuits were multiplied out as dense arrays, and compared."


@dataclass
class _Measured:
    """The bounds on one part's distance, without the error of its recipes."""

    part: Subsystem
    lower: float
    upper: float
    root: Array | None = None
    phases: Phases | None = None
    arc: Arc | None = None


def search(task: Task, budget: Budget) -> Iterator[Finding]:
    """Ever tighter bounds, which end by deciding unless the distance is very near the tolerance."""
    problem, tolerance = task.problem, task.tolerance
    budget.spend(problem.gate_count / 2)
    groups = groups_of(problem)
    input_counts = Counter(groups.find(wire, 0) for wire in problem.a.inputs)
    if 2 * min(input_counts.values(), default=0) > MAX_WIDTH:
        raise TooLarge("there are too many inputs")
    best = Finding()
    for finding in _attempts(problem, tolerance, budget):
        lower, upper = max(best.lower, finding.lower), min(best.upper, finding.upper)
        yield (best := replace(finding, lower=lower, upper=upper))
        if best.settles(tolerance):
            return
    if best.upper == 1 and problem.a.garbage and len(problem.a.garbage) == len(problem.b.garbage):
        revealed = _with_garbage_measured(problem)
        whole, parts = _split(revealed, budget)
        for finding in _by_parts(revealed, whole, parts, tolerance, budget, seeks_witness=False):
            yield (best := replace(finding, lower=best.lower))
    if not best.reason:
        raise TooLarge("the arrays would be too large")


def _attempts(problem: Problem, tolerance: float, budget: Budget) -> Iterator[Finding]:
    whole, parts = _split(problem, budget)
    for part in filter(_is_feasible, parts):
        if len(part.inputs) > _QUICK_INPUTS and (finding := _probed(problem, part, tolerance, budget)):
            yield finding
    yield from _by_parts(problem, whole, parts, tolerance, budget)
    # Between the largest distance of a part and the sum of them all, only the whole can tell.
    if len(parts) > 1 and not problem.is_unitary and tolerance:
        yield from _by_parts(problem, whole, [whole], tolerance, budget)


def _split(problem: Problem, budget: Budget) -> tuple[Subsystem, list[Subsystem]]:
    whole = Subsystem.whole(*recipes_of(problem, budget))
    return whole, [whole] if problem.exact_phase and not problem.is_unitary else subsystems_of(
        whole.a, whole.b
    )


def _with_garbage_measured(problem: Problem) -> Problem:
    """A problem whose distance is no less, and in which resets and hidden bits can be taken in slices too."""
    a, b = (replace(side, outputs=side.outputs + side.garbage, garbage=()) for side in (problem.a, problem.b))
    return replace(
        problem, a=a, b=b, classical=problem.classical.union(range(len(problem.a.outputs), len(a.outputs)))
    )


def _is_feasible(part: Subsystem) -> bool:
    return max(peak_width(part.a), peak_width(part.b)) <= MAX_WIDTH


def _by_parts(
    problem: Problem,
    whole: Subsystem,
    parts: list[Subsystem],
    tolerance: float,
    budget: Budget,
    seeks_witness: bool = True,
) -> Iterator[Finding]:
    a, b = whole.a, whole.b
    phase, error = _phase(b) - _phase(a), gap_error(a.error + b.error)
    measured: dict[int, _Measured] = {}

    def so_far() -> Finding:
        lower, upper = _combined(
            [*measured.values()], phase, problem.exact_phase, len(measured) == len(parts)
        )
        return Finding(_REASON, lower=max(0.0, lower - error), upper=min(1.0, upper + error))

    reported = budget.spent
    for number, part in enumerate(filter(_is_feasible, parts)):
        with suppress(TooLarge):
            for measured[number] in _measure(part, problem, tolerance, len(parts), budget):
                if budget.spent > reported + _SILENCE:
                    reported = budget.spent
                    if not (finding := so_far()).settles(tolerance):
                        yield finding
    if measured or not parts:
        finding = so_far()
        if seeks_witness and finding.refutes(tolerance):
            finding.witness = _witness(problem, [*measured.values()], tolerance, budget)
        yield finding


def _phase(recipe: Recipe) -> float:
    """The global phase that belongs to no part."""
    return math.fsum(float(np.angle(action.matrix[0, 0])) for action in recipe.actions if not action.touched)


def _probed(problem: Problem, part: Subsystem, tolerance: float, budget: Budget) -> Finding | None:
    """A refutation by a single state, which costs a small fraction of a whole matrix."""
    width = len(part.inputs)
    with suppress(TooLarge):
        for probe in chain(basis_probes(width, 1), product_probes(width, 1)):
            finding = tried(part.a, part.b, probe, tolerance, budget)
            if finding.witness:
                return replace(finding, witness=_lifted(problem, part, finding.witness))
    return None


def _measure(
    part: Subsystem, problem: Problem, tolerance: float, part_count: int, budget: Budget
) -> Iterator[_Measured]:
    """Ever better bounds on one part, until they decide or stop improving."""
    share, size = tolerance / part_count, 1 << len(part.inputs)
    slices = _slices(part, problem.exact_phase and not problem.is_unitary, budget)
    first, is_whole = next(slices)
    is_square = first.a.shape == first.b.shape == (1, size, size, 1) and len(part.inputs) == len(part.outputs)
    if is_whole and is_square:
        slack = share / 8 if len(part.inputs) > _QUICK_INPUTS else 0.0
        arc, phases = arc_between(first.a[0, :, :, 0], first.b[0, :, :, 0], slack, budget)
        arc = arc._replace(error=arc.error + first.error)
        yield _Measured(part, *arc_bounds([arc], exact_phase=False), phases=phases, arc=arc)
        return

    def again() -> Iterable[KrausPair]:
        return [first] if is_whole else (pair for pair, _ in _slices(part, False, budget))

    steps: Iterable[Bounds] = [first_bounds(chain([first], (pair for pair, _ in slices)), budget)]
    if first.a.shape[2] > 1:
        steps = chain(steps, islice(narrowing_bounds(again, first.a.shape[2], budget), _MAX_STEPS))
    result = _Measured(part, 0.0, 1.0)
    for step, bounds in enumerate(steps):
        result.upper = min(result.upper, bounds.upper)
        if bounds.lower > result.lower:
            result.lower, result.root = bounds.lower, None if problem.exact_phase else bounds.root
        yield result
        is_tight = result.upper <= 1.01 * result.lower or bounds.lower <= 0
        is_enough = is_tight or first.a.size > _QUICK_AMPLITUDES or step > _MAX_STEPS // 10
        is_decided = result.upper <= share or result.lower > tolerance
        # No step can take the errors away.
        is_final = result.upper <= 1.001 * result.lower + 2.1 * bounds.error or (
            step and bounds.lower <= -bounds.error
        )
        if (is_decided and is_enough) or is_final:
            return


def _slices(part: Subsystem, with_phase: bool, budget: Budget) -> Iterator[tuple[KrausPair, bool]]:
    """Each slice of a part, without the error of its recipes, and whether it is the only one."""
    for outputs, is_whole in output_slices(replace(part.a, error=0.0), replace(part.b, error=0.0), budget):
        a, b = map(controlled, outputs.kraus(budget)) if with_phase else outputs.kraus(budget)
        yield KrausPair(a, b, outputs.error), is_whole


def _combined(
    measured: list[_Measured], phase: float, exact_phase: bool, complete: bool
) -> tuple[float, float]:
    """The distance of a tensor product is at least that of any factor, and at most their sum."""
    arcs = [m.arc for m in measured if m.arc]
    others = [m for m in measured if not m.arc]
    phase_counts = exact_phase and complete and not others
    lower, upper = arc_bounds([*arcs, Arc(phase, 0.0, 0.0)], phase_counts)
    upper = above(math.fsum([upper, *(m.upper for m in others)])) if complete else 1.0
    return max([lower, *(m.lower for m in others)]), upper


def _lifted(problem: Problem, part: Subsystem, witness: Witness) -> Witness:
    return lifted(witness, part, len(problem.a.inputs), len(problem.a.outputs))


def _witness(problem: Problem, measured: list[_Measured], tolerance: float, budget: Budget) -> Witness | None:
    if not measured:
        return None
    worst = max(measured, key=lambda m: m.lower)
    found: list[Witness] = []
    with suppress(TooLarge):
        for probe in _probes(worst):
            if witness := tried(worst.part.a, worst.part.b, probe, tolerance, budget).witness:
                found.append(_lifted(problem, worst.part, witness))
                if gap_of(witness) > max(tolerance, worst.lower / SIMPLICITY):
                    return found[-1]
    unitaries = [(m.part.inputs, m.phases) for m in measured if m.phases and m.arc and m.arc.width]
    if unitaries and not (problem.a.garbage or problem.classical):
        found.append(interference_witness(problem, unitaries, budget))
    return simplest((witness for witness in found if gap_of(witness) > 1e-12), tolerance)


def _probes(measured: _Measured) -> Iterator[Probe]:
    """Inputs for a part that is known to differ, simplest first. The last shows nearly all its distance."""
    width = len(measured.part.inputs)
    yield from basis_probes(width, 16)
    if width:
        yield from (pauli_probe(axis * width, [0] * width) for axis in "xy")
    yield from product_probes(width, 3)
    if measured.phases and width:
        _, vectors = farthest_pair(measured.phases)
        yield Probe("prepared", tuple(preparation(amplitudes_of(vectors.sum(axis=0)), range(width))))
    if measured.root is not None and width:
        for references in sorted({0, 1, min(width, max(1, 10 - width))}):
            purification = measured.root[:, -(1 << references) :].ravel()
            gates = preparation(amplitudes_of(purification), range(width + references))
            yield Probe("prepared", tuple(gates), references)

"""Pushes inputs through both sides as whole state vectors, dense or sparse."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from numpy.linalg import LinAlgError

from sopverify.budget import Budget, GaveUp
from sopverify.circuit.gates import moved_qubits
from sopverify.evidence.finding import Finding
from sopverify.problem.problem import Problem
from sopverify.simulation.branches import MAX_AMPLITUDES
from sopverify.simulation.diamond import Summand, controlled, first_bounds
from sopverify.simulation.events import best_event
from sopverify.simulation.fusion import programs_of
from sopverify.simulation.outputs import outputs_of, peak_width
from sopverify.simulation.probes import Probe, basis_probes, product_probes, window_probes
from sopverify.simulation.schedule import Part, scheduled

_SPARSE_LIMITS = (1 << 12, 1 << 17, 1 << 21)
_QUICK_WIDTH = 16
_MAX_FAILURES = 3


def state_vector(problem: Problem, tolerance: float, budget: Budget) -> Finding:
    """Refutes with dense states of up to 25 qubits at a time. With no inputs, it also proves."""
    return first_settling(state_findings(problem, tolerance, budget), tolerance)


def sparse_state(problem: Problem, tolerance: float, budget: Budget) -> Finding:
    """Refutes, at any width, circuits that keep a basis state sparse. With no inputs, it also proves."""
    return first_settling(sparse_findings(problem, tolerance, budget), tolerance)


def first_settling(findings: Iterable[Finding], tolerance: float) -> Finding:
    """The first finding that settles the question, or the best when the findings or the budget end."""
    best = Finding()
    with suppress(GaveUp, LinAlgError):
        for finding in findings:
            if finding.settles(tolerance):
                return finding
            best = max(best, finding, key=lambda f: f.lower - f.upper)
    return best


def state_findings(problem: Problem, tolerance: float, budget: Budget) -> Iterator[Finding]:
    reached = {wire for gate in problem.a.gates for wire in moved_qubits(gate)}.union(problem.a.inputs)
    quantum = [wire for j, wire in enumerate(problem.a.outputs) if j not in problem.classical]
    if 1 << len(reached.intersection(quantum)) > MAX_AMPLITUDES:
        return
    part = Part.whole(*programs_of(problem, budget))
    peak = max(peak_width(side.after(())) for side in (part.a, part.b))
    if 1 << peak > MAX_AMPLITUDES:
        return
    width = len(part.inputs)
    basis, products = basis_probes(width, 4 if peak <= _QUICK_WIDTH else 1), product_probes(width, 2)
    # A product state misses far fewer faults, so it goes first where a run is slow.
    for probe in chain(basis, products) if peak <= _QUICK_WIDTH else chain(products, basis):
        yield tried(part, probe, tolerance, budget, exact_phase=problem.exact_phase)


def sparse_findings(problem: Problem, tolerance: float, budget: Budget) -> Iterator[Finding]:
    part = Part.whole(*programs_of(problem, budget, fuse=False))
    width = len(part.inputs)
    probes = [*basis_probes(width, 6), *window_probes(width)]
    for limit in _SPARSE_LIMITS:
        failed: list[Probe] = []
        for position, probe in enumerate(probes):
            try:
                yield tried(part, probe, tolerance, budget, limit, True, problem.exact_phase)
            except GaveUp:
                budget.check()
                failed.append(probe)
            if len(failed) == _MAX_FAILURES:
                failed += probes[position + 1 :]
                break
        probes = failed


def tried(
    part: Part,
    probe: Probe,
    tolerance: float,
    budget: Budget,
    limit: int = MAX_AMPLITUDES,
    sparse: bool = False,
    exact_phase: bool = False,
) -> Finding:
    """What the trace distance of the two outputs on one input shows."""
    a, b = (scheduled(side.after(probe.prepare, probe.references), budget) for side in (part.a, part.b))
    outputs = outputs_of(a, b, budget, limit, sparse)
    first, second = outputs.kraus()
    bounds = first_bounds([Summand(first, second, outputs.error)])
    finding = Finding(f"Simulating both circuits on a {probe.kind} state gave different outputs.")
    if bounds.lower > tolerance:
        event = best_event(outputs, bounds.lower, tolerance, budget)
        finding.witness = probe.witness(event, outputs.error) if event.gap > outputs.error else None
    if exact_phase:
        bounds = first_bounds([Summand(controlled(first), controlled(second), outputs.error)])
    finding.lower = max(0.0, bounds.lower)
    if part.inputs:
        return finding
    reason = "Both circuits were simulated from the all-zero state, and their outputs compared."
    return replace(finding, reason=reason, upper=min(1.0, bounds.upper))

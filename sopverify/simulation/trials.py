"""Tries one input on both sides."""

from __future__ import annotations

from sopverify.budget import Budget
from sopverify.evidence.finding import Finding
from sopverify.simulation.diamond import KrausPair, controlled, first_bounds
from sopverify.simulation.events import best_event
from sopverify.simulation.ordering import ordered
from sopverify.simulation.outputs import outputs_of
from sopverify.simulation.probes import Probe
from sopverify.simulation.recipes import Recipe
from sopverify.structs import replace


def tried(
    a: Recipe, b: Recipe, probe: Probe, tolerance: float, budget: Budget, exact_phase: bool = False
) -> Finding:
    """What the trace distance of the two outputs shows. With no inputs, that is the whole distance."""
    start_a, start_b = (ordered(side.after(probe.prepare, probe.references), budget) for side in (a, b))
    outputs = outputs_of(start_a, start_b, budget)
    first, second = outputs.kraus(budget)
    bounds = first_bounds([KrausPair(first, second, outputs.error)], budget)
    finding = Finding(f"Simulating both circuits on a {probe.kind} state gave different outputs.")
    if bounds.lower > tolerance:
        event = best_event(outputs, bounds.lower, tolerance, budget)
        finding.witness = probe.witness(event, outputs.error) if event.gap > outputs.error else None
    if exact_phase:
        bounds = first_bounds([KrausPair(controlled(first), controlled(second), outputs.error)], budget)
    finding.lower = max(0.0, bounds.lower)
    if a.inputs:
        return finding
    reason = "Both circuits were simulated from the all-zero state, and their outputs compared."
    return replace(finding, reason=reason, upper=min(1.0, bounds.upper))

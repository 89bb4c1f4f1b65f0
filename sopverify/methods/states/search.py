"""Pushes inputs through both sides as whole state vectors."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from sopverify.budget import Budget, TooLarge
from sopverify.circuit.gates import moved_qubits
from sopverify.evidence.finding import Finding
from sopverify.methods.method import Task
from sopverify.simulation.branches import MAX_WIDTH
from sopverify.simulation.fusion import recipes_of
from sopverify.simulation.outputs import peak_width
from sopverify.simulation.probes import basis_probes, product_probes
from sopverify.simulation.trials import tried

_QUICK_WIDTH = 16


def search(task: Task, budget: Budget) -> Iterator[Finding]:
    """A finding for each input. With no inputs, there is only one state, and so it also proves."""
    problem = task.problem
    budget.spend(len(problem.a.gates) / 2)
    reached = {wire for gate in problem.a.gates for wire in moved_qubits(gate)}.union(problem.a.inputs)
    quantum = [wire for j, wire in enumerate(problem.a.outputs) if j not in problem.classical]
    if len(reached.intersection(quantum)) > MAX_WIDTH:
        raise TooLarge("the output has too many qubits")
    a, b = recipes_of(problem, budget)
    peak = max(peak_width(side.after(())) for side in (a, b))
    if peak > MAX_WIDTH:
        raise TooLarge("the state has too many qubits")
    width = len(a.inputs)
    basis, products = basis_probes(width, 4 if peak <= _QUICK_WIDTH else 1), product_probes(width, 2)
    # A product state misses far fewer faults, so it goes first where a run is slow or no phase is seen.
    is_plain_first = peak <= _QUICK_WIDTH and bool(quantum)
    for probe in chain(basis, products) if is_plain_first else chain(products, basis):
        yield tried(a, b, probe, task.tolerance, budget, problem.exact_phase)

"""Problems with one circuit undone on both sides, so that what the two have in common cancels."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from sopverify.budget import Budget
from sopverify.circuit.gates import inverse
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.problem.problem import Dilation, Problem


class Form(NamedTuple):
    """A problem whose distance is at least that of the original, and equal to it unless stated."""

    name: str
    problem: Problem
    restore: Callable[[Witness], Witness]
    """Turns a witness for this problem into one for the original."""
    can_refute: bool = True
    assumed_clean: Dilation | None = None
    """The distances are equal only if this side leaves all its garbage in |0>."""


def miters(problem: Problem, budget: Budget) -> Iterator[Form]:
    """The forms worth trying, each made when it is asked for."""
    a, b = problem.a, problem.b
    swapped = (bool(b.garbage), bool(b.zeros), len(b.gates)) < (bool(a.garbage), bool(a.zeros), len(a.gates))
    ordered = replace(problem, a=b, b=a) if swapped else problem
    builders = [_undone_after] if ordered.a.zeros else [_undone_after, _undone_before]
    for build in reversed(builders) if problem.classical or ordered.a.garbage else builders:
        form = build(ordered, budget)
        yield _swapped(form) if swapped else form


def _swapped(form: Form) -> Form:
    def restore(witness: Witness) -> Witness:
        found = form.restore(witness)
        return replace(found, probability_a=found.probability_b, probability_b=found.probability_a)

    return form._replace(restore=restore)


def _undone_after(problem: Problem, budget: Budget) -> Form:
    """A†·B against doing nothing. A's garbage is kept as more outputs, for which B offers |0>."""
    a, b = problem.a, problem.b
    start = max(b.wires, default=0) + 1
    fresh = tuple(range(start, start + len(a.garbage)))
    onto_b = dict(zip(a.outputs + a.garbage, b.outputs + fresh, strict=True))
    gates = b.gates + _undone(a, onto_b, budget)
    outputs = tuple(onto_b[wire] for wire in a.wires)
    miter = Dilation(gates, [0] * len(gates), b.inputs, b.zeros + fresh, outputs, b.garbage)
    nothing = Dilation([], [], a.inputs, a.zeros, a.wires, ())

    def restore(witness: Witness) -> Witness:
        numbers = {wire: number for number, wire in enumerate(a.outputs + a.garbage)}
        renumbered = {index: numbers[wire] for index, wire in enumerate(a.wires)}
        analyse = (
            *_undone(a.bound(witness.parameters), numbers, budget),
            *moved(witness.analyse, renumbered),
        )
        measured = tuple(renumbered[index] for index in witness.measured)
        return replace(witness, analyse=analyse, measured=measured, references=len(a.garbage))

    undone = replace(problem, a=nothing, b=miter, classical=frozenset())
    return Form("miter at the outputs", undone, restore, not problem.classical, a if a.garbage else None)


def _undone_before(problem: Problem, budget: Budget) -> Form:
    """B·A† against doing nothing, for an A without zero wires. What is discarded or measured stays so."""
    a, b = problem.a, problem.b
    ends = a.outputs + a.garbage
    onto_b = dict(zip(a.inputs, b.inputs, strict=True))
    gates = _undone(a, onto_b, budget) + b.gates
    inputs = tuple(onto_b[wire] for wire in ends)
    miter = Dilation(gates, [0] * len(gates), inputs, b.zeros, b.outputs, b.garbage)
    nothing = Dilation([], [], ends, (), a.outputs, a.garbage)

    def restore(witness: Witness) -> Witness:
        numbers = {wire: number for number, wire in enumerate(a.inputs)}
        renumbered = {index: numbers[wire] for index, wire in enumerate(ends)}
        prepare = (
            *moved(witness.prepare, renumbered),
            *_undone(a.bound(witness.parameters), numbers, budget),
        )
        return replace(witness, kind="prepared" if a.gates else witness.kind, prepare=prepare)

    return Form("miter at the inputs", replace(problem, a=nothing, b=miter), restore)


def _undone(side: Dilation, wires: Mapping[int, int], budget: Budget) -> list[Operation]:
    gates: list[Operation] = []
    for gate in reversed(side.gates):
        budget.check()
        gates += moved(inverse(gate), wires)
    return gates


def moved(gates: Iterable[Operation], wires: Mapping[int, int]) -> list[Operation]:
    return [gate._replace(qubits=tuple([wires[qubit] for qubit in gate.qubits])) for gate in gates]

"""Leaves out the phases that a measurement of every output cannot show."""

from __future__ import annotations

from sopverify.circuit.gates import HADAMARD, PHASE, moved_qubits, operation_of, steps_of
from sopverify.circuit.model import Operation
from sopverify.circuit.sequences import joined, joined_lines
from sopverify.problem.problem import Dilation
from sopverify.structs import replace


def without_unseen_phases(dilation: Dilation) -> Dilation:
    """The same channel, if every output is measured. A relative-phase Toffoli gate becomes a plain one.

    Going backwards, `dephased` holds the wires that could be measured at this point with no change. A gate
    that takes basis states of such wires to basis states keeps that so, and only its permutation counts.
    """
    dephased, start = set(dilation.wires), len(dilation.gates)
    tail: list[tuple[Operation, int]] = []
    while start and dephased:
        start -= 1
        whole = dilation.gates[start]
        steps, parts = steps_of(whole), [whole]
        kinds = {step.kind for step in steps}
        if HADAMARD in kinds or not dephased.issuperset(whole.qubits):
            dephased.difference_update(moved_qubits(whole))
        elif PHASE in kinds:
            parts = [operation_of(step) for step in steps if step.kind != PHASE and moved_qubits(whole)]
        tail += [(part, dilation.lines[start]) for part in reversed(parts)]
    tail.reverse()
    gates, lines = [gate for gate, _ in tail], [line for _, line in tail]
    kept, its_lines = dilation.gates[:start], dilation.lines[:start]
    return replace(dilation, gates=joined(kept, gates), lines=joined_lines(its_lines, lines))

"""Witnesses that the reduced terms give, at widths that no simulation reaches."""

from __future__ import annotations

import random
from typing import Literal

from sopverify.budget import Budget
from sopverify.circuit.gates import gate, inverse_gates, renumbered
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.linalg.parity import members
from sopverify.lower.channels import lower_event
from sopverify.methods.pathsum.normal_forms import clifford_forms
from sopverify.packed.rounding import DECIMAL_NOISE
from sopverify.packed.rules import Reducer
from sopverify.packed.summation import weight_of
from sopverify.packed.term import PackedTerm
from sopverify.problem.problem import Dilation, Problem
from sopverify.structs import replace

_TRIES = 24
_LEAST_GAP = 1e-10
_FROM_Z_BASIS = {(0, 0): (), (0, 1): (), (1, 0): ("h",), (1, 1): ("h", "s")}
"""The gates that turn Z into X^x·Z^z, up to phase."""


def clifford_witness(problem: Problem, budget: Budget) -> Witness | None:
    """A Pauli that stabilises one Choi state and not the other, as a product input and a parity to measure.

    Its expectation is a signed mean over the eigenstates of its input part, so some of those show the gap.
    """
    forms = clifford_forms(problem, 1.0, budget)
    if forms is None:
        return None
    first, second = forms
    ours, theirs = set(first.stabilisers()), set(second.stabilisers())

    def plainness(pauli: tuple[int, int]) -> tuple[bool, bool, int]:
        """A generator that both have can differ only in its sign. One with no X takes a basis input."""
        return pauli in ours and pauli in theirs, pauli[0] != 0, (pauli[0] | pauli[1]).bit_count()

    for x, z in sorted(sorted(ours | theirs), key=plainness):
        budget.spend(20 + len(ours))
        if first.expectation(x, z) != second.expectation(x, z):
            return _pauli_witness(problem, x, z, budget)
    return None


def _pauli_witness(problem: Problem, x: int, z: int, budget: Budget) -> Witness | None:
    inputs = len(problem.a.inputs)

    def from_z_basis(entries: list[int], offset: int) -> list[Operation]:
        return [gate(name, k - offset) for k in entries for name in _FROM_Z_BASIS[x >> k & 1, z >> k & 1]]

    turn_inputs = from_z_basis(list(range(inputs)), 0)
    measured = members((x | z) >> inputs)
    analyse = inverse_gates(from_z_basis([inputs + j for j in measured], inputs))
    generator = random.Random(0)
    for flips in [0, *(generator.getrandbits(inputs) for _ in range(_TRIES))]:
        prepare = (*(gate("x", qubit) for qubit in members(flips)), *turn_inputs)
        kind: Literal["basis", "product"] = "product" if turn_inputs else "basis"
        witness = Witness(kind, prepare, tuple(analyse), tuple(measured), None, 0, 0)
        if telling := _with_probabilities(problem, witness, budget):
            return telling
    return None


def bell_witness(problem: Problem, budget: Budget) -> Witness | None:
    """Entangles each input with a reference, and undoes one side afterwards. That side passes for certain."""
    undone = problem.b if problem.a.garbage else problem.a
    if undone.garbage or problem.classical:
        return None
    budget.spend(10 * len(undone.gates))
    inputs, outputs = len(undone.inputs), len(undone.outputs)
    position = {wire: j for j, wire in enumerate(undone.outputs)}
    prepare = [op for i in range(inputs) for op in (gate("h", inputs + i), gate("cx", inputs + i, i))]
    analyse = list(renumbered(inverse_gates(undone.gates), position))
    for i, wire in enumerate(undone.inputs):
        analyse += [gate("cx", outputs + i, position[wire]), gate("h", outputs + i)]
    measured = tuple(range(outputs + inputs))
    witness = Witness(
        "prepared", tuple(prepare), tuple(analyse), measured, (0,) * len(measured), 0, 0, inputs
    )
    return _with_probabilities(problem, witness, budget)


def _with_probabilities(problem: Problem, witness: Witness, budget: Budget) -> Witness | None:
    """None if they are the same."""
    (first, error_a), (second, error_b) = (
        _probability(side, problem.classical, witness, budget) for side in (problem.a, problem.b)
    )
    error = max(error_a, error_b)
    if abs(first - second) <= _LEAST_GAP + 2 * error:
        return None
    return replace(witness, probability_a=first, probability_b=second, error=error)


def _probability(
    side: Dilation, classical: frozenset[int], witness: Witness, budget: Budget
) -> tuple[float, float]:
    """The probability of the witness's event, by reducing the whole experiment; and a bound on its error."""
    unused = 1 + max(side.wires, default=0)
    references = list(range(unused, unused + witness.references))
    copies = {j: unused + witness.references + k for k, j in enumerate(sorted(classical))}
    before, after = ([*wires, *references] for wires in (side.inputs, side.outputs))
    gates = [*renumbered(witness.prepare, before), *side.gates]
    gates += [gate("cx", side.outputs[j], copy) for j, copy in copies.items()]
    gates += renumbered(witness.analyse, after)
    measured = [after[index] for index in witness.measured]
    if witness.outcome is None:
        gates += [gate("cx", wire, measured[0]) for wire in measured[1:]]
    wanted = dict(zip(measured, witness.outcome or (0,), strict=False))
    wires = (*side.wires, *references, *copies.values())
    term = PackedTerm(keeps_phase=False, noise=DECIMAL_NOISE)
    lower_event(Reducer(term, budget), Dilation(gates, [0] * len(gates), (), wires, wires, ()), [], wanted)
    weight = weight_of(term, budget)
    return min(1.0, max(0.0, float(weight.value.real))), float(weight.error) + term.rounded

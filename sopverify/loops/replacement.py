"""Writes the sum of a loop as operations, and bounds how far they are from it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from sopverify.budget import Budget, DoesNotApply, TooLarge
from sopverify.circuit import logic
from sopverify.circuit.logic import FALSE, Logic
from sopverify.circuit.matrices import Array
from sopverify.circuit.model import ASSIGN, RESET, Operation
from sopverify.linalg.dense import dagger, frobenius, norm
from sopverify.linalg.rounding import dot_error
from sopverify.loops.branches import Branches, State
from sopverify.loops.chain import RoundChain, choi_of
from sopverify.loops.region import Region
from sopverify.loops.series import sum_of
from sopverify.loops.synthesis import MOST_CHOI_WIRES, Aim, operations_for
from sopverify.loops.tree import changed_by
from sopverify.structs import NamedTuple

_UNSEEN_CHANCE = 1e-12
_USELESS = 0.5


class Replacement(NamedTuple):
    operations: list[Operation]
    distance: float
    never_ends: float = 0.0
    """The chance of a run that never ends, from the worst input. If not 0, the operations write a flag."""


def summed(
    region: Region,
    body_distance: float,
    trapped_bit: int,
    aim: Aim,
    new_bit: Callable[[], int],
    budget: Budget,
) -> Replacement:
    if len(region.inputs.qubits) + len(region.outputs.qubits) > MOST_CHOI_WIRES:
        raise TooLarge("it acts on too many qubits")
    total = sum_of(RoundChain(region, trapped_bit, budget), 2 * body_distance, budget)
    if total.error > _USELESS:
        raise DoesNotApply("it may go on for too long")
    inputs, qubits = sorted(region.inputs.qubits), sorted(region.outputs.qubits)
    trapped = [chois[state] for chois in total.chois.values() for state in chois if trapped_bit in state]
    chance = max((norm(_on_inputs(choi, 1 << len(inputs))) for choi in trapped), default=0.0)
    chance = chance if chance > _UNSEEN_CHANCE else 0.0
    bits = sorted(region.outputs.bits) + [trapped_bit] * (chance > 0)
    saves, operations, error = [], [], 0.0
    for entry, chois in total.chois.items():
        part = operations_for(chois, inputs, qubits, bits, aim, budget)
        error = max(error, _error_of(part, chois, inputs, qubits, budget))
        if region.inputs.bits:
            saves.append(Operation(ASSIGN, bit=new_bit(), value=_is_state(entry, region.inputs.bits)))
            part = [
                op if _is_scratch_reset(op) else op._replace(condition=logic.bit(saves[-1].bit))
                for op in part
            ]
        operations += part
    if saves:  # Exactly one part writes each bit, which costs less if the bit was 0.
        saves += [Operation(ASSIGN, bit=bit, value=FALSE) for bit in bits]
    return Replacement(saves + operations, (total.error + error) / 2, min(1.0, chance))


def _is_state(state: State, bits: Iterable[int]) -> Logic:
    return logic.all_of(logic.bit(b) if b in state else logic.negation(logic.bit(b)) for b in sorted(bits))


def _is_scratch_reset(operation: Operation) -> bool:
    return operation.name == RESET and operation.qubits[0] < 0


def _error_of(
    operations: list[Operation],
    wanted: Mapping[State, Array],
    inputs: Sequence[int],
    outputs: Sequence[int],
    budget: Budget,
) -> float:
    """The diamond norm between what the operations do and what is wanted.

    They write every output bit, and reset every qubit but the inputs before they use it.
    """
    qubits = sorted({*inputs, *outputs, *changed_by(operations).qubits})
    branches = Branches(qubits, inputs, frozenset(), budget).run(operations)
    differences, error = dict(wanted), branches.error
    for state in branches.tensors:
        choi, rounding = choi_of(branches.operators(state, outputs))
        differences[state] = differences.get(state, 0) - choi
        error += 2 * rounding
    return error + diamond_bound(list(differences.values()), 1 << len(inputs), budget)


def diamond_bound(chois: Sequence[Array], input_size: int, budget: Budget) -> float:
    """At least the diamond norm of a map that has a Choi matrix for each classical outcome.

    A difference P − N of completely positive maps has at most the norm of P + N, which is the operator norm
    of its Choi matrix with the output traced out. LAPACK proposes P and N; what they miss is bounded crudely.
    """
    total, missed = np.zeros((input_size, input_size), np.complex128), 0.0
    for choi in chois:
        size = len(choi)
        if frobenius(choi) * size > 1e-9:
            budget.spend(size**3 * 0.003)
            values, vectors = np.linalg.eigh(choi)
            roots = vectors * np.sqrt(abs(values))
            total += _on_inputs(roots @ dagger(roots), input_size)
            choi = choi - (roots * np.sign(values)) @ dagger(roots)
            missed += 4 * dot_error(size + len(chois)) * frobenius(roots) ** 2 * size
        missed += frobenius(choi) * math.sqrt(size)
    return 1.01 * (norm(total) + missed)


def _on_inputs(choi: Array, input_size: int) -> Array:
    traced: Array = np.einsum("aiaj->ij", choi.reshape((len(choi) // input_size, input_size) * 2))
    return traced

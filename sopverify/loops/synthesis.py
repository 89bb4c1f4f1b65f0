"""Proposes operations that make a small channel. Nothing here is trusted: `replacement` checks the result."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np

from sopverify.budget import Budget, TooLarge
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.logic import FALSE, TRUE
from sopverify.circuit.matrices import Array
from sopverify.circuit.model import ASSIGN, MEASURE, RESET, Operation
from sopverify.loops.branches import State
from sopverify.structs import NamedTuple

_NOISE = 1e-9
MOST_CHOI_WIRES = 10
_WORK_PER_ISOMETRY_ENTRY = 400
_SNAP = 1e-12


class Aim(NamedTuple):
    accuracy: float
    """Parts of the channel that are lighter than this may be left out."""
    most_entries: int
    """Of an isometry. It takes about two gates for each."""


class _Wire(NamedTuple):
    kind: str
    """"bit" or "qubit" for an output, or "input"."""
    number: int


class _Channel(NamedTuple):
    """A Choi matrix, with its wires in the order bits, qubits, inputs. It may be a state, with no inputs."""

    choi: Array
    wires: list[_Wire]

    def numbers(self, kind: str) -> list[int]:
        return [wire.number for wire in self.wires if wire.kind == kind]

    def split(self, group: Sequence[_Wire]) -> tuple[_Channel, _Channel] | None:
        """A state of some wires and a channel on the others, if this is their product."""
        others = [wire for wire in self.wires if wire not in group]
        order = [self.wires.index(wire) for wire in (*group, *others)]
        tensor = self.choi.reshape((2,) * 2 * len(order)).transpose(order + [len(order) + k for k in order])
        tensor = tensor.reshape((1 << len(group), 1 << len(others)) * 2)
        state, rest = np.einsum("aibi->ab", tensor) / np.trace(self.choi), np.einsum("aiaj->ij", tensor)
        if abs(tensor - np.einsum("ab,ij->aibj", state, rest)).max() > _NOISE:
            return None
        return _Channel(state, list(group)), _Channel(rest, others)


def operations_for(
    chois: Mapping[State, Array],
    inputs: Sequence[int],
    qubits: Sequence[int],
    bits: Sequence[int],
    aim: Aim,
    budget: Budget,
) -> list[Operation]:
    """A channel from `inputs` to `qubits` and `bits`."""
    chois = {state: choi for state, choi in chois.items() if np.trace(choi).real > _NOISE / 1000}
    if not chois:
        raise TooLarge("it was not seen to end")
    varying = [bit for bit in bits if len({bit in state for state in chois}) > 1]
    wires = [
        _Wire(k, n) for k, group in (("bit", varying), ("qubit", qubits), ("input", inputs)) for n in group
    ]
    if len(wires) > MOST_CHOI_WIRES:
        raise TooLarge("it acts on too many wires")
    budget.spend(4 ** len(wires) * len(wires) * 0.05 + 8 ** len(wires) * 0.002)
    size = 1 << len(qubits) + len(inputs)
    whole = np.zeros((1 << len(varying), size) * 2, np.complex128)
    for state, choi in chois.items():
        index = sum(1 << place for place, bit in enumerate(reversed(varying)) if bit in state)
        whole[index, :, index] += choi
    factors = _factors(_Channel(whole.reshape(1 << len(wires), -1), wires))
    some = next(iter(chois))
    return [operation for factor in factors for operation in _realised(factor, aim, budget)] + [
        Operation(ASSIGN, bit=bit, value=TRUE if bit in some else FALSE) for bit in bits if bit not in varying
    ]


def _factors(channel: _Channel) -> list[_Channel]:
    """The part that needs inputs, then the outputs that do not depend on them. So a gate shows as a gate."""
    states = []
    for wire in channel.wires:
        if parts := channel.split([wire]):
            channel = parts[1]
            if wire.kind == "input":  # It is discarded.
                channel = channel._replace(choi=channel.choi / 2)
            else:
                states.append(parts[0])
    inputs = channel.numbers("input")
    beside = [wire for wire in channel.wires if wire.kind == "bit" or wire.number not in inputs]
    if len(beside) > 1 and (parts := channel.split(beside)):
        channel = parts[1]
        states.append(parts[0])
    return [channel, *states]


def _realised(channel: _Channel, aim: Aim, budget: Budget) -> list[Operation]:
    """An isometry onto the outputs and some qubits that are discarded, then a measurement for each bit."""
    bits, qubits, inputs = map(channel.numbers, ("bit", "qubit", "input"))
    if not bits and not qubits:
        return []
    spare = [qubit for qubit in inputs if qubit not in qubits]
    stack = _kraus_operators(channel.choi, 1 << len(bits), 1 << len(inputs), aim.accuracy)
    discarded = max((stack.shape[1] - 1).bit_length(), len(spare) - len(bits))
    scratch = count(-1, -1)
    helpers = spare + [next(scratch) for _ in range(len(bits) + discarded - len(spare))]
    fresh = [qubit for qubit in helpers + qubits if qubit not in inputs]
    if 1 << len(fresh) + 2 * len(inputs) > aim.most_entries:
        raise TooLarge("its sum is too large to write as gates")
    tensor = np.pad(stack, [(0, 0), (0, (1 << discarded) - stack.shape[1]), (0, 0)])
    order = [(helpers + qubits).index(qubit) for qubit in fresh + inputs]
    isometry = tensor.reshape((2,) * len(order) + (-1,)).transpose([*order, len(order)])
    left, _, right = np.linalg.svd(isometry.reshape(-1, 1 << len(inputs)), full_matrices=False)
    budget.spend(left.size * _WORK_PER_ISOMETRY_ENTRY)
    return [
        *(Operation(RESET, (qubit,)) for qubit in fresh),
        *_gates(left @ right, fresh + inputs),
        *(Operation(MEASURE, (qubit,), bit=bit) for bit, qubit in zip(bits, helpers, strict=False)),
    ]


def _kraus_operators(choi: Array, outcomes: int, input_size: int, accuracy: float) -> Array:
    """For each outcome of the bits, the heaviest operators, flattened: as many as a power of 2."""
    size = len(choi) // outcomes
    weights, vectors = np.linalg.eigh(np.einsum("aiaj->aij", choi.reshape((outcomes, size) * 2)))
    weights, vectors = weights[:, ::-1].clip(0), vectors[..., ::-1].transpose(0, 2, 1)
    rank = 1
    while weights[:, rank:].sum() > max(accuracy / 4, _NOISE / 10) * math.sqrt(input_size):
        rank *= 2
    vectors = vectors[:, :rank]
    leading = np.take_along_axis(vectors, abs(vectors).round(6).argmax(axis=2)[..., None], axis=2)
    roots = np.sqrt(np.where(weights[:, :rank] > _NOISE / 1000, weights[:, :rank], 0))
    return np.asarray(vectors * abs(leading) / leading * roots[..., None], np.complex128)


def _gates(isometry: Array, qubits: list[int]) -> list[Operation]:
    """Up to phase. The first qubit is the highest bit of an index, and the last ones hold the input."""
    if abs(isometry - isometry[0, 0] * np.eye(*isometry.shape)).max() < _SNAP:
        return []
    if len(qubits) == 1:
        return [_one_qubit_gate(isometry, qubits[0])]
    from qiskit.circuit.library import Isometry

    return list(_plain_gates(Isometry(isometry, 0, 0).definition, qubits[::-1]))


def _plain_gates(circuit: Any, qubits: list[int]) -> Iterator[Operation]:
    """Follows Qiskit's definitions, since its transpiler takes seconds to load."""
    qubit_of = dict(zip(circuit.qubits, qubits, strict=True))
    for item in circuit.data:
        operands = [qubit_of[qubit] for qubit in item.qubits]
        if item.name == "cx":
            yield gate("cx", *operands)
        elif len(operands) == 1 and item.matrix is not None:
            yield _one_qubit_gate(item.matrix, operands[0])
        else:
            yield from _plain_gates(item.operation.definition, operands)


def _one_qubit_gate(isometry: Array, qubit: int) -> Operation:
    top, bottom = map(complex, isometry[:, 0])
    if isometry.shape[1] == 2:
        root = cmath.sqrt(np.linalg.det(isometry))
        top, bottom = top / root, bottom / root
    elif abs(top) < _SNAP:
        return gate("x", qubit)
    if abs(bottom) < _SNAP:
        return gate("rz", qubit, angles=[_angle(-2 * cmath.phase(top))])
    mean, half_gap = -cmath.phase(top) if abs(top) > _SNAP else 0.0, cmath.phase(bottom)
    angles = (2 * math.atan2(abs(bottom), abs(top)), mean + half_gap, mean - half_gap)
    return gate("u", qubit, angles=map(_angle, angles))


def _angle(radians: float) -> Angle:
    """A multiple of π/4 stays one, so that a Clifford+T circuit stays one."""
    eighths = round(radians * 4 / math.pi)
    if abs(radians - eighths * math.pi / 4) < _SNAP:
        return Angle.of_pi(eighths, 4)
    return Angle.of(Fraction(f"{radians:.15f}"))

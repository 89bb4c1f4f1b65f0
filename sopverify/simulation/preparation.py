"""Gates that prepare a given state from |0...0>."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.matrices import Array
from sopverify.circuit.model import Operation
from sopverify.linalg.checked import Reals
from sopverify.simulation.recipes import bits_of, index_of
from sopverify.structs import NamedTuple

NEGLIGIBLE_AMPLITUDE = 1e-12

Amplitudes = Mapping[tuple[int, ...], complex]


def amplitudes_of(vector: Array) -> Amplitudes:
    width = len(vector).bit_length() - 1
    present = np.flatnonzero(np.abs(vector) > NEGLIGIBLE_AMPLITUDE).tolist()
    return {bits_of(index, width): complex(vector[index]) for index in present}


class _Node(NamedTuple):
    """The basis states that agree on the qubits so far."""

    size: float
    phase: float
    tilt: float = 0.0
    turn: float = 0.0
    """The angles of the ry and the rz that share the node's amplitude out over the next qubit."""
    is_fork: bool = False


def preparation(amplitudes: Amplitudes, qubits: Sequence[int]) -> list[Operation]:
    """Gates that make the state, normalised, up to a global phase.

    The basis states form a binary tree. Each qubit is turned under the control of the forks above it.
    """
    levels = [{state: _Node(abs(value), cmath.phase(value)) for state, value in amplitudes.items()}]
    for _ in qubits:
        below = levels[-1]
        prefixes = sorted({state[:-1] for state in below})
        levels.append({p: _joined(below.get((*p, 0)), below.get((*p, 1))) for p in prefixes})
    gates: list[Operation] = []
    forks: list[int] = []
    for depth, level in enumerate(levels[:0:-1]):
        operands = (*(qubits[k] for k in forks), qubits[depth])
        nodes = {tuple(prefix[k] for k in forks): node for prefix, node in level.items()}
        gates += _turns(nodes, operands)
        if any(node.is_fork for node in nodes.values()):
            forks.append(depth)
    return gates


def _joined(low: _Node | None, high: _Node | None) -> _Node:
    if low and high:
        tilt, turn = 2 * math.atan2(high.size, low.size), math.remainder(high.phase - low.phase, math.tau)
        return _Node(math.hypot(low.size, high.size), low.phase + turn / 2, tilt, turn, is_fork=True)
    only = low or high
    assert only
    return _Node(only.size, only.phase, math.pi if high else 0.0)


def _turns(nodes: Mapping[tuple[int, ...], _Node], operands: tuple[int, ...]) -> Iterator[Operation]:
    """Turns the last operand, which is in |0>, as the node that the others select asks."""
    count = len(operands) - 1
    # Simulators take far longer over one gate with many controls than over many plain ones.
    if count > 1 and 1 << count <= 16 * len(nodes):
        angles = np.zeros((2, 1 << count))
        for controls, node in nodes.items():
            angles[:, index_of(controls)] = node.tilt, node.turn
        yield from _multiplexed("ry", angles[0], operands)
        yield from _multiplexed("rz", angles[1], operands)
        return
    for controls, node in nodes.items():
        if node.tilt and not node.is_fork:
            yield Operation("x", operands, (), controls)
        elif node.is_fork:
            for name, angle in (("ry", _angle(node.tilt)), ("rz", _angle(node.turn))):
                if angle:
                    yield Operation(name, operands, (angle,), controls)


def _multiplexed(name: str, angles: Reals, operands: tuple[int, ...]) -> Iterator[Operation]:
    """A rotation by `angles[value of the controls]`, as one rotation for each parity, in Gray code order."""
    if not angles.any():
        return
    *controls, target = operands
    shares = walsh_transform(angles) / len(angles)
    for step in range(1, len(angles) + 1):
        if angle := _angle(float(shares[(step - 1) ^ (step - 1) >> 1])):
            yield gate(name, target, angles=[angle])
        yield gate("cx", controls[-min((step & -step).bit_length(), len(controls))], target)


def walsh_transform(values: Reals) -> Reals:
    """For each mask, the sum of the values, negated where the index has an odd number of its bits."""
    for _ in range(values.size.bit_length() - 1):
        low, high = values.reshape(2, -1)
        values = np.stack([low + high, low - high], axis=1)
    return values.ravel()


def _angle(radians: float) -> Angle:
    """The angle, as a multiple of π/4 where it is one but for rounding."""
    eighths = round(radians / (math.pi / 4))
    return Angle.of_pi(eighths, 4) if abs(radians - eighths * math.pi / 4) < 1e-14 else Angle.of(radians)

"""Says in plain words what a leftover operator is, and which gate of B would account for it."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from enum import IntEnum
from functools import cache

import numpy as np

from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.matrices import Array, matrix_of
from sopverify.circuit.model import Operation
from sopverify.diagnose.blocks.leftover import is_phase, is_trace_of_phase
from sopverify.linalg import dense
from sopverify.linalg.dense import dagger
from sopverify.structs import NamedTuple

_FIXED_GATES = {1: ("x", "y", "z", "h", "sx", "sxdg"), 2: ("cx", "cz", "ecr", "swap"), 3: ("ccx",)}
_ROTATIONS = {1: ("rz", "rx", "ry"), 2: ("rzz", "rxx", "ryy", "rzx")}


class Fit(IntEnum):
    """How well an explanation singles out one gate."""

    NONE = 0
    PLAIN_OPERATOR = 1
    OTHER_ANGLE = 2
    MISSING_GATE = 3
    ONE_GATE = 4


class Explanation(NamedTuple):
    fit: Fit
    text: str


def explain_operator(operator: Array, names: Sequence[str], noise: float) -> Explanation:
    """For an operator that B has too many, on the named qubits."""
    width = len(names)
    readings = [(operator, names)]
    if width == 2:
        readings.append((dense.exchanged(operator), names[::-1]))
    for matrix, order in readings:
        for name in _FIXED_GATES.get(width, ()):
            if is_trace_of_phase(complex(np.vdot(_inverse_of(name), matrix)), len(matrix), noise):
                return Explanation(Fit.MISSING_GATE, f"a missing {name} on {', '.join(order)}")
        for name in _ROTATIONS.get(width, ()):
            if (angle := _angle_about(name, matrix, noise)) is not None:
                return Explanation(
                    Fit.PLAIN_OPERATOR, f"an extra {name}({_number(angle)}) on {', '.join(order)}"
                )
    if width > 1:
        return Explanation(Fit.NONE, "")
    angle = 2 * math.acos(min(1.0, abs(operator.trace()) / 2))
    return Explanation(Fit.NONE, f"an extra rotation by {_number(angle)} on {names[0]}")


def explain_by_gate(operator: Array, culprit: Operation, names: Sequence[str], noise: float) -> Explanation:
    """For an operator just after a gate of B, on the qubits of that gate and in their order."""
    actual = matrix_of(culprit)
    undone = dagger(actual) @ operator
    name, place = "c" * len(culprit.controls) + culprit.name, ", ".join(names)
    written = f"{name}({', '.join(_number(float(a)) for a in culprit.angles)})" if culprit.angles else name
    if is_phase(undone, noise):
        return Explanation(Fit.ONE_GATE, f"an extra {written} on {place}")
    if len(names) == 2 and is_phase(dense.exchanged(actual) @ undone, noise):
        return Explanation(Fit.ONE_GATE, f"{written} on {place} has its qubits the wrong way round")
    for index, angle in enumerate(culprit.angles):
        negated = culprit._replace(angles=(*culprit.angles[:index], -angle, *culprit.angles[index + 1 :]))
        if is_phase(matrix_of(negated) @ undone, noise):
            return Explanation(Fit.ONE_GATE, f"{written} on {place} has an angle of the wrong sign")
    if len(culprit.angles) == 1 and (right := _angle_of_gate(culprit, dagger(undone), noise)) is not None:
        is_telling = _eighths(right, noise) is not None and _eighths(float(culprit.angles[0]), noise) is None
        fit = Fit.MISSING_GATE if is_telling else Fit.OTHER_ANGLE
        extra = explain_operator(operator, names, noise).text
        return Explanation(fit, extra or f"{written} on {place} should turn by {_number(right)}")
    return Explanation(Fit.NONE, "")


@cache
def _inverse_of(name: str) -> Array:
    return dagger(matrix_of(gate(name))).copy()


def _angle_about(name: str, matrix: Array, noise: float) -> float | None:
    return _angle_of_gate(gate(name), matrix, noise)


@cache
def _eigenbasis(name: str, controls: tuple[int, ...]) -> tuple[Array, list[float]]:
    """For a gate with one angle: how fast each eigenvector's phase turns with the angle, slowest first.

    Before that, the rows that take a flattened matrix to its diagonal in those eigenvectors.
    """
    values, vectors = np.linalg.eig(matrix_of(Operation(name, (), (PI / 4,), controls)))
    rates = np.angle(values) * 4 / math.pi
    readers = np.einsum("ki,jk->kij", np.linalg.inv(vectors), vectors).reshape(len(values), -1)
    return readers[rates.argsort()], sorted(rates.tolist())


def _angle_of_gate(family: Operation, matrix: Array, noise: float) -> float | None:
    """The angle at which a gate with one angle equals a matrix, up to a phase."""
    readers, rates = _eigenbasis(family.name, family.controls)
    diagonal = readers.dot(matrix.ravel()).tolist()
    angle = dense.argument(diagonal[-1] * diagonal[0].conjugate()) / max(rates[-1] - rates[0], 0.5)
    trace = sum(entry * cmath.rect(1, -rate * angle) for entry, rate in zip(diagonal, rates, strict=True))
    return angle if is_trace_of_phase(trace, len(rates), noise) else None


def _eighths(angle: float, noise: float) -> int | None:
    eighths = round(angle * 4 / math.pi)
    return eighths if abs(angle - eighths * math.pi / 4) < 2 * noise else None


def _number(angle: float) -> str:
    eighths = _eighths(angle, 1e-7)
    return str(Angle.of_pi(eighths, 4)) if eighths else f"{angle:.4g}"

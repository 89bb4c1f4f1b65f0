"""Says in plain words what a leftover operator is, and which gate of B would account for it."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import cache
from operator import mul

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.model import Operation
from sopverify.diagnose.blocks.leftover import is_phase, is_trace_of_phase, trace_of, unitary_of_gate
from sopverify.linalg import plain, small
from sopverify.linalg.plain import Plain
from sopverify.linalg.small import Matrix, as_plain
from sopverify.structs import NamedTuple

_FIXED_GATES = {1: ("x", "y", "z", "h", "sx", "sxdg"), 2: ("cx", "cz", "ecr", "swap"), 3: ("ccx",)}
_ROTATIONS = {1: ("rz", "rx", "ry"), 2: ("rzz", "rxx", "ryy", "rzx")}
_SAMPLES = 8
"""Of a gate's angle. Its phases turn at rates that are halves, and below a quarter of this."""

_Reader = list[tuple[int, complex]]
"""For a matrix R, the places and conjugates of its entries that are not 0. It reads the trace of R†·M."""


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


def explain_operator(operator: Matrix, names: Sequence[str], noise: float) -> Explanation:
    """For an operator that B has too many, on the named qubits."""
    width = len(names)
    if width not in _FIXED_GATES:
        return Explanation(Fit.NONE, "")
    entries = as_plain(operator)
    readings = [(entries, names)]
    if width == 2:
        if sorted(map(abs, entries))[7] > 4 * noise + 1e-6:  # Half the entries of each named gate are 0.
            return Explanation(Fit.NONE, "")
        readings.append((plain.exchanged(entries), names[::-1]))
    for matrix, order in readings:
        for name in _FIXED_GATES[width]:
            if is_trace_of_phase(_read(_inverse_of(name), matrix), 1 << width, noise):
                return Explanation(Fit.MISSING_GATE, f"a missing {name} on {', '.join(order)}")
        for name in _ROTATIONS.get(width, ()):
            if (angle := _angle_of_gate(name, (), matrix, noise)) is not None:
                return Explanation(
                    Fit.PLAIN_OPERATOR, f"an extra {name}({_number(angle)}) on {', '.join(order)}"
                )
    if width > 1:
        return Explanation(Fit.NONE, "")
    angle = 2 * math.acos(min(1.0, abs(trace_of(entries)) / 2))
    return Explanation(Fit.NONE, f"an extra rotation by {_number(angle)} on {names[0]}")


def explain_by_gate(operator: Matrix, culprit: Operation, names: Sequence[str], noise: float) -> Explanation:
    """For an operator just after a gate of B, on the qubits of that gate and in their order."""
    actual = unitary_of_gate(culprit)
    undone = small.product(small.dagger(actual), operator)

    def said(template: str, fit: Fit = Fit.ONE_GATE) -> Explanation:
        name = "c" * len(culprit.controls) + culprit.name
        angles = f"({', '.join(_number(float(a)) for a in culprit.angles)})" if culprit.angles else ""
        return Explanation(fit, template.format(f"{name}{angles} on {', '.join(names)}"))

    if is_phase(undone, noise):
        return said("an extra {}")
    if len(names) == 2 and is_phase(small.product(plain.exchanged(as_plain(actual)), undone), noise):
        return said("{} has its qubits the wrong way round")
    for index, angle in enumerate(culprit.angles):
        negated = culprit._replace(angles=(*culprit.angles[:index], -angle, *culprit.angles[index + 1 :]))
        if is_phase(small.product(unitary_of_gate(negated), undone), noise):
            return said("{} has an angle of the wrong sign")
    if len(culprit.angles) == 1:
        right = _angle_of_gate(culprit.name, culprit.controls, as_plain(small.dagger(undone)), noise)
        if right is not None:
            is_round = [_eighths(angle, noise) is not None for angle in (right, float(culprit.angles[0]))]
            fit = Fit.MISSING_GATE if is_round == [True, False] else Fit.OTHER_ANGLE
            extra = explain_operator(operator, names, noise).text
            return Explanation(fit, extra) if extra else said(f"{{}} should turn by {_number(right)}", fit)
    return Explanation(Fit.NONE, "")


def _reader_of(matrix: Iterable[complex]) -> _Reader:
    return [(place, entry.conjugate()) for place, entry in enumerate(matrix) if abs(entry) > 1e-12]


def _read(reader: _Reader, matrix: Plain) -> complex:
    return sum([matrix[place] * factor for place, factor in reader])


@cache
def _inverse_of(name: str) -> _Reader:
    return _reader_of(as_plain(small.dagger(unitary_of_gate(gate(name)))))


@cache
def _eigenspaces(name: str, controls: tuple[int, ...]) -> list[tuple[float, _Reader]]:
    """A gate with one angle is Σ e^{i·rate·angle}·P over projectors P, which a Fourier transform finds."""
    angles = [Angle.of_pi(4 * k, _SAMPLES) for k in range(_SAMPLES)]
    samples = [as_plain(unitary_of_gate(Operation(name, (), (angle,), controls))) for angle in angles]
    spaces = []
    for rate in (halves / 2 for halves in range(1 - _SAMPLES // 2, _SAMPLES // 2)):
        weights = [cmath.rect(1 / _SAMPLES, -rate * float(angle)) for angle in angles]
        if reader := _reader_of(sum(map(mul, weights, entries)) for entries in zip(*samples, strict=True)):
            spaces.append((rate, reader))
    return spaces


def _angle_of_gate(name: str, controls: tuple[int, ...], matrix: Plain, noise: float) -> float | None:
    """The angle at which a gate with one angle equals a unitary, up to a phase."""
    size = math.isqrt(len(matrix))
    parts = [(rate, _read(reader, matrix)) for rate, reader in _eigenspaces(name, controls)]
    if not is_trace_of_phase(sum([abs(part) for _, part in parts]), size, noise):
        return None
    (slowest, first), (fastest, last) = parts[0], parts[-1]
    angle = plain.argument(last * first.conjugate()) / max(fastest - slowest, 0.5)
    trace = sum([part * cmath.rect(1, -rate * angle) for rate, part in parts])
    return angle if is_trace_of_phase(trace, size, noise) else None


def _eighths(angle: float, noise: float) -> int | None:
    eighths = round(angle * 4 / math.pi)
    return eighths if abs(angle - eighths * math.pi / 4) < 2 * noise else None


def _number(angle: float) -> str:
    eighths = _eighths(angle, 1e-7)
    return str(Angle.of_pi(eighths, 4)) if eighths else f"{angle:.4g}"

"""Controls, inverses and powers of a list of gates."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import GATES, gate, inverse
from sopverify.circuit.model import Operation
from sopverify.read import limits
from sopverify.read.builder import Builder
from sopverify.read.classical import reals
from sopverify.read.refusal import Refusal
from sopverify.read.repeats import distinct, replaced

ROTATIONS = frozenset(("gphase", "p", "rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx"))
"""The gates with one angle, for which applying two is applying the sum."""

_PHASES = {"z": PI, "s": PI / 2, "sdg": -PI / 2, "t": PI / 4, "tdg": -PI / 4}
_FRAMED_PHASES = {
    **{name: ([], angle) for name, angle in _PHASES.items()},
    "x": ([gate("h", 0)], PI),
    "sx": ([gate("h", 0)], PI / 2),
    "sxdg": ([gate("h", 0)], -PI / 2),
    "y": ([gate("sdg", 0), gate("h", 0)], PI),
    "h": ([gate("ry", 0, angles=[-PI / 4])], PI),
    "swap": ([gate("cx", 0, 1), gate("h", 0)], PI),
}
"""Gates that are a phase on the all-ones state after a change of basis: that change, and the phase."""
_COMMON_ORDER = 8


def placed(operations: Sequence[Operation], qubits: Sequence[int]) -> list[Operation]:
    """Moves operations from qubits 0, 1, ... to the given ones."""
    if len(operations) > len(qubits) and list(qubits) == list(range(len(qubits))):
        return list(operations)
    return replaced(
        operations, lambda old: [Operation(old.name, tuple([qubits[k] for k in old.qubits]), *old[2:])]
    )


def _require_gates(operations: Sequence[Operation]) -> None:
    if not all(operation.is_gate for operation in distinct(operations)):
        raise Refusal(
            "this gate resets a qubit, so it cannot be controlled, inverted or raised to a power",
            "Remove the modifier.",
        )


def inverted(operations: Sequence[Operation]) -> list[Operation]:
    _require_gates(operations)
    return replaced(operations[::-1], inverse)


def controlled(operations: Sequence[Operation], width: int, states: tuple[int, ...]) -> list[Operation]:
    """Puts controls in front of the `width` qubits of the operations."""
    _require_gates(operations)
    limits.OPERATIONS.check(len(states) * len(distinct(operations)))
    controls = tuple(range(len(states)))

    def control(old: Operation) -> list[Operation]:
        new = old._replace(qubits=controls + old.qubits, controls=states + old.controls)
        if new.name != "gphase":
            return [new]
        # A controlled global phase is a phase gate on one of the controls.
        flips = [] if new.controls[-1] else [gate("x", new.qubits[-1])]
        return [*flips, new._replace(name="p", controls=new.controls[:-1]), *flips]

    return replaced(placed(operations, range(len(states), len(states) + width)), control)


def raised(
    operations: Sequence[Operation],
    width: int,
    exponent: Angle,
    is_built_in: bool,
    builder: Builder,
) -> list[Operation]:
    """A power, as Qiskit takes it: a built-in rotation scales its angle, and any other root is principal."""
    _require_gates(operations)
    is_whole = exponent.is_rational and exponent.rational.denominator == 1
    only = operations[0] if len(operations) == 1 else None
    if only and only.name in ROTATIONS:
        (angle,) = only.angles
        if not is_whole:
            angle = _angle_to_scale(only, is_built_in, builder.warn)
        return [only._replace(angles=(reals.multiply(angle, exponent),))]
    if not operations or (only and only.name == "id"):
        return list(operations)
    if is_whole and not (only and only.name in _PHASES):
        return _repeated(
            operations, exponent.rational.numerator, only is not None and only.name in _FRAMED_PHASES
        )
    if only and only.name in _FRAMED_PHASES:
        return _scaled_phase(only, exponent)
    from sopverify.read.unitaries import principal_power

    builder.note_rounding("a fractional power of this gate, the principal one as in Qiskit,")
    return principal_power(operations, width, reals.approximate(exponent, "the exponent"))


def _repeated(operations: Sequence[Operation], times: int, has_common_order: bool) -> list[Operation]:
    count = abs(times) % _COMMON_ORDER if has_common_order else abs(times)
    limits.OPERATIONS.check(len(operations) * count)
    return (inverted(operations) if times < 0 else list(operations)) * count


def _angle_to_scale(rotation: Operation, is_built_in: bool, warn: Callable[[str], None]) -> Angle:
    """The angle of a rotation, or the equivalent one whose multiples are the principal powers."""
    (angle,) = rotation.angles
    halves = 1 if rotation.name in ("gphase", "p") else 2
    principal = None if angle.parameters else (PI - reals.wrapped(PI - angle / halves)) * halves
    # At a full turn both eigenvalues are -1, and no rotation has their common root.
    if principal == PI * 2:
        principal = None
    if principal == angle:
        return angle
    if is_built_in and (not rotation.controls or rotation.name == "p"):
        warn("a fractional power of a rotation scales its angle, as in Qiskit; the principal root may differ")
        return angle
    if principal is None:
        raise Refusal(
            "tools disagree on this fractional power", "Scale the angle of the gate instead.", "pow"
        )
    warn("a fractional power of this gate is read as the principal one, as in Qiskit")
    return principal


def _scaled_phase(operation: Operation, exponent: Angle) -> list[Operation]:
    frame, angle = _FRAMED_PHASES[operation.name]
    count = GATES[operation.name].qubit_count
    before = placed(frame, operation.qubits[-count:])
    controls = operation.controls + (1,) * (count - 1)
    phase = Operation("p", operation.qubits, (reals.multiply(angle, exponent),), controls)
    return [*before, phase, *inverted(before)]

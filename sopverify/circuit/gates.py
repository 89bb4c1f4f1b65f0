"""The gate table. Each gate is defined once, by exact steps; its matrix and its term follow from them.

Phases are Qiskit's.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

from sopverify.circuit.angle import PI, ZERO, Angle
from sopverify.circuit.model import Operation
from sopverify.structs import NamedTuple

HADAMARD = "hadamard"
"""H on its one qubit."""
FLIP = "flip"
"""X on its last qubit, when all the others are 1."""
PHASE = "phase"
"""The factor e^{i·angle}, when all its qubits are 1. With no qubits, a global phase."""
SWAP = "swap"
"""Exchanges its two qubits."""


class Step(NamedTuple):
    """One of the four primitives that all gates are made of."""

    kind: str
    qubits: tuple[int, ...]
    angle: Angle = ZERO
    is_frame: bool = False
    """Part of a change of basis that a later step undoes, so that it needs no control."""


class Gate(NamedTuple):
    qubit_count: int
    angle_count: int
    define: Callable[..., list[Step]]
    """The steps on qubits 0, 1, ..., in the order in which they act."""
    is_diagonal: bool = False


def _h(qubit: int) -> Step:
    return Step(HADAMARD, (qubit,))


def _flip(*qubits: int) -> Step:
    return Step(FLIP, qubits)


def _phase(angle: Angle, *qubits: int) -> Step:
    return Step(PHASE, qubits, angle)


def inverse_steps(steps: Sequence[Step]) -> list[Step]:
    return [step._replace(angle=-step.angle) if step.kind == PHASE else step for step in reversed(steps)]


def _within(frame: list[Step], core: list[Step]) -> list[Step]:
    """`frame`, then `core`, then the inverse of `frame`."""
    marked = [step._replace(is_frame=True) for step in frame]
    return [*marked, *core, *inverse_steps(marked)]


def _to_z(axis: str, qubit: int) -> list[Step]:
    """The change of basis that takes the Pauli `axis` to Z."""
    return {"x": [_h(qubit)], "y": [_phase(-PI / 2, qubit), _h(qubit)], "z": []}[axis]


def _rotation(axes: str) -> Callable[[Angle], list[Step]]:
    """exp(-iθP/2) for the Pauli product P that has `axes[k]` on qubit k."""
    last = len(axes) - 1
    frame = [step for qubit, axis in enumerate(axes) for step in _to_z(axis, qubit)]
    around = _within(frame + [_flip(qubit, last) for qubit in range(last)], [])
    before, after = around[: len(around) // 2], around[len(around) // 2 :]
    return lambda theta: [*before, _phase(theta, last), _phase(theta / -2), *after]


_rx, _ry, _rxx, _ryy = map(_rotation, ("x", "y", "xx", "yy"))


def _u(theta: Angle, phi: Angle, lam: Angle) -> list[Step]:
    return [_phase(lam, 0), *_ry(theta), _phase(phi, 0)]


def _rccx() -> list[Step]:
    return [_phase(PI, 0, 2), _flip(0, 1, 2), _phase(PI / 2, 0, 1)]


def _rc3x() -> list[Step]:
    return [_phase(PI, 0, 1, 3), _flip(0, 1, 2, 3), _phase(PI / 2, 0, 1), _phase(PI / 2, 0, 1, 2)]


def _fixed_phase(angle: Angle) -> Gate:
    return Gate(1, 0, lambda: [_phase(angle, 0)], is_diagonal=True)


GATES: dict[str, Gate] = {
    "gphase": Gate(0, 1, lambda theta: [_phase(theta)], is_diagonal=True),
    "id": Gate(1, 0, list, is_diagonal=True),
    "h": Gate(1, 0, lambda: [_h(0)]),
    "x": Gate(1, 0, lambda: [_flip(0)]),
    "y": Gate(1, 0, lambda: _within([_phase(-PI / 2, 0)], [_flip(0)])),
    "z": _fixed_phase(PI),
    "s": _fixed_phase(PI / 2),
    "sdg": _fixed_phase(-PI / 2),
    "t": _fixed_phase(PI / 4),
    "tdg": _fixed_phase(-PI / 4),
    "sx": Gate(1, 0, lambda: _within([_h(0)], [_phase(PI / 2, 0)])),
    "sxdg": Gate(1, 0, lambda: _within([_h(0)], [_phase(-PI / 2, 0)])),
    "p": Gate(1, 1, lambda theta: [_phase(theta, 0)], is_diagonal=True),
    "rx": Gate(1, 1, _rx),
    "ry": Gate(1, 1, _ry),
    "rz": Gate(1, 1, _rotation("z"), is_diagonal=True),
    "r": Gate(1, 2, lambda theta, phi: _within([_phase(-phi, 0)], _rx(theta))),
    "u": Gate(1, 3, _u),
    "u2": Gate(1, 2, lambda phi, lam: [_phase(lam + PI, 0), _h(0), _phase(phi, 0)]),
    "phased_u": Gate(1, 4, lambda theta, phi, lam, gamma: [*_u(theta, phi, lam), _phase(gamma)]),
    "swap": Gate(2, 0, lambda: [Step(SWAP, (0, 1))]),
    "iswap": Gate(2, 0, lambda: [*_within([_flip(0, 1)], [_phase(PI / 2, 1)]), Step(SWAP, (0, 1))]),
    "dcx": Gate(2, 0, lambda: [_flip(0, 1), _flip(1, 0)]),
    "ecr": Gate(2, 0, lambda: [*_rotation("zx")(PI / 2), _flip(0)]),
    "rxx": Gate(2, 1, _rxx),
    "ryy": Gate(2, 1, _ryy),
    "rzz": Gate(2, 1, _rotation("zz"), is_diagonal=True),
    "rzx": Gate(2, 1, _rotation("zx")),
    "xx_plus_yy": Gate(
        2, 2, lambda theta, beta: _within([_phase(beta, 0)], _rxx(theta / 2) + _ryy(theta / 2))
    ),
    "xx_minus_yy": Gate(
        2, 2, lambda theta, beta: _within([_phase(-beta, 1)], _rxx(theta / 2) + _ryy(theta / -2))
    ),
    "rccx": Gate(3, 0, _rccx),
    "rc3x": Gate(4, 0, _rc3x),
}

ALIASES: dict[str, tuple[str, int]] = {
    "u1": ("p", 0),
    "u3": ("u", 0),
    "rcccx": ("rc3x", 0),
    "cu": ("phased_u", 1),
    "cu1": ("p", 1),
    "cu3": ("u", 1),
    "ccx": ("x", 2),
    "ccz": ("z", 2),
    "c3x": ("x", 3),
    "c4x": ("x", 4),
    "c3sqrtx": ("sx", 3),
    **{
        f"c{name}": (name, 1)
        for name in ("x", "y", "z", "h", "s", "sdg", "sx", "p", "rx", "ry", "rz", "swap")
    },
}
"""Other standard names: the gate of the table that each one means, and its number of controls."""


def gate(name: str, *qubits: int, angles: Iterable[Angle] = ()) -> Operation:
    """The operation for a name in GATES or ALIASES."""
    base, control_count = ALIASES.get(name, (name, 0))
    return Operation(base, qubits, tuple(angles), (1,) * control_count)


@lru_cache(maxsize=1 << 14)
def local_steps(name: str, angles: tuple[Angle, ...], controls: tuple[int, ...]) -> tuple[Step, ...]:
    """The steps of a gate with its controls, on qubits 0, 1, ... in the order of its operands."""
    plain = [step for step in GATES[name].define(*angles) if step.kind != PHASE or step.angle]
    if not controls:
        return tuple(plain)
    control_qubits = tuple(range(len(controls)))
    controlled: list[Step] = []
    for step in plain:
        shifted = step._replace(qubits=tuple(qubit + len(controls) for qubit in step.qubits))
        controlled += [shifted] if step.is_frame else _controlled(shifted, control_qubits)
    return tuple(_within([_flip(qubit) for qubit in control_qubits if not controls[qubit]], controlled))


def _controlled(step: Step, controls: tuple[int, ...]) -> list[Step]:
    if step.kind == HADAMARD:
        (target,) = step.qubits
        # H is Z, turned an eighth of a turn about Y.
        return _within([*_to_z("y", target), _phase(-PI / 4, target)], [_flip(*controls, target)])
    if step.kind == SWAP:
        first, second = step.qubits
        return _within([_flip(second, first)], [_flip(*controls, first, second)])
    return [step._replace(qubits=controls + step.qubits)]


def steps_of(operation: Operation) -> list[Step]:
    """The steps of a gate on its own qubits. Its condition, if any, is not looked at."""
    qubits = operation.qubits
    return [
        Step(kind, tuple([qubits[index] for index in local]), angle)
        for kind, local, angle, _ in local_steps(operation.name, operation.angles, operation.controls)
    ]


def operation_of(step: Step) -> Operation:
    if step.kind == PHASE and not step.qubits:
        return Operation("gphase", (), (step.angle,))
    if step.kind == PHASE:
        return Operation("p", step.qubits, (step.angle,), (1,) * (len(step.qubits) - 1))
    if step.kind == FLIP:
        return Operation("x", step.qubits, (), (1,) * (len(step.qubits) - 1))
    return Operation("h" if step.kind == HADAMARD else "swap", step.qubits)


_INVERSE_NAMES = {
    **{name: name for name in ("id", "h", "x", "y", "z", "swap", "ecr", "rccx")},
    **{name: name for name in ("gphase", "p", "rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx")},
    **{name: f"{name}dg" for name in ("s", "t", "sx")},
    **{f"{name}dg": name for name in ("s", "t", "sx")},
}
"""The gates whose inverse is a gate of the table with the angles negated."""


def inverse(operation: Operation) -> list[Operation]:
    """Gates that undo a gate, under the same condition."""
    name, angles = operation.name, operation.angles
    if not angles and _INVERSE_NAMES.get(name) == name:
        return [operation]
    if name in _INVERSE_NAMES:
        return [operation._replace(name=_INVERSE_NAMES[name], angles=tuple(-angle for angle in angles))]
    if name == "u":
        return [operation._replace(angles=(-angles[0], -angles[2], -angles[1]))]
    undone = inverse_steps(steps_of(operation))
    return [operation_of(step)._replace(condition=operation.condition) for step in undone]


def inverse_gates(gates: Sequence[Operation]) -> list[Operation]:
    return [part for operation in reversed(gates) for part in inverse(operation)]


def renumbered(
    gates: Iterable[Operation], numbers: Sequence[int] | Mapping[int, int]
) -> tuple[Operation, ...]:
    return tuple([Operation(g.name, tuple([numbers[qubit] for qubit in g.qubits]), *g[2:]) for g in gates])


def moved_qubits(operation: Operation) -> tuple[int, ...]:
    """The qubits whose value in the computational basis a gate may change."""
    return () if GATES[operation.name].is_diagonal else operation.qubits[len(operation.controls) :]

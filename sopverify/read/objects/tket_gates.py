"""The gates of tket, by the name of their OpType. Angles come in radians; phases are tket's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations

from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import gate, inverse_gates
from sopverify.circuit.model import Operation
from sopverify.read import modifiers, paulis

Gates = list[Operation]

_SAME = {
    **{name: name.lower() for name in "X Y Z H S Sdg T Tdg SX SXdg Rx Ry Rz U1 U2 U3 SWAP ECR".split()},  # noqa: SIM905
    "Phase": "gphase",
    "noop": "id",
    "PhasedX": "r",
    "ISWAPMax": "iswap",
    "XXPhase": "rxx",
    "YYPhase": "ryy",
    "ZZPhase": "rzz",
}
_CONTROLLED = {
    **{f"C{name}": name for name in "X Y Z H V Vdg SX SXdg S Sdg Rx Ry Rz U1 U3 SWAP".split()},  # noqa: SIM905
    **{f"Cn{name}": name for name in ("X", "Y", "Z", "Rx", "Ry", "Rz")},
    "CCX": "X",
}
"""All operands but the targets are controls."""


def _turn(name: str, angle: Angle, *qubits: int) -> Operation:
    return gate(name, *qubits, angles=[angle])


def _framed(first: Angle, second: Angle, core: Gates) -> Gates:
    """`core`, about axes that are turned about Z by these angles."""
    frame = [_turn("p", -first, 0), _turn("p", -second, 1)]
    return [*frame, *core, *inverse_gates(frame)]


def _iswap(angle: Angle) -> Gates:
    return [_turn("rxx", angle / -2, 0, 1), _turn("ryy", angle / -2, 0, 1)]


def _tk2(a: Angle, b: Angle, c: Angle) -> Gates:
    return [_turn("rxx", a, 0, 1), _turn("ryy", b, 0, 1), _turn("rzz", c, 0, 1)]


def _fsim(a: Angle, b: Angle) -> Gates:
    return [*_iswap(a * -2), _turn("cp", -b, 0, 1)]


_FIXED_WIDTH: dict[str, Callable[..., Gates]] = {
    "V": lambda: [_turn("rx", PI / 2, 0)],
    "Vdg": lambda: [_turn("rx", -PI / 2, 0)],
    "TK1": lambda a, b, c: [_turn("rz", c, 0), _turn("rx", b, 0), _turn("rz", a, 0)],
    "GPI": lambda a: [_turn("p", -a, 0), gate("x", 0), _turn("p", a, 0)],
    "GPI2": lambda a: [gate("r", 0, angles=[PI / 2, a])],
    "TK2": _tk2,
    "AAMS": lambda a, b, c: _framed(b, c, [_turn("rxx", a, 0, 1)]),
    "PhasedXX": lambda a, b: _framed(b, b, [_turn("rxx", a, 0, 1)]),
    "ZZMax": lambda: [_turn("rzz", PI / 2, 0, 1)],
    "ISWAP": _iswap,
    "PhasedISWAP": lambda p, t: _framed(-p, p, _iswap(t)),
    "ESWAP": lambda a: [*_tk2(a / 2, a / 2, a / 2), _turn("gphase", a / -4)],
    "FSim": _fsim,
    "Sycamore": lambda: _fsim(PI / 2, PI / 6),
    "BRIDGE": lambda: [gate("cx", 0, 2)],
    "XXPhase3": lambda a: [_turn("rxx", a, *pair) for pair in combinations(range(3), 2)],
}


def known_gate(name: str, angles: Sequence[Angle], width: int) -> Gates | None:
    """The gates on qubits 0, 1, ..., or None."""
    if name in _SAME:
        return [gate(_SAME[name], *range(width), angles=angles)]
    if name in _FIXED_WIDTH:
        return _FIXED_WIDTH[name](*angles)
    if name in _CONTROLLED:
        targets = 2 if name == "CSWAP" else 1
        base = known_gate(_CONTROLLED[name], angles, targets) or []
        return modifiers.controlled(base, targets, (1,) * (width - targets))
    if name in ("NPhasedX", "TwinPhasedX"):
        return [gate("r", qubit, angles=angles) for qubit in range(width)]
    if name == "PhaseGadget":
        core = paulis.phased("Z" * width, range(width), angles[0]) if width else []
        return [*core, _turn("gphase", angles[0] / -2)]
    return None

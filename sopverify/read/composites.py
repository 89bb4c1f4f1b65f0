"""Gates that vendors name, written with the gates of the table. `vendors` gives them their names."""

from __future__ import annotations

from collections.abc import Callable

from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.model import Operation
from sopverify.read import modifiers
from sopverify.structs import NamedTuple


class PlainGate(NamedTuple):
    """A name that stands for one operation of the table, with the same angles and qubits."""

    name: str
    controls: tuple[int, ...]


class BuiltIn(NamedTuple):
    angle_count: int
    qubit_count: int
    define: Callable[..., list[Operation]]
    """The operations on qubits 0, 1, ..., given the angles."""
    plain: PlainGate | None = None


def phase_on(first: int, second: int) -> BuiltIn:
    """A phase on one basis state of two qubits."""
    flips = [] if second else [gate("x", 1)]
    return BuiltIn(1, 2, lambda angle: [*flips, Operation("p", (0, 1), (angle,), (first,)), *flips])


def pair_rotations(*angles: Angle) -> list[Operation]:
    """Rotations about XX, YY and ZZ, as far as there are angles."""
    return [
        gate(name, 0, 1, angles=[angle]) for name, angle in zip(("rxx", "ryy", "rzz"), angles, strict=False)
    ]


def molmer_sorensen(first: Angle, second: Angle, angle: Angle = PI / 2) -> list[Operation]:
    frame = [gate("p", 0, angles=[-first]), gate("p", 1, angles=[-second])]
    return [*frame, gate("rxx", 0, 1, angles=[angle]), *modifiers.inverted(frame)]


def phased_swap(angle: Angle) -> list[Operation]:
    return [gate("cx", 0, 1), gate("p", 1, angles=[angle]), gate("cx", 1, 0), gate("cx", 0, 1)]


def equatorial_flip(axis: Angle) -> list[Operation]:
    return [gate("p", 0, angles=[-axis]), gate("x", 0), gate("p", 0, angles=[axis])]


def fermionic(theta: Angle, phi: Angle) -> list[Operation]:
    return [*pair_rotations(theta, theta), gate("cp", 0, 1, angles=[-phi])]


def phased_xz(x: Angle, z: Angle, axis: Angle) -> list[Operation]:
    """Z^z Z^axis X^x Z^-axis, whose exponents count half turns."""
    turned = gate("r", 0, angles=[x * PI, axis * PI])
    return [turned, gate("p", 0, angles=[z * PI]), gate("gphase", angles=[x * PI / 2])]

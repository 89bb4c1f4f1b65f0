"""The gates of Cirq that are read from their parameters, with Cirq's global phases."""

from __future__ import annotations

import cmath
from collections.abc import Callable
from typing import Any

import cirq

from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import gate, inverse_gates
from sopverify.circuit.model import Operation
from sopverify.read import paulis
from sopverify.read.objects.symbols import half_turns, radians
from sopverify.read.refusal import Refusal

Gates = list[Operation]


def _phase(angle: Angle) -> Gates:
    return [gate("gphase", angles=[angle])] if angle.wrapped() else []


def _pauli_power(axes: str, control_count: int = 0) -> Callable[[Angle], Gates]:
    qubits = range(control_count + len(axes))

    def define(angle: Angle) -> Gates:
        if angle.parameters and axes in ("X", "Y") and not control_count:
            # Controls put on a change of basis would keep the term from reducing.
            return [gate(f"r{axes.lower()}", 0, angles=[angle]), *_phase(angle / 2)]
        return paulis.phased(axes, qubits[control_count:], angle, qubits[:control_count])

    return define


def _h_power(angle: Angle) -> Gates:
    turn = [gate("ry", 0, angles=[-PI / 4])]
    return [gate("h", 0)] if angle == PI else [*turn, gate("p", 0, angles=[angle]), *inverse_gates(turn)]


def _swap_power(angle: Angle) -> Gates:
    flip = gate("cx", 1, 0)
    return [gate("swap", 0, 1)] if angle == PI else [flip, *paulis.phased("X", [1], angle, [0]), flip]


def _iswap_power(angle: Angle) -> Gates:
    return [gate(name, 0, 1, angles=[angle / -2]) for name in ("rxx", "ryy")]


_POWERS: dict[type, Callable[[Angle], Gates]] = {
    cirq.XPowGate: _pauli_power("X"),
    cirq.YPowGate: _pauli_power("Y"),
    cirq.ZPowGate: _pauli_power("Z"),
    cirq.XXPowGate: _pauli_power("XX"),
    cirq.YYPowGate: _pauli_power("YY"),
    cirq.ZZPowGate: _pauli_power("ZZ"),
    cirq.CXPowGate: _pauli_power("X", 1),
    cirq.CZPowGate: _pauli_power("Z", 1),
    cirq.CCXPowGate: _pauli_power("X", 2),
    cirq.CCZPowGate: _pauli_power("Z", 2),
    cirq.HPowGate: _h_power,
    cirq.SwapPowGate: _swap_power,
    cirq.ISwapPowGate: _iswap_power,
}
"""Each takes π times the exponent. The global shift comes on top."""


def _about_turned_x(exponent: Any, turn: Any) -> Gates:
    frame = [gate("p", 0, angles=[-half_turns(turn)])]
    return [*frame, *paulis.phased("X", [0], half_turns(exponent)), *inverse_gates(frame)]


def _scalar(coefficient: Any) -> Gates:
    if cirq.is_parameterized(coefficient) or abs(abs(coefficient) - 1) > 1e-14:
        raise Refusal(f"the factor {coefficient} is not a number of size 1", "Resolve it, or remove it.")
    return _phase(radians(cmath.phase(coefficient)))


def pauli_axes(string: Any) -> tuple[str, list[int]]:
    """The factors of a DensePauliString that are not the identity, and their places."""
    places = [place for place, factor in enumerate(string.pauli_mask) if factor]
    return "".join("IXYZ"[string.pauli_mask[place]] for place in places), places


def _pauli_string(string: Any) -> Gates:
    factors = [gate(axis.lower(), place) for axis, place in zip(*pauli_axes(string), strict=True)]
    return factors + _scalar(string.coefficient)


def _phasor(phasor: Any) -> Gates:
    axes, places = pauli_axes(phasor.dense_pauli_string)
    if len(places) < phasor.num_qubits():
        raise Refusal(
            "this phasor has an identity among its Paulis, which Cirq's own decomposition takes for a Z",
            "Leave that qubit out.",
        )
    negative, positive = half_turns(phasor.exponent_neg), half_turns(phasor.exponent_pos)
    return (paulis.phased(axes, places, negative - positive) if axes else []) + _phase(positive)


_OTHERS: dict[type, Callable[[Any], Gates]] = {
    cirq.IdentityGate: lambda _: [],
    cirq.WaitGate: lambda _: [],
    cirq.CSwapGate: lambda _: [gate("cswap", 0, 1, 2)],
    cirq.GlobalPhaseGate: lambda g: _scalar(g.coefficient),
    cirq.DensePauliString: _pauli_string,
    cirq.PauliStringPhasorGate: _phasor,
    cirq.PhasedXPowGate: lambda g: _about_turned_x(g.exponent, g.phase_exponent) + _shift(g),
    cirq.PhasedXZGate: lambda g: [
        *_about_turned_x(g.x_exponent, g.axis_phase_exponent),
        gate("p", 0, angles=[half_turns(g.z_exponent)]),
    ],
    cirq.FSimGate: lambda g: [
        *_iswap_power(radians(g.theta) * -2),
        gate("cp", 0, 1, angles=[-radians(g.phi)]),
    ],
}


def _shift(power: Any) -> Gates:
    return _phase(half_turns(power.exponent) * Angle.of(float(power.global_shift)))


def known_gate(source: Any) -> Gates | None:
    """The gates on qubits 0, 1, ..., or None. A subclass of the user's own may mean anything."""
    if not type(source).__module__.startswith("cirq"):
        return None
    for base in type(source).__mro__:
        if base in _POWERS:
            return _POWERS[base](half_turns(source.exponent)) + _shift(source)
        if base in _OTHERS:
            return _OTHERS[base](source)
    return None

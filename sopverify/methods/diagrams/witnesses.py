"""Experiments on one basis state, or on two in superposition."""

from __future__ import annotations

from collections.abc import Sequence

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.structs import replace

Bits = Sequence[int]

_UNSTATED_ERROR = 1e-9


def basis_witness(start: Bits, end: Bits, probability_a: float, probability_b: float) -> Witness:
    """Looks for the output `end` on the input `start`."""
    measured = tuple(range(len(end)))
    return Witness("basis", _flips(start), (), measured, tuple(end), probability_a, probability_b)


def pair_witness(
    starts: tuple[Bits, Bits], ends: tuple[Bits, Bits], angle: Angle, probabilities: tuple[float, float]
) -> Witness:
    """Prepares |starts[0]> + |starts[1]>, and looks for |ends[0]> + e^{i·angle} |ends[1]>."""
    source, *followers = _differences(*starts)
    flips = _flips([bit and index != source for index, bit in enumerate(starts[starts[0][source]])])
    prepare = (*flips, gate("h", source), *(gate("cx", source, other) for other in followers))
    pivot, *others = _differences(*ends)
    turn = (angle if ends[0][pivot] else -angle).wrapped()
    analyse = [gate("cx", pivot, other) for other in others]
    analyse += [gate("p", pivot, angles=[turn])] if turn else []
    analyse.append(gate("h", pivot))
    return Witness(
        "prepared" if followers else "product", prepare, tuple(analyse), (pivot,), (0,), *probabilities
    )


def with_error(witness: Witness, error: float) -> Witness:
    """The witness, for probabilities that may each be off by `error` more."""
    return replace(witness, error=witness.error + error) if error > _UNSTATED_ERROR else witness


def _flips(bits: Bits) -> tuple[Operation, ...]:
    return tuple(gate("x", index) for index, bit in enumerate(bits) if bit)


def _differences(first: Bits, second: Bits) -> list[int]:
    return [index for index, (one, other) in enumerate(zip(first, second, strict=True)) if one != other]

"""Inputs to try on both sides, and what trying one shows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import Literal

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.model import Operation
from sopverify.evidence.finding import Finding
from sopverify.evidence.witness import Witness
from sopverify.structs import NamedTuple

SIMPLICITY = 8
"""How many times smaller a gap may be, if the experiment is simpler for it."""

_KINDS = ("basis", "product", "prepared")
_UNSTATED_ERROR = 1e-8
"""A witness states no error as small as this."""


class Event(NamedTuple):
    """The fields of a witness that follow the circuit."""

    analyse: tuple[Operation, ...]
    measured: tuple[int, ...]
    outcome: tuple[int, ...] | None
    probability_a: float
    probability_b: float

    @property
    def gap(self) -> float:
        return abs(self.probability_a - self.probability_b)


class Probe(NamedTuple):
    """The fields of a witness that come before the circuit."""

    kind: Literal["basis", "product", "prepared"]
    prepare: tuple[Operation, ...]
    references: int = 0

    def witness(self, event: Event, error: float) -> Witness:
        first, second = (min(1.0, max(0.0, p)) for p in (event.probability_a, event.probability_b))
        ending = (event.analyse, event.measured, event.outcome, first, second)
        return Witness(
            self.kind, self.prepare, *ending, self.references, error=error * (error > _UNSTATED_ERROR)
        )


def pauli_eigenstate(axis: str, value: int, qubit: int) -> list[Operation]:
    """Gates that make the eigenstate of "x", "y" or "z" with the eigenvalue (−1)^value."""
    names = ["x"] * value + {"x": ["h"], "y": ["h", "s"], "z": []}[axis]
    return [gate(name, qubit) for name in names]


def pauli_probe(axes: Sequence[str], values: Sequence[int]) -> Probe:
    """The product of an eigenstate of one Pauli on each input."""
    gates = (g for qubit, axis in enumerate(axes) for g in pauli_eigenstate(axis, values[qubit], qubit))
    return Probe("basis" if set(axes) <= {"z"} else "product", tuple(gates))


def basis_probes(width: int, count: int) -> Iterator[Probe]:
    """Distinct basis states: a random one, all ones, all zeros, and more random ones."""
    random = Random(width)
    numbers = [random.getrandbits(width) for _ in range(4 * count)]
    for number in list(dict.fromkeys([numbers[0], (1 << width) - 1, 0, *numbers]))[:count]:
        yield pauli_probe("z" * width, [number >> qubit & 1 for qubit in range(width)])


def product_probes(width: int, count: int) -> Iterator[Probe]:
    """Product states at angles that no circuit is likely to treat specially."""
    random = Random(width)
    for _ in range(count if width else 0):
        angles = [
            (Angle(0, random.randint(5, 26), 10), Angle(0, random.randint(1, 62), 10)) for _ in range(width)
        ]
        gates = (gate("u", qubit, angles=(*pair, Angle())) for qubit, pair in enumerate(angles))
        yield Probe("product", tuple(gates))


def gap_of(witness: Witness) -> float:
    return abs(witness.probability_a - witness.probability_b)


def simplest(witnesses: Iterable[Witness | None], tolerance: float) -> Witness | None:
    """The simplest of the witnesses whose gaps are a fair share of the largest."""
    found = [witness for witness in witnesses if witness]
    largest = max(map(gap_of, found), default=0.0)
    fair = [w for w in found if gap_of(w) == largest or gap_of(w) > max(tolerance, largest / SIMPLICITY)]
    return min(
        fair, key=lambda w: (_KINDS.index(w.kind), not is_local(w), bool(w.analyse), -gap_of(w)), default=None
    )


def is_local(witness: Witness) -> bool:
    """Whether every qubit is prepared, and then measured, on its own."""
    return witness.kind != "prepared" and all(len(g.qubits) == 1 for g in witness.analyse)


def shown_by(reason: str, probe: Probe, event: Event, error: float) -> Finding | None:
    """The finding of one experiment whose gap is known within `error`."""
    if event.gap <= error:
        return None
    return Finding(reason, lower=min(1.0, event.gap - error), witness=probe.witness(event, error))

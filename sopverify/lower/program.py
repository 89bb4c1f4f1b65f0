"""Gates as the packed form takes them: their steps, and their Clifford steps where they have no others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import attrgetter

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import FLIP, HADAMARD, PHASE, Step, local_steps
from sopverify.circuit.model import Operation
from sopverify.circuit.sequences import is_columns
from sopverify.linalg.tableau import CX, CZ, QUARTERS, CliffordStep, H, X
from sopverify.packed.products import MAX_FACTORS
from sopverify.packed.rounding import denoise
from sopverify.structs import NamedTuple


class Program(NamedTuple):
    """One kind of gate, on the positions 0, 1, ... of its operands."""

    steps: list[Step]
    backward_clifford_steps: tuple[CliffordStep, ...] | None
    """The gate up to a global phase, last step first; None if it is not Clifford."""
    rounded: float
    work: int


Kind = tuple[str, tuple[Angle, ...], tuple[int, ...]]
kind_of = attrgetter("name", "angles", "controls")


class Programs(dict[Kind, Program]):
    """Works out each kind of gate once. With `conjugate`, it gives the complex conjugates."""

    def __init__(self, conjugate: bool, noise: float) -> None:
        self._conjugate = conjugate
        self._noise = noise

    def of(self, gates: Sequence[Operation]) -> Iterator[Program]:
        if is_columns(gates):
            examples, classes = gates.classes()
            return map(list(self.of(examples)).__getitem__, classes.tolist())
        return map(self.__getitem__, map(kind_of, gates))

    def rounding_of(self, gates: Sequence[Operation]) -> float:
        """How far these gates were moved. Their programs must all have been asked for."""
        is_exact = not any(program.rounded for program in self.values())
        return 0.0 if is_exact else sum(program.rounded for program in self.of(gates))

    def __missing__(self, kind: Kind) -> Program:
        steps = []
        rounded = 0.0
        for step in local_steps(*kind):
            if step.kind == PHASE:
                angle, change = denoise(step.angle, self._noise if step.qubits else 0.0)
                step = Step(PHASE, step.qubits, -angle if self._conjugate else angle)
                rounded += change
            steps.append(step)
        work = 3 + sum(_work_on(len(step.qubits)) for step in steps)
        program = self[kind] = Program(steps, _backward_clifford_steps(steps), rounded, work)
        return program


def _work_on(wires: int) -> int:
    """A narrow step is a phase on each subset of its wires. A wide one makes two variables for each wire."""
    return 2 << wires if wires <= MAX_FACTORS else 100 * wires


def _backward_clifford_steps(steps: list[Step]) -> tuple[CliffordStep, ...] | None:
    found: list[CliffordStep] = []
    for kind, wires, angle, _ in reversed(steps):
        if len(wires) > 2:
            return None
        if kind == HADAMARD:
            found.append((H, wires[0], 0))
        elif kind == FLIP:
            found.append((CX, wires[0], wires[1]) if len(wires) == 2 else (X, wires[0], 0))
        elif kind != PHASE:
            found += [(CX, wires[0], wires[1]), (CX, wires[1], wires[0]), (CX, wires[0], wires[1])]
        elif wires:
            eighths = angle.eighths()
            if eighths is None or eighths % (2 * len(wires)):
                return None
            if eighths:
                found.append(
                    (QUARTERS, wires[0], eighths // 2) if len(wires) == 1 else (CZ, wires[0], wires[1])
                )
    return tuple(found)

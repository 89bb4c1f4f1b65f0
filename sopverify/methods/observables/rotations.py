"""A circuit as rotations about Pauli products, followed by one Clifford operator."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations

from sopverify.budget import Budget, DoesNotApply
from sopverify.circuit.gates import FLIP, HADAMARD, PHASE, local_steps, renumbered
from sopverify.circuit.matrices import STEP_ROUNDING
from sopverify.circuit.model import Operation
from sopverify.linalg.paulis import Pauli, Rotation
from sopverify.linalg.tableau import CX, H, Tableau
from sopverify.problem.problem import Dilation

_MAX_PHASE_WIDTH = 7
_NEGLIGIBLE_ANGLE = 1e-12
"""A rotation this near to a Clifford one is taken for it, and charged."""


class RotationForm:
    """C·R_m···R_1, up to a global phase. Rotations about one axis merge if those between commute with it."""

    def __init__(self, width: int, zeros: int, budget: Budget) -> None:
        """`zeros` is the mask of the wires that start in |0>."""
        budget.spend(width)
        self._budget = budget
        self.width = width
        self.zeros = zeros
        self.error = 0.0
        """The sum of what rounding has changed, in the operator norm.

        Each phase and each merge costs STEP_ROUNDING. That covers the angle as it was read, and the few
        operations on numbers below 2π that merge it or measure its distance from a quarter turn.
        """
        self._undo = Tableau({wire: wire for wire in range(width)})
        """C†."""
        self._rotations: dict[int, Rotation] = {}
        self._times: dict[Pauli, list[int]] = {}
        self._clock = 0
        self._unflipped = zeros

    @property
    def rotations(self) -> list[Rotation]:
        return list(self._rotations.values())

    @property
    def rotation_count(self) -> int:
        return len(self._rotations)

    def ends_on(self, paulis: Iterable[Pauli], wire: int) -> bool:
        """Whether C·P·C† has a letter on the wire, for any of these P."""
        x, z = self._undo.of_x(wire), self._undo.of_z(wire)
        return any(pauli.anticommutes(x) or pauli.anticommutes(z) for pauli in paulis)

    def before_clifford(self, pauli: Pauli) -> Pauli:
        """C†·P·C."""
        self._budget.spend(3 + 1.5 * (pauli.x.bit_count() + pauli.z.bit_count()))
        return self._undo.image(pauli)

    def rename(self, wires: Sequence[int]) -> None:
        """Appends the permutation that moves `wires[k]` to wire k."""
        self._undo.prepend_renaming(dict(enumerate(wires)))

    def append(self, gates: Iterable[Operation]) -> None:
        for operation in gates:
            steps = local_steps(operation.name, operation.angles, operation.controls)
            self._budget.spend(3 + 2 * len(steps))
            for kind, local, angle, _ in steps:
                wires = [operation.qubits[index] for index in local]
                if kind == PHASE:
                    self._phase(angle.phase(), wires)
                elif kind == FLIP:
                    self._flip(wires)
                elif kind == HADAMARD:
                    self._hadamard(wires[0])
                else:
                    self._undo.prepend_renaming({wires[0]: wires[1], wires[1]: wires[0]})

    def _hadamard(self, wire: int) -> None:
        self._undo.prepend([([(H, 0, 0)], [wire])])

    def _flip(self, wires: list[int]) -> None:
        if len(wires) == 2:
            self._undo.prepend([([(CX, 0, 1)], wires)])
        else:
            self._hadamard(wires[-1])
            self._phase(math.pi, wires)
            self._hadamard(wires[-1])

    def _phase(self, angle: float, wires: list[int]) -> None:
        """Expands the projector Π(1 − Z)/2 into one rotation for each set of its wires."""
        if len(wires) > _MAX_PHASE_WIDTH:
            raise DoesNotApply("a gate is too wide")
        self._budget.spend(6 * ((1 << len(wires)) - 1))
        self.error += STEP_ROUNDING
        for size in range(1, len(wires) + 1):
            share = angle * (-1) ** (size + 1) / 2 ** (len(wires) - 1)
            for chosen in combinations(wires, size):
                axis = reduce(Pauli.times, map(self._undo.of_z, chosen))
                if not self._absorbed(axis, share, chosen):
                    self._rotate(axis, share)

    def _absorbed(self, axis: Pauli, angle: float, only_x_of: Sequence[int] | None = None) -> bool:
        """Makes a rotation that comes just before C a part of C, if it is a whole number of quarter turns."""
        quarters = round(angle / (math.pi / 2))
        rest = abs(angle - quarters * math.pi / 2)
        if rest > _NEGLIGIBLE_ANGLE:
            return False
        self.error += rest
        if quarters % 4:
            self._budget.spend(self.width if only_x_of is None else 2)
            self._undo.append_turn(axis, -quarters, only_x_of)
        return True

    def _plain(self, axis: Pauli, angle: float) -> Rotation:
        """The same rotation with no sign on its axis, and no Z on a wire that surely holds |0>."""
        plain = Pauli.hermitian(axis.x, axis.z & ~(self._unflipped & ~axis.x))
        return Rotation(plain, angle if plain.power == axis.power else -angle)

    def _rotate(self, axis: Pauli, angle: float) -> None:
        axis, angle = self._plain(axis, angle)
        self._unflipped &= ~axis.x
        if not axis.x | axis.z:
            return
        time = self._partner(axis)
        if time is None:
            self._clock += 1
            self._rotations[self._clock] = Rotation(axis, angle)
            self._times.setdefault(axis, []).append(self._clock)
            return
        angle = math.remainder(angle + self._rotations[time].angle, math.tau)
        self.error += STEP_ROUNDING
        self._rotations[time] = Rotation(axis, angle)
        if self._absorbed(axis, angle):
            self._remove(time)

    def _partner(self, axis: Pauli) -> int | None:
        """The time of a rotation about this axis that commutes with all later ones."""
        if self._times.get(axis):
            for passed, (time, (other, _)) in enumerate(reversed(self._rotations.items())):
                if other == axis or other.anticommutes(axis):
                    self._budget.spend(passed / 2)
                    return time if other == axis else None
        return None

    def _remove(self, time: int) -> None:
        self._times[self._rotations.pop(time).axis].remove(time)

    def cancel_around(self) -> list[Rotation]:
        """Moves first rotations on the inputs to the very end, wherever they merge there, and lists them.

        Each move turns the channel Φ into R∘Φ∘R†, which is as far from the identity.
        """
        moved, kept = [], list[Pauli]()
        for time in list(self._rotations):
            if time not in self._rotations:
                continue
            axis, angle = rotation = self._rotations[time]
            if not (axis.x | axis.z) & self.zeros and self._commutes(axis, kept):
                image = self.before_clifford(axis)
                if self._partner(self._plain(image, angle).axis) not in (None, time):
                    self._remove(time)
                    self._rotate(image, angle)
                    moved.append(rotation)
                    continue
            kept.append(axis)
        return moved

    def _commutes(self, axis: Pauli, others: list[Pauli]) -> bool:
        passed = next(
            (k for k, other in enumerate(reversed(others)) if axis.anticommutes(other)), len(others)
        )
        self._budget.spend(2 + passed / 3)
        return passed == len(others)


def form_of(side: Dilation, budget: Budget) -> RotationForm:
    """The side with input i starting on wire i, and output j ending on wire j."""
    number = {wire: position for position, wire in enumerate(side.wires)}
    form = RotationForm(len(number), (1 << len(number)) - (1 << len(side.inputs)), budget)
    budget.spend(2 * len(side.gates))
    form.append(renumbered(side.gates, number))
    form.rename([number[wire] for wire in side.outputs + side.garbage])
    return form

"""The steps that write circuits as Pauli rotations and a Clifford."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sopverify.proof.fields import bit, indices, listed, real, require
from sopverify.proof.form import CheckedForm, Limits, Pauli, anticommute, times
from sopverify.proof.gates import nearest
from sopverify.proof.pair import Pair


def _undoing(form: CheckedForm, width: int, zeros: int, limits: Limits) -> CheckedForm:
    """A form that starts as the inverse of another's rotations. Whatever has the same ones cancels them."""
    undoing = CheckedForm(width, zeros, limits)
    undoing.error = form.error
    for axis, angle in reversed(form.rows.values()):
        undoing.push(axis, -angle)
    return undoing


def expand(pair: Pair, which: Any, numbers: Any, ins: Any, outs: Any, gates: Any) -> None:
    """Other gates take the place of a subcircuit, with exactly its rotations and its Clifford."""
    require(not pair.exact_phase, "rotations have no global phase")
    side = pair.sides[bit(which)]
    old, ends = side.cut_out(indices(numbers), indices(ins), indices(outs))
    new = pair.read_gates(gates, len(ins))
    before = CheckedForm(len(ins), 0, Limits())
    before.apply(old)
    after = _undoing(before, len(ins), 0, Limits())
    after.apply(new)
    images = [before.of_x[wire] for wire in ends], [before.of_z[wire] for wire in ends]
    require(not after.rows and images == (after.of_x, after.of_z), "the new gates are not the old ones")
    side.put_in(new, ins, outs)


class Rotations:
    """An ending. One side, the *source*, is written as S·R, for rotations R and a Clifford S.

    The other side is then written onto R† as T·L. So it is T·U with U = L·R, and the source is S·L†·U.
    Both share their inputs, and all their other positions start in |0>.
    """

    def __init__(
        self, pair: Pair, source: Any, zeros: Any, other_zeros: Any, blank: Any, limits: Any
    ) -> None:
        """Zeros are listed by position. Of the source's, a Z is left out only on the `blank` ones."""
        require(not pair.exact_phase, "rotations have no global phase")
        self._pair, self._source, self._target = pair, pair.sides[bit(source)], pair.sides[1 - source]
        is_listed = (set(indices(zeros)), set(indices(other_zeros))) == (
            self._source.zeros,
            self._target.zeros,
        )
        require(is_listed and self._source.zeros.issuperset(indices(blank)), "those are not the zeros")
        self._wire_of = {edge: wire for wire, edge in enumerate([*self._source.inputs, *zeros])}
        self._next_wire_of = {e: wire for wire, e in enumerate([*self._source.inputs.values(), *other_zeros])}
        mask = sum(1 << self._wire_of[edge] for edge in blank)
        near, noise, small_in_source, small = map(real, listed(limits, 4))
        self._limits = Limits(near, noise, small)
        self._form = CheckedForm(len(self._wire_of), mask, Limits(near, noise, small_in_source))
        self._expected: list[Pauli] | None = None

    def gates(self, which: Any, numbers: Any) -> None:
        """All those of the source come first."""
        side = self._pair.sides[bit(which)]
        if side is self._target:
            self._leave_source()
        self._form.apply(side.take(indices(numbers), self._wire_of))

    def _leave_source(self) -> None:
        if self._expected is None:
            require(not self._source.gates, "gates of the source are left")
            self._expected = self._observables(self._source.outputs)
            width = max(len(self._wire_of), len(self._next_wire_of))
            untouched = (1 << width) - (1 << len(self._wire_of))
            self._form = _undoing(self._form, width, self._form.zeros | untouched, self._limits)
            self._wire_of = self._next_wire_of

    def _observables(self, edges: Iterable[int]) -> list[Pauli]:
        """Z on each output and X on each unmeasured one, as they look before the Clifford."""
        found = []
        for output, edge in zip(self._source.outputs, edges, strict=True):
            wire = self._wire_of[edge]
            found += [self._form.of_z[wire]] + [self._form.of_x[wire]] * (
                output not in self._source.classical
            )
        return found

    def equal(self) -> None:
        """A channel is fixed by what it makes of the products of its observables.

        If S and T make the same of them on the states that U can reach, only L† is left between the sides.
        A row of it that commutes with the observables, and with the later rows that count, changes none.
        """
        self._leave_source()
        require(not self._target.gates, "gates are left")
        form, expected, found = (
            self._form,
            self._expected or [],
            self._observables(self._source.outputs.values()),
        )
        is_alike = _agree(expected, found, form.zeros) and _agree(found, expected, form.zeros)
        require(is_alike, "the two Cliffords differ")
        self._pair.error += form.error
        for axis, angle in form.rows.values():
            if any(anticommute(axis, other) for other in reversed(expected)):
                expected.append(axis)
                self._pair.error += nearest(angle, 1)[1] / 2
                require(self._pair.error < 1, "rotations are left that do not cancel")


def _agree(first: list[Pauli], second: list[Pauli], zeros: int) -> bool:
    """Whether each product of the first that flips no zero equals that of the second, but for Z on zeros.

    Between states that are 0 there, the other products are 0. Elimination finds generators of these ones.
    """
    pivots: dict[int, tuple[Pauli, Pauli]] = {}
    for one, other in zip(first, second, strict=True):
        while pivot := pivots.get((one[0] & zeros).bit_length()):
            one, other = times(one, pivot[0]), times(other, pivot[1])
        if one[0] & zeros:
            pivots[(one[0] & zeros).bit_length()] = one, other
        elif one[0] != other[0] or (one[1] ^ other[1]) & ~zeros or one[2] != other[2]:
            return False
    return True

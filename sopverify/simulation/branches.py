"""A state that is sparse in some wires and dense in the others."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sopverify.budget import Budget, TooLarge
from sopverify.circuit.matrices import Array
from sopverify.linalg.checked import Reals, factoring_work, skew_of, triangular_factors
from sopverify.linalg.dense import dagger
from sopverify.linalg.rounding import vector_error
from sopverify.simulation.bit_table import Bits, BitTable, Indices, classes_of, places_in
from sopverify.simulation.recipes import Action, index_of

MAX_WIDTH = 25
MAX_AMPLITUDES = 1 << MAX_WIDTH
_EMPTY_BRANCH = 1e-26
_EMPTY_MIXTURE = 1e-15
"""Parts of a state with no more weight than these are dropped, and charged."""
_PASS = 0.008
"""The work of copying one amplitude to another place."""


def reserve(amplitudes: int) -> None:
    if amplitudes > MAX_AMPLITUDES:
        raise TooLarge("the arrays would be too large")


def weights(array: Array) -> Reals:
    """The squared norm of each `array[k]`."""
    flat = np.ascontiguousarray(array).reshape(len(array), -1).view(np.float64)
    result: Reals = np.einsum("ij,ij->i", flat, flat)
    return result


def stacked(array: Array, classes: Indices, places: Indices) -> Array:
    """The rows of an array, indexed by class and place, and padded with zeros."""
    shape = (int(classes.max()) + 1, int(places.max()) + 1)
    reserve(shape[0] * shape[1] * array[0].size)
    result = np.zeros(shape + array.shape[1:], dtype=np.complex128)
    result[classes, places] = array
    return result


class BranchedState:
    """The isometry Σ_r |bits[r]> ⊗ tensor[r], where the rows of `bits` are distinct.

    The axes of `tensor` are the branch, the dense wires as one index, the input and the environment, which
    stands for all that has been discarded. A wire that is neither in `bits` nor in `dense` holds |0>.
    """

    def __init__(self, inputs: Sequence[int], budget: Budget) -> None:
        size = 1 << len(inputs)
        reserve(size * size)
        budget.spend(10 + _PASS * size * size)
        self._budget = budget
        self.dense = list(inputs)
        self.bits = BitTable()
        self.tensor: Array = np.eye(size, dtype=np.complex128).reshape(1, size, size, 1)
        self.settled: dict[int, None] = {}
        """Sparse wires that will be measured or discarded with their present values, oldest first."""
        self.error = 0.0
        """The sum of what rounding and pruning have changed, in the operator norm."""
        self._spare: Array = np.empty(0, dtype=np.complex128)
        self._norm = float(size**0.5)
        """The Frobenius norm of the isometry."""

    def apply(self, action: Action) -> None:
        self.error += self._norm * vector_error(len(action.matrix))
        matrix = action.matrix
        if self._is_sparse_flip(action):
            self._flip(action)
            return
        for wire in action.moved:
            self.make_dense(wire)
        self._budget.spend(12 + self.tensor.size * (0.003 + len(matrix) / 5000))
        controls = {wire: value for wire, value in action.controls if wire in self.dense}
        targets = [wire for wire in action.wires if wire in self.dense]
        self.bring_forward([*controls, *targets])
        view = self.tensor.reshape(len(self.tensor), 1 << len(controls), 1 << len(targets), -1)
        if len(targets) == len(action.touched):
            np.matmul(matrix, view, out=self._next_tensor().reshape(view.shape))
            return
        self.tensor = view.reshape(self.tensor.shape)
        self._apply_by_branch(action, view[:, index_of(controls.values())])

    def _is_sparse_flip(self, action: Action) -> bool:
        matrix = action.matrix
        return (
            len(matrix) == 2 and not matrix[0, 0] and not matrix[1, 1] and action.wires[0] not in self.dense
        )

    def size_after(self, action: Action) -> int:
        """A bound on the number of amplitudes once the action is applied."""
        new_wires = () if self._is_sparse_flip(action) else set(action.moved).difference(self.dense)
        return self.tensor.size << len(new_wires)

    def _apply_by_branch(self, action: Action, view: Array) -> None:
        """Applies in place, in each branch, the part of the matrix that its sparse wires select."""
        self._budget.spend(25 + 0.02 * len(view) + 2 * _PASS * view.size)
        cases, offsets = np.zeros(len(view), dtype=np.intp), np.zeros(1, dtype=np.intp)
        for shift, wire in enumerate(reversed(action.wires)):
            if wire in self.dense:
                offsets = np.concatenate([offsets, offsets + (1 << shift)])
            else:
                cases += self.bits[wire] * (1 << shift)
        firing = self._firing(action)
        if len(offsets) == 1:
            view *= np.where(firing, action.matrix.diagonal()[cases], 1)[:, None, None]
            return
        for case in np.flatnonzero(np.bincount(cases[firing])):
            rows, entries = firing & (cases == case), offsets + case
            view[rows] = action.matrix[entries[:, None], entries] @ view[rows]

    def _firing(self, action: Action) -> Bits:
        """The branches in which the controls that are not dense hold."""
        firing = np.ones(len(self.tensor), dtype=np.bool_)
        for wire, value in action.controls:
            if wire not in self.dense:
                firing &= self.bits[wire] if value else ~self.bits[wire]
        return firing

    def _flip(self, action: Action) -> None:
        for wire, _ in action.controls:
            self.make_sparse(wire)
        self._budget.spend(15 + 0.01 * len(self.tensor))
        firing, values = self._firing(action), self.bits[action.wires[0]]
        down, up = action.matrix[0, 1], action.matrix[1, 0]
        if down != 1 or up != 1:
            self._budget.spend(10 + _PASS * self.tensor.size)
            self.tensor *= np.where(firing, np.where(values, down, up), 1)[:, None, None, None]
        self.bits[action.wires[0]] = values ^ firing

    def bring_forward(self, wires: list[int]) -> None:
        """Makes these dense wires the highest bits of the dense index."""
        if self.dense[: len(wires)] == wires:
            return
        self._budget.spend(8 + _PASS * self.tensor.size)
        order = wires + [wire for wire in self.dense if wire not in wires]
        spread = self.tensor.reshape(len(self.tensor), *(2,) * len(order), -1)
        axes = [0, *(1 + self.dense.index(wire) for wire in order), -1]
        self._next_tensor().reshape(spread.shape)[...] = spread.transpose(axes)
        self.dense = order

    def _next_tensor(self) -> Array:
        """Replaces the tensor by one to fill in. Two arrays take turns, since fresh memory is slow."""
        old, spare = self.tensor, self._spare
        reusable = spare.shape == old.shape and spare.flags.c_contiguous
        self.tensor, self._spare = spare if reusable else np.empty(old.shape, dtype=np.complex128), old
        return self.tensor

    def make_dense(self, wire: int) -> None:
        if wire in self.dense:
            return
        values = self.bits.pop(wire)
        rows, *shape = self.tensor.shape
        count, classes = rows, np.arange(rows)
        if values.any() and not values.all():
            examples, classes = classes_of(self.bits.columns(), self._budget)
            count = len(examples)
            self.bits.keep(examples)
        # Sixteen bits take the room of one amplitude.
        reserve(2 * count * (self.tensor[0].size + len(self.bits) // 16))
        self._budget.spend(20 + 2 * _PASS * count * self.tensor[0].size)
        tensor = np.zeros((count, 2, *shape), dtype=np.complex128)
        tensor[classes, values.view(np.uint8)] = self.tensor
        self.tensor = tensor.reshape(count, -1, *shape[1:])
        self.dense.insert(0, wire)

    def make_sparse(self, wire: int) -> None:
        """Splits each branch by the value of a wire, and drops the empty halves."""
        if wire not in self.dense:
            return
        self.bring_forward([wire])
        self._budget.spend(25 + _PASS * self.tensor.size + len(self.tensor) * (0.04 + len(self.bits) / 500))
        halves = self.tensor.reshape(2 * len(self.tensor), -1, *self.tensor.shape[2:])
        weight = weights(halves)
        empty = weight <= _EMPTY_BRANCH
        empty[weight.argmax()] = False
        kept = np.flatnonzero(~empty)
        reserve(len(kept) * len(self.bits) // 16)
        self.error += float(weight[empty].sum()) ** 0.5
        self.tensor = halves if len(kept) == len(halves) else halves[kept]
        self.bits.keep(kept >> 1)
        self.bits[self.dense.pop(0)] = (kept & 1).astype(np.bool_)

    def settle(self, wire: int) -> None:
        self.make_sparse(wire)
        self.settled[wire] = None

    def select(self, wire: int, value: bool) -> None:
        """Keeps the branches in which a sparse wire has a value. If there is none, one of zeros stands in."""
        self._budget.spend(5 + len(self.tensor) / 200)
        kept = np.flatnonzero(self.bits[wire] == value)
        if len(kept) < len(self.tensor):
            self.tensor = self.tensor[kept] if len(kept) else np.zeros_like(self.tensor[:1])
            self.bits.keep(kept if len(kept) else np.zeros(1, dtype=np.intp))

    def discard(self, wire: int) -> None:
        self.settled.pop(wire, None)
        if wire not in self.dense:
            self._budget.spend(10 + len(self.settled) * (0.2 + len(self.tensor) / 2000))
            values = self.bits[wire]
            # A constant tells the environment nothing, and a copy of a settled wire nothing new.
            if values.all() or not values.any() or (self.bits.columns(self.settled) == values).all(1).any():
                self.bits.pop(wire)
                return
        self.make_dense(wire)
        self.bring_forward([wire])
        rows, size, inputs, _ = self.tensor.shape
        halves = self.tensor.reshape(rows, 2, size // 2, inputs, -1)
        self.tensor = np.concatenate([halves[:, 0], halves[:, 1]], axis=-1)
        self.dense.pop(0)
        self._shrink_environment()

    def _shrink_environment(self) -> None:
        """Turns the environment so that few of its states are in use, and drops the others.

        Branches whose settled wires differ never interfere again, so each class has a turn of its own.
        """
        _, size, inputs, count = self.tensor.shape
        _, classes = classes_of(self.bits.columns(self.settled), self._budget)
        places = places_in(classes)
        table = stacked(self.tensor, classes, places).reshape(int(classes.max()) + 1, -1, count)
        reserve(table.size * min(table.shape[1:]) >> 9)
        self._budget.spend(factoring_work(*table.shape))
        # Any isometry on the environment keeps the channel, so only the skew of a proposed one is charged.
        if table.shape[1] < count:
            _, rest, error, skew = triangular_factors(table.swapaxes(1, 2))
            table = rest.swapaxes(1, 2)
        else:
            turn = np.asarray(np.linalg.eigh(dagger(table) @ table)[1], np.complex128)
            table, error, skew = table @ turn, self._norm * vector_error(count), skew_of(turn)
        self.error += error + skew
        weight = weights(table.transpose(2, 0, 1))
        used = weight > _EMPTY_MIXTURE
        used[weight.argmax()] = True
        # A part of a mixture costs its probability, not its amplitude.
        self.error += float(weight[~used].sum())
        self.tensor = table[:, :, used].reshape(len(table), -1, size, inputs, int(used.sum()))[
            classes, places
        ]

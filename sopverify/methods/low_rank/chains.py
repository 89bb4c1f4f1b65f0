"""A state of many wires, kept as a product of matrix product states."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from sopverify.budget import Budget, DoesNotApply, TooLarge
from sopverify.circuit.matrices import Array
from sopverify.linalg.checked import factors_of
from sopverify.linalg.dense import frobenius
from sopverify.linalg.rounding import product_error
from sopverify.simulation.recipes import Action
from sopverify.structs import dataclass

_MAX_ACTION_WIDTH = 8


@dataclass(eq=False)
class _Chain:
    """One tensor (left bond, value, right bond) per wire. All but the centre are isometries towards it."""

    wires: list[int]
    tensors: list[Array]
    centre: int = 0

    def reverse(self) -> None:
        self.wires.reverse()
        self.tensors = [tensor.transpose(2, 1, 0) for tensor in reversed(self.tensors)]
        self.centre = len(self.wires) - 1 - self.centre


class Chains:
    """The state `size`·(product of the chains), which starts as |0...0>. Each chain has norm 1.

    Wires that are not entangled share no chain, so a circuit that keeps a product state costs the same
    however it is wired.

    Rounding moves the state, and also leaves tensors not quite the isometries that reading takes them for.
    So it is charged twice, and so must the error of the matrices be.
    """

    def __init__(self, cutoff: float, max_bond: int, budget: Budget) -> None:
        """Singular values below `cutoff` are dropped. A bond beyond `max_bond` raises TooLarge."""
        self._budget = budget
        self._cutoff = cutoff
        self._max_bond = max_bond
        self._chain_of: dict[int, _Chain] = {}
        self._widest = 2
        self.size = 1.0
        self.error = 0.0
        """The sum of the changes to the true state, in norm and up to a global phase."""

    def _charge_product(self, rows: int = 0) -> None:
        """Of two tensors, or of one and a matrix with so many rows. None has a larger norm than a unitary."""
        self.error += 2 * self.size * product_error(max(rows, self._widest))

    def _chain(self, wire: int) -> _Chain:
        if wire not in self._chain_of:
            self._set_basis(wire, 0)
        return self._chain_of[wire]

    def _set_basis(self, wire: int, value: int) -> None:
        self._chain_of[wire] = _Chain([wire], [np.eye(2, dtype=np.complex128)[value].reshape(1, 2, 1)])

    def apply(self, action: Action) -> None:
        self._budget.spend(10 + 3 * len(action.controls))
        controls = []
        for wire, value in action.controls:
            known = self._known_value(wire)
            if known is None:
                controls.append((wire, value))
            elif known != value:
                return
        action = action._replace(controls=tuple(controls))
        wires = action.touched
        if len(wires) > _MAX_ACTION_WIDTH:
            raise DoesNotApply("a gate is too wide")
        self._charge_product(1 << len(wires))
        if len(wires) == 1:
            chain = self._chain(wires[0])
            site = chain.wires.index(wires[0])
            chain.tensors[site] = action.full_matrix() @ chain.tensors[site]
        elif wires:
            self._apply_across(wires, action.full_matrix())

    def _known_value(self, wire: int) -> int | None:
        chain = self._chain(wire)
        if len(chain.wires) == 1:
            for value in (0, 1):
                if (stray := float(abs(chain.tensors[0][0, 1 - value, 0]))) <= self._cutoff:
                    self.error += 2 * self.size * stray
                    self._set_basis(wire, value)
                    return value
        return None

    def _apply_across(self, wires: tuple[int, ...], matrix: Array) -> None:
        chain = self._gathered(wires)
        count = len(wires)
        self._budget.spend(30 + len(chain.wires) / 3 + matrix.size / 100)
        start = min(map(chain.wires.index, wires))
        order = [wires.index(wire) for wire in chain.wires[start : start + count]]
        matrix = (
            matrix.reshape((2,) * (2 * count))
            .transpose(order + [count + k for k in order])
            .reshape(matrix.shape)
        )
        self._spread(chain, start, matrix @ self._merged(chain, start, count))
        self._cut(chain)

    def _gathered(self, wires: tuple[int, ...]) -> _Chain:
        """One chain in which the wires are neighbours."""
        anchor = max(wires, key=lambda wire: len(self._chain(wire).wires))
        chain, placed = self._chain(anchor), [anchor]
        for wire in wires:
            if wire == anchor:
                continue
            if self._chain(wire) is not chain:
                self._join(chain, anchor, wire)
            while True:
                site, sites = chain.wires.index(wire), [chain.wires.index(other) for other in placed]
                if min(sites) - 1 <= site <= max(sites) + 1:
                    break
                self._exchange(chain, site if site < sites[0] else site - 1)
            placed.append(wire)
        return chain

    def _join(self, chain: _Chain, anchor: int, wire: int) -> None:
        """Adds the chain of `wire` at the end that is nearer to `anchor`, or a lone wire right beside it."""
        other = self._chain_of[wire]
        if 2 * chain.wires.index(anchor) < len(chain.wires) - 1:
            chain.reverse()
        if len(other.wires) == 1:
            site = chain.wires.index(anchor) + 1
            passing = np.eye(chain.tensors[site - 1].shape[2])
            chain.wires.insert(site, wire)
            chain.tensors.insert(site, passing[:, None, :] * other.tensors[0])
            chain.centre += chain.centre >= site
        else:
            if 2 * other.wires.index(wire) > len(other.wires) - 1:
                other.reverse()
            self._move_centre(other, 0)
            chain.wires += other.wires
            chain.tensors += other.tensors
        self._chain_of.update(dict.fromkeys(other.wires, chain))

    def _exchange(self, chain: _Chain, site: int) -> None:
        self._spread(chain, site, self._merged(chain, site, 2)[:, [0, 2, 1, 3]])
        chain.wires[site : site + 2] = chain.wires[site + 1], chain.wires[site]

    def _merged(self, chain: _Chain, start: int, count: int) -> Array:
        """Neighbouring tensors as one, which holds the centre."""
        self._move_centre(chain, min(max(chain.centre, start), start + count - 1))
        merged = chain.tensors[start]
        for tensor in chain.tensors[start + 1 : start + count]:
            self._charge_product()
            product = merged.reshape(-1, len(tensor)) @ tensor.reshape(len(tensor), -1)
            merged = product.reshape(len(merged), -1, tensor.shape[2])
        return merged

    def _spread(self, chain: _Chain, site: int, merged: Array) -> None:
        """Puts a merged tensor back, one wire at a time."""
        while merged.shape[1] > 2:
            left, _, right = merged.shape
            isometry, rest = self._factored(merged.reshape(2 * left, -1))
            chain.tensors[site] = isometry.reshape(left, 2, -1)
            merged, site = rest.reshape(len(rest), -1, right), site + 1
        chain.tensors[site], chain.centre = merged, site

    def _factored(self, matrix: Array) -> tuple[Array, Array]:
        """An isometry and a matrix of norm 1 whose product is the matrix, but for small singular values."""
        self._budget.spend(45 + matrix.size * (0.3 + min(matrix.shape) / 400))
        isometry, values, rest = np.linalg.svd(matrix, full_matrices=False)
        sizes = values.tolist()
        rank = sum(size > self._cutoff for size in sizes)
        if rank > self._max_bond:
            raise TooLarge("the state is too entangled")
        self._widest = max(self._widest, rank)
        kept = sum(size * size for size in sizes[:rank]) ** 0.5
        scaled = rest[:rank] * (values[:rank, None] / kept)
        # What was dropped or scaled shows in the residual. The norm 1 is LAPACK's word, so it is checked too.
        isometry, scaled, error, skew = factors_of(matrix, isometry[:, :rank], scaled)
        self.error += self.size * (error + 2 * skew + abs(1 - frobenius(scaled)))
        return isometry, scaled

    def _move_centre(self, chain: _Chain, site: int) -> None:
        tensors = chain.tensors
        while chain.centre != site:
            here = chain.centre
            left, _, right = tensors[here].shape
            if here < site:
                isometry, rest = self._factored(tensors[here].reshape(-1, right))
                tensors[here] = isometry.reshape(left, 2, -1)
                tensors[here + 1] = (rest @ tensors[here + 1].reshape(right, -1)).reshape(len(rest), 2, -1)
            else:
                isometry, rest = self._factored(tensors[here].reshape(left, -1).T)
                tensors[here] = isometry.T.reshape(-1, 2, right)
                tensors[here - 1] = tensors[here - 1] @ rest.T
            self._charge_product()
            chain.centre += 1 if here < site else -1

    def _cut(self, chain: _Chain) -> None:
        """Breaks a chain wherever a bond has size 1."""
        starts = [site for site, tensor in enumerate(chain.tensors) if len(tensor) == 1]
        if len(starts) > 1:
            for start, end in pairwise([*starts, len(chain.wires)]):
                centre = min(max(chain.centre, start), end - 1) - start
                piece = _Chain(chain.wires[start:end], chain.tensors[start:end], centre)
                self._chain_of.update(dict.fromkeys(piece.wires, piece))

    def density(self, wire: int) -> Array:
        """The density matrix of one wire, with trace 1."""
        chain = self._chain(wire)
        self._move_centre(chain, chain.wires.index(wire))
        self._budget.spend(15)
        self._charge_product()
        flat = chain.tensors[chain.centre].swapaxes(0, 1).reshape(2, -1)
        return flat @ flat.conj().T

    def densities(self) -> Iterator[tuple[int, Array]]:
        """The density matrix of every wire that has been used, in one sweep along each chain."""
        for chain in dict.fromkeys(self._chain_of.values()):
            yield from ((wire, self.density(wire)) for wire in chain.wires)

    def project(self, wire: int, value: int) -> None:
        """Keeps only the part of the state in which a wire has a value."""
        share = float(self.density(wire)[value, value].real) ** 0.5
        if share <= self._cutoff:
            self.error += self.size * share
            self.size = 0.0
            return
        self._budget.spend(15)
        self._charge_product()
        self.size *= share
        chain = self._chain_of[wire]
        self._set_basis(wire, value)
        site = chain.centre
        chain.wires.pop(site)
        bridge = chain.tensors.pop(site)[:, value] / share
        if site:
            chain.tensors[site - 1], chain.centre = chain.tensors[site - 1] @ bridge, site - 1
        elif chain.wires:
            chain.tensors[0] = np.tensordot(bridge, chain.tensors[0], 1)
        self._cut(chain)

"""Turns dilations into programs: follows swaps however they are written, and fuses gates into blocks."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.matrices import Array
from sopverify.problem.problem import Dilation, Problem
from sopverify.simulation.blocks import Block, Program, block_of, multiplied, product_rounding, rounding_of
from sopverify.simulation.schedule import scheduled

_NEGLIGIBLE = 1e-12
_LOOKAHEAD = 200
_EXCHANGED = [0, 2, 1, 3]
_IDENTITY = np.eye(2, dtype=np.complex128)
_CHANGES = [
    np.array([[(row ^ column) & bit for column in range(4)] for row in range(4)]) > 0 for bit in (2, 1)
]
"""For each wire of a pair, the entries of a matrix that change its value."""


def programs_of(problem: Problem, budget: Budget, fuse: bool = True) -> tuple[Program, Program]:
    """Both sides as programs. Unfused, each gate stays a block, so that permutations stay permutations."""
    a, b = (_program_of(side, problem.classical, budget) for side in (problem.a, problem.b))
    if fuse:
        a, b = (_PairFusion(program).fused(budget) for program in (a, b))
    return scheduled(a, budget), scheduled(b, budget)


def _program_of(dilation: Dilation, classical: frozenset[int], budget: Budget) -> Program:
    name = {wire: position for position, wire in enumerate(dilation.wires)}
    blocks, error = [], 0.0
    for gate in dilation.gates:
        budget.check()
        if gate.name == "swap" and not gate.controls:
            first, second = gate.qubits
            name[first], name[second] = name[second], name[first]
        else:
            blocks.append(block_of(gate, [name[wire] for wire in gate.qubits]))
            error += rounding_of(gate)
    outputs = tuple(name[wire] for wire in dilation.outputs)
    inputs = tuple(range(len(dilation.inputs)))
    return Program(blocks, inputs, outputs, frozenset(outputs[j] for j in classical), error)


class _PairFusion:
    """Multiplies out each run of gates on two wires. A run that is nearer a swap than not renames them."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.error = program.error
        self.done: list[Block] = []
        self.name: dict[int, int] = {}
        self.singles: dict[int, Array] = {}
        """One-wire gates that wait for a run to join."""
        self.pair_of: dict[int, tuple[int, ...]] = {}
        self.runs: dict[tuple[int, ...], Array] = {}

    def fused(self, budget: Budget) -> Program:
        program = self.program
        moves = Counter(wire for block in program.blocks for wire in block.moved)
        records = {wire for wire, count in moves.items() if count == 1}.difference(program.inputs)
        for block in program.blocks:
            budget.check()
            touched = block.touched
            if len(touched) == 1:
                self._add_single(touched[0], block.full_matrix())
            elif len(touched) == 2 and not (block.controls and records.intersection(block.moved)):
                self._add_pair(touched, block.full_matrix())
            else:  # A measurement's copy stays a plain flip, which costs a simulation no memory.
                self._add_alone(block)
        for wire in [*self.pair_of, *self.singles]:
            self._flush(wire)
        outputs = tuple(self.name.get(wire, wire) for wire in program.outputs)
        classical = frozenset(self.name.get(wire, wire) for wire in program.classical)
        return Program(self.done, program.inputs, outputs, classical, self.error)

    def _add_single(self, wire: int, matrix: Array) -> None:
        earlier = self.singles.get(wire)
        self.singles[wire] = matrix if earlier is None else matrix @ earlier

    def _add_pair(self, wires: tuple[int, ...], matrix: Array) -> None:
        if wires[::-1] in self.runs:
            wires, matrix = wires[::-1], matrix[_EXCHANGED][:, _EXCHANGED]
        if wires not in self.runs:
            for wire in wires:
                self._close(wire)
                self.pair_of[wire] = wires
        first, second = (self.singles.pop(wire, _IDENTITY) for wire in wires)
        if first is not _IDENTITY or second is not _IDENTITY:
            matrix = matrix @ _tensor(first, second)
        self.runs[wires] = matrix @ self.runs[wires] if wires in self.runs else matrix

    def _add_alone(self, block: Block) -> None:
        for wire in block.touched:
            self._flush(wire)
        wires, moved = (tuple(self.name.get(w, w) for w in group) for group in (block.wires, block.moved))
        controls = tuple((self.name.get(wire, wire), value) for wire, value in block.controls)
        self.done.append(Block(wires, block.matrix, moved, controls))

    def _flush(self, wire: int) -> None:
        self._close(wire)
        if (matrix := self.singles.pop(wire, None)) is not None:
            wires = (self.name.get(wire, wire),)
            self.done.append(Block(wires, matrix, wires if matrix[0, 1] or matrix[1, 0] else ()))

    def _close(self, wire: int) -> None:
        """Ends the run that holds a wire, if there is one."""
        if wire not in self.pair_of:
            return
        first, second = pair = self.pair_of[wire]
        del self.pair_of[first], self.pair_of[second]
        matrix = self.runs.pop(pair)
        names = (self.name.get(first, first), self.name.get(second, second))
        plain, crossed = _locality(matrix), _locality(matrix[_EXCHANGED])
        if crossed > plain + 1e-6:
            matrix, pair = matrix[_EXCHANGED], pair[::-1]
            self.name[second], self.name[first] = names
        if max(plain, crossed) < 1 - 1e-9 or not self._put_back(pair, matrix):
            self._emit(names, matrix)

    def _put_back(self, wires: tuple[int, ...], matrix: Array) -> bool:
        """Returns a product of one-wire gates to the waiting gates, so that it joins no wires."""
        table = _realigned(matrix)
        row, column = divmod(int(np.abs(table).argmax()), 4)
        scale = np.linalg.norm(table[row]) / 2**0.5
        factors = (
            (table[:, column] * (scale / table[row, column])).reshape(2, 2),
            table[row].reshape(2, 2) / scale,
        )
        error = float(np.linalg.norm(matrix - _tensor(*factors)))
        if error > _NEGLIGIBLE:
            return False
        self.error += error + 4 * product_rounding(4)
        for wire, factor in zip(wires, factors, strict=True):
            self.singles[wire] = self.singles.get(wire, _IDENTITY) @ factor
        return True

    def _emit(self, wires: tuple[int, ...], matrix: Array) -> None:
        moved = []
        for wire, changes in zip(wires, _CHANGES, strict=True):
            size = float(np.abs(matrix[changes]).sum())
            if size > _NEGLIGIBLE:
                moved.append(wire)
            elif size:
                matrix = np.where(changes, 0, matrix)
                self.error += size
        self.done.append(Block(wires, matrix, tuple(moved)))


def _tensor(first: Array, second: Array) -> Array:
    return (first[:, None, :, None] * second[None, :, None, :]).reshape(4, 4)


def _realigned(matrix: Array) -> Array:
    """The entries with one wire's indices as row and the other's as column: rank one for a product."""
    return matrix.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)


def _locality(matrix: Array) -> float:
    """1 for a product of one-wire gates, 1/2 for a CX and 1/4 for a swap."""
    table = _realigned(matrix)
    gram = table @ table.conj().T
    return float(np.vdot(gram, gram).real) / 16


def widened(program: Program, width: int, budget: Budget) -> Program:
    """The program with neighbouring blocks fused up to `width` wires, for fewer passes over a big array."""
    waiting = program.blocks[::-1]
    blocks, error = [], program.error
    started = set(program.inputs)
    while waiting:
        budget.check()
        group, wires = _take_group(waiting, width, started)
        started.update(wires)
        if len(group) == 1:
            blocks += group
            continue
        moved = tuple(dict.fromkeys(wire for block in group for wire in block.moved))
        blocks.append(Block(wires, multiplied(group, wires), moved))
        # Each column is rounded on its own, so the operator norm may gain the root of their number.
        error += 2 ** (width / 2) * sum(product_rounding(1 << len(block.touched)) for block in group)
    return replace(program, blocks=blocks, error=error)


def _take_group(waiting: list[Block], width: int, started: set[int]) -> tuple[list[Block], tuple[int, ...]]:
    """Takes the next block off the stack, with later ones that share a wire with it or start none."""
    group = [waiting.pop()]
    wires = set(group[0].touched)
    passed: list[Block] = []
    blocked: set[int] = set()
    if len(wires) > width or _is_copy(group[0]):
        return group, group[0].touched
    while waiting and len(passed) < _LOOKAHEAD and not (len(wires) + 1 >= width and wires <= blocked):
        block = waiting.pop()
        touched = block.touched
        is_near = not wires.isdisjoint(touched) or (wires <= blocked and started.issuperset(touched))
        fits = is_near and len(wires.union(touched)) <= width
        if fits and blocked.isdisjoint(touched) and not _is_copy(block):
            group.append(block)
            wires.update(touched)
        else:
            passed.append(block)
            blocked.update(touched)
    waiting += reversed(passed)
    return group, tuple(sorted(wires))


def _is_copy(block: Block) -> bool:
    """Whether the fusion of pairs left this block alone though it has only two wires."""
    return len(block.controls) == len(block.wires) == 1

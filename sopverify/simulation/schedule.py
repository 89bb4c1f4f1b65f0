"""Orders a program so that few wires are in superposition at a time, and splits a pair into parts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from sopverify.budget import Budget
from sopverify.problem.problem import Problem
from sopverify.simulation.blocks import Block, Program


def scheduled(program: Program, budget: Budget) -> Program:
    """The same channel, with each block put off until some wire needs it in order to be finished."""
    blocks = _light_cone(program)
    needs: list[list[int]] = []
    mover: dict[int, int] = {}
    readers: defaultdict[int, list[int]] = defaultdict(list)
    for position, block in enumerate(blocks):
        budget.check()
        # Blocks that only read a wire commute there.
        needed = [mover[wire] for wire in block.touched if wire in mover]
        for wire in block.touched:
            if wire in block.moved:
                needed += readers.pop(wire, ())
                mover[wire] = position
            else:
                readers[wire].append(position)
        needs.append(sorted(needed, reverse=True))
    # Garbage can leave a simulation once it has last been read. That is worth no early start of other wires.
    kept = set(program.outputs)
    last_reads = {position for wire, last in readers.items() if wire not in kept for position in last}
    last_moves = set(mover.values())
    order: dict[int, Block] = {}
    started: set[int] = set()
    for goal in sorted(last_moves | last_reads):
        if goal in last_moves or started.issuperset(blocks[goal].touched):
            for position in _depth_first(goal, needs):
                order[position] = blocks[position]
                started.update(blocks[position].touched)
    order.update(enumerate(blocks))
    return replace(program, blocks=list(order.values()))


def _light_cone(program: Program) -> list[Block]:
    """The blocks that can affect the outputs. A phase on a wire that is then measured cannot."""
    quantum = set(program.outputs) - program.classical
    read = set(program.classical)
    kept = []
    for block in reversed(program.blocks):
        touched = block.touched
        if not touched or not quantum.isdisjoint(touched) or not read.isdisjoint(block.moved):
            kept.append(block)
            read.update(touched)
            quantum.update(block.moved)
    return kept[::-1]


def _depth_first(goal: int, needs: list[list[int]]) -> Iterator[int]:
    """The goal, after all that it needs, some of it repeatedly. Empties the lists of needs as it goes."""
    stack = [goal]
    while stack:
        needed = needs[stack[-1]]
        if needed:
            stack.append(needed.pop())
        else:
            yield stack.pop()


@dataclass(frozen=True)
class Part:
    """Two programs to compare, with the problem's numbers for their inputs and outputs."""

    a: Program
    b: Program
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]

    @staticmethod
    def whole(a: Program, b: Program) -> Part:
        return Part(a, b, tuple(range(len(a.inputs))), tuple(range(len(a.outputs))))


class Groups:
    """Wires of two sides, merged into connected groups. Wire w of side s is called 2w + s."""

    def __init__(self) -> None:
        self._parent: dict[int, int] = {}

    def find(self, wire: int, side: int) -> int:
        item = 2 * wire + side
        while (parent := self._parent.get(item, item)) != item:
            self._parent[item] = item = self._parent.get(parent, parent)
        return item

    def join(self, wires: Sequence[int], side: int) -> None:
        for wire in wires[1:]:
            self._parent[self.find(wire, side)] = self.find(wires[0], side)

    def match(self, wires_a: Iterable[int], wires_b: Iterable[int]) -> None:
        for wire_a, wire_b in zip(wires_a, wires_b, strict=True):
            self._parent[self.find(wire_a, 0)] = self.find(wire_b, 1)


def groups_of(problem: Problem) -> Groups:
    """The wires that gates join, swaps included."""
    groups = Groups()
    groups.match(problem.a.inputs + problem.a.outputs, problem.b.inputs + problem.b.outputs)
    for side, dilation in enumerate((problem.a, problem.b)):
        for qubits in {gate.qubits for gate in dilation.gates}:
            groups.join(qubits, side)
    return groups


def parts_of(a: Program, b: Program) -> list[Part]:
    """Pairs whose tensor product is the given pair, but for global phases and what has no output.

    Each part carries the whole error of its programs, which is one bound for all of them together.
    """
    groups = Groups()
    groups.match(a.inputs + a.outputs, b.inputs + b.outputs)
    blocks: defaultdict[tuple[int, int], list[Block]] = defaultdict(list)
    for side, program in enumerate((a, b)):
        for block in program.blocks:
            groups.join(block.touched, side)
    for side, program in enumerate((a, b)):
        for block in program.blocks:
            if block.touched:
                blocks[groups.find(block.touched[0], side), side].append(block)
    inputs: defaultdict[int, list[int]] = defaultdict(list)
    outputs: defaultdict[int, list[int]] = defaultdict(list)
    for numbers, wires in ((inputs, a.inputs), (outputs, a.outputs)):
        for number, wire in enumerate(wires):
            numbers[groups.find(wire, 0)].append(number)

    def restricted(program: Program, group: int, side: int) -> Program:
        ends = tuple(program.outputs[j] for j in outputs[group])
        starts = tuple(program.inputs[i] for i in inputs[group])
        return Program(blocks[group, side], starts, ends, program.classical.intersection(ends), program.error)

    return [
        Part(restricted(a, group, 0), restricted(b, group, 1), tuple(inputs[group]), tuple(outputs[group]))
        for group in outputs
    ]

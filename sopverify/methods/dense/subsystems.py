"""Splits a pair into independent parts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from sopverify.circuit.gates import renumbered
from sopverify.evidence.witness import Witness
from sopverify.problem.problem import Problem
from sopverify.simulation.recipes import Action, Recipe
from sopverify.structs import dataclass, replace


@dataclass(frozen=True)
class Subsystem:
    """Two recipes to compare, with the problem's numbers for their inputs and outputs."""

    a: Recipe
    b: Recipe
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]

    @staticmethod
    def whole(a: Recipe, b: Recipe) -> Subsystem:
        return Subsystem(a, b, tuple(range(len(a.inputs))), tuple(range(len(a.outputs))))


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


def subsystems_of(a: Recipe, b: Recipe) -> list[Subsystem]:
    """Pairs whose tensor product is the given pair, but for global phases and what has no output.

    Each part carries the whole error of its recipes, which is one bound for all of them together.
    """
    groups = Groups()
    groups.match(a.inputs + a.outputs, b.inputs + b.outputs)
    actions: defaultdict[tuple[int, int], list[Action]] = defaultdict(list)
    for side, recipe in enumerate((a, b)):
        for action in recipe.actions:
            groups.join(action.touched, side)
    for side, recipe in enumerate((a, b)):
        for action in recipe.actions:
            if action.touched:
                actions[groups.find(action.touched[0], side), side].append(action)
    inputs: defaultdict[int, list[int]] = defaultdict(list)
    outputs: defaultdict[int, list[int]] = defaultdict(list)
    for numbers, wires in ((inputs, a.inputs), (outputs, a.outputs)):
        for number, wire in enumerate(wires):
            numbers[groups.find(wire, 0)].append(number)

    def restricted(recipe: Recipe, group: int, side: int) -> Recipe:
        ends = tuple(recipe.outputs[j] for j in outputs[group])
        starts = tuple(recipe.inputs[i] for i in inputs[group])
        return Recipe(actions[group, side], starts, ends, recipe.classical.intersection(ends), recipe.error)

    return [
        Subsystem(
            restricted(a, group, 0), restricted(b, group, 1), tuple(inputs[group]), tuple(outputs[group])
        )
        for group in outputs
    ]


def lifted(witness: Witness, part: Subsystem, input_count: int, output_count: int) -> Witness:
    """A witness for one independent part, as a witness for the whole problem."""
    inputs = (*part.inputs, *range(input_count, input_count + witness.references))
    outputs = (*part.outputs, *range(output_count, output_count + witness.references))
    return replace(
        witness,
        prepare=renumbered(witness.prepare, inputs),
        analyse=renumbered(witness.analyse, outputs),
        measured=tuple(outputs[j] for j in witness.measured),
    )

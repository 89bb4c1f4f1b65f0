"""The tactics that need no method: equal gates, equal rotations, and matrices of few wires."""

from __future__ import annotations

from collections.abc import Iterator

from sopverify.budget import Budget
from sopverify.certify.draft import GATES_PER_STEP, ProofDraft, in_order
from sopverify.packed.rounding import noise_for
from sopverify.structs import NamedTuple

_MAX_WIRES = 10


def by_bare_wires(draft: ProofDraft) -> bool:
    """Ends a draft that has no gates left. The variable of an input is its rank, counted from 1."""
    a, b = draft.pair.sides
    variable_of = {edge: rank for rank, (_, edge) in enumerate(sorted(a.inputs.items()), 1)}
    draft.take("paths", 0, 0)
    for edge in sorted(b.garbage | b.classical):
        draft.take("discard", edge, variable_of.get(edge, 0))
    for edge in list(b.outputs):
        draft.take("join", edge, 0)
    for edge in b.outputs:
        if edge in variable_of and edge not in b.classical:
            draft.take("sum", variable_of[edge], 0)
    draft.take("equal")
    return True


def by_same_gates(draft: ProofDraft, budget: Budget) -> bool:
    problem, (a, b) = draft.views()
    budget.spend(problem.gate_count)
    if problem.a.gates != problem.b.gates or problem.a.wires != problem.b.wires:
        return False
    for wire in problem.a.zeros:
        draft.take("open", a.starts[wire], b.starts[wire])
    for start in range(0, len(a.numbers), GATES_PER_STEP):
        draft.take("cancel", *(view.numbers[start : start + GATES_PER_STEP] for view in (a, b)))
    return by_bare_wires(draft)


def by_rotations(draft: ProofDraft, budget: Budget) -> bool:
    """Decides any two Clifford circuits, and those whose rotations only moved and merged."""
    if draft.pair.exact_phase:
        return False
    sides, noise = draft.pair.sides, noise_for(draft.allowance)
    budget.spend(len(sides[0].gates) + len(sides[1].gates))
    zeros = [sorted(side.zeros) for side in sides]
    draft.take("rotations", 0, zeros[0], zeros[1], zeros[0], [noise, noise, 0, 0])
    for which, side in enumerate(sides):
        draft.take_gates(which, in_order(side))
    draft.take("equal")
    return True


def drop_unseen(draft: ProofDraft) -> None:
    """Drops the gates that act on garbage alone."""
    for which, side in enumerate(draft.pair.sides):
        garbage, unseen = set(side.garbage), []
        for number in reversed(in_order(side)) if garbage else ():
            if garbage.issuperset(side.gates[number].outs):
                garbage.update(side.gates[number].ins)
                unseen.append(number)
        for start in range(0, len(unseen), GATES_PER_STEP):
            draft.take("drop", which, unseen[start : start + GATES_PER_STEP])


class Part(NamedTuple):
    """A tensor factor of both sides."""

    numbers: tuple[list[int], list[int]]
    starts: tuple[list[int], list[int]]
    inputs: int

    @property
    def width(self) -> int:
        return max(map(len, self.starts))

    @property
    def work(self) -> float:
        """That of multiplying it out, if it is narrow enough."""
        if self.width > _MAX_WIRES:
            return float("inf")
        entries = 1 << self.width + self.inputs
        return 200 + sum(map(len, self.numbers)) * (15 + entries / 50) + entries * (1 << self.width) / 500

    def remove_from(self, draft: ProofDraft) -> None:
        draft.take("part", self.numbers[0], self.starts[0], self.numbers[1], self.starts[1])


def parts_of(draft: ProofDraft) -> Iterator[Part]:
    """Those that have gates."""
    sides = draft.pair.sides
    parent: dict[int, int] = {}

    def root(node: int) -> int:
        while (above := parent.get(node, node)) != node:
            parent[node] = parent.get(above, above)
            node = above
        return node

    # The node of an edge is twice its number, plus its side.
    for which, side in enumerate(sides):
        for _, ins, outs in side.gates.values():
            first = root(2 * ins[0] + which)
            for edge in (*ins[1:], *outs):
                parent[root(2 * edge + which)] = first
    for a, b in (*sides[0].inputs.items(), *sides[0].outputs.items()):
        parent[root(2 * a)] = root(2 * b + 1)
    numbers: dict[int, tuple[list[int], list[int]]] = {}
    for which, side in enumerate(sides):
        for number in in_order(side):
            numbers.setdefault(root(2 * side.gates[number].ins[0] + which), ([], []))[which].append(number)
    starts: dict[int, tuple[list[int], list[int]]] = {node: ([], []) for node in numbers}
    for which, edges in enumerate((list(sides[0].inputs), list(sides[0].inputs.values()))):
        for edge in (*edges, *sorted(sides[which].zeros)):
            starts.get(root(2 * edge + which), ([], []))[which].append(edge)
    for node, edges_of in starts.items():
        yield Part(numbers[node], edges_of, sum(edge in sides[0].inputs for edge in edges_of[0]))


def by_matrices(draft: ProofDraft, budget: Budget) -> bool:
    drop_unseen(draft)
    parts = list(parts_of(draft))
    if any(part.width > _MAX_WIRES for part in parts) or not draft.allowance:
        return False
    budget.spend(sum(part.work for part in parts))
    for part in parts:
        part.remove_from(draft)
    return by_bare_wires(draft)

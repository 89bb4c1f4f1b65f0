"""What lies between the fronts of two sweeps, one from each end."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable, Sequence

from sopverify.budget import Budget
from sopverify.fuse.blocks import MAX_WIRES, Block, Fused
from sopverify.fuse.fuser import fuse
from sopverify.fuse.single import Single
from sopverify.linalg.plain import UNIT, dagger, times
from sopverify.linalg.rounding import product_error
from sopverify.linalg.small import Matrix, as_plain
from sopverify.methods.blocks.factor import A, B, frame_between
from sopverify.methods.blocks.frontier import Frontier, Move
from sopverify.methods.blocks.matching import connected_groups, matchings, meetings_of
from sopverify.methods.blocks.sweep import sweep
from sopverify.problem.problem import Dilation, Problem
from sopverify.structs import NamedTuple, dataclass, field, replace


class Link(NamedTuple):
    """A wire of A and a wire of B that enter, or leave, together; and a gate for each, at that end."""

    wires: tuple[int, int]
    gates: tuple[Single, Single] = (UNIT, UNIT)
    is_classical: bool = False


@dataclass
class Segment:
    """A problem made of blocks. Each side acts by its entry gates, its blocks, and its exit gates."""

    entries: list[Link] = field(default_factory=list)
    exits: list[Link] = field(default_factory=list)
    blocks: tuple[list[Block], list[Block]] = field(default_factory=lambda: ([], []))
    zeros: tuple[list[int], list[int]] = field(default_factory=lambda: ([], []))
    garbage: tuple[list[int], list[int]] = field(default_factory=lambda: ([], []))
    isometries: dict[int, Matrix] = field(default_factory=dict, init=False)
    """The matrices of the sides, once they have been worked out."""

    @property
    def is_unitary(self) -> bool:
        return not (any(self.zeros) or any(self.garbage) or any(link.is_classical for link in self.exits))

    @property
    def width(self) -> int:
        return len(self.entries) + max(map(len, self.zeros))

    @property
    def block_count(self) -> int:
        return len(self.blocks[A]) + len(self.blocks[B])

    def components(self) -> list[Segment]:
        """The tensor factors that both sides have."""
        roots = _Roots()
        for link in self.entries + self.exits:
            roots.join(enumerate(link.wires))
        for side in (A, B):
            for wires in {block.wires for block in self.blocks[side]}:
                roots.join((side, wire) for wire in wires)
        parts: dict[Hashable, Segment] = {}

        def part_at(side: int, wire: int) -> Segment:
            root = roots.find((side, wire))
            return parts.get(root) or parts.setdefault(root, Segment())

        for link in self.entries:
            part_at(A, link.wires[A]).entries.append(link)
        for link in self.exits:
            part_at(A, link.wires[A]).exits.append(link)
        for side in (A, B):
            for block in self.blocks[side]:
                part_at(side, block.wires[0]).blocks[side].append(block)
            for wire in self.zeros[side]:
                part_at(side, wire).zeros[side].append(wire)
            for wire in self.garbage[side]:
                part_at(side, wire).garbage[side].append(wire)
        return list(parts.values())


class _Roots:
    """A union-find structure."""

    def __init__(self) -> None:
        self._parent: dict[Hashable, Hashable] = {}

    def find(self, item: Hashable) -> Hashable:
        parent = self._parent
        while (above := parent.get(item, item)) != item:
            parent[item] = parent.get(above, above)
            item = above
        return item

    def join(self, items: Iterable[Hashable]) -> None:
        first, *others = {self.find(item): None for item in items}
        self._parent.update(dict.fromkeys(others, first))


@dataclass(frozen=True)
class Middle:
    """Both circuits are, within `error` in all, A's prefix, then their side of `part`, then A's suffix."""

    sides: tuple[Fused, Fused]
    part: Segment
    error: float
    early_moves: Sequence[Move] = ()
    late_moves: Sequence[Move] = ()
    """These take the inverses of blocks, last block first."""
    is_faithful: bool = True
    """Whether prefix and suffix leave zeros, garbage and classical outputs alone, and so can be undone."""
    had_near_miss: bool = False

    @property
    def moves(self) -> list[Move]:
        return [*self.early_moves, *self.late_moves]

    @property
    def whole_size(self) -> int:
        """The number of blocks before any sweep."""
        return sum(len(side.blocks) for side in self.sides)

    @property
    def wires_with_suffix(self) -> set[int]:
        """The wires of A whose tails went with the suffix, and are no longer exit gates."""
        return {wire for move in self.late_moves for factor in move.made for wire in factor.wires[A]}

    def prefix(self, side: int) -> list[Block]:
        return [block for move in self.early_moves for block in move.blocks_of(side)]

    def suffix(self, side: int) -> list[Block]:
        return [block for move in reversed(self.late_moves) for block in move.blocks_of(side)]


def whole(problem: Problem, budget: Budget) -> Middle:
    """The middle before any sweep."""
    width = max(len(problem.a.wires), len(problem.b.wires))
    a, b = (_fused(side, width, bool(problem.parameters), budget) for side in (problem.a, problem.b))
    part = Segment(
        [Link(wires) for wires in zip(a.source.inputs, b.source.inputs, strict=True)],
        [
            Link((x, y), (a.tails[x].unitary, b.tails[y].unitary), output in problem.classical)
            for output, (x, y) in enumerate(zip(a.outputs, b.outputs, strict=True))
        ],
        (a.blocks, b.blocks),
        (list(a.source.zeros), list(b.source.zeros)),
        (list(a.garbage), list(b.garbage)),
    )
    return Middle((a, b), _with_partners(part, a, b, budget) if any(part.zeros) else part, a.error + b.error)


def _fused(dilation: Dilation, width: int, has_parameters: bool, budget: Budget) -> Fused:
    """Idle ancillas make the sides equally wide."""
    first = max(dilation.wires, default=-1) + 1
    idle = tuple(range(first, first + width - len(dilation.wires)))
    padded = replace(dilation, zeros=dilation.zeros + idle, garbage=dilation.garbage + idle)
    return fuse(padded, budget, has_parameters=has_parameters)


def _with_partners(part: Segment, a: Fused, b: Fused, budget: Budget) -> Segment:
    """Pairs the zero wires by the outputs that they end on and the wires that they meet, not by order.

    Wires that start together are then paired as garbage too.
    """
    budget.spend(2 * part.block_count)
    zeros_a, zeros_b = map(set, part.zeros)
    known = dict(link.wires for link in part.entries)
    known.update((x, y) for (x, y), _, _ in part.exits if x in zeros_a and y in zeros_b)
    met_a, met_b = (meetings_of(side.source.wires, side.blocks) for side in (a, b))
    for group in connected_groups(met_a):
        if not known.keys().isdisjoint(group) and not known.keys() >= set(group):
            free = sorted(zeros_b.difference(known.values()))
            known |= next(matchings(group, met_a, met_b, known, free, budget))
    zeros = part.zeros[A], _in_step(*part.zeros, known)
    known.update(zip(*zeros, strict=True))
    return replace(part, zeros=zeros, garbage=(part.garbage[A], _in_step(*part.garbage, known)))


def _in_step(of_a: list[int], of_b: list[int], partner: dict[int, int]) -> list[int]:
    """B's wires, each opposite its partner if that is listed, and the others in order."""
    opposite = set(of_b).intersection(map(partner.get, of_a))
    spare = (wire for wire in of_b if wire not in opposite)
    return [partner[wire] if partner.get(wire) in opposite else next(spare) for wire in of_a]


def from_the_start(
    middle: Middle,
    slack: float,
    budget: Budget,
    moves_phases: bool = False,
    widest: int = MAX_WIRES,
    earlier: Iterable[Move] = (),
) -> Middle:
    """Cancels a prefix, which begins with the moves of an `earlier` call."""
    part = middle.part
    frames = [frame_between(*link.wires, link.gates[B]) for link in part.entries]
    blanks = [frame_between(*wires, UNIT) for wires in zip(*part.zeros, strict=True)]
    frontier, had_near_miss = sweep(
        part.blocks, frames + blanks, slack, budget, widest, blanks * moves_phases, earlier
    )
    moved = {wires: Link(wires, (UNIT, matrix)) for wires, matrix in _moved_frames(frontier)}
    entries, zeros = _relinked(part.entries, part.zeros, moved)
    left = _among(part.blocks, frontier.waiting)
    shorter = replace(part, entries=entries, blocks=left, zeros=zeros)
    result = _charged(middle, frontier, had_near_miss, stays_faithful=zeros == part.zeros)
    return replace(result, part=shorter, early_moves=[*middle.early_moves, *frontier.moves])


def from_the_end(middle: Middle, slack: float, budget: Budget, widest: int = MAX_WIRES) -> Middle:
    """Cancels a suffix, as a prefix of the inverse circuits."""
    part = middle.part
    tails_a, tails_b = (side.tails for side in middle.sides)
    ends = [
        Link((a, b), (tails_a[a].unitary, tails_b[b].unitary)) for a, b in zip(*part.garbage, strict=True)
    ]
    frames = [
        frame_between(*wires, times(dagger(gates[B]), gates[A])) for wires, gates, _ in part.exits + ends
    ]
    budget.spend(3 * (part.block_count + len(frames)))
    blocks = [[block.inverse() for block in reversed(side)] for side in part.blocks]
    frontier, had_near_miss = sweep(blocks, frames, slack, budget, widest)
    moved = {wires: Link(wires, (UNIT, dagger(matrix))) for wires, matrix in _moved_frames(frontier)}
    exits, garbage = _relinked(part.exits, part.garbage, moved)
    left = _among(part.blocks, {block.original for block in frontier.waiting})
    classical_before, classical = (sum(link.is_classical for link in links) for links in (part.exits, exits))
    keeps_losses = garbage == part.garbage and classical == classical_before
    shorter = replace(part, exits=exits, blocks=left, garbage=garbage)
    result = _charged(middle, frontier, had_near_miss, stays_faithful=keeps_losses)
    return replace(result, part=shorter, late_moves=[*middle.late_moves, *frontier.moves])


def _charged(middle: Middle, frontier: Frontier, had_near_miss: bool, stays_faithful: bool) -> Middle:
    rounding = len(frontier.factor_at[A]) * product_error(2)  # Each frame may have begun as a product.
    return replace(
        middle,
        error=math.fsum([middle.error, rounding, *(move.error for move in frontier.moves)]),
        had_near_miss=middle.had_near_miss or had_near_miss,
        is_faithful=middle.is_faithful and stays_faithful,
    )


def _moved_frames(frontier: Frontier) -> list[tuple[tuple[int, int], Single]]:
    made = set(frontier.factors).intersection(factor for move in frontier.moves for factor in move.made)
    return [((f.wires[A][0], f.wires[B][0]), as_plain(f.unitary)) for f in frontier.factors if f in made]


def _relinked(
    links: list[Link], loose: tuple[list[int], list[int]], moved: dict[tuple[int, int], Link]
) -> tuple[list[Link], tuple[list[int], list[int]]]:
    """The links and the loose wires of one end, once a sweep has moved some of them on."""
    gone_a, gone_b = ({wires[side] for wires in moved} for side in (A, B))
    staying = [link for link in links if link.wires[A] not in gone_a]
    still_loose = [w for w in loose[A] if w not in gone_a], [w for w in loose[B] if w not in gone_b]
    return [*staying, *moved.values()], still_loose


def _among(blocks: Sequence[list[Block]], kept: Collection[Block | None]) -> tuple[list[Block], list[Block]]:
    return [b for b in blocks[A] if b in kept], [b for b in blocks[B] if b in kept]

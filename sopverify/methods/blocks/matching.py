"""Guesses which wire of B is which wire of A, from the order in which wires meet one another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from heapq import heappop, heappush
from itertools import combinations

from sopverify.budget import Budget
from sopverify.fuse.blocks import Block

Meetings = dict[int, dict[int, int]]
"""For each wire, the wires that it meets, each with its rank by the first meeting."""

_SEEDS = 3


def meetings_of(wires: Iterable[int], blocks: Iterable[Block]) -> Meetings:
    meetings: Meetings = {wire: {} for wire in wires}
    for block in blocks:
        # The usual decompositions start between the last two wires.
        pairs = [(w, block.wires[-1]) for w in block.wires[:-1]] if block.controls else None
        for one, other in pairs or combinations(block.wires[::-1], 2):
            meetings[one].setdefault(other, len(meetings[one]))
            meetings[other].setdefault(one, len(meetings[other]))
    return meetings


def connected_groups(meetings: Meetings) -> list[list[int]]:
    """The groups of wires that meet, directly or not, largest first."""
    groups, seen = [], set()
    for start in meetings:
        if start not in seen:
            seen.add(start)
            group = [start]
            for wire in group:
                new = [other for other in meetings[wire] if other not in seen]
                seen.update(new)
                group += new
            groups.append(group)
    return sorted(groups, key=len, reverse=True)


def matchings(
    group: list[int], a: Meetings, b: Meetings, known: Mapping[int, int], free: list[int], budget: Budget
) -> Iterator[dict[int, int]]:
    """Ways to place a group of A's wires on the `free` wires of B, likeliest first. `known` ones stay."""
    seeds = {wire: known[wire] for wire in group if wire in known}
    work = len(free) / 10 + sum(10 + len(a[wire]) ** 2 / 2 for wire in group)
    if seeds:
        budget.spend(work)
        yield _grown(seeds, group, a, b, free)
        return
    imperfect: dict[frozenset[tuple[int, int]], int] = {}
    for seed in group[:: -(-len(group) // _SEEDS)]:
        for image in sorted(free, key=lambda wire: abs(len(b[wire]) - len(a[seed]))):
            budget.spend(work)
            matching = _grown({seed: image}, group, a, b, free)
            key = frozenset(matching.items())
            if key not in imperfect:
                imperfect[key] = count_flaws(matching, a, b)
                if not imperfect[key]:
                    yield matching
    yield from (dict(key) for key in sorted(imperfect, key=imperfect.__getitem__) if imperfect[key])


def _grown(
    seeds: dict[int, int], group: list[int], a: Meetings, b: Meetings, free: list[int]
) -> dict[int, int]:
    """Matched wires vote for pairs among the wires that they meet, in order."""
    matching, taken = dict(seeds), set(seeds.values())
    allowed: Collection[int] = set(free) if len(group) > 1 else ()
    votes: Counter[tuple[int, int]] = Counter()
    leading: list[tuple[int, int, int]] = []

    def vote(voters: Iterable[int]) -> None:
        for wire in voters:
            image = matching[wire]
            mine = [x for x in a[wire] if x not in matching]
            theirs = [y for y in b[image] if y not in taken and y in allowed]
            # Counting from both ends gets past a meeting that one side lacks.
            for x, y in dict.fromkeys(
                [*zip(mine, theirs, strict=False), *zip(mine[::-1], theirs[::-1], strict=False)]
            ):
                agreements = (a[wire][x] == b[image][y], a[x][wire] == b[y][image], len(a[x]) == len(b[y]))
                votes[x, y] += 1 + sum(agreements) ** 2
                heappush(leading, (-votes[x, y], x, y))

    while len(matching) < len(group):
        if not leading:
            vote(matching)
        if not leading:
            unmatched = [wire for wire in group if wire not in matching]
            return matching | dict(zip(unmatched, (y for y in free if y not in taken), strict=False))
        _, x, y = heappop(leading)
        if x not in matching and y not in taken:
            matching[x] = y
            taken.add(y)
            vote([x])
    return matching


def count_flaws(matching: Mapping[int, int], a: Meetings, b: Meetings) -> int:
    """Counts the meetings that only one side has, and less so those out of order."""
    flaws = 0
    for wire, image in matching.items():
        mine = [matching.get(other) for other in a[wire]]
        flaws += 4 * len(b[image].keys() ^ mine) + sum(x != y for x, y in zip(mine, b[image], strict=False))
    return flaws

"""Orders for the variables. An adder's diagrams are linear if its operands interleave, else exponential."""

from __future__ import annotations

import heapq
import itertools
from collections import Counter, defaultdict

from sopverify.budget import Budget
from sopverify.circuit.gates import moved_qubits
from sopverify.problem.problem import Dilation, Problem

Order = tuple[int, ...]
"""The places, from the root of the diagrams down."""
Ties = dict[tuple[int, int], float]
"""How strongly gates join each pair of places, in the order in which the pairs first meet."""

_SPARE_SLOTS = 128  # Shared among the places, so that a narrow circuit has room too.


def place_count(problem: Problem) -> int:
    return max(len(problem.a.wires), len(problem.b.wires))


def slot_counts(problem: Problem, most: int, budget: Budget) -> list[int]:
    """How many path variables to provide at each place: about as many as gates may make there."""
    counts: Counter[int] = Counter()
    for side in (problem.a, problem.b):
        places = {wire: place for place, wire in enumerate(side.wires)}
        budget.spend(len(side.gates))
        for gate in side.gates:
            if gate.name not in ("x", "swap"):
                for wire in moved_qubits(gate):
                    counts[places[wire]] += 1
    count = place_count(problem)
    return [min(2 * counts[place] + 3, most + _SPARE_SLOTS // count) for place in range(count)]


def candidate_orders(problem: Problem, budget: Budget) -> list[Order]:
    """Different orders. Those that keep ties short come first."""
    sides = [_ties(side, budget) for side in (problem.a, problem.b)]
    budget.spend(100 + 10 * sum(map(len, sides)) + 5 * place_count(problem))
    starts = [build(ties) for build in (_first_met, _strongest_first, _spliced) for ties in sides]
    rest = [*starts[0], *starts[1], *range(place_count(problem))]
    # What is computed first goes lowest, where later functions can share its nodes.
    orders = dict.fromkeys(tuple(dict.fromkeys(start + rest))[::-1] for start in [*starts, sorted(rest)])
    return sorted(orders, key=lambda order: sum(_length(ties, order) for ties in sides))


def _ties(side: Dilation, budget: Budget) -> Ties:
    """Swaps are seen through, and a small rotation is a weak tie."""
    places = {wire: place for place, wire in enumerate(side.wires)}
    ties: Ties = {}
    budget.spend(2 * len(side.gates))
    for gate in side.gates:
        if gate.name == "swap" and not gate.controls:
            first, second = gate.qubits
            places[first], places[second] = places[second], places[first]
        elif len(gate.qubits) > 1:
            is_plain = len(gate.angles) == 1 and not gate.angles[0].atoms
            strength = abs(gate.angles[0].phase()) / 3 if is_plain else 1.0
            joined = [places[wire] for wire in gate.qubits]
            is_wide = len(joined) > 3
            for pair in itertools.pairwise(joined) if is_wide else itertools.combinations(joined, 2):
                ties[pair] = ties.get(pair, 0.0) + strength / (len(joined) - 1)
    return ties


def _length(ties: Ties, order: Order) -> float:
    levels = {place: level for level, place in enumerate(order)}
    return sum(strength * abs(levels[first] - levels[second]) for (first, second), strength in ties.items())


def _first_met(ties: Ties) -> list[int]:
    """Suits chains, such as carries."""
    return list(dict.fromkeys(itertools.chain.from_iterable(ties)))


def _spliced(ties: Ties) -> list[int]:
    """Suits trees: when two runs of places first meet, the shorter goes in just after its partner."""
    runs = {place: [place] for pair in ties for place in pair}
    for pair in ties:
        guest, host = sorted(pair, key=lambda place: len(runs[place]))
        if runs[guest] is not runs[host]:
            after = runs[host].index(host) + 1
            runs[host][after:after] = runs[guest]
            runs.update(dict.fromkeys(runs[guest], runs[host]))
    return [place for first, run in runs.items() if run[0] == first for place in run]


def _strongest_first(ties: Ties) -> list[int]:
    """Suits Fourier arithmetic: next comes the place with the largest share of its ties to those taken."""
    partners: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
    for (first, second), strength in ties.items():
        partners[first].append((second, strength))
        partners[second].append((first, strength))
    totals = {place: sum(strength for _, strength in listed) or 1.0 for place, listed in partners.items()}
    ranks = {place: rank for rank, place in enumerate(partners)}
    shares = dict.fromkeys(partners, 0.0)
    queue = [(0.0, rank, place) for place, rank in ranks.items()]
    order = []
    while queue:
        _, _, place = heapq.heappop(queue)
        if shares.pop(place, None) is not None:
            order.append(place)
            for other, strength in partners[place]:
                if other in shares:
                    shares[other] += strength / totals[other]
                    heapq.heappush(queue, (-shares[other], ranks[other], other))
    return order

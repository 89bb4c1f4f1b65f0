"""The Clifford-direction step: frees a variable from eighth-turn rows that only seem to need it."""

from __future__ import annotations

from collections import defaultdict

from sopverify.linalg.parity import dependencies, highest, linear_part, members
from sopverify.packed.rounding import EIGHTH_TURNS
from sopverify.packed.rules import Reducer
from sopverify.packed.term import PackedTerm


def reduce_fully(reducer: Reducer) -> None:
    """Applies the rules, and the direction step whenever they stick, until neither applies."""
    reducer.settle()
    while not reducer.term.is_zero and _follow_directions(reducer):
        reducer.settle()


def _follow_directions(reducer: Reducer) -> bool:
    """Looks for directions v along which the phase is Clifford, and frees a variable for each.

    That needs Σ r⊗r = 0 mod 2 over the odd-eighth-turn rows r with r·v = 1, and that no other row moves.
    """
    term = reducer.term
    followed = False
    for direction in _propose_directions(reducer):
        reducer.pay(10 + direction.bit_count())
        # A discarded variable may be shifted by discarded ones only, so the pivot is one if v has any.
        pivot = highest(direction & term.discarded or direction)
        moved = 0
        for variable in members(direction):
            moved ^= term.holders[variable]
        reducer.pay(2 * moved.bit_count())
        if moved and _is_clifford_along(term, members(moved)):
            for variable in members(direction ^ 1 << pivot):
                term.shift(variable, 1 << pivot)
            _release(term, pivot)
            reducer.record("direction", pivot)
            followed = True
            if pivot != highest(direction):
                break  # The other directions may hold this pivot, so their coordinates have changed.
    return followed


def _propose_directions(reducer: Reducer) -> list[int]:
    """The kernel of a random projection of the condition. It may hold too much, never too little."""
    term = reducer.term
    eighth_rows = {row for row, angle in term.angles.items() if angle.eighths() is not None}
    pinned = {variable for row, variable in term.owned.items() if row not in eighth_rows}
    free = [v for v in members(term.variables) if v not in pinned or term.discarded >> v & 1]
    if not eighth_rows or not free:
        return []
    import random

    generator = random.Random(len(free))
    width = 3 * len(free) + 128
    step = 0.2 + width / 20_000
    images = {v: generator.getrandbits(2 * width) for v in members(term.variables)}
    images_of_rows: dict[int, int] = {}
    for row in eighth_rows:
        reducer.pay(2 + term.rows[row].bit_count() * step)
        image = 0
        for variable in members(linear_part(term.rows[row])):
            image ^= images[variable]
        # Each bit is the product of two random linear forms of r, so it is linear in r⊗r.
        images_of_rows[row] = image & image >> width

    def column(variable: int) -> tuple[int, int]:
        reducer.pay(2 + (term.holders[variable].bit_count() + len(free) / 4) * step)
        total = 0
        for row in members(term.holders[variable]):
            total ^= images_of_rows[row] if row in eighth_rows else 1 << width + row
        return variable, total

    return dependencies(map(column, free))


def _is_clifford_along(term: PackedTerm, moved: list[int]) -> bool:
    square: defaultdict[int, int] = defaultdict(int)
    for row in moved:
        if row not in term.angles or term.angles[row].eighths() is None:
            return False
        linear = linear_part(term.rows[row])
        for variable in members(linear):
            square[variable] ^= linear
    return not any(square.values())


def _release(term: PackedTerm, variable: int) -> None:
    """Takes y out of the rows y ⊕ g that hold it, which leaves a Clifford phase behind.

    In eighth turns, k·(y ⊕ g) = k·g + y·k·(1 − 2g). Modulo 8 the sum of the last terms is y·Σk − 2y·Σk·g.
    The pair products in Σk·g cancel by the condition, and each variable's count in it is even.
    """
    bit = 1 << variable
    total = 0
    counts: defaultdict[int, int] = defaultdict(int)
    rest = []
    for row in members(term.holders[variable]):
        eighths, origin = term.angles[row].eighths(), term.origins[row]
        assert eighths is not None
        others = term.remove_phase(row) ^ bit
        rest.append((others, EIGHTH_TURNS[eighths], origin))
        signed = -eighths if others & 1 else eighths
        total += signed
        for other in members(linear_part(others)):
            counts[other] += signed
    term.clifford.add_quarters(bit, total // 2)
    term.clifford.add_product(bit, sum(1 << other for other, count in counts.items() if count & 2))
    for parity, angle, origin in rest:
        term.add_phase(parity, angle, origin)

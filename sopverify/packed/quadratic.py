"""The Clifford part of a phase polynomial."""

from __future__ import annotations

from sopverify.linalg.parity import add_to_each, linear_part


class QuadraticPhase:
    """eighths/8 + Σ quarters(v)·v/4 + Σ u·v/2 over neighbours u < v, in turns.

    The quarter-turn counts are bit-sliced: `odd` has their low bits and `half` their high bits. The
    diagonal of `adjacency` means nothing, which saves an operation in every update; `neighbours` hides it.
    """

    __slots__ = ("adjacency", "changes", "eighths", "half", "odd")

    def __init__(self) -> None:
        self.adjacency = [0]
        self.odd = 0
        self.half = 0
        self.eighths = 0
        self.changes = 0
        """How many rows of `adjacency` have been changed: a measure of work."""

    def neighbours(self, variable: int) -> int:
        row = self.adjacency[variable]
        return row ^ (1 << variable) if row >> variable & 1 else row

    def quarters(self, variable: int) -> int:
        return (self.odd >> variable & 1) + 2 * (self.half >> variable & 1)

    def add_quarters(self, parity: int, quarters: int) -> None:
        """Multiplies by i^(quarters·parity). Modulo 4, a parity is Σ v + 2·Σ u·v over its variables."""
        if parity & 1:
            # 1 ⊕ f is 1 − f.
            self.eighths += 2 * quarters
            parity, quarters = parity ^ 1, -quarters
        if quarters & 2:
            self.half ^= parity
        if quarters & 1:
            self.half ^= self.odd & parity
            self.odd ^= parity
            self.changes += add_to_each(self.adjacency, parity, parity)

    def add_product(self, first: int, second: int) -> None:
        """Multiplies by (−1)^(first·second)."""
        left, right = linear_part(first), linear_part(second)
        if first & 1:
            self.add_quarters(second, 2)
        if second & 1:
            self.half ^= left
        if left and right:
            self.half ^= left & right
            self.changes += add_to_each(self.adjacency, left, right) + add_to_each(
                self.adjacency, right, left
            )

    def shift(self, variable: int, offset: int) -> None:
        """Replaces `variable` by variable ⊕ offset. The offset does not hold the variable."""
        quarters = self.quarters(variable)
        # i^(q·(y ⊕ g)) = i^(q·y) · i^(q·g) · (−1)^(q·y·g)
        self.add_product(offset, self.neighbours(variable) | (quarters & 1) << variable)
        self.add_quarters(offset, quarters)

    def remove(self, variable: int) -> tuple[int, int]:
        """Sets a variable to 0. Returns the quarter turns and the neighbours that it had."""
        quarters, neighbours = self.quarters(variable), self.neighbours(variable)
        self.erase(variable, neighbours)
        return quarters, neighbours

    def erase(self, variable: int, neighbours: int) -> None:
        """Drops a variable's own turns, and its products with these of its neighbours."""
        bit = 1 << variable
        self.changes += add_to_each(self.adjacency, neighbours, bit)
        self.adjacency[variable] ^= neighbours
        self.odd &= ~bit
        self.half &= ~bit

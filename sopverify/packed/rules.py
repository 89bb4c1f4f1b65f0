"""The rules of the calculus on a packed term, driven by its worklist."""

from __future__ import annotations

from collections.abc import Callable

from sopverify.budget import Budget
from sopverify.evidence.trace import Stage
from sopverify.linalg.parity import CONSTANT, highest, linear_part, members
from sopverify.packed.term import PackedTerm

_PIVOT_CANDIDATES = 12


class Reducer:
    """Rewrites one packed term in place. Each method keeps its meaning, unless it says otherwise."""

    def __init__(self, term: PackedTerm, budget: Budget, stage: Stage | None = None) -> None:
        self.term = term
        self.budget = budget
        self.stage = stage or Stage("reduce")
        self.describe: Callable[[], str] = str
        """Gives the text of the term for a trace."""

    def pay(self, work: float) -> None:
        """Spends this work, and that of the changes to the term so far. Longer ints take longer."""
        term = self.term
        changes, term.changes, term.clifford.changes = term.changes + term.clifford.changes, 0, 0
        self.budget.spend(work + changes * (0.25 + (len(term.holders) + len(term.rows)) / 20_000))

    def record(self, rule: str, *variables: int) -> None:
        if self.term.merged:
            self._record_merges()
        if self.stage.steps is None:
            self.stage.rules[rule] += 1
        else:
            text = self.describe() if self.stage.wants_steps else ""
            self.stage.record(rule, ", ".join(f"y{variable}" for variable in variables), text)

    def _record_merges(self) -> None:
        merged = self.term.merged
        if self.stage.steps is not None:
            for parity in merged:
                variables = members(linear_part(parity)) if self.stage.wants_steps else []
                self.stage.record("merge phases", " ⊕ ".join(f"y{variable}" for variable in variables))
        elif merged:
            self.stage.rules["merge phases"] += len(merged)
        merged.clear()

    def settle(self) -> None:
        """Gives each orphan an owner, or sums it out."""
        term = self.term
        self._record_merges()
        while term.orphans and not term.is_zero:
            self.pay(8)
            # Plain variables go first: a discarded one cannot take their owners, so this ends.
            variable = highest(term.orphans & ~term.discarded or term.orphans)
            if term.holders[variable]:
                self._find_owner(variable)
            elif term.discarded >> variable & 1:
                self._sum_out_discarded(variable)
            else:
                self._sum_out(variable)

    def _find_owner(self, variable: int) -> None:
        """(ket), (bra): the change of variable after which the lightest row that holds y pins it down."""
        term = self.term
        rows = term.rows
        scope = term.discarded if term.discarded >> variable & 1 else term.variables
        held = members(term.holders[variable])
        row = held[0] if len(held) == 1 else min(held, key=lambda row: (rows[row] & scope).bit_count())
        offset = (rows[row] & scope) ^ 1 << variable
        term.shift(variable, offset)
        term.owned[row] = variable
        term.orphans ^= 1 << variable
        if offset:
            self.record("ket/bra", variable)

    def _sum_out(self, variable: int) -> None:
        """Sums i^(q·y)·(−1)^(y·Q) over a variable y that no row holds.

        (ω)     q = ±1:  √2 · e^{±iπ/4} · (∓i)^Q
        (HH)    q even:  2 where Q = q/2, else 0. With Q = 0 that is (Elim) or (Z).
        """
        term = self.term
        quarters, neighbours = term.forget(variable)
        if quarters % 2:
            term.root_two_power += 1
            term.clifford.eighths += 2 - quarters
            term.clifford.add_quarters(neighbours, -quarters)
            self.record("ω", variable)
            return
        term.root_two_power += 2
        if not neighbours and not quarters:
            self.record("Elim", variable)
        self.require_zero(neighbours | quarters // 2, variable)

    def _sum_out_discarded(self, variable: int) -> None:
        """(H-discard): Σ (−1)^(y·Q) !{y} → √2 !{Q}, for a discarded y that no row holds."""
        _, neighbours = self.term.forget(variable)
        self.term.root_two_power += 1
        self.discard(neighbours)
        self.record("H-discard", variable)

    def require_zero(self, parity: int, *summed: int) -> None:
        """Keeps only the paths on which a parity is 0, as (HH) does after summing a variable out."""
        term = self.term
        if parity == CONSTANT:
            term.is_zero = True
            self.record("Z", *summed)
        elif parity:
            pivot = self.pivot_among(parity & ~term.discarded & ~CONSTANT or linear_part(parity))
            term.substitute(pivot, parity ^ 1 << pivot)
            self.record("HH", *summed, pivot)

    def discard(self, parity: int) -> None:
        """Adds a discarded polynomial, as a variable: (⊕-discard), (Cst-discard), then (disc)."""
        term = self.term
        plain = parity & ~term.discarded & ~CONSTANT
        if plain:
            pivot = self.pivot_among(plain)
            term.shift(pivot, plain ^ 1 << pivot)
            term.mark_discarded(pivot)
            self.record("disc", pivot)

    def pivot_among(self, candidates: int) -> int:
        """A variable that is cheap to replace. Any would do; an orphan needs attention anyway."""
        term = self.term
        holders, adjacency = term.holders, term.clifford.adjacency
        pool = members(candidates & term.orphans or candidates)[-_PIVOT_CANDIDATES:]
        if len(pool) == 1:
            return pool[0]
        return min(pool, key=lambda variable: holders[variable].bit_count() + adjacency[variable].bit_count())

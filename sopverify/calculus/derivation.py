"""A reduction written out for a reader: each step with its match, and the term after it."""

from __future__ import annotations

from contextlib import suppress

from sopverify.budget import Budget, GaveUp
from sopverify.calculus.draft import Draft
from sopverify.calculus.naming import Names
from sopverify.calculus.polynomial import Boolean, variable
from sopverify.calculus.rules import Match, Rule, Site
from sopverify.calculus.strategy import STRATEGY, Rewriter
from sopverify.calculus.sums import Sum, relabelled
from sopverify.calculus.text import Marks, format_polynomial
from sopverify.structs import NamedTuple, dataclass, field


class Law(NamedTuple):
    """A rule as the paper states it. t is the rest of the term."""

    equation: str
    condition: str


LAWS = {
    "Elim": Law("Σ[y] t → 2·t", "if y is nowhere in t"),
    "HH": Law(
        "Σ[y, z] e^(2πi(y·z/2 + y·Q/2)) t → 2·t[z ← Q]", "if y is nowhere in t or Q, and z is not in Q"
    ),
    "ω": Law("Σ[y] e^(2πi(y/4 + y·Q/2)) t → √2 e^(2πi(1/8 - Q/4)) t", "if y is nowhere in t or Q"),
    "Z": Law("Σ[y] e^(2πi(y/2)) t → Σ[y] e^(2πi(y/2)) |0, …, 0⟩⟨0, …, 0|", "if y is nowhere in t"),
    **{
        end: Law(
            "t → t[y ← y ⊕ Q]",
            f"if a {end} entry is y ⊕ Q ⊕ R, and y is not in Q, R or an earlier entry (the bra is first); "
            "discards stay as they are",
        )
        for end in ("ket", "bra")
    },
    "Z!": Law("e^(2πi(α·D)) t → t", "if D is a product of discarded polynomials"),
    "H!": Law("Σ[y] e^(2πi(y·Q/2)) !{y, …} t → √2 !{Q, …} t", "if y is nowhere in t or Q"),
    "⊕!": Law("!{D ⊕ Q, …} → !{Q, …}", "if D is made of the other discarded polynomials and 1"),
    "Cst!": Law("!{c, …} → !{…}", "if c is 0 or 1"),
    "disc": Law("t → t[y ← y ⊕ Q]", "if y ⊕ Q is discarded, y itself is not, and y is not in Q"),
}


class Rewrite(NamedTuple):
    rule: str
    marks: Marks
    """What it matched in the term before it."""
    bindings: tuple[tuple[str, str], ...]
    """What the letters of its law stand for."""
    substitution: str
    """Such as "y1 ← x1"; empty for a rule that makes none."""
    term: Sum


class Origin(NamedTuple):
    """Where a part of a term comes from."""

    part: str
    """A variable, "ket" or "discards"."""
    source: str
    line: int = 0
    statement: str = ""
    """The start of that line."""


@dataclass
class Chain:
    """A term, and the steps that were applied to it."""

    name: str
    caption: str
    start: Sum
    origins: tuple[Origin, ...] = ()
    steps: list[Rewrite] = field(default_factory=list)
    is_finished: bool = False
    """Whether the rules were applied until they stopped."""

    @property
    def terms(self) -> list[Sum]:
        return [self.start, *(step.term for step in self.steps)]

    @property
    def end(self) -> Sum:
        return self.steps[-1].term if self.steps else self.start

    def reduce(self, names: Names, budget: Budget) -> None:
        """Keeps the steps made so far if the budget runs out."""
        with suppress(GaveUp):
            _Recorder(self, names, budget).run_to_end()
            self.is_finished = True


@dataclass
class Derivation:
    conclusion: str
    """What the last terms show or, with no chains, why there are none."""
    chains: tuple[Chain, ...] = ()
    input_count: int = 0
    """So many variables are called x, and the others y, in every term."""
    is_complete: bool = False
    """Whether the steps alone show that the maps are equal or that they differ; for one term, are all."""

    @property
    def names(self) -> Names:
        return names_with(self.input_count)


def names_with(input_count: int) -> Names:
    return Names(Sum.identity(input_count))


def size_of(term: Sum) -> int:
    """The number of monomials written."""
    return len(term.phase) + sum(map(len, (*term.ket, *term.bra, *term.discards)))


class _Recorder(Rewriter):
    def __init__(self, chain: Chain, names: Names, budget: Budget) -> None:
        draft = Draft(chain.start)
        draft.is_channel = False  # No step may lose the global phase unseen.
        super().__init__(draft, STRATEGY, budget, None, names)
        self._chain = chain

    def apply(self, rule: Rule, place: int, match: Match) -> None:
        draft = self._draft
        row = place if rule.site is Site.DISCARDED_ROW else match.row
        discarded = frozenset(draft.discards.entries.get(row, ()))
        marks = _marks(rule, place, match, discarded, self._chain.end)
        super().apply(rule, place, match)
        self._drop_repeated_discards()
        term = draft.to_term()
        if draft.is_null:
            term = relabelled(term, {0: match.variables[0]})
        # Most of this pays for writing the term out.
        self._budget.spend(200 + 15 * (size_of(term) + len(term.variables)))
        self._chain.steps.append(Rewrite(rule.name, marks, *self._instance(rule, match, discarded), term))

    def _drop_repeated_discards(self) -> None:
        """The discards are a set, so a reader would see no reason for a step on a second copy."""
        discards, seen = self._draft.discards, set()
        for row, entry in list(discards.entries.items()):
            if (polynomial := frozenset(entry)) in seen:
                discards.delete(row)
            seen.add(polynomial)

    def _instance(
        self, rule: Rule, match: Match, discarded: Boolean
    ) -> tuple[tuple[tuple[str, str], ...], str]:
        """The bindings and the substitution."""
        y, z, *_ = (*map(variable, match.variables), None, None)
        q, substituted = match.polynomial, None
        letters: dict[str, Boolean | None]
        match rule.name:
            case "Elim" | "Z":
                letters = {"y": y}
            case "HH":
                letters, substituted = {"y": y, "z": z, "Q": q}, z
            case "ω" | "H!":
                letters = {"y": y, "Q": q}
            case "ket" | "bra" | "disc":
                letters, substituted = {"y": y, "Q": q - variable(match.variables[0])}, y
            case "⊕!":
                letters = {"D": q, "Q": discarded ^ q}
            case "Cst!":
                letters = {"c": discarded}
            case _:
                letters = {}
        bindings = tuple(
            (letter, self._text(value)) for letter, value in letters.items() if value is not None
        )
        return bindings, f"{self._text(substituted)} ← {self._text(q)}" if substituted else ""

    def _text(self, polynomial: Boolean) -> str:
        return format_polynomial(polynomial, self._names)


def _marks(rule: Rule, place: int, match: Match, discarded: Boolean, term: Sum) -> Marks:
    if rule.site in (Site.BRA_ROW, Site.KET_ROW):
        return Marks(row=place)
    if rule.name == "Z!":
        factors = {variable(index) for monomial in match.polynomial for index in monomial}
        is_lifted = rule.site is Site.DISCARDED_ROW
        return Marks(phase=match.polynomial, discards=frozenset({discarded} if is_lifted else factors))
    if rule.site is Site.DISCARDED_ROW:
        return Marks(discards=frozenset({discarded}))
    phase = frozenset(monomial for monomial in term.phase if place in monomial)
    return Marks(frozenset(match.variables), phase, discards=frozenset({discarded} if discarded else ()))

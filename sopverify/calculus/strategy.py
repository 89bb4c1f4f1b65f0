"""The order in which the rules are tried, and the worklists that say where."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence, Set
from heapq import heappop, heappush

from sopverify.budget import Budget
from sopverify.calculus.discard_rules import CONSTANT, DISC, HADAMARD, LIFTED_PHASE, PHASE, XOR
from sopverify.calculus.draft import Draft
from sopverify.calculus.naming import Names, numbered
from sopverify.calculus.rules import (
    BRA,
    ELIM,
    HH,
    KET,
    LINEAR_HH,
    LINEAR_OMEGA,
    OMEGA,
    ZERO,
    Match,
    Rule,
    Site,
)
from sopverify.calculus.sums import AnySum
from sopverify.calculus.text import format_term
from sopverify.evidence.trace import Stage

STRATEGY = (
    *(ZERO, ELIM, LINEAR_HH, LINEAR_OMEGA),
    *(CONSTANT, XOR, PHASE, LIFTED_PHASE, HADAMARD),
    *(HH, DISC, BRA, KET, OMEGA),
)
"""The first rule that matches anywhere is applied. Steps that raise a degree wait, since outside the
Clifford fragment they can hide a linear step that would have made them needless."""

_SMALL_TERM = 24
"""A trace shows a term of at most this many variables, entries and monomials, each."""


def reduce_term(term: AnySum, budget: Budget | None = None, stage: Stage | None = None) -> AnySum:
    """Rewrites until no rule matches, and numbers the variables in order of appearance.

    Raises GaveUp when time runs out. `stage` is told each step, and the variables before and after.
    """
    draft = Draft(term)
    Rewriter(draft, STRATEGY, budget or Budget(), stage, Names(term)).run_to_end()
    if stage is not None:
        stage.before, stage.after = len(term.variables), len(draft.variables)
    return term.of(numbered(draft.to_term()))


def sites(draft: Draft, site: Site) -> list[int]:
    """Every place of a kind."""
    places = draft.variables | draft.ends.entries.keys() | draft.discards.entries.keys()
    return [place for place in sorted(places) if _is_site(draft, site, place)]


def _is_site(draft: Draft, site: Site, place: int) -> bool:
    if site is Site.INTERNAL_VARIABLE:
        return place in draft.variables and draft.is_internal(place)
    return place in _places(draft, site)


def _places(draft: Draft, site: Site) -> Container[int]:
    if site is Site.DISCARDED_VARIABLE:
        return draft.discards.plain
    if site is Site.DISCARDED_ROW:
        return draft.discards.entries
    if site is Site.BRA_ROW:
        return range(draft.input_count)
    return range(draft.input_count, draft.input_count + draft.output_count)


class _Worklist:
    """The places where one rule may match, lowest first."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self.heap: list[int] = []
        self._members: set[int] = set()

    def extend(self, places: Set[int]) -> None:
        for place in places - self._members:
            heappush(self.heap, place)
        self._members |= places

    def pop(self) -> int:
        place = heappop(self.heap)
        self._members.remove(place)
        return place


class Rewriter:
    """Applies rules to a draft, looking only where it has changed."""

    def __init__(
        self, draft: Draft, rules: Sequence[Rule], budget: Budget, stage: Stage | None, names: Names
    ) -> None:
        self._draft = draft
        self._worklists = [_Worklist(rule) for rule in rules]
        self._budget = budget
        self._stage = stage
        self._names = names

    def run(self) -> bool:
        """Rewrites around the latest changes. Returns whether any rule applied."""
        draft, applied = self._draft, False
        self._collect_changes()
        while worklist := next((worklist for worklist in self._worklists if worklist.heap), None):
            weighed, draft.weighed = draft.weighed, 0
            self._budget.spend(6 + 2 * weighed)
            rule, place = worklist.rule, worklist.pop()
            if _is_site(draft, rule.site, place) and (match := rule.match(draft, place)):
                self.apply(rule, place, match)
                self._collect_changes()
                applied = True
        return applied

    def apply(self, rule: Rule, place: int, match: Match) -> None:
        rule.apply(self._draft, match)
        self._budget.spend(30 + len(self._draft.touched) * (3 + len(match.polynomial)))
        self._record(rule, match)

    def run_to_end(self) -> None:
        """Rewrites until no rule matches anywhere.

        A change can enable a rule from afar, by freeing a variable of a later entry or by making room.
        """
        while True:
            self._draft.touched |= self._draft.variables
            for rows in (self._draft.ends, self._draft.discards):
                rows.changed.update(rows.entries)
            if not self.run():
                return

    def _collect_changes(self) -> None:
        draft = self._draft
        entries = draft.ends.changed
        bra_rows = {row for row in entries if row < draft.input_count}
        changes = {
            Site.INTERNAL_VARIABLE: set(filter(draft.is_internal, draft.touched)),
            Site.DISCARDED_VARIABLE: draft.touched & draft.discards.plain.keys(),
            Site.DISCARDED_ROW: draft.discards.changed,
            Site.BRA_ROW: bra_rows,
            Site.KET_ROW: entries - bra_rows,
        }
        for worklist in self._worklists:
            if places := changes[worklist.rule.site]:
                worklist.extend(places)
        for collected in (draft.touched, entries, draft.discards.changed):
            collected.clear()

    def _record(self, rule: Rule, match: Match) -> None:
        stage = self._stage
        if stage is not None and stage.wants_steps:
            stage.record(rule.name, self._listed(match.variables), self._small_term())
        elif stage is not None:
            stage.record(rule.name)

    def _listed(self, variables: Iterable[int]) -> str:
        return ", ".join(map(self._names.of, variables))

    def _small_term(self) -> str:
        draft = self._draft
        if max(len(draft.variables), len(draft.ends.entries), len(draft.phase.others)) > _SMALL_TERM:
            return ""
        return format_term(draft.to_term(), max_length=400, width=None, names=self._names)

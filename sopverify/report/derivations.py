"""A derivation in the paper's rules, as text and as JSON."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from sopverify.calculus.derivation import LAWS, Chain, Derivation, Origin, Rewrite
from sopverify.calculus.naming import Names
from sopverify.calculus.sums import Sum
from sopverify.calculus.text import MARK_OFF, MARK_ON, Marks, format_term
from sopverify.report.page import Page, Span
from sopverify.report.wording import ALL_OF_THE_TRACE, counted, ends_of

PREFACE = "This redoes the reduction with the paper's rules alone. The methods may have taken other steps."
NOTATION = "Each variable is 0 or 1. In a phase, a ⊕ b counts as a + b − 2·a·b, and whole turns drop out."

_WIDEST = 100
_INDENT = " " * 4
_SCREEN_STEPS = 20
_SCREEN_ORIGINS = 16
_SCREEN_LENGTH = 700
_MARKED = re.compile(f"{MARK_ON}(.*?){MARK_OFF}")
_BETWEEN_MARKED = re.compile(f"{MARK_OFF}( [-+⊕] | xor |, |\\.\\.){MARK_ON}")


def marked_text(
    term: Sum,
    names: Names,
    marks: Marks,
    max_length: int | None = None,
    width: int | None = None,
    ascii_only: bool = False,
) -> str:
    """The term, with one pair of marks around each run of marked parts."""
    text = format_term(term, ascii_only, max_length, width=width, names=names, marks=marks)
    return _BETWEEN_MARKED.sub(r"\1", text)


def instance_words(step: Rewrite) -> str:
    """Such as "y = y0, z = y1, Q = x1"."""
    return ", ".join(f"{letter} = {value}" for letter, value in step.bindings)


def add_derivation(page: Page, derivation: Derivation) -> None:
    page.heading("Trace")
    if derivation.chains:
        page.paragraph(Span(f"{PREFACE}\n{NOTATION}\nA step matches what is marked ^ above it.", "dim"), "  ")
        writer = _Writer(page, derivation.names)
        for chain in derivation.chains:
            writer.add_chain(chain)
        page.gap()
    page.paragraph(Span(derivation.conclusion, "bold" if derivation.chains else ""), "  ")


def derivation_record(derivation: Derivation) -> dict[str, Any]:
    names = derivation.names

    def steps(chain: Chain) -> Iterator[dict[str, Any]]:
        for step in chain.steps:
            yield {
                "rule": step.rule,
                "with": dict(step.bindings),
                "substitution": step.substitution or None,
                "term": marked_text(step.term, names, Marks()),
            }

    rules = dict.fromkeys(step.rule for chain in derivation.chains for step in chain.steps)
    return {
        "terms": [
            {
                "name": chain.name,
                "term": marked_text(chain.start, names, Marks()),
                "origins": [origin._asdict() | {"line": origin.line or None} for origin in chain.origins],
                "steps": list(steps(chain)),
            }
            for chain in derivation.chains
        ],
        "rules": {rule: LAWS[rule]._asdict() for rule in rules},
        "complete": derivation.is_complete,
        "conclusion": derivation.conclusion,
    }


def _origin_words(origin: Origin) -> str:
    place = f", from line {origin.line}" if origin.line else ""
    return f"{origin.source}{place}: {origin.statement}" if origin.statement else origin.source + place


class _Writer:
    def __init__(self, page: Page, names: Names) -> None:
        self._page = page
        self._names = names
        self._stated: set[str] = set()

    def add_chain(self, chain: Chain) -> None:
        page, terms = self._page, chain.terms
        page.gap()
        page.paragraph(chain.caption, "  ", Span(chain.name, "bold cyan"), ": ")
        self._add_origins(chain)
        first, last = ends_of(range(len(chain.steps)), _SCREEN_STEPS if page.is_screen else None)
        for numbers in (first, last) if last else (first,):
            if numbers is last:
                left_out = counted(last[0] - len(first), "step")
                page.paragraph(Span(f"… {left_out} left out; {ALL_OF_THE_TRACE} …", "dim"), _INDENT)
            for number in numbers:
                self._add_term(terms[number], chain.steps[number].marks)
                self._add_step(number + 1, chain.steps[number])
            self._add_term(terms[numbers[-1] + 1 if numbers else 0], Marks())

    def _add_origins(self, chain: Chain) -> None:
        first, last = ends_of(chain.origins, _SCREEN_ORIGINS if self._page.is_screen else None)
        rows = [(Span(origin.part, "cyan"), Span(_origin_words(origin), "dim")) for origin in (*first, *last)]
        if last:
            rows.insert(len(first), (Span("…"), Span(ALL_OF_THE_TRACE, "dim")))
        self._page.table([("", *row) for row in rows])

    def _add_step(self, number: int, step: Rewrite) -> None:
        page, lead = self._page, f"{_INDENT}{number}. "
        words = f"with {instance_words(step)}" if step.bindings else "drops the marked phase"
        words += f": put {step.substitution}" if step.substitution else ""
        page.paragraph(words, Span(lead, "dim"), Span(f"({step.rule})", "bold cyan"), " ")
        if step.rule not in self._stated:
            self._stated.add(step.rule)
            law = LAWS[step.rule]
            page.paragraph(Span(f"{law.equation}\n{law.condition}", "cyan"), " " * len(lead))

    def _add_term(self, term: Sum, marks: Marks) -> None:
        page, lead = self._page, f"{_INDENT}= "
        width, length = min(page.width, _WIDEST) - len(lead), _SCREEN_LENGTH if page.is_screen else None
        text = marked_text(term, self._names, marks, length, width, not page.has_unicode)
        for line in text.split("\n"):
            # The split leaves the marked parts at the odd places.
            parts = [(page.printable(part), place % 2) for place, part in enumerate(_MARKED.split(line))]
            page.line(
                Span(lead, "dim"), *(Span(part, "bold yellow" * is_marked) for part, is_marked in parts)
            )
            lead = " " * len(lead)
            if len(parts) > 1:
                carets = "".join(" ^"[is_marked] * len(part) for part, is_marked in parts)
                page.line(lead, Span(carets.rstrip(), "yellow"))

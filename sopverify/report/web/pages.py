"""The pages of `equiv`, `reduce` and `batch`. They are made from the JSON records, and say the same."""

from __future__ import annotations

import hashlib
from base64 import b64encode
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from sopverify.calculus.derivation import LAWS, Derivation, size_of
from sopverify.calculus.naming import Names
from sopverify.calculus.sums import Sum
from sopverify.calculus.term import Term
from sopverify.calculus.text import Marks, format_term
from sopverify.decide.one_circuit import Reduction
from sopverify.decide.result import Result, Verdict
from sopverify.evidence.loop_note import LoopNote
from sopverify.report import comparison, derivations, stages, wording
from sopverify.report.loops import loop_sentences
from sopverify.report.page import Page, Span
from sopverify.report.records import Record
from sopverify.report.reduction import kind_of, reduction_record
from sopverify.report.web import figures
from sopverify.report.web.excerpts import Excerpt
from sopverify.report.web.mathml import typeset
from sopverify.report.witnesses import told_apart
from sopverify.structs import replace
from sopverify.zh.from_term import diagram_of
from sopverify.zh.svg import format_svg

if TYPE_CHECKING:
    from sopverify.report.batch.outcome import Grade, Tally

MAX_BYTES = 1_900_000
_STEP_COUNTS = (48, 16, 4)
_PAIR_COUNTS = ((5000, 100), (5000, 20), (2000, 10), (500, 4), (50, 1))
"""The rows of an index, and how many of them open to a report: the first of these that fits is taken."""
_MAX_TEXT = 1000
_TERM_LENGTH = 700
_MAX_DRAWN_VARIABLES = 14
_MAX_DRAWN_MONOMIALS = 48

_printable = Page().printable


def comparison_page(
    result: Result, record: Record, excerpts: Sequence[Excerpt], is_fragment: bool = False
) -> str:
    """A fragment is for a notebook: it has no script, and its styles reach nothing around it."""
    derivation, diagram = result.derivation, None
    if not result:
        # A derivation's last term has the names that the reader has just seen.
        ends = [chain for chain in derivation.chains[2:] if chain.is_finished] if derivation else []
        if derivation and ends:
            diagram = _diagram(ends[0].end, derivation.names)
        elif result.residual:
            diagram = _diagram(result.residual)
    facts = {
        "result": result,
        "record": record,
        "phrase": comparison.distance_phrase(result),
        "excerpts": excerpts,
        "diagram": diagram,
        "is_fragment": is_fragment,
    }
    return _fitting("comparison.html", facts, [{"most_steps": most} for most in _STEP_COUNTS])


def reduction_page(reduction: Reduction, name: str, excerpts: Sequence[Excerpt]) -> str:
    facts = {
        "result": reduction,
        "record": reduction_record(replace(reduction, term=Term(), stages=[], derivation=None)),
        "name": name,
        "kind": kind_of(reduction),
        "term": typeset(format_term(reduction.term, max_length=3 * _TERM_LENGTH, width=None)),
        "excerpts": excerpts,
        "diagram": _diagram(reduction.term),
    }
    return _fitting("reduction.html", facts, [{"most_steps": most} for most in _STEP_COUNTS])


def batch_page(tally: Tally, labels: Mapping[Grade, Span]) -> str:
    """`labels` has the grades from the worst to the best."""
    environment = _environment()
    assert environment.loader
    script = environment.loader.get_source(environment, "sort.js")[0]
    facts = {
        "tally": tally,
        "outcomes": tally.worst_first(),
        "labels": labels,
        "script": Markup(script),
        "script_hash": b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    return _fitting("batch.html", facts, [{"most_rows": r, "most_reports": n} for r, n in _PAIR_COUNTS])


def load_templates() -> None:
    """Compiling them is most of the time that a page takes, so a command does it before its time runs out."""
    environment = _environment()
    for name in environment.list_templates():
        environment.get_template(name)


def _fitting(template: str, facts: dict[str, Any], limits: Sequence[dict[str, int]]) -> str:
    for limit in limits:
        text = _environment().get_template(template).render(facts | limit)
        if len(text.encode()) <= MAX_BYTES:
            break
    return text


def _diagram(term: Sum, names: Names | None = None) -> Markup | None:
    wires = len(term.variables) + len(term.ket) + len(term.bra) + len(term.discards)
    if wires > 3 * _MAX_DRAWN_VARIABLES or len(term.variables) > _MAX_DRAWN_VARIABLES:
        return None
    if size_of(term) > _MAX_DRAWN_MONOMIALS:
        return None
    picture = format_svg(diagram_of(Term.of(term), names))
    return Markup(picture) if len(picture) < MAX_BYTES // 10 else None


def _term(term: Sum, derivation: Derivation, marks: Marks | None = None) -> Markup:
    return typeset(derivations.marked_text(term, derivation.names, marks or Marks(), _TERM_LENGTH))


def _as_text(value: object) -> object:
    """Whatever a template prints that is not markup is cut, and loses its control characters."""
    if isinstance(value, Markup) or not isinstance(value, str):
        return value
    return _printable(value[:_MAX_TEXT]) + "…" * (len(value) > _MAX_TEXT)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("sopverify.report.web"),
        autoescape=True,
        finalize=_as_text,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        comparison=comparison,
        derivations=derivations,
        figures=figures,
        stages=stages,
        wording=wording,
        LAWS=LAWS,
        Verdict=Verdict,
        is_fragment=False,
        loop_sentences=lambda records: loop_sentences([LoopNote(**record) for record in records]),
        term_of=_term,
        told_apart=told_apart,
        typeset=typeset,
    )
    environment.filters["size_of"] = size_of
    return environment

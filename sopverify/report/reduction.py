"""The report of `reduce`."""

from __future__ import annotations

from collections.abc import Sequence

from sopverify.decide.one_circuit import Reduction
from sopverify.report.chances import chance_words
from sopverify.report.loops import add_loops, loop_records
from sopverify.report.page import Page, Span
from sopverify.report.records import SCHEMA, Record, trace_records
from sopverify.report.stages import add_stages
from sopverify.report.terms import add_term, rendered
from sopverify.report.wording import abridged, counted, duration

_SCREEN_LENGTH = 1200
_MAX_NAMES = 16
_COMMENT = "// "


def add_reduction(page: Page, reduction: Reduction, output: str | None = None) -> None:
    page.paragraph(kind_of(reduction), Span("✔ Reduced", "bold green"), " to ")
    page.gap()
    add_term(
        page, reduction.term, _SCREEN_LENGTH, f"all of it is in {output}" if output else "--output writes it"
    )
    page.gap()
    _add_details(page, reduction, output)


def reduction_as_file(page: Page, reduction: Reduction) -> str:
    """The whole term, with the rest of the report as comments, so that it reads back as a `.sop` file."""
    page.line(f"Reduced to {kind_of(reduction)}")
    _add_details(page, reduction, None)
    comments = "".join(f"{_COMMENT}{line}".rstrip() + "\n" for line in str(page).splitlines())
    return f"{rendered(reduction.term, 'text', page.has_unicode)}\n{comments}"


def add_asides(page: Page, reduction: Reduction, trace: bool) -> None:
    """What goes to standard error when standard output holds the term alone."""
    page.bullets("Warnings", reduction.warnings, "yellow")
    add_loops(page, reduction.loops)
    add_stages(page, reduction.stages if trace else [], reduction.derivation)


def reduction_record(reduction: Reduction) -> Record:
    return {
        "schema": SCHEMA,
        "term": rendered(reduction.term, "text"),
        "clifford": reduction.clifford,
        "fingerprint": reduction.fingerprint,
        "inputs": list(reduction.inputs),
        "outputs": list(reduction.outputs),
        "success": reduction.success,
        "assumptions": list(reduction.assumptions),
        "warnings": list(reduction.warnings),
        "loops": loop_records(reduction.loops),
        **trace_records(reduction.stages, reduction.derivation),
        "seconds": round(reduction.seconds, 3),
    }


def kind_of(reduction: Reduction) -> str:
    kind = "a Clifford normal form" if reduction.clifford else "a term"
    return f"{kind} of {counted(len(reduction.term.variables), 'variable')}"


def _add_details(page: Page, reduction: Reduction, output: str | None) -> None:
    facts = {
        "bra (inputs)": _names(reduction.inputs),
        "ket (outputs)": _names(reduction.outputs),
        "chance of success": chance_words(reduction.chance) if reduction.chance else "",
        "written to": output,
    }
    page.table([(Span(label, "dim"), text) for label, text in facts.items() if text])
    page.heading("Fingerprint")
    page.line("  ", reduction.fingerprint or Span("None: only Clifford terms have one.", "dim"))
    page.bullets("Warnings", reduction.warnings, "yellow")
    add_loops(page, reduction.loops)
    page.bullets("Assumed", reduction.assumptions)
    add_stages(page, reduction.stages, reduction.derivation)
    page.gap()
    page.line(Span(f"Took {duration(reduction.seconds)}.", "dim"))


def _names(names: Sequence[str]) -> str:
    return ", ".join(abridged(names, _MAX_NAMES))

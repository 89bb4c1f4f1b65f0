"""The report of `equiv`: the verdict first, then the evidence."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from sopverify.circuit.model import Circuit
from sopverify.decide.result import Result, Verdict
from sopverify.evidence.finding import Fault
from sopverify.problem.question import Question
from sopverify.report.chances import chance_words
from sopverify.report.frames import add_suspect_frame
from sopverify.report.loops import add_loops
from sopverify.report.page import Page, Span
from sopverify.report.stages import add_stages
from sopverify.report.terms import add_term
from sopverify.report.witnesses import add_witness
from sopverify.report.wording import abridged, counted, duration, line_numbers, rounded_down, rounded_up

HEADLINES = {
    Verdict.EQUIVALENT: Span("✔ Equivalent", "bold green"),
    Verdict.NOT_EQUIVALENT: Span("✘ Not equivalent", "bold red"),
    Verdict.UNKNOWN: Span("? Unknown", "bold yellow"),
}

_MAX_FAULTS = 8
_MAX_MARKED = 40
_LEAST_MARKED = 8
_MAX_LAYOUT_ENTRIES = 200
_RESIDUAL_LENGTH = 400
_MAX_QUBIT_NAMES = 12


def add_result(
    page: Page, result: Result, witness_files: Sequence[str] = (), residual_file: str | None = None
) -> None:
    page.paragraph(distance_phrase(result), HEADLINES[result.verdict], ", ")
    page.paragraph(result.reason, "  ")
    if result.question:
        page.gap()
        sides = {"A": result.question.a.circuit, "B": result.question.b.circuit}
        page.table([(Span(label, "bold"), f"{c.name} ({size_words(c)})") for label, c in sides.items()])
    if result.chances:
        page.heading("Chance of success, on a maximally mixed input")
        page.table([(Span(s, "bold"), chance_words(c)) for s, c in zip("AB", result.chances, strict=True)])
    page.bullets("Warnings", result.warnings, "yellow")
    add_loops(page, result.loops)
    if result.faults and result.question:
        _add_faults(page, result.faults, result.question, result.verdict)
    add_witness(page, result, witness_files)
    if result.residual and (residual_file or result.verdict is Verdict.UNKNOWN):
        page.heading("What is left of the term")
        add_term(
            page,
            result.residual,
            _RESIDUAL_LENGTH,
            "" if residual_file else "--residual FILE writes all of it",
        )
        if residual_file:
            page.paragraph(Span(f"Written to {residual_file}.", "dim"), "  ")
    page.bullets("What to try", result.hints, "cyan")
    page.bullets("Assumed", result.assumptions)
    if result.layout and moves_qubits(result.layout):
        page.heading("Layout: the qubit of B that holds each qubit of A")
        page.table(
            [
                (end, " ".join(abridged(list(map(str, wires)), _MAX_LAYOUT_ENTRIES)))
                for end, wires in result.layout._asdict().items()
            ]
        )
    add_stages(page, result.stages, result.derivation)
    page.gap()
    page.line(Span(f"Took {duration(result.seconds)}.", "dim"))


def distance_phrase(result: Result) -> str:
    """What is proved about the distance. Bounds are rounded outwards, so they hold as printed."""
    if result.exact:
        return "exactly"
    lower, upper = rounded_down(result.lower, result.tolerance), rounded_up(result.upper, result.tolerance)
    if result.verdict is Verdict.EQUIVALENT or (not result.lower and result.upper < 1):
        bounds = f"at most {upper}"
    elif not result.lower:
        if result.verdict is Verdict.UNKNOWN:
            return "neither proved nor refuted"
        bounds = "above 0"
    elif lower == upper:
        bounds = lower
    else:
        bounds = f"between {lower} and {upper}" if result.upper < 1 else f"at least {lower}"
    return f"distance {bounds} (tolerance {result.tolerance:g})"


def fault_heading(verdict: Verdict) -> str:
    return "Where they part" if verdict is Verdict.NOT_EQUIVALENT else "Where the matching stopped"


def fault_summary(description: str, qubits: Sequence[str], is_guess: bool, verdict: Verdict) -> str:
    """Only a refuted pair is said to differ."""
    description, names = description.removesuffix("."), ", ".join(abridged(qubits, _MAX_QUBIT_NAMES))
    if is_guess:
        return "Little could be matched from here on, so this place is a guess."
    if verdict is not Verdict.NOT_EQUIVALENT:
        if description:
            return f"Could not be matched from here on; what is left looks like: {description}."
        return f"The circuits could not be matched from here on{f', on {names}' if names else ''}."
    if description:
        # A description may start with a gate, whose name must keep its case.
        return re.sub(r"^(an?|the|one) ", lambda word: word[0].capitalize(), description) + "."
    return f"The circuits differ on {names}." if names else "The circuits differ here."


def size_words(circuit: Circuit) -> str:
    circuit = circuit.stands_for.circuit if circuit.stands_for else circuit
    bits = sum(register.size for register in circuit.bit_registers)
    parts = [counted(circuit.qubit_count, "qubit"), *([counted(bits, "bit")] if bits else [])]
    return ", ".join([*parts, counted(len(circuit.operations), "operation")])


def moves_qubits(layout: Iterable[Sequence[int]]) -> bool:
    return any(wire != qubit for wires in layout for qubit, wire in enumerate(wires))


def _add_faults(page: Page, faults: Sequence[Fault], question: Question, verdict: Verdict) -> None:
    page.heading(fault_heading(verdict))
    circuits = (question.a.circuit, question.b.circuit)
    sources = [circuit.source.split("\n") if circuit.source else [] for circuit in circuits]
    for number, fault in enumerate(faults[:_MAX_FAULTS], 1):
        if number > 1:
            page.gap()
        summary = fault_summary(fault.description, fault.qubits, fault.is_guess, verdict)
        page.paragraph(summary, f"  {number}. " if len(faults) > 1 else "  ")
        for label, circuit, source, lines in zip(
            "AB", circuits, sources, (fault.lines_a, fault.lines_b), strict=True
        ):
            if lines:
                place = Span(f"{circuit.name}, {line_numbers(lines)}", "cyan")
                page.paragraph(place, Span(f"  {label}  ", "bold"))
                add_suspect_frame(page, source, lines, max(_MAX_MARKED // len(faults), _LEAST_MARKED))
    if len(faults) > _MAX_FAULTS:
        page.gap()
        page.line(Span(f"  and {counted(len(faults) - _MAX_FAULTS, 'more place')}; --json lists all", "dim"))

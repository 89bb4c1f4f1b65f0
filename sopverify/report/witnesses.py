"""The witness of a result: in the report, in JSON, and on disk."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from typing import Any

from sopverify.decide.result import Result
from sopverify.report.destination import refuse_to_overwrite, whole_or_absent, writing
from sopverify.report.page import Page, Span
from sopverify.report.wording import rounded_up

_USUAL_DIGITS = 4
_ALL_DIGITS = 17
_NEGLIGIBLE_ERROR = 1e-6


def save_witness(result: Result, directory: str) -> list[str]:
    """The files written; none if the result has no witness."""
    if not (result.witness and result.question):
        return []
    from sopverify.report.witness_files import write_witness

    paths = witness_paths(directory)
    refuse_to_overwrite(paths, [result.question.a.circuit.name, result.question.b.circuit.name])
    with writing(directory), whole_or_absent(paths):
        return [str(path) for path in write_witness(result.question, result.witness, directory)]


def witness_paths(directory: str) -> list[str]:
    return [os.path.join(directory, name) for name in ("a.qasm", "b.qasm")]


def witness_record(result: Result, files: Sequence[str]) -> dict[str, Any] | None:
    if not (result.witness and result.question):
        return None
    from sopverify.report.witness_words import describe_witness

    witness = result.witness
    words = describe_witness(result.question, witness)
    return {
        "kind": witness.kind,
        "input": words.input,
        "outcome": words.outcome,
        "probability_a": float(witness.probability_a * witness.chances[0]),
        "probability_b": float(witness.probability_b * witness.chances[1]),
        "error_bound": float(witness.error * max(witness.chances)),
        "parameters": {name: float(value) for name, value in witness.parameters.items()},
        "files": list(files),
    }


def add_witness(page: Page, result: Result, files: Sequence[str]) -> None:
    record = witness_record(result, files)
    if record is None or result.witness is None:
        if result.no_witness_reason:
            page.heading("No witness")
            page.paragraph(result.no_witness_reason, "  ")
        return
    in_a, in_b = told_apart(result.witness.probability_a, result.witness.probability_b)
    in_a, in_b = (
        text if math.isclose(chance, 1) else f"{text} × {chance:.6g}"
        for text, chance in zip((in_a, in_b), result.witness.chances, strict=True)
    )
    error = result.witness.error
    within = f", each within {rounded_up(error)}" if error > _NEGLIGIBLE_ERROR else ""
    rows = {
        "input": Span(record["input"]),
        "outcome": Span(record["outcome"]),
        "probability": Span(f"{in_a} in A, {in_b} in B{within}", "bold"),
        "files": Span(", ".join(files)) if files else Span("--witness DIR writes it as two circuits", "dim"),
    }
    page.heading("Witness")
    page.table([(Span(label, "dim"), text) for label, text in rows.items()])


def told_apart(first: float, second: float) -> tuple[str, str]:
    """With enough decimals to show the gap to a few digits."""
    gap = abs(first - second)
    places = next((n for n in range(_USUAL_DIGITS, _ALL_DIGITS) if gap * 10**n >= 100), _ALL_DIGITS)
    texts = [f"{value:.{places}f}".rstrip("0").rstrip(".") for value in (first, second)]
    return texts[0], texts[1]

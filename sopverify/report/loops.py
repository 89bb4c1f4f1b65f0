"""What a report says of loops that depend on measurements."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from sopverify.report.page import Page
from sopverify.report.wording import line_numbers

if TYPE_CHECKING:
    from sopverify.evidence.loop_note import LoopNote

_TREATMENTS = {
    "matched": "compared round for round with the other circuit",
    "summed": "summed over all rounds",
    "unrolled": "cut after {rounds} rounds; the bounds count the chance of more",
}


def add_loops(page: Page, notes: Sequence[LoopNote]) -> None:
    page.bullets("Loops", loop_sentences(notes))


def loop_sentences(notes: Sequence[LoopNote]) -> list[str]:
    lines: dict[tuple[str, str], set[int]] = {}
    for note in notes:
        lines.setdefault((note.file, _account(note)), set()).add(note.line)
    return [f"{file}, {line_numbers(sorted(at))}: {text}." for (file, text), at in lines.items()]


def loop_records(notes: Sequence[LoopNote]) -> list[dict[str, Any]]:
    return [note._asdict() for note in notes]


def _account(note: LoopNote) -> str:
    text = _TREATMENTS[note.treatment].format(rounds=note.rounds)
    if note.never_ends is None:
        return f"{text}; not known to end"
    return f"{text}; never ends with a chance of up to {note.never_ends:.3g}" if note.never_ends else text

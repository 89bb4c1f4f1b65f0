"""Report files that stay up to date while a batch runs."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from time import monotonic

from sopverify.report.batch.outcome import Outcome, Tally
from sopverify.report.destination import writing
from sopverify.report.page import inert
from sopverify.report.records import json_line
from sopverify.report.terminal import write

_SHORTEST_PAUSE = 0.2
_PAUSE_PER_SECOND_SPENT = 20


class JsonLines:
    """One line for each pair, written at once. "-" is standard output."""

    def __init__(self, path: str) -> None:
        self._path = path
        if path != "-":
            with writing(path) as file:
                file.write_text("")

    def add(self, outcome: Outcome) -> None:
        if self._path == "-":
            write(json_line(outcome.record), sys.stdout)
            return
        with writing(self._path) as file, file.open("a", encoding="ascii") as stream:
            stream.write(inert(json_line(outcome.record)))


class Document:
    """A report of the whole batch, replaced as results come, so that it is whole whenever the run ends."""

    def __init__(self, path: str, render: Callable[[Tally], str], tally: Tally) -> None:
        self._path = path
        self._render = render
        self._tally = tally
        self._is_stream = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
        self._written = -1
        self._due = 0.0
        self.refresh()

    def refresh(self) -> None:
        """Saves if there is news, but rarely enough that saving takes a small share of the time."""
        started = monotonic()
        if not self._is_stream and self._written != len(self._tally.outcomes) and started >= self._due:
            self.save()
            self._due = started + max(_SHORTEST_PAUSE, (monotonic() - started) * _PAUSE_PER_SECOND_SPENT)

    def save(self) -> None:
        self._written = len(self._tally.outcomes)
        with writing(self._path) as file:
            if self._is_stream:
                file.write_text(inert(self._render(self._tally)), "utf-8")
                return
            target = file.resolve()
            draft = target.with_name(f".{target.name}.{os.getpid()}")
            try:
                draft.write_text(self._render(self._tally), "utf-8")
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)

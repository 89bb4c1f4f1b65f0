"""Sends each outcome of a batch to every report that the user asked for."""

from __future__ import annotations

import sys

from sopverify.report.batch.console import BatchProgress, add_outcome_line, add_summary
from sopverify.report.batch.files import Document, JsonLines
from sopverify.report.batch.github import github_annotations
from sopverify.report.batch.junit import junit_xml
from sopverify.report.batch.markdown import markdown_summary
from sopverify.report.batch.outcome import LABELS, Outcome, Tally
from sopverify.report.records import json_line
from sopverify.report.terminal import page_for, show, write, write_verbatim

_MOST_PAIRS_LISTED = 40
"""In a larger batch a terminal lists only the pairs that are not equivalent. A log lists all."""


def _index_page(tally: Tally) -> str:
    from sopverify.report.web.pages import batch_page

    return batch_page(tally, LABELS)


class Reporter:
    """Opens its files at once, so that a bad path fails early. Leaving `with`, in any way, completes them."""

    def __init__(
        self,
        tally: Tally,
        *,
        junit: str | None,
        markdown: str | None,
        jsonl: str | None,
        github: bool,
        json: bool,
        html: str | None = None,
    ) -> None:
        self._tally = tally
        self._github = github
        self._json = json
        self._prints_text = not json and jsonl != "-"
        self._lists_all = not sys.stdout.isatty() or len(tally.names) <= _MOST_PAIRS_LISTED
        self._lines = JsonLines(jsonl) if jsonl else None
        formats = ((junit, junit_xml), (markdown, markdown_summary), (html, _index_page))
        self._documents = [Document(path, render, tally) for path, render in formats if path]
        self._progress = BatchProgress(sys.stderr, tally)

    def add(self, outcome: Outcome) -> None:
        self._tally.add(outcome)
        if self._lists_all or outcome.grade != "equivalent" or not self._prints_text:
            self._progress.erase()
        if self._lines:
            self._lines.add(outcome)
        if self._prints_text and (self._lists_all or outcome.grade != "equivalent"):
            page = page_for(sys.stdout)
            add_outcome_line(page, outcome)
            show(page, sys.stdout)
        if self._github:
            write_verbatim(github_annotations(outcome, self._tally.passes(outcome.grade)), sys.stdout)

    def refresh(self, running: list[str]) -> None:
        self._progress.refresh(running)
        for document in self._documents:
            document.refresh()

    def __enter__(self) -> Reporter:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._progress.erase()
        for document in self._documents:
            document.save()
        # After an error, the one JSON object is that error's.
        if self._json and not (failure and issubclass(failure, Exception)):
            write(json_line(self._tally.record), sys.stdout)
        if self._prints_text:
            page = page_for(sys.stdout)
            add_summary(page, self._tally)
            show(page, sys.stdout)

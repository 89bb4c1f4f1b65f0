"""GitHub Actions annotations: workflow commands that mark the suspect lines."""

from __future__ import annotations

import os
from collections.abc import Iterator

from sopverify.report.batch.outcome import Outcome, in_words
from sopverify.report.page import Page, inert
from sopverify.report.wording import runs

_MAX_FAULTS = 3
"""GitHub shows only ten errors for a step, so one pair must not use them up."""

_MESSAGE = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY = _MESSAGE | str.maketrans({":": "%3A", ",": "%2C"})

_printable = Page().printable


def github_annotations(outcome: Outcome, passes: bool) -> str:
    if outcome.grade == "equivalent":
        return ""
    title = f"{outcome.name}: {in_words(outcome.grade)}"
    commands = []
    for path, lines, message in list(_places(outcome)) or [
        (outcome.a or outcome.b, range(0), outcome.summary)
    ]:
        properties = {"file": _in_workspace(path), "title": inert(title)}
        if lines:
            properties |= {"line": str(lines[0]), "endLine": str(lines[-1])}
        listed = ",".join(
            f"{key}={_printable(text).translate(_PROPERTY)}" for key, text in properties.items()
        )
        level = "warning" if passes else "error"
        commands.append(f"::{level} {listed}::{inert(_printable(message)).translate(_MESSAGE)}\n")
    return "".join(commands)


def _places(outcome: Outcome) -> Iterator[tuple[str, range, str]]:
    error = outcome.details.get("error", {})
    if error.get("file"):
        yield (
            error["file"],
            range(error["line"], error["line"] + 1) if error["line"] else range(0),
            outcome.summary,
        )
    for fault in outcome.details.get("faults", [])[:_MAX_FAULTS]:
        # B is often a build product that GitHub cannot show, so A is marked too.
        for path, lines, other in ((outcome.b, fault["b"], outcome.a), (outcome.a, fault["a"], outcome.b)):
            if lines:
                found = runs(lines)
                message = f"This file and {other} part here" + (
                    f": {fault['description']}" if fault["description"] else "."
                )
                yield path, range(found[0].start, found[-1].stop), message


def _in_workspace(path: str) -> str:
    """GitHub finds a file by its path from the root of the checkout."""
    root = os.path.join(os.environ.get("GITHUB_WORKSPACE") or os.getcwd(), "")
    absolute = os.path.abspath(path)
    return absolute.removeprefix(root) if absolute.startswith(root) else path

"""The tables that click's options are built from, and a reading of plain command lines without click."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from sopverify.problem.options import SETTINGS, Options, flag_of
from sopverify.report.terms import FORMATS
from sopverify.structs import NamedTuple

COMPLETION_VARIABLE = "_SOPVERIFY_COMPLETE"


class Flag(NamedTuple):
    section: str
    """Its heading in the help."""
    spelling: str
    name: str
    """That of the command's parameter."""
    kind: Literal["choice", "list", "flag", "number", "path", "directory"]
    form: str
    """How its value is written."""
    help: str

    @property
    def choices(self) -> list[str]:
        return self.form.split("|")


def _of_settings(section: str, *names: str) -> list[Flag]:
    return [Flag(section, flag_of(name), name, *SETTINGS[name]) for name in names]


_MEANING = "What the circuits mean"

MEANING_OF_RUN = _of_settings("States", "postselect", "strict")
MEANING_OF_CIRCUIT = _of_settings(
    _MEANING, "input", "observe", "ancilla", "zero", "garbage", "ignore_bits", "postselect", "strict"
)
MEANING_OF_PAIR = MEANING_OF_CIRCUIT + _of_settings(
    _MEANING, "match", "layout", "clean_ancillas", "exact_phase", "tolerance"
)
TIMEOUT, STRATEGY = _of_settings("Effort", "timeout", "strategy")
TRACE = Flag("Output", "--trace", "trace", "flag", "", "Show the reduction step by step.")
JSON = Flag("Output", "--json", "as_json", "flag", "", "Print one JSON object and nothing else.")
HTML = Flag("Output", "--html", "html", "path", "FILE", "Write the report as one web page.")
_PROOF = "If equivalent, write a proof for 'sopverify check'."
_WITNESS = "If not equivalent, write DIR/a.qasm and DIR/b.qasm, whose bit statistics differ."
_RESIDUAL = "If not proved equivalent, write what the rules leave of the term."
_FORMAT = "The format of --residual (default: by suffix)."

OF_EQUIV = [
    *MEANING_OF_PAIR,
    TIMEOUT,
    STRATEGY,
    TRACE,
    JSON,
    HTML,
    Flag("Output", "--proof", "proof", "path", "FILE", _PROOF),
    Flag("Output", "--witness", "witness", "directory", "DIR", _WITNESS),
    Flag("Output", "--residual", "residual", "path", "FILE", _RESIDUAL),
    Flag("Output", "--format", "format_name", "choice", "|".join(FORMATS), _FORMAT),
]


def plain_equiv(argv: Sequence[str]) -> dict[str, Any] | None:
    """The parameters that click would give `equiv`; or None, for anything unusual or wrong.

    Importing click takes longer than deciding a small pair. It alone gives help, errors and completion.
    """
    words = iter(argv)
    if next(words, None) != "equiv":
        return None
    flags = {flag.spelling: flag for flag in OF_EQUIV}
    values: dict[str, Any] = {flag.name: {"list": (), "flag": False}.get(flag.kind) for flag in OF_EQUIV}
    files = []
    for word in words:
        if word == "-" or not word.startswith("-"):
            files.append(word)
        elif word in flags and flags[word].kind == "flag":
            values[flags[word].name] = True
        else:
            spelling, equals, text = word.partition("=")
            flag = flags.get(spelling)
            value = flag and _value_of(flag, text if equals else next(words, ""))
            if flag is None or value is None:
                return None
            values[flag.name] = (*values[flag.name], value) if flag.kind == "list" else value
    return values | {"a": files[0], "b": files[1]} if len(files) == 2 else None


def _value_of(flag: Flag, text: str) -> str | float | None:
    if not text or text.startswith("-") or flag.kind == "flag":
        return None
    if flag.kind == "number":
        try:
            return float(text)
        except ValueError:
            return None
    return text if flag.kind != "choice" or text in flag.choices else None


def given(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Only what the user typed, so that defaults can come from elsewhere. A layout is still a path."""
    return {name: value for name, value in settings.items() if value is not False and value not in (None, ())}


def options_from(settings: Mapping[str, Any]) -> Options:
    fields = given(settings)
    if fields.get("layout", "auto") != "auto":
        from sopverify.read.layout import read_layout

        fields["layout"] = read_layout(fields["layout"])
    return Options(**fields)

"""The options that several commands share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import click

from sopverify.cli.help import Option
from sopverify.problem.options import SETTINGS, Options, flag_of

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class _Path(click.Path):
    """Only tells a shell what to complete. Whatever opens the path checks it, and has more to say."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value


FILE = _Path()
DIRECTORY = _Path(file_okay=False)

option = partial(click.option, cls=Option)
effort = partial(option, section="Effort")
output = partial(option, section="Output")


def _offered(section: str, *names: str) -> Decorator:
    """These entries of the table, as options of a command."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for name in reversed(names):
            kind, form, text = setting = SETTINGS[name]
            how: dict[str, dict[str, Any]] = {
                "choice": {"type": click.Choice(setting.choices)},
                "list": {"multiple": True, "metavar": form, "help": f"{text} Repeatable."},
                "flag": {"is_flag": True},
                "number": {"type": float, "metavar": form},
                "path": {"type": FILE, "metavar": form},
            }
            details: dict[str, Any] = {"help": text} | how[kind]
            function = option(flag_of(name), section=section, **details)(function)
        return function

    return decorate


_MEANING = "What the circuits mean"
_OF_CIRCUIT = ("input", "observe", "ancilla", "zero", "garbage", "ignore_bits", "postselect", "strict")
_OF_PAIR = ("match", "layout", "clean_ancillas", "exact_phase", "tolerance")

meaning_of_run = _offered("States", "postselect", "strict")
meaning_of_circuit = _offered(_MEANING, *_OF_CIRCUIT)
meaning_of_pair = _offered(_MEANING, *_OF_CIRCUIT, *_OF_PAIR)
timeout = _offered("Effort", "timeout")
strategy = _offered("Effort", "strategy")
trace = output("--trace", is_flag=True, help="Show the reduction step by step.")
html = output("--html", type=FILE, metavar="FILE", help="Write the report as one web page.")
json = output("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")


def given(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Only what the user typed, so that defaults can come from elsewhere. A layout is still a path."""
    return {name: value for name, value in settings.items() if value is not False and value not in (None, ())}


def options_from(settings: Mapping[str, Any]) -> Options:
    fields = given(settings)
    if fields.get("layout", "auto") != "auto":
        from sopverify.read.layout import read_layout

        fields["layout"] = read_layout(fields["layout"])
    return Options(**fields)

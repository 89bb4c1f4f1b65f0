"""The options that several commands share, as click takes them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from sopverify.cli import flags
from sopverify.cli.help import Option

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


def offered(*table: flags.Flag) -> Decorator:
    """These entries of a table, as options of a command."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for flag in reversed(table):
            how: dict[str, dict[str, Any]] = {
                "choice": {"type": click.Choice(flag.choices)},
                "list": {"multiple": True, "metavar": flag.form, "help": f"{flag.help} Repeatable."},
                "flag": {"is_flag": True},
                "number": {"type": float, "metavar": flag.form},
                "path": {"type": FILE, "metavar": flag.form},
                "directory": {"type": DIRECTORY, "metavar": flag.form},
            }
            details: dict[str, Any] = {"help": flag.help} | how[flag.kind]
            function = option(flag.spelling, flag.name, section=flag.section, **details)(function)
        return function

    return decorate


meaning_of_run = offered(*flags.MEANING_OF_RUN)
meaning_of_circuit = offered(*flags.MEANING_OF_CIRCUIT)
meaning_of_pair = offered(*flags.MEANING_OF_PAIR)
timeout = offered(flags.TIMEOUT)
strategy = offered(flags.STRATEGY)
trace = offered(flags.TRACE)
html = offered(flags.HTML)
json = offered(flags.JSON)

"""The options that several commands share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import click

from sopverify.cli.help import Option
from sopverify.problem.options import DEFAULT_TIMEOUT, DEFAULT_TOLERANCE, Options

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class _Path(click.Path):
    """Only tells a shell what to complete. Whatever opens the path checks it, and has more to say."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value


FILE = _Path()
DIRECTORY = _Path(file_okay=False)

option = partial(click.option, cls=Option)
_meaning = partial(option, section="What the circuits mean")
effort = partial(option, section="Effort")
output = partial(option, section="Output")


def _together(*decorators: Decorator) -> Decorator:
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


meaning_of_circuit = _together(
    _meaning(
        "--input",
        type=click.Choice(["any", "zero"]),
        help="Every input state (default), or all qubits start in |0>.",
    ),
    _meaning(
        "--observe", type=click.Choice(["all", "bits"]), help="Qubits and bits (default), or bits alone."
    ),
    _meaning(
        "--ancilla",
        multiple=True,
        metavar="REG",
        help="This register starts in |0> and is discarded. Repeatable.",
    ),
    _meaning(
        "--ignore-bits",
        multiple=True,
        metavar="REG",
        help="This classical register is discarded. Repeatable.",
    ),
)
meaning_of_pair = _together(
    meaning_of_circuit,
    _meaning(
        "--layout",
        type=FILE,
        metavar="FILE|auto",
        help='JSON {"initial": [...], "final": [...]}: where in B each qubit of A starts and ends; '
        "or auto, to find that.",
    ),
    _meaning("--clean-ancillas", is_flag=True, help="Ancillas must also end in |0>."),
    _meaning("--exact-phase", is_flag=True, help="Global phase counts."),
    _meaning(
        "--tolerance",
        type=float,
        metavar="X",
        help=f"The largest distance that passes (default {DEFAULT_TOLERANCE:g}); 0 demands an exact proof.",
    ),
)
timeout = effort(
    "--timeout",
    type=float,
    metavar="SECONDS",
    help=f"Answer 'unknown' after this long (default {DEFAULT_TIMEOUT:g}).",
)
strategy = effort(
    "--strategy",
    type=click.Choice(["auto", "miter", "normal-form"]),
    help="Every method (default); reduce A after the inverse of B; or compare normal forms.",
)
trace = output("--trace", is_flag=True, help="Show the reduction step by step.")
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

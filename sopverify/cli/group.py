"""The `sopverify` command, which loads only the subcommand that is run."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

import click

from sopverify import __version__
from sopverify.cli.flags import COMPLETION_VARIABLE
from sopverify.cli.help import Command
from sopverify.cli.session import Session
from sopverify.errors import InputError
from sopverify.report.terminal import write

PROGRAM = "sopverify"

_COMMANDS = ("equiv", "check", "reduce", "simulate", "batch", "shrink", "completion")
_EXAMPLES = """\
Examples:
  sopverify equiv original.qasm compiled.qasm
  sopverify reduce circuit.qasm
  sopverify simulate circuit.qasm --from 000 --to 11-
  sopverify batch before/ after/ --junit report.xml

Exit status:
  0 equivalent, or done   1 not equivalent   2 bad usage or input
  3 unknown               4 a fault in sopverify

'sopverify COMMAND --help' gives the options of a command."""


class _LazyGroup(click.Group, Command):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _COMMANDS:
            command: click.Command = getattr(import_module(f"sopverify.cli.{cmd_name}"), cmd_name)
            return command
        if ctx.resilient_parsing:
            return None
        raise click.NoSuchOption(cmd_name, f"No such command '{cmd_name}'.", _COMMANDS, ctx)


def _print_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        write(f"{PROGRAM} {__version__}\n", sys.stdout)
        ctx.exit()


@click.group(
    cls=_LazyGroup,
    epilog=_EXAMPLES,
    invoke_without_command=True,
    subcommand_metavar="COMMAND [ARGS]...",
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and exit.",
)
@click.pass_context
def program(ctx: click.Context) -> None:
    """Prove that two quantum circuits do the same thing, or show where they differ."""
    if ctx.invoked_subcommand is None:
        ctx.fail(f"Missing COMMAND: one of {', '.join(_COMMANDS)}.")


def dispatch(argv: Sequence[str], session: Session) -> None:
    """Does without click's `main`, which gives status 1 for a broken pipe and takes EOFError for Ctrl-C."""
    if instruction := os.environ.get(COMPLETION_VARIABLE):
        from click.shell_completion import shell_complete

        if shell_complete(program, {}, PROGRAM, COMPLETION_VARIABLE, instruction):
            raise InputError(f"{COMPLETION_VARIABLE} is set to {instruction!r}", "Unset it.")
        return
    context = None
    try:
        with (
            suppress(click.exceptions.Exit),
            program.make_context(PROGRAM, list(argv), obj=session) as context,
        ):
            program.invoke(context)
    except click.UsageError as error:
        command = context and context.invoked_subcommand
        raise _as_input_error(error, f"{PROGRAM} {command}" if command else PROGRAM) from None


def _as_input_error(error: click.UsageError, command_path: str) -> InputError:
    """Bad usage, with the nearest name or else the help as its remedy."""
    remedy = f"See '{command_path} --help'."
    if not isinstance(error, click.NoSuchOption):
        return InputError(" ".join(error.format_message().split()), remedy)
    from difflib import get_close_matches

    near = get_close_matches(error.option_name, error.possibilities or (), n=1)
    return InputError(error.message, f"Did you mean {near[0]}?" if near else remedy)

"""`sopverify completion`."""

from __future__ import annotations

import sys

import click
from click.shell_completion import get_completion_class

from sopverify.cli.flags import COMPLETION_VARIABLE
from sopverify.cli.group import PROGRAM, program
from sopverify.cli.help import Command
from sopverify.report.terminal import write

_SHELLS = {
    name: found for name in ("bash", "zsh", "fish", "powershell") if (found := get_completion_class(name))
}
_EXAMPLES = """\
Examples:
  eval "$(sopverify completion bash)"
  sopverify completion zsh > "${fpath[1]}/_sopverify"
  sopverify completion fish > ~/.config/fish/completions/sopverify.fish"""


@click.command(cls=Command, epilog=_EXAMPLES, short_help="Print a script for shell completion.")
@click.argument("shell", type=click.Choice(list(_SHELLS)), metavar="SHELL")
def completion(shell: str) -> None:
    """Print a script that teaches your shell to complete sopverify's commands and options.

    SHELL is bash, zsh, fish or, where click supports it, powershell.
    """
    write(_SHELLS[shell](program, {}, PROGRAM, COMPLETION_VARIABLE).source(), sys.stdout)

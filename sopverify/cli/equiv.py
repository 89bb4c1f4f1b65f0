"""`sopverify equiv`, as click offers it. The work is in `one_pair`."""

from __future__ import annotations

from typing import Any, NoReturn

import click

from sopverify.cli import options as shared
from sopverify.cli.flags import OF_EQUIV
from sopverify.cli.help import Command
from sopverify.cli.one_pair import run_equiv
from sopverify.cli.session import Session

_EXAMPLES = """\
Examples:
  sopverify equiv original.qasm optimised.qasm
  sopverify equiv original.qasm routed.qasm --layout auto --input zero
  sopverify equiv spec.sop circuit.qasm --ancilla work --clean-ancillas
  sopverify equiv original.qasm buggy.qasm --witness witness/
  sopverify equiv original.qasm buggy.qasm --html report.html

Exit status:
  0 equivalent   1 not equivalent   2 bad input   3 unknown   4 internal fault"""


@click.command(cls=Command, epilog=_EXAMPLES, short_help="Decide whether two circuits do the same thing.")
@click.argument("a", type=shared.FILE)
@click.argument("b", type=shared.FILE)
@shared.offered(*OF_EQUIV)
@click.pass_obj
def equiv(session: Session, /, **parameters: Any) -> NoReturn:
    """Decide whether circuits A and B do the same thing.

    Each is OpenQASM 2 or 3, QPY, .stim, .qc, .real, .quipper, a .sop term or a ZH diagram;
    - is standard input.
    """
    run_equiv(session, **parameters)

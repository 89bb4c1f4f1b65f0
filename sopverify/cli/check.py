"""`sopverify check`."""

from __future__ import annotations

import sys
from typing import Any, NoReturn

import click

from sopverify.cli import options as shared
from sopverify.cli.flags import options_from
from sopverify.cli.help import Command
from sopverify.cli.session import Session
from sopverify.errors import InputError
from sopverify.problem.options import SETTINGS
from sopverify.report.comparison import add_result
from sopverify.report.records import json_line, result_record
from sopverify.report.terminal import page_for, styled, write

_EXAMPLES = """\
Examples:
  sopverify equiv original.qasm routed.qasm --layout auto --proof routed.proof
  sopverify check routed.proof original.qasm routed.qasm --layout auto

Exit status:
  0 the proof holds   2 it does not, or bad input   3 out of time
  4 internal fault"""


@click.command(cls=Command, epilog=_EXAMPLES, short_help="Confirm a proof file, without searching.")
@click.argument("proof", type=shared.FILE)
@click.argument("a", type=shared.FILE)
@click.argument("b", type=shared.FILE)
@shared.meaning_of_pair
@shared.timeout
@shared.effort("--strategy", type=click.Choice(SETTINGS["strategy"].choices), help="Has no effect here.")
@shared.json
@click.pass_obj
def check(session: Session, /, proof: str, a: str, b: str, as_json: bool, **settings: Any) -> NoReturn:
    """Confirm that PROOF shows circuits A and B to be equivalent.

    'equiv --proof' writes such a file. The options state the question, as they do for equiv.
    With --layout auto, the layout is the one in the proof.
    """
    if [proof, a, b].count("-") > 1:
        raise InputError("several files are standard input", "Give - for at most one of them.")
    session.begin(options_from(settings))
    with session.time_limit():
        from sopverify.commands.check import check as check_proof
        from sopverify.commands.check import opened

        with opened(proof) as file:
            sources = session.read(a), session.read(b)
            session.progress("Checking the proof")
            result = check_proof(
                file, "<stdin>" if proof == "-" else proof, *sources, session.remaining_options()
            )
    result.seconds = session.elapsed
    page = page_for(sys.stdout)
    add_result(page, result)
    write(json_line(result_record(result)) if as_json else styled(page, sys.stdout), sys.stdout)
    sys.exit(0)

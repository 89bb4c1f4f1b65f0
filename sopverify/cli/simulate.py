"""`sopverify simulate`."""

from __future__ import annotations

import sys
from typing import Any, NoReturn

import click

from sopverify.cli import options as shared
from sopverify.cli.flags import options_from
from sopverify.cli.help import Command
from sopverify.cli.session import Session
from sopverify.report.records import json_line
from sopverify.report.simulation import add_simulation, simulation_record
from sopverify.report.terminal import page_for, styled, write
from sopverify.status import Status

_EXAMPLES = """\
Examples:
  sopverify simulate toffoli.qasm --from 110 --to 111
  sopverify simulate qft.qasm --from 100 --to 0--
  sopverify simulate gadget.qasm --postselect m=0 --to 1-"""


@click.command(cls=Command, epilog=_EXAMPLES, short_help="Give an amplitude or a probability.")
@click.argument("file", type=shared.FILE)
@shared.option(
    "--from", "start", section="States", metavar="BITS", help="0 or 1 for each input (default: all 0)."
)
@shared.option(
    "--to", "end", section="States", required=True, metavar="BITS", help="0, 1 or - (open) for each output."
)
@shared.meaning_of_run
@shared.timeout
@shared.trace
@shared.json
@click.pass_obj
def simulate(
    session: Session, /, file: str, start: str | None, end: str, as_json: bool, **settings: Any
) -> NoReturn:
    """Give the amplitude from one basis state to another, exactly where the angles are exact.
    With an output left open, or for a circuit that measures, give the probability.

    FILE is OpenQASM 2 or 3, QPY, .stim, .qc, .real, .quipper, a .sop term or a ZH diagram;
    - is standard input.
    The first character of BITS is the first qubit: the reverse of Qiskit's order.
    """
    session.begin(options_from(settings))
    with session.time_limit():
        source = session.read(file)
        from sopverify.commands.simulate import simulate as simulate_source

        simulation = simulate_source(source, start, end, session.remaining_options(), session.progress)

    def report() -> str:
        if as_json:
            return json_line(simulation_record(simulation))
        page = page_for(sys.stdout)
        add_simulation(page, simulation)
        return styled(page, sys.stdout)

    write(session.report_in_time(simulation, report), sys.stdout)
    sys.exit(Status.SUCCESS)

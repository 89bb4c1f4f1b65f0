"""`sopverify reduce`."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any, NoReturn

import click

from sopverify.cli import options as shared
from sopverify.cli.flags import options_from
from sopverify.cli.help import Command
from sopverify.cli.session import Session
from sopverify.errors import InputError
from sopverify.report.destination import refuse_to_overwrite, save_text
from sopverify.report.records import json_line
from sopverify.report.terminal import page_for, styled, write
from sopverify.report.terms import FORMATS, format_for, rendered
from sopverify.status import Status
from sopverify.structs import replace

if TYPE_CHECKING:
    from sopverify.calculus.term import Term
    from sopverify.circuit.model import Circuit
    from sopverify.decide.one_circuit import Reduction

_EXAMPLES = """\
Examples:
  sopverify reduce circuit.qasm
  sopverify reduce circuit.qasm --input zero --trace
  sopverify reduce circuit.qasm --format latex
  sopverify reduce circuit.qasm --output diagram.svg"""


@click.command(cls=Command, epilog=_EXAMPLES, short_help="Print a circuit as a reduced sum-over-paths term.")
@click.argument("file", type=shared.FILE)
@shared.meaning_of_circuit
@shared.timeout
@shared.trace
@shared.json
@shared.html
@shared.output(
    "--format", "format_name", type=click.Choice(FORMATS), help="Give the term alone, in this format."
)
@shared.output(
    "--output",
    "-o",
    type=shared.FILE,
    metavar="FILE",
    help="Write the term here, by default in the format of its suffix.",
)
@click.pass_obj
def reduce(
    session: Session,
    /,
    file: str,
    as_json: bool,
    html: str | None,
    format_name: str | None,
    output: str | None,
    **settings: Any,
) -> NoReturn:
    """Print a circuit as a reduced sum-over-paths term, and how it got there.

    FILE is OpenQASM 2 or 3, QPY, .stim, .qc, .real, .quipper, a .sop term or a ZH diagram;
    - is standard input.
    Redirected to a file, the output reads back as a .sop specification.
    """
    path = None if output == "-" else output
    prints_term_alone = output == "-" or (format_name and not path)
    if prints_term_alone and as_json:
        raise InputError("the term and --json both need standard output", "Add --output FILE.")
    refuse_to_overwrite([path or "", html or ""], [file])
    session.begin(options_from(settings))
    page, asides = page_for(sys.stdout), ""
    with session.time_limit():
        source = session.read(file)
        from sopverify.commands.reduce import reduce as reduce_source
        from sopverify.report import reduction as report

        reduction = reduce_source(source, session.remaining_options(), session.progress)
        session.progress("Writing the term")
        if path:
            save_text(path, rendered(reduction.term, format_name or format_for(path)))
        reduction.seconds = session.elapsed
        if html:
            _save_page(session, file, source, reduction, html)
        if as_json:
            text = json_line(report.reduction_record(reduction))
        elif prints_term_alone:
            text = rendered(reduction.term, format_name or "text", page.has_unicode)
            report.add_asides(page := page_for(sys.stderr), reduction, session.options.trace)
            asides = styled(page, sys.stderr)
        elif page.is_screen or path:
            report.add_reduction(page, reduction, path)
            text = styled(page, sys.stdout)
        else:
            text = report.reduction_as_file(page, reduction)
    write(text, sys.stdout)
    write(asides, sys.stderr)
    sys.exit(Status.SUCCESS)


def _save_page(session: Session, name: str, source: Circuit | Term, reduction: Reduction, path: str) -> None:
    from sopverify.circuit.model import Circuit
    from sopverify.commands.derive import derive_reduction
    from sopverify.report.web.excerpts import excerpt_of
    from sopverify.report.web.pages import reduction_page

    derivation = reduction.derivation or derive_reduction(
        source, reduction.term, session.options, session.budget().ending_early(0.5)
    )
    excerpts = [excerpt_of(source)] if isinstance(source, Circuit) else []
    save_text(path, reduction_page(replace(reduction, derivation=derivation), name, excerpts))

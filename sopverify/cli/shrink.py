"""`sopverify shrink`."""

from __future__ import annotations

import os
import sys
from contextlib import closing
from typing import TYPE_CHECKING, Any, NoReturn

import click

from sopverify.cli import options as shared
from sopverify.cli.flags import given, options_from
from sopverify.cli.help import Command
from sopverify.cli.session import Session
from sopverify.report.destination import refuse_to_overwrite
from sopverify.report.records import json_line
from sopverify.report.terminal import page_for, show, write
from sopverify.status import Status

if TYPE_CHECKING:
    from sopverify.shrink.shrinker import Shrinker

_EXAMPLES = """\
Examples:
  sopverify shrink big.qasm --compile 'mycc {input} -o {output}' -o small.qasm

Exit status:
  0 SMALL is written   2 bad input, or FILE is not miscompiled
  3 unknown whether FILE is miscompiled   4 internal fault"""


@click.command(cls=Command, epilog=_EXAMPLES, short_help="Cut a miscompiled circuit down to a few gates.")
@click.argument("file", type=shared.FILE)
@shared.option(
    "--compile",
    "command",
    section="Compiling",
    required=True,
    metavar="COMMAND",
    help="Run this, without a shell, on each {input}. It writes {output}, and may write {layout}.",
)
@shared.meaning_of_pair
@shared.effort(
    "--timeout", type=float, metavar="SECONDS", help="Stop with the smallest so far after this (default 600)."
)
@shared.effort(
    "--candidate-timeout",
    type=float,
    metavar="SECONDS",
    help="For each compilation and each check (default: 5 times what a larger one took, 3 at least).",
)
@shared.strategy
@shared.output("--output", "-o", type=shared.FILE, required=True, metavar="SMALL", help="Write it here.")
@shared.json
@click.pass_obj
def shrink(
    session: Session,
    /,
    file: str,
    command: str,
    output: str,
    candidate_timeout: float | None,
    as_json: bool,
    **settings: Any,
) -> NoReturn:
    """Cut FILE down to a small circuit that COMMAND still provably miscompiles.

    SMALL always holds the smallest circuit so far, so Ctrl-C loses nothing.
    """
    from tempfile import TemporaryDirectory

    from sopverify.batch.compiler import Compiler
    from sopverify.shrink import outcome
    from sopverify.shrink.of_file import OfFile
    from sopverify.shrink.shrinker import DEFAULT_TIMEOUT, Shrinker
    from sopverify.worker.process import Worker

    session.begin(options_from({"timeout": DEFAULT_TIMEOUT} | given(settings)))
    compiler = Compiler.parse(command, None)
    outcome.check_destination(output)
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch, closing(Worker()) as worker:
        with session.time_limit():
            session.progress(f"Compiling and checking {file}")
            subject = OfFile(file, output, compiler, worker, scratch)
            scripts = filter(os.path.isfile, compiler.words)
            refuse_to_overwrite([output], [file, settings["layout"] or "", *subject.included, *scripts])
            shrinker = Shrinker(subject, session.remaining_options(), candidate_timeout)
            keeper = _Keeper(session, shrinker, output)
            shrinker.run(keeper.update)
        keeper.save()
    if as_json:
        write(json_line(outcome.record(shrinker, output, session.elapsed)), sys.stdout)
    else:
        page = page_for(sys.stdout)
        outcome.add_report(page, shrinker, output, session.elapsed)
        show(page, sys.stdout)
    sys.exit(Status.INTERRUPTED if shrinker.ending == "interrupted" else Status.SUCCESS)


class _Keeper:
    """Keeps the output file and the progress up to date."""

    def __init__(self, session: Session, shrinker: Shrinker[bytes], output: str) -> None:
        self._session, self._shrinker, self._output = session, shrinker, output
        self._saved: bytes | None = None
        self._logged = sys.maxsize

    def save(self) -> None:
        from sopverify.shrink.outcome import replace_file

        if (smallest := self._shrinker.smallest.written) is not self._saved:
            replace_file(self._output, smallest)
            self._saved = smallest

    def update(self) -> None:
        from sopverify.shrink.outcome import progress, size_of

        self.save()
        self._session.progress(progress(self._shrinker))
        # A log gets a line for each halving.
        gates = size_of(self._shrinker.smallest.circuit).gates
        if not sys.stderr.isatty() and 2 * gates < self._logged:
            self._logged = gates
            write(progress(self._shrinker) + "\n", sys.stderr)

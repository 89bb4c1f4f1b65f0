"""`sopverify batch`."""

from __future__ import annotations

import re
import sys
from typing import Any, NoReturn

import click

from sopverify.cli import options as shared
from sopverify.cli.flags import given
from sopverify.cli.help import Command
from sopverify.cli.session import Session
from sopverify.errors import InputError

_REPORTS = ("junit", "markdown", "html", "jsonl", "github")
_EXAMPLES = """\
Examples:
  sopverify batch before/ after/ --junit report.xml
  sopverify batch pairs.toml --shard 2/4 --allow-unknown
  sopverify batch circuits/ --compile 'mycompiler {input} -o {output}'

Exit status, the worst first:
  4 internal fault   1 not equivalent   2 bad input, missing partner or
  failed compilation   3 unknown   0 all equivalent"""


def _jobs(ctx: click.Context, parameter: click.Parameter, count: int | None) -> int | None:
    if count is not None and not 1 <= count <= 9999:
        raise click.BadParameter(f"give a whole number from 1 to 9999, not {count}.")
    return count


def _shard(ctx: click.Context, parameter: click.Parameter, text: str) -> slice:
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise click.BadParameter(f"give I/N with I from 1 to N, such as 2/4, not {text!r}.")
    return slice(int(match[1]) - 1, None, int(match[2]))


@click.command(cls=Command, epilog=_EXAMPLES, short_help="Check many pairs and write reports for CI.")
@click.argument("before", type=shared.FILE)
@click.argument("after", type=shared.FILE, required=False)
@shared.option(
    "--compile",
    "command",
    section="Compiling",
    metavar="COMMAND",
    help="Run this, without a shell, on each {input}. It writes {output}, and may write {layout}.",
)
@shared.option(
    "--keep", section="Compiling", type=shared.DIRECTORY, metavar="DIR", help="Keep the compiled files here."
)
@shared.meaning_of_pair
@shared.timeout
@shared.strategy
@shared.effort("--memory", type=float, metavar="MB", help="The limit for each pair (default 4096).")
@shared.effort(
    "--jobs", "-j", type=int, callback=_jobs, metavar="N", help="Pairs at once (default: all cores)."
)
@shared.effort("--shard", default="1/1", callback=_shard, metavar="I/N", help="Check part I of N, from 1.")
@shared.effort("--scheduler", metavar="ADDRESS", help="Check the pairs on this Dask cluster.")
@shared.output("--allow-unknown", is_flag=True, help="Let undecided pairs pass.")
@shared.output("--junit", type=shared.FILE, metavar="FILE", help="Write JUnit XML.")
@shared.output("--markdown", type=shared.FILE, metavar="FILE", help="Write a Markdown summary.")
@shared.html
@shared.output(
    "--jsonl", type=shared.FILE, metavar="FILE", help="Write a JSON line for each pair; - prints them."
)
@shared.output(
    "--proofs", type=shared.DIRECTORY, metavar="DIR", help="Write DIR/NAME.proof for each equivalent pair."
)
@shared.output("--github", is_flag=True, help="Print GitHub annotations at the suspect lines.")
@shared.json
@click.pass_obj
def batch(
    session: Session,
    /,
    before: str,
    after: str | None,
    command: str | None,
    keep: str | None,
    jobs: int | None,
    shard: slice,
    scheduler: str | None,
    proofs: str | None,
    allow_unknown: bool,
    as_json: bool,
    **settings: Any,
) -> NoReturn:
    """Check many pairs of circuits in parallel, and write reports for CI.

    Pairs come from the directories BEFORE and AFTER, matched by relative name; from a TOML manifest
    as BEFORE; or from BEFORE and a compiler to run on each of its files. NAME.layout.json beside the
    second circuit of a pair is its layout. QPY lists, which BEFORE and AFTER may also be, pair up
    entry by entry.
    """
    reports = {name: settings.pop(name) for name in _REPORTS}
    if command is not None and after:
        raise InputError("--compile makes the second circuit of each pair", "Give only the first directory.")
    if keep is not None and command is None:
        raise InputError("--keep needs --compile", "Drop the option.")
    if as_json + reports["github"] + (reports["jsonl"] == "-") > 1:
        raise InputError("--json, --github and '--jsonl -' each need standard output", "Use one of them.")

    from sopverify.batch.compiler import Compiler
    from sopverify.batch.runner import Runner
    from sopverify.cli.gate import all_pairs, job_count
    from sopverify.report.batch.outcome import Tally
    from sopverify.report.batch.reporter import Reporter

    compiler = None if command is None else Compiler.parse(command, keep)
    pairs = all_pairs(before, after, given(settings), compiler is not None, keep)[shard]
    tally = Tally([pair.name for pair in pairs], allow_unknown)
    reporter = Reporter(tally, json=as_json, **reports)
    with Runner(job_count(jobs, len(pairs)), compiler, scheduler, proofs) as runner, reporter:
        for outcome in runner.outcomes(pairs):
            tally.seconds = session.elapsed
            if outcome:
                reporter.add(outcome)
            reporter.refresh(runner.running)
    sys.exit(tally.status)

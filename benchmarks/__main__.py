"""Run sopverify beside other checkers, and write the tables and the plot. It resumes where it stopped."""

import argparse
import json
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks import ratios, tables
from benchmarks.journal import Journal
from benchmarks.measure import TOOLS, library_of, run_tool
from benchmarks.pair import is_match, prepare_pairs

DEFAULT_LIMITS = {"race": 60.0, "loops": 60.0, "pipelines": 60.0, "scale": 120.0, "scale-small": 10.0}
SCALE_TOOLS = ("sopverify", "stim", "scan")


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--suites", nargs="+", choices=DEFAULT_LIMITS, default=["race"], help="default: race")
    add("--tools", nargs="*", choices=TOOLS, help="those to run (default: all; no QCEC or PyZX at scale)")
    add("--only", default="", type=re.compile, metavar="REGEX", help="run the pairs of this family or name")
    add("--limit", type=float, help="seconds for one run (default: 60; 120 at scale)")
    add("--repeats", type=int, default=3, help="of a run that takes under 2 s (default: 3)")
    add("--again", action="store_true", help="forget the runs that took under 2 s, and keep the others")
    add("--output", type=Path, default=Path(__file__).parent / "results", metavar="DIR")
    add("--pairs", type=Path, metavar="DIR", help="where pairs are kept (default: pairs/ under --output)")
    return parser.parse_args()


def run_suite(suite, arguments, limit, journal):
    """Makes the runs that are asked for and missing. The rows hold those of earlier parts too."""
    cache = (arguments.pairs or arguments.output / "pairs").resolve()
    # Generating takes much memory, and the peak of a child process starts at its parent's.
    with ProcessPoolExecutor(1, get_context("spawn")) as generator:
        pairs = generator.submit(prepare_pairs, suite, arguments.only, cache).result()
    chosen = [pair for pair in pairs if is_match(arguments.only, pair)]
    if not chosen:
        sys.exit(f"no pair of the suite {suite} matches {arguments.only.pattern!r}")
    usual = TOOLS if suite == "race" else SCALE_TOOLS
    tools = [tool for tool in TOOLS if tool in (usual if arguments.tools is None else arguments.tools)]
    for pair in chosen:
        # The tools take turns, so that a slow spell of the machine hits them all.
        for tool in tools * arguments.repeats:
            if _takes(tool, pair, journal, limit) and journal.wants_run(
                pair.name, tool, limit, arguments.repeats
            ):
                run = run_tool(tool, pair, cache / pair.name, limit)
                journal.add(pair.name, tool, limit, run)
                print(f"{pair.name:56} {tool:15} {tables.cell(run)} {run.message}", file=sys.stderr)
    rows = [
        (pair, {tool: run for tool in TOOLS if (run := journal.result(pair.name, tool, limit))})
        for pair in pairs
    ]
    return [(pair, runs) for pair, runs in rows if runs]


def _takes(tool, pair, journal, limit):
    """A warm run is worth making only where both libraries have decided as whole processes."""
    if library_of(tool) == tool:
        return tool == "sopverify" or tool in pair.peers
    cold = (journal.result(pair.name, library, limit) for library in ("sopverify", "qcec"))
    return all(run and run.grade == "right" for run in cold)


def write_report(suite, rows, limit, output):
    if suite == "race":
        parts = [tables.grade_table(rows, limit), ratios.of_race(rows, limit), tables.pair_table(rows)]
        tables.plot(rows, limit, output / "race.svg")
    elif suite in ("loops", "pipelines"):
        parts = [tables.pair_table(rows, shows_memory=True)]
    else:
        parts = [ratios.at_scale(rows), tables.pair_table(rows, shows_memory=True)]
    text = "\n\n".join([f"## {suite}", tables.setting(limit), *parts]) + "\n"
    print(text)
    (output / f"{suite}.md").write_text(text, encoding="utf-8")
    records = {pair.name: {tool: run._asdict() for tool, run in runs.items()} for pair, runs in rows}
    (output / f"{suite}.json").write_text(json.dumps(records, indent=1))


def main():
    arguments = parse_arguments()
    arguments.output.mkdir(parents=True, exist_ok=True)
    journal = Journal(arguments.output / "runs.jsonl", arguments.again)
    limits = {suite: arguments.limit or DEFAULT_LIMITS[suite] for suite in arguments.suites}
    results = {suite: run_suite(suite, arguments, limit, journal) for suite, limit in limits.items()}
    # The plot's library is loaded only now, since a child's peak memory starts at this process's.
    for suite, rows in results.items():
        if rows:
            write_report(suite, rows, limits[suite], arguments.output)
    everything = [item for rows in results.values() for _, runs in rows for item in runs.items()]
    ours = [run for tool, run in everything if library_of(tool) == "sopverify"]
    return int(any(run.grade in ("wrong", "error") for run in ours))


if __name__ == "__main__":
    sys.exit(main())

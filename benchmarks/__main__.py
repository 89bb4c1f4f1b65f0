"""Run sopverify beside other checkers, and write the tables and the plot."""

import argparse
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks import tables
from benchmarks.measure import TOOLS, run_tool
from benchmarks.pair import prepare_pairs

DEFAULT_LIMITS = {"race": 60.0, "loops": 60.0, "scale": 120.0, "scale-small": 10.0}
SCALE_TOOLS = ("sopverify", "stim", "scan")


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--suites", nargs="+", choices=DEFAULT_LIMITS, default=["race"], help="default: race")
    parser.add_argument("--tools", nargs="+", choices=TOOLS, help="default: all; no QCEC or PyZX at scale")
    parser.add_argument("--limit", type=float, help="seconds for one run (default: 60; 120 at scale)")
    parser.add_argument("--only", default="", metavar="REGEX", help="the pairs whose family or name matches")
    parser.add_argument("--output", type=Path, default=Path(__file__).parent / "results", metavar="DIR")
    return parser.parse_args()


def run_suite(suite, arguments, limit):
    cache = arguments.output / "pairs"
    # Generating takes much memory, and the peak of a child process starts at its parent's.
    with ProcessPoolExecutor(1, get_context("spawn")) as generator:
        pairs = generator.submit(prepare_pairs, suite, arguments.only, cache).result()
    if not pairs:
        sys.exit(f"no pair of the suite {suite} matches {arguments.only!r}")
    rows = []
    for pair in pairs:
        runs = {}
        for tool in arguments.tools or (TOOLS if suite == "race" else SCALE_TOOLS):
            if tool == "sopverify" or tool in pair.peers:
                run = runs[tool] = run_tool(tool, pair, cache / pair.name, limit)
                print(f"{pair.name:56} {tool:10} {tables.cell(run)} {run.message}", file=sys.stderr)
        rows.append((pair, runs))
    return rows


def write_report(suite, rows, limit, output):
    if suite == "race":
        parts = [tables.grade_table(rows, limit), tables.race_ratios(rows, limit), tables.pair_table(rows)]
    elif suite == "loops":
        parts = [tables.pair_table(rows, shows_memory=True)]
    else:
        parts = [tables.scale_targets(rows), tables.pair_table(rows, shows_memory=True)]
    text = "\n\n".join([f"## {suite}", tables.setting(limit), *parts]) + "\n"
    print(text)
    (output / f"{suite}.md").write_text(text, encoding="utf-8")
    records = {pair.name: {tool: run._asdict() for tool, run in runs.items()} for pair, runs in rows}
    (output / f"{suite}.json").write_text(json.dumps(records, indent=1))


def main():
    arguments = parse_arguments()
    limits = {suite: arguments.limit or DEFAULT_LIMITS[suite] for suite in arguments.suites}
    results = {}
    for suite, limit in limits.items():
        results[suite] = run_suite(suite, arguments, limit)
        write_report(suite, results[suite], limit, arguments.output)
    if "race" in results:
        tables.plot(results["race"], limits["race"], arguments.output / "race.svg")
    ours = [runs["sopverify"] for rows in results.values() for _, runs in rows if "sopverify" in runs]
    return int(any(run.grade in ("wrong", "error") for run in ours))


if __name__ == "__main__":
    sys.exit(main())

"""The campaign's command line. The exit status is 1 if any case failed."""

import argparse
import gc
import itertools
import math
import os
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor

# The arrays are tiny, and each job has one core.
for variable in ("OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

from tests.soak.families import FAMILIES, case_of  # noqa: E402
from tests.soak.judge import import_methods, judge  # noqa: E402
from tests.soak.report import describe  # noqa: E402

SECONDS_BETWEEN_NOTES = 30


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.soak", description="Try to get a wrong verdict.")
    parser.add_argument("--cases", type=int, help="how many to run (1000, unless --minutes is given)")
    parser.add_argument("--minutes", type=float, help="how long to run")
    parser.add_argument("--seed", type=int, default=0, help="the first case's; the others follow on")
    parser.add_argument("--family", choices=FAMILIES, help="draw only this kind of pair")
    parser.add_argument(
        "--each-method", type=int, default=4, metavar="N", help="judge every method alone in one case of N"
    )
    parser.add_argument("--jobs", type=int, default=1, help="processes to run at once")
    parser.add_argument("--timeout", type=float, default=10, help="seconds for one comparison")
    parser.add_argument("--shrink", type=float, default=20, help="seconds to shrink each kind of failure")
    parser.add_argument(
        "--show", metavar="TEXT", help="also shrink and print each kind with TEXT in its name"
    )
    return parser.parse_args()


def run_job(job, arguments):
    """The outcome of every `jobs`-th seed, without its details."""
    import_methods()
    gc.freeze()
    start = last_note = time.monotonic()
    deadline = start + 60 * (arguments.minutes or math.inf)
    cases = arguments.cases or (None if arguments.minutes else 1000)
    outcomes = {}
    for seed in itertools.islice(itertools.count(arguments.seed), job, cases, arguments.jobs):
        case = case_of(seed, arguments.family, arguments.each_method)
        outcomes[seed] = judge(case, arguments.timeout)._replace(detail="")
        if outcomes[seed].failed:
            print(f"seed {seed} failed: {outcomes[seed].kind}", file=sys.stderr, flush=True)
        now = time.monotonic()
        if now > last_note + SECONDS_BETWEEN_NOTES:
            failures = sum(outcome.failed for outcome in outcomes.values())
            print(f"job {job}: {len(outcomes)} cases, {failures} failed", file=sys.stderr, flush=True)
            last_note = now
        if now > deadline:
            break
    return outcomes


def print_summary(outcomes, seeds_by_kind, seconds):
    counts = {
        "near the tolerance": sum(outcome.is_near_tolerance for outcome in outcomes.values()),
        "witnesses run": sum(outcome.has_witness for outcome in outcomes.values()),
        "mutated proofs": sum(outcome.mutants for outcome in outcomes.values()),
        "of those still true": sum(outcome.accepted_mutants for outcome in outcomes.values()),
        "failed": sum(outcome.failed for outcome in outcomes.values()),
    }
    print(
        f"{len(outcomes)} cases in {seconds:.0f} s: " + ", ".join(f"{n} {what}" for what, n in counts.items())
    )
    findings = Counter(name for outcome in outcomes.values() for name in outcome.methods)
    print("findings judged one by one: " + ", ".join(f"{name} {n}" for name, n in findings.most_common()))
    for kind, seeds in sorted(seeds_by_kind.items(), key=lambda entry: -len(entry[1])):
        print(f"{len(seeds):8}  {kind}  (first seeds: {', '.join(map(str, seeds[:4]))})", flush=True)


def main():
    arguments = parse_arguments()
    start = time.monotonic()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        parts = pool.map(run_job, range(arguments.jobs), itertools.repeat(arguments))
        outcomes = dict(sorted(entry for part in parts for entry in part.items()))
    seeds_by_kind = defaultdict(list)
    for seed, outcome in outcomes.items():
        seeds_by_kind[outcome.kind].append(seed)
    print_summary(outcomes, seeds_by_kind, time.monotonic() - start)
    for kind, (seed, *_) in seeds_by_kind.items():
        if outcomes[seed].failed or (arguments.show and arguments.show in kind):
            case = case_of(seed, arguments.family, arguments.each_method)
            text = describe(case, outcomes[seed], arguments.timeout, arguments.shrink)
            print(f"\n=== --seed {seed} --cases 1: {text}", flush=True)
    return int(any(outcome.failed for outcome in outcomes.values()))


if __name__ == "__main__":
    sys.exit(main())

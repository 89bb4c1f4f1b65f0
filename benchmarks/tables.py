"""The results as Markdown, and as a plot. A row is a pair with the run of each tool that took it."""

import os
import platform
from importlib.metadata import version
from statistics import geometric_mean

import psutil

NAMES = {"sopverify": "sopverify", "qcec": "QCEC", "pyzx": "PyZX", "stim": "Stim", "scan": "scan"}
CHECKERS = ("sopverify", "qcec", "pyzx")
GRADES = ("right", "wrong", "probably right", "probably wrong", "unknown", "timeout", "error")
SHORTER_LIMITS = (20, 10)
"""The totals depend on what a miss costs, so they are given for these limits too."""

# For each family of the scale suite: the most seconds and the most megabytes.
SCALE_TARGETS = {
    "long Clifford": (None, 1000),
    "wide Clifford": (60, None),
    "surface code": (60, None),
    "memory experiment": (10, 1000),
    "routed": (60, 2000),
    "formula": (5, None),
    "amplitude": (5, None),
}


def _table(header, lines):
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in (header, ["---"] * len(header), *lines))


def _tools(rows, among=NAMES):
    return [tool for tool in among if any(tool in runs for _, runs in rows)]


def _decided(runs, *tools):
    return all(tool in runs and runs[tool].grade == "right" for tool in tools)


def cell(run, shows_memory=False):
    if run is None:
        return "–"
    if run.grade not in ("right", "scanned"):
        return "**wrong**" if run.grade == "wrong" else run.grade
    return f"{run.seconds:.2f} s" + f", {run.megabytes:.0f} MB" * shows_memory


def setting(limit):
    packages = ("sopverify", "mqt.qcec", "pyzx", "stim", "qiskit", "mqt.bench")
    memory = psutil.virtual_memory().total / 2**30
    machine = (
        f"{os.cpu_count()} cores ({platform.machine()}), {memory:.0f} GiB, Python {platform.python_version()}"
    )
    return f"Limit {limit:g} s. {machine}. {', '.join(f'{name} {version(name)}' for name in packages)}."


def pair_table(rows, shows_memory=False):
    tools = _tools(rows)
    lines = [
        [pair.family, pair.name, pair.qubits, " / ".join(f"{size:,}" for size in pair.statements)]
        + [cell(runs.get(tool), shows_memory) for tool in tools]
        for pair, runs in rows
    ]
    return _table(["family", "pair", "qubits", "statements", *map(NAMES.get, tools)], lines)


def _total(rows, tool, limit, accepted=("right",)):
    taken = (runs.get(tool) for _, runs in rows)
    return sum(min(run.seconds, limit) if run and run.grade in accepted else limit for run in taken)


def grade_table(rows, limit):
    lines = []
    for tool in _tools(rows, CHECKERS):
        grades = [runs[tool].grade if tool in runs else None for _, runs in rows]
        lines.append([NAMES[tool], *map(grades.count, (*GRADES, None)), f"{_total(rows, tool, limit):.1f} s"])
    return _table(["tool", *GRADES, "not asked", "total, a miss as the limit"], lines)


def _target(measure, value, most):
    """A value of None stands for a run that gave no right answer."""
    shown = "no answer" if value is None else f"{value:.3g}" if value < 100 else f"{value:.0f}"
    if most is None:
        return [measure, shown, "", ""]
    return [measure, shown, f"≤ {most}", "yes" if value is not None and value <= most else "**no**"]


def _mean_ratio(rows, tool):
    both = [runs for _, runs in rows if _decided(runs, "sopverify", tool)]
    ratios = [runs["sopverify"].seconds / runs[tool].seconds for runs in both]
    return len(both), geometric_mean(ratios) if both else None


def race_ratios(rows, limit):
    lines = []
    for tool in _tools(rows, ("qcec", "pyzx", "stim")):
        count, ratio = _mean_ratio(rows, tool)
        measure = f"time over {NAMES[tool]}'s, geometric mean on the {count} pairs that both decide"
        lines.append(_target(measure, ratio, 1 if tool == "qcec" else None))
    if _tools(rows, ["qcec"]):
        ours = _total(rows, "sopverify", limit)
        lenient = _total(rows, "qcec", limit, ("right", "probably right"))
        _, small = _mean_ratio([row for row in rows if row[0].family == "small"], "qcec")
        lines += [
            _target("total over QCEC's, a miss as the limit", ours / _total(rows, "qcec", limit), 0.1),
            _target('the same, if a right "probably" counted as decided', ours / lenient, None),
        ]
        for cut in (cut for cut in SHORTER_LIMITS if cut < limit):
            ratio = _total(rows, "sopverify", cut) / _total(rows, "qcec", cut)
            lines.append(_target(f"total over QCEC's, with the runs cut at {cut} s", ratio, 0.1))
        lines.append(_target("time over QCEC's on the small pairs", small, 1))
    return _table(["measure", "value", "target", "met"], lines)


def scale_targets(rows):
    runs_of = {pair.family: runs for pair, runs in rows}

    def ours(family, quantity):
        runs = runs_of[family]
        return getattr(runs["sopverify"], quantity) if _decided(runs, "sopverify") else None

    def ratio(top, bottom):
        return top and bottom and top / bottom

    lines = [
        _target(f"{family}: {quantity}", ours(family, quantity), most)
        for family, limits in SCALE_TARGETS.items()
        for quantity, most in zip(("seconds", "megabytes"), limits, strict=True)
        if most and "sopverify" in runs_of.get(family, ())
    ]
    if scan := runs_of.get("long Clifford", {}).get("scan"):
        over_scan = ratio(ours("long Clifford", "seconds"), scan.seconds)
        lines.append(_target("long Clifford: time over the scan's", over_scan, 10))
    if {"routed", "routed, a tenth"} <= runs_of.keys():
        for quantity in ("seconds", "megabytes"):
            growth = ratio(ours("routed", quantity), ours("routed, a tenth", quantity))
            lines.append(_target(f"routed: growth in {quantity} for ten times the gates", growth, 12))
    return _table(["measure", "value", "target", "met"], lines)


def plot(rows, limit, path):
    """How many pairs each checker decides within a given time for each."""
    from matplotlib.figure import Figure  # Late, since a child's peak memory starts at this process's.

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for tool in _tools(rows, CHECKERS):
        times = sorted(runs[tool].seconds for _, runs in rows if _decided(runs, tool))
        counts = [*range(len(times) + 1), len(times)]
        axes.step([0.01, *times, limit], counts, where="post", label=f"{NAMES[tool]} ({len(times)})")
    axes.axhline(len(rows), color="grey", linestyle=":", label=f"all pairs ({len(rows)})")
    axes.set(xscale="log", xlim=(0.05, limit), ylim=(0, None), ylabel="pairs decided")
    axes.set_xlabel("seconds allowed for each pair, whole process")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(loc="upper left")
    figure.savefig(path)

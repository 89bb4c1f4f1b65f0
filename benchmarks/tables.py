"""The results as Markdown, and as a plot. A row is a pair with the run of each tool that took it."""

import os
import platform
from importlib.metadata import version

import psutil

NAMES = {"sopverify": "sopverify", "qcec": "QCEC", "pyzx": "PyZX", "stim": "Stim", "scan": "scan"}
NAMES |= {"sopverify-warm": "sopverify, warm", "qcec-warm": "QCEC, warm"}
CHECKERS = ("sopverify", "qcec", "pyzx")
GRADES = ("right", "wrong", "probably right", "probably wrong", "unknown", "timeout", "error")


def table(header, lines):
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in (header, ["---"] * len(header), *lines))


def _tools(rows, among=NAMES):
    return [tool for tool in among if any(tool in runs for _, runs in rows)]


def decided(runs, *tools):
    return all(tool in runs and runs[tool].grade == "right" for tool in tools)


def cell(run, shows_memory=False):
    if run is None:
        return "–"
    if run.grade not in ("right", "scanned"):
        return "**wrong**" if run.grade == "wrong" else run.grade
    return f"{run.seconds:.{2 if run.seconds >= 0.1 else 3}f} s" + f", {run.megabytes:.0f} MB" * shows_memory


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
    return table(["family", "pair", "qubits", "statements", *map(NAMES.get, tools)], lines)


def total(rows, tool, limit, accepted=("right",)):
    taken = (runs.get(tool) for _, runs in rows)
    return sum(min(run.seconds, limit) if run and run.grade in accepted else limit for run in taken)


def grade_table(rows, limit):
    lines = []
    for tool in _tools(rows, CHECKERS):
        grades = [runs[tool].grade if tool in runs else None for _, runs in rows]
        lines.append([NAMES[tool], *map(grades.count, (*GRADES, None)), f"{total(rows, tool, limit):.1f} s"])
    return table(["tool", *GRADES, "not asked", "total, a miss as the limit"], lines)


def plot(rows, limit, path):
    """How many pairs each checker decides within a given time for each."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for tool in _tools(rows, CHECKERS):
        times = sorted(runs[tool].seconds for _, runs in rows if decided(runs, tool))
        counts = [*range(len(times) + 1), len(times)]
        axes.step([0.01, *times, limit], counts, where="post", label=f"{NAMES[tool]} ({len(times)})")
    axes.axhline(len(rows), color="grey", linestyle=":", label=f"all pairs ({len(rows)})")
    axes.set(xscale="log", xlim=(0.05, limit), ylim=(0, None), ylabel="pairs decided")
    axes.set_xlabel("seconds allowed for each pair, whole process")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(loc="upper left")
    figure.savefig(path)

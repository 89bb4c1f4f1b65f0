"""sopverify's time and memory over a peer's, or over its own on a smaller pair, each with its target."""

from statistics import geometric_mean

from benchmarks.tables import NAMES, decided, table, total

SHORTER_LIMITS = (20, 10)
"""The totals depend on what a miss costs, so they are given for these limits too."""
SMALLER = ", a tenth"
"""Ends the family of a pair that has about a tenth of the gates of another."""

# For each kind of pair in the race: its test, and the most that the geometric mean over QCEC's may be.
_KINDS = {
    "all pairs": (lambda pair: True, 0.4),
    "small pairs": (lambda pair: pair.family == "small", 1),
    "faulty pairs": (lambda pair: pair.expected == "not_equivalent", 0.7),
    "sampled pairs": (lambda pair: pair.family == "sampled", 1),
    "pipelines": (lambda pair: pair.family.startswith("pipeline"), None),
    "fault-tolerant pairs": (lambda pair: pair.family.startswith("fault-tolerant"), None),
    "the other families": (lambda pair: not pair.family.startswith(("sampled", "pipeline", "fault-")), 0.4),
}
# For a family of the scale suite: the most seconds, the most megabytes, and the most time over a peer's.
_SCALE_TARGETS = {
    "long Clifford": (None, 1000, {"stim": 2, "scan": 10}),
    "wide Clifford": (60, None, {"stim": 3}),
    "surface code": (60, None, {}),
    "memory experiment": (10, 1000, {}),
    "routed": (60, 400, {"scan": 5}),
    "formula": (5, None, {}),
    "amplitude": (5, None, {}),
}
_MOST_GROWTH = 11
_HEADER = ["measure", "value", "target", "met"]


def _line(measure, value, most=None):
    """A value of None stands for a run that gave no right answer."""
    shown = "no answer" if value is None else f"{value:.3g}" if value < 100 else f"{value:.0f}"
    if most is None:
        return [measure, shown, "", ""]
    return [measure, shown, f"≤ {most}", "yes" if value is not None and value <= most else "**no**"]


def _ratios(rows, peer, ours="sopverify"):
    return [runs[ours].seconds / runs[peer].seconds for _, runs in rows if decided(runs, ours, peer)]


def _mean(rows, peer, kind, most=None, ours="sopverify"):
    ratios = _ratios([row for row in rows if _KINDS[kind][0](row[0])], peer, ours)
    measure = f"over {NAMES[peer]}, {kind}: geometric mean on the {len(ratios)} that both decide"
    return [_line(measure, geometric_mean(ratios), most)] if ratios else []


def of_race(rows, limit):
    lines = [line for kind, (_, most) in _KINDS.items() for line in _mean(rows, "qcec", kind, most)]
    if faulty := _ratios([row for row in rows if row[0].expected == "not_equivalent"], "qcec"):
        lines.append(_line("over QCEC, faulty pairs: the worst", max(faulty), 1.5))
    for kind in ("all pairs", "faulty pairs", "sampled pairs"):
        lines += _mean(rows, "qcec-warm", kind, 1, ours="sopverify-warm")
    lines += _mean(rows, "pyzx", "all pairs") + _mean(rows, "stim", "all pairs")
    if both := [(pair, runs) for pair, runs in rows if {"sopverify", "qcec"} <= runs.keys()]:
        for cut in (limit, *(cut for cut in SHORTER_LIMITS if cut < limit)):
            measure = f"over QCEC, in total on the {len(both)} that both ran, a miss as {cut:g} s"
            lines.append(_line(measure, total(both, "sopverify", cut) / total(both, "qcec", cut), 0.1))
        lenient = total(both, "qcec", limit, ("right", "probably right"))
        measure = f'the same at {limit:g} s, if a right "probably" counted as decided'
        lines.append(_line(measure, total(both, "sopverify", limit) / lenient))
    return table(_HEADER, lines)


def at_scale(rows):
    runs_of = {pair.family: runs for pair, runs in rows if "sopverify" in runs}

    def ours(family, quantity):
        runs = runs_of[family]
        return getattr(runs["sopverify"], quantity) if decided(runs, "sopverify") else None

    def ratio(top, bottom):
        return top and bottom and top / bottom

    lines = []
    for family, runs in runs_of.items():
        *limits, peers = _SCALE_TARGETS.get(family, (None, None, {}))
        for peer in (peer for peer in peers if peer in runs):
            over = ratio(ours(family, "seconds"), runs[peer].seconds)
            lines.append(_line(f"{family}: time over {NAMES[peer]}'s", over, peers[peer]))
        for quantity, most in zip(("seconds", "megabytes"), limits, strict=True):
            if most:
                lines.append(_line(f"{family}: {quantity}", ours(family, quantity), most))
            if family + SMALLER in runs_of:
                growth = ratio(ours(family, quantity), ours(family + SMALLER, quantity))
                lines.append(_line(f"{family}: {quantity} for ten times the gates", growth, _MOST_GROWTH))
    return table(_HEADER, lines)

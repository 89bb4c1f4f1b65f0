from benchmarks import ratios
from benchmarks.measure import Run
from benchmarks.pair import Pair


def row(family, expected="equivalent", **runs):
    pair = Pair(family, family, expected, [], 1, [1, 1])
    return pair, {tool: Run(grade, seconds, 10 * seconds) for tool, (grade, seconds) in runs.items()}


def cells(text, measure):
    return next(line for line in text.splitlines() if measure in line).strip("| ").split(" | ")[1:]


def test_a_mean_takes_only_the_pairs_that_both_decide():
    rows = [
        row("small", sopverify=("right", 1), qcec=("right", 8)),
        row("Qiskit", "not_equivalent", sopverify=("right", 2), qcec=("right", 1)),
        row("Qiskit", sopverify=("right", 1), qcec=("timeout", 61)),
        row("loops", sopverify=("right", 50)),
    ]
    text = ratios.of_race(rows, 60)
    assert cells(text, "all pairs") == ["0.5", "≤ 0.4", "**no**"]
    assert cells(text, "the worst")[0] == "2"
    assert cells(text, "a miss as 60 s") == ["0.058", "≤ 0.1", "yes"]


def test_growth_needs_a_right_answer_at_both_sizes():
    tenth = row("routed, a tenth", sopverify=("right", 1))
    for grade, shown in (("right", ["9", "≤ 11", "yes"]), ("unknown", ["no answer", "≤ 11", "**no**"])):
        text = ratios.at_scale([tenth, row("routed", sopverify=(grade, 9))])
        assert cells(text, "seconds for ten times") == shown

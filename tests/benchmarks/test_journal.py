from benchmarks import journal
from benchmarks.journal import Journal
from benchmarks.measure import Run


def reopened(path, limit, *runs, **settings):
    first = Journal(path / "runs.jsonl")
    for grade, seconds in runs:
        first.add("pair", "scan", limit, Run(grade, seconds, 1.0))
    return Journal(path / "runs.jsonl", **settings)


def test_quick_runs_are_repeated_and_give_their_median(tmp_path):
    kept = reopened(tmp_path, 60, ("right", 0.3), ("right", 0.1), ("right", 0.2))
    assert kept.result("pair", "scan", 60).seconds == 0.2
    assert not kept.wants_run("pair", "scan", 60, repeats=3)
    assert kept.wants_run("pair", "scan", 60, repeats=4)


def test_a_wrong_answer_is_not_outvoted(tmp_path):
    kept = reopened(tmp_path, 60, ("right", 0.3), ("wrong", 0.1), ("right", 0.2))
    assert kept.result("pair", "scan", 60).grade == "wrong"


def test_a_miss_stands_for_shorter_limits_only(tmp_path):
    kept = reopened(tmp_path, 20, ("timeout", 21))
    assert [limit for limit in (10, 20, 60) if kept.wants_run("pair", "scan", limit, repeats=3)] == [60]


def test_an_answer_is_late_under_a_shorter_limit(tmp_path):
    kept = reopened(tmp_path, 20, ("right", 15))
    assert [kept.result("pair", "scan", limit).grade for limit in (10, 60)] == ["timeout", "right"]


def test_only_quick_runs_are_forgotten(tmp_path):
    kept = reopened(tmp_path, 20, ("right", 0.1), ("right", 0.2), ("right", 15), forget_quick_runs=True)
    assert kept.result("pair", "scan", 20).seconds == 15


def test_runs_of_other_code_are_passed_over(tmp_path, monkeypatch):
    kept = reopened(tmp_path, 20, ("right", 15))
    monkeypatch.setattr(journal, "edition", lambda _: "newer")
    assert kept.result("pair", "scan", 20) is None


def test_a_line_that_was_cut_short_is_dropped(tmp_path):
    (tmp_path / "runs.jsonl").write_text('{"pair": "pa')
    assert reopened(tmp_path, 20, ("right", 15)).result("pair", "scan", 20).seconds == 15

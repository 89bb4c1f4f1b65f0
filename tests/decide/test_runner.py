"""Running methods side by side, in children and in turns, and weighing what they report."""

import os
import signal
import time

import pytest

from sopverify.budget import SECOND, Budget, DoesNotApply, GaveUp, OutOfWork, TooLarge
from sopverify.decide import children
from sopverify.decide.attempt import Attempt, Cause, Ending
from sopverify.decide.dossier import Dossier
from sopverify.decide.runner import run
from sopverify.decide.schedule import Stint, rounds
from sopverify.decide.verdict import result_of
from sopverify.evidence.finding import Finding


def stuck(budget):
    while True:
        budget.spend(5000)


def proves(_):
    yield Finding("proved", upper=0.0)


def raises(error):
    def method(_):
        raise error

    return method


def dies(_):
    os.kill(os.getpid(), signal.SIGKILL)


def proves_after(work, name, pause=0.0):
    def method(budget):
        for _ in range(10):
            budget.spend(work / 10)
            time.sleep(pause)
        yield Finding(name, upper=0.0)

    return method


def race(methods, budget=None, openers=()):
    budget = budget or Budget(30)
    steps = (step for part in (openers, rounds(dict.fromkeys(methods, 1))) for step in part)
    return Dossier(1e-5).gather(run(steps, methods, budget, lambda _: None, may_fork=True), budget)


@pytest.fixture
def forking(monkeypatch):
    """The test runner has threads, but these methods take none of their locks."""
    monkeypatch.setattr(children, "can_fork", lambda: True)


@pytest.fixture(params=[True, False], ids=["children", "turns"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(children, "can_fork", lambda: request.param)


def test_a_stuck_method_does_not_starve_the_others(either_way):
    assert result_of(race({"first": stuck, "second": stuck, "third": proves_after(SECOND, "")})).exact


@pytest.mark.parametrize("slow", ["less work", "more work"])
def test_the_method_with_less_work_wins_however_slowly_it_runs(either_way, slow):
    methods = {
        name: proves_after(work * SECOND, name, pause=0.01 * (name == slow))
        for name, work in (("more work", 0.5), ("less work", 0.1))
    }
    assert race(methods).best.reason == "less work"


def test_an_opener_stops_at_its_first_finding_and_later_goes_on_from_there(either_way):
    def twice(_):
        yield Finding(upper=0.5)
        yield Finding("second", upper=0.0)

    openers = [Stint(name, SECOND, is_opener=True, is_brief=True) for name in ("twice", "other")]
    assert race({"twice": twice, "other": proves}, openers=openers).best.reason == "proved"
    dossier = race({"twice": twice, "other": stuck}, openers=openers)
    assert [finding.upper for finding in dossier.findings["twice"]] == [0.5, 0.0]


def test_a_limit_on_work_ends_the_race_and_is_charged(either_way):
    budget = Budget(30)
    dossier = race({"first": stuck, "second": proves_after(SECOND, "")}, budget.share(SECOND))
    assert dossier.is_cut_short and not dossier.is_settled
    assert budget.spent == pytest.approx(SECOND, abs=2)


def test_a_method_cannot_swallow_the_end_of_its_step(either_way):
    def hasty(budget):
        try:
            budget.spend(10 * SECOND)
        except GaveUp:
            yield Finding("made do", upper=0.0)

    assert race({"hasty": hasty, "other": proves_after(SECOND, "thorough")}).best.reason == "thorough"


def test_the_report_tells_time_from_size(either_way):
    others = {"big": raises(TooLarge()), "greedy": raises(MemoryError()), "unfit": raises(DoesNotApply())}
    result = result_of(race(others))
    assert result.reason == "No method could prove or refute this pair. It is too large for big, greedy."
    assert not result.hints
    result = result_of(race({"first": stuck, "second": stuck}, Budget(0.1)))
    assert result.reason.startswith("The time ran out")
    assert "--timeout" in result.hints[0]


def test_a_fault_is_never_a_verdict(either_way):
    with pytest.raises(RuntimeError, match="a bug"):
        result_of(race({"first": raises(KeyError("a bug")), "second": raises(OutOfWork())}))
    assert "a bug" in result_of(race({"first": raises(KeyError("a bug")), "second": proves})).warnings[0]


def test_a_child_that_is_killed_is_named_and_costs_only_its_own_findings(forking):
    assert race({"dense": dies, "second": proves}).is_settled
    result = result_of(race({"dense": dies, "second": raises(DoesNotApply())}))
    assert "The process for dense arrays was killed by SIGKILL" in result.reason


def test_a_child_that_is_killed_while_it_waits_is_missed_at_its_next_step(forking, monkeypatch, tmp_path):
    """The system kills whichever process holds most memory, and that may be one between two steps."""
    monkeypatch.setattr(children, "core_count", lambda: 1)

    def victim(budget):
        (tmp_path / "id").write_text(str(os.getpid()))
        return stuck(budget)

    def killer(_):
        os.kill(int((tmp_path / "id").read_text()), signal.SIGKILL)
        time.sleep(0.2)
        return ()

    assert "killed by SIGKILL" in result_of(race({"victim": victim, "killer": killer})).reason


def test_children_that_the_system_buries_are_no_fault(forking):
    """A process inherits from its parent that SIGCHLD is ignored."""
    handler = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        budget = Budget(30)
        steps = rounds({"first": 1, "second": 1})
        reports = run(steps, {"first": proves, "second": dies}, budget, lambda _: time.sleep(0.1), True)
        assert Dossier(1e-5).gather(reports, budget).is_settled
    finally:
        signal.signal(signal.SIGCHLD, handler)


def test_the_methods_take_turns_when_the_system_refuses_a_child(forking, monkeypatch):
    def refuses():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuses)
    assert race({"first": stuck, "second": proves_after(SECOND, "in turns")}).best.reason == "in turns"


def test_a_child_that_counts_no_work_cannot_hold_an_answer_back_for_good(forking):
    assert race({"silent": lambda _: time.sleep(600), "second": proves}, Budget(2)).is_settled


def test_no_child_outlives_the_race(forking, tmp_path):
    def notes_its_id(budget):
        (tmp_path / "id").write_text(str(os.getpid()))
        return stuck(budget)

    assert race({"first": notes_its_id, "second": proves}).is_settled
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "id").read_text()), 0)


def test_a_process_with_another_thread_does_not_fork():
    import threading

    release = threading.Event()
    threading.Thread(target=release.wait).start()
    try:
        assert not children.can_fork()
    finally:
        release.set()


def test_contradicting_bounds_are_a_fault():
    dossier = Dossier(1e-5)
    dossier.add("first", Finding(upper=0.01))
    with pytest.raises(AssertionError, match="contradicts"):
        dossier.add("second", Finding(lower=0.02))


def test_a_close_pair_is_told_the_tolerance_that_would_pass():
    dossier = Dossier(1e-5)
    dossier.add("first", Finding(upper=0.00123))
    result = result_of(dossier)
    assert result.verdict == "unknown"
    assert "--tolerance 0.0013 " in result.hints[0]


def test_an_import_that_the_time_limit_broke_is_no_fault():
    imports = raises(ImportError("cannot load module more than once per process"))
    assert list(Attempt(imports, Budget(0)).within(SECOND)) == [Ending(Cause.OUT_OF_TIME)]
    assert next(Attempt(imports, Budget()).within(SECOND)).cause is Cause.CRASHED

"""Dense arrays take the outcomes of a dynamic circuit a few at a time."""

import pytest

from sopverify.budget import Budget
from sopverify.methods.dense import search as dense_module
from sopverify.methods.method import Task
from sopverify.simulation import branches, outputs
from tests.oracle import Condition, If, Op, distance, program
from tests.simulation.methods import best_of, dense
from tests.simulation.pairs import qasm, question_of

ROUNDS = 4


@pytest.fixture
def small_arrays(monkeypatch):
    """Room for two qubits with one outcome, and not for all outcomes at once."""
    monkeypatch.setattr(outputs, "_SLICE_WIDTH", 5)
    monkeypatch.setattr(outputs, "_SPARE_WIDTH", 0)
    monkeypatch.setattr(branches, "MAX_AMPLITUDES", 1 << 6)
    monkeypatch.setattr(outputs, "MAX_AMPLITUDES", 1 << 6)


def rounds(ending, extra=()):
    body = []
    for k in range(ROUNDS):
        body += [Op("rx", (0,), (0.5 + k,)), Op("ry", (1,), (0.9,)), Op("cx", (1, 0)), *ending(k)]
    return program(2, [*body, Op("h", (0,)), *extra], ROUNDS)


def measuring(k):
    return [Op("measure", (0,), bit=k)]


@pytest.mark.usefixtures("small_arrays")
@pytest.mark.parametrize("outcome", [None, 0, 6, 15])
def test_a_fault_is_measured_whichever_outcome_has_it(outcome):
    fault = If(Condition("number", tuple(range(ROUNDS)), outcome), (Op("rz", (1,), (0.3,)),))
    a, b = rounds(measuring), rounds(measuring, [] if outcome is None else [fault])
    lower, upper = distance(a, b)
    tolerance = max(1e-9, lower / 1.1)
    finding = best_of(dense, question_of(a, b).problem, tolerance)
    assert finding.settles(tolerance)
    assert finding.lower <= upper and lower <= finding.upper


@pytest.mark.usefixtures("small_arrays")
def test_outcomes_that_only_one_side_has_are_counted():
    a, b = rounds(measuring), rounds(lambda k: measuring(k)[: k % 2])
    lower, upper = distance(a, b)
    for pair in ((a, b), (b, a)):
        finding = best_of(dense, question_of(*pair).problem, lower / 1.02)
        assert lower / 1.02 < finding.lower <= upper and lower <= finding.upper


@pytest.mark.usefixtures("small_arrays")
def test_resets_in_the_same_places_prove_and_others_do_not_refute():
    def resetting(*before):
        return rounds(lambda _: [*before, Op("reset", (0,))], [Op("cx", (0, 1))])

    phased, flipped = (question_of(resetting(), resetting(Op(name, (0,)))).problem for name in "tx")
    assert best_of(dense, phased, 1e-9).proves(1e-9)
    assert best_of(dense, flipped, 1e-9).lower == 0


def test_slow_work_reports_its_bounds_on_the_way(monkeypatch):
    monkeypatch.setattr(dense_module, "_SILENCE", 0)
    a, b = rounds(measuring), rounds(measuring, [Op("rz", (1,), (1.5e-5,))])
    first, *_, last = dense(Task(question_of(a, b).problem, 3e-6), Budget())
    assert last.upper <= 3e-6 < first.upper < 1e-4


def test_a_part_stops_narrowing_when_only_rounding_is_left(monkeypatch):
    monkeypatch.setattr(dense_module, "_SILENCE", 0)
    a, b = (qasm(2, ["h q; c = measure q; h q;", ending], 2) for ending in ("", "rx(1.98e-10) q[0];"))
    findings = list(dense(Task(question_of(a, b).problem, 1e-10), Budget()))
    assert findings[-1].proves(1e-10)
    assert len(findings) < 10

"""Steps that would prove something false. Each is refused for its own reason."""

import pytest

from sopverify.commands.check import question_for
from sopverify.problem.options import Options
from sopverify.proof import fields, pair
from sopverify.proof.checker import Checker
from sopverify.proof.fields import Rejected
from sopverify.read.files import read_text

ONE = [1, 0, 0, 0, 0, 0, 1, 0]
PATHS = ["paths", 0, 0]
EXACT = [0, 0, 0, 0]
BOTH = [["gates", 0, []], ["gates", 1, [0]]]


def bound(a, b, steps, qubits=1, tolerance=0.99, **options):
    head = f'OPENQASM 3; include "stdgates.inc"; input float x; qubit[{qubits}] q;'
    question = question_for(read_text(head + a, "a"), read_text(head + b, "b"), Options(**options))
    checker = Checker(question.problem)
    for step in steps:
        checker.take(step)
    return checker.bound(tolerance)


def rotations(limits=EXACT):
    return [["rotations", 0, [], [], [], limits], *BOTH, ["equal"]]


def paths(*rules):
    return [PATHS, *BOTH, ["join", 1, 0], *rules, ["equal"]]


@pytest.mark.parametrize(
    ("b", "steps", "complaint"),
    [
        ("", [], "end before"),
        ("", [["equal"]], "no such step"),
        ("", [[]], "no such step"),
        ("", [PATHS, ["idle", 0]], "no such step"),
        ("", [["idle"]], "1 fields"),
        ("", [["idle", True]], "an index"),
        ("", [["idle", -1]], "an index"),
        ("", [["open", 0, 0]], "no zero"),
        ("", [["keep", 0, 0]], "no garbage"),
        ("x q;", [["drop", 1, [0]]], "not on garbage"),
        ("x q;", [PATHS, ["equal"]], "gates are left"),
        ("x q;", [PATHS, *BOTH, ["equal"]], "wires are left"),
        ("x q;", [PATHS, ["join", 0, 0]], "cannot be joined"),
        ("x q;", [PATHS, *BOTH, ["discard", 1, 1]], "cannot be discarded"),
        ("x q;", [PATHS, ["gates", 1, [0, 0]]], "repeated"),
        ("x q; z q;", [PATHS, ["gates", 1, [1, 0]]], "cannot act next"),
        ("x q;", paths(), "pivot"),
        ("z q;", paths(), "not reduced"),
        ("z q;", paths(["sum", 1, 0]), "pivot"),
        ("s q;", paths(["sum", 1, 0]), "fidelity"),
        ("t q;", paths(["sum", 1, 0]), "a row holds"),
        ("t q;", paths(["sum", 2, 0]), "no such variable"),
        ("t q;", paths(["shift", 1, [1]]), "by itself"),
        ("t q;", paths(["release", 1]), "not Clifford"),
        ("t q;", paths(["round", [1]]), "cannot be rounded"),
        ("rz(x) q;", paths(["round", [1]]), "cannot be rounded"),
        ("rz(0.1) q;", paths(["release", 1]), "no odd eighth"),
        ("z q;", rotations(), "Cliffords differ"),
        ("rz(x) q;", rotations([9, 9, 9, 9]), "do not cancel"),
        ("z q;", rotations([float("nan"), 0, 0, 0]), "finite"),
        ("z q;", [["rotations", 0, [], [], [0], EXACT]], "not the zeros"),
        ("t q;", [["expand", 1, [0], [0], [1], []]], "not the old ones"),
        ("s q;", [["expand", 1, [0], [0], [1], []]], "not the old ones"),
        ("x q;", [["rewrite", 1, [0], [0], [0], []]], "other edges"),
        ("x q; z q;", [["rewrite", 1, [0, 1], [0, 1], [2], []]], "other edges"),
        ("x q; z q;", [["fuse", 1, [0, 1], [0, 1], [2]]], "other edges"),
        ("x q;", [["rewrite", 1, [0], [0], [1], [[[1], ONE]]]], "wrong wires"),
        ("x q;", [["rewrite", 1, [0], [0], [1], [[[0, 0], "swap", [], []]]]], "repeated"),
        ("x q;", [["rewrite", 1, [0], [0], [1], [[[0], "rz", [[[0, 1, 0]]], []]]]], "an angle"),
        ("x q;", [["rewrite", 1, [0], [0], [1], [[[0], "rz", [], []]]]], "no such gate"),
        ("rz(x) q;", [["rewrite", 1, [0], [0], [1], []]], "free"),
        ("x q;", [["fuse", 1, [0], [0], [1]], PATHS, ["gates", 1, [1]]], "a matrix cannot"),
        ("x q;", [["part", [], [0], [], [0]]], "reach the end"),
        ("x q;", [["part", [], [], [0], [0]]], "other inputs"),
        ("x q;", [["part", [], [0], [0], [0]], PATHS, ["equal"]], "at most [12]"),
    ],
)
def test_on_one_wire(b, steps, complaint):
    with pytest.raises(Rejected, match=complaint):
        bound("", b, steps)


@pytest.mark.parametrize(
    ("a", "b", "steps", "complaint"),
    [
        ("x q[0];", "z q[0];", [["cancel", [0], [0]]], "differ"),
        ("cx q[0], q[1];", "cx q[1], q[0];", [["cancel", [0], [0]]], "same inputs"),
        ("x q[0]; z q[0];", "", [["move", 0, [1], [2], [3]]], "not on inputs"),
        ("x q[0]; z q[0];", "", [["move", 1, [0], [0], [2]]], "not on inputs"),
        ("", "h q[0]; cx q[0], q[1]; h q[1];", [["fuse", 1, [0, 2], [0, 4], [2, 5]]], "lie between"),
        ("", "h q[0]; h q[0];", [["fuse", 1, [1, 0], [0, 2], [3, 2]]], "other edges"),
        ("", "swap q[0], q[1];", [["part", [], [0], [], [0]]], "other outputs|reach the end"),
    ],
)
def test_on_two_wires(a, b, steps, complaint):
    with pytest.raises(Rejected, match=complaint):
        bound(a, b, steps, qubits=2)


@pytest.mark.parametrize(
    "steps",
    [
        paths(["round", [1]], ["sum", 1, 0]),
        [["paths", 0, 0.1], *paths(["sum", 1, 0])[1:]],
        rotations(),
        rotations([0.1, 0.1, 0, 0]),
        [["part", [], [0], [0], [0]], PATHS, ["equal"]],
        [
            ["rewrite", 1, [0], [0], [1], []],
            PATHS,
            ["gates", 1, [1]],
            ["join", 1, 0],
            ["sum", 1, 0],
            ["equal"],
        ],
    ],
)
def test_every_way_to_lose_a_small_rotation_is_charged(steps):
    assert 0.009999 < bound("", "rz(0.02) q;", steps) < 0.01002
    with pytest.raises(Rejected, match=r"not 0\.009"):
        bound("", "rz(0.02) q;", steps, tolerance=0.009)


def test_the_global_phase_counts_when_it_is_asked_for():
    steps = [PATHS, ["join", 0, 0], ["sum", 1, 0], ["equal"]]
    assert bound("", "gphase(0.3);", steps) == 0
    assert bound("", "gphase(0.3);", steps, exact_phase=True) == pytest.approx(0.3, rel=1e-4)
    for step in (["idle", 0], rotations()[0], ["expand", 0, [], [], [], []]):
        with pytest.raises(Rejected, match="global phase"):
            bound("", "gphase(0.3);", [step], exact_phase=True)


@pytest.mark.parametrize(
    ("b", "steps"),
    [
        ("", [*[["idle", 0]] * 10, ["rotations", 0, list(range(1, 11)), [], [], EXACT]]),
        ("t q; h q;" * 110, [rotations()[0], ["gates", 1, list(range(220))]]),
        ("h q;" * 10, [PATHS, ["gates", 1, list(range(10))]]),
        ("h q;" * 10, [["fuse", 1, [k], [k], [k + 1]] for k in range(10)]),
    ],
)
def test_a_short_proof_cannot_ask_for_all_memory(monkeypatch, b, steps):
    monkeypatch.setattr(fields, "MAX_TABLE_BITS", 100)
    monkeypatch.setattr(pair, "MAX_ENTRIES", 32)
    with pytest.raises(Rejected, match="more memory"):
        bound("", b, steps)


def test_matrices_that_are_gone_take_no_room(monkeypatch):
    monkeypatch.setattr(pair, "MAX_ENTRIES", 32)
    steps = [["fuse", 1, [k], [0], [1]] for k in range(20)]
    assert bound("", "id q;", [*steps, ["part", [], [0], [20], [0]], PATHS, ["equal"]]) < 1e-12


def test_a_part_with_no_outputs_costs_nothing():
    steps = [["part", [], [1], [0, 1], [1]], PATHS, ["join", 0, 0], ["sum", 1, 0], ["equal"]]
    assert bound("", "h q[1]; t q[1];", steps, qubits=2, garbage=("q[1]",)) == 0

"""What runs for which pair."""

from itertools import islice, takewhile

import pytest

from sopverify.decide.features import Features, features_of
from sopverify.decide.registry import METHODS, STRATEGIES
from sopverify.decide.schedule import schedule
from sopverify.methods.method import Task
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.read.files import read_text

SMALL, HUGE = {"gates": 200, "wires": 30}, {"gates": 10**6, "wires": 100}


def steps_for(strategy="auto", **facts):
    features = Features(**facts)
    return schedule(features, [name for name in STRATEGIES[strategy] if METHODS[name].applies(features)])


@pytest.mark.parametrize(
    ("facts", "openers"),
    [
        (SMALL, ["miter", "blocks", "frames"]),
        (SMALL | {"looks_exact": True, "is_reversible_logic": True}, ["miter", "miter"]),
        (HUGE | {"looks_exact": True, "is_reversible_logic": True}, ["miter"]),
        (SMALL | {"gates": 3000}, ["blocks", "frames"]),
        (HUGE, ["blocks", "frames"]),
        (HUGE | {"looks_exact": True}, ["miter", "blocks", "frames"]),
        (SMALL | {"strategy": "miter"}, ["miter"]),
        (SMALL | {"strategy": "normal-form"}, []),
    ],
)
def test_openers(facts, openers):
    assert [step.method for step in takewhile(lambda step: step.is_opener, steps_for(**facts))] == openers


def test_a_clifford_pair_is_left_to_the_rules():
    assert next(steps_for(**HUGE, looks_clifford=True))[:3] == ("miter", float("inf"), True)


@pytest.mark.parametrize(
    ("facts", "favoured", "other"),
    [
        (SMALL | {"wires": 8}, "dense", "diagrams"),
        (SMALL, "observables", "state-vectors"),
        (SMALL | {"is_reversible_logic": True}, "diagrams", "dense"),
        (SMALL | {"has_parameters": True}, "samples", "miter"),
    ],
)
def test_a_method_that_suits_the_pair_gets_more_work(facts, favoured, other):
    work = {step.method: step.work for step in islice(steps_for(**facts), 200)}
    assert work[favoured] > 2 * work[other]


@pytest.mark.parametrize("has_parameters", [False, True])
def test_every_method_that_applies_gets_ever_more_work(has_parameters):
    features = Features(**SMALL, has_parameters=has_parameters)
    work = {step.method: step.work for step in islice(steps_for(**features._asdict()), 1000)}
    assert set(work) == {name for name in STRATEGIES["auto"] if METHODS[name].applies(features)}
    assert min(work.values()) > 1e9


@pytest.mark.parametrize(
    ("first", "second", "is_clifford", "is_exact"),
    [
        ("h q;", "s q; rx(pi/2) q;", True, True),
        ("t q;", "rz(pi/4) q;", False, True),
        ("rz(0.3) q;", "h q; rx(0.3) q; h q;", False, True),
        ("t q;", "rz(0.785398) q;", False, False),
        ("rz(pi/16) q;", "h q; t q;" * 10, False, False),
        ("t q;", "h q; t q;" * 10, False, True),
    ],
)
def test_features(first, second, is_clifford, is_exact):
    a, b = (read_text(f'include "stdgates.inc"; qubit q; {body}') for body in (first, second))
    features = features_of(Task(align(a, b, Options()).problem, 1e-5))
    assert (features.looks_clifford, features.looks_exact) == (is_clifford, is_exact)


@pytest.mark.parametrize(("toffolis", "is_logic"), [(1, False), (50, True)])
def test_a_stray_toffoli_does_not_make_a_long_circuit_reversible_logic(toffolis, is_logic):
    body = "cx q[0], q[1]; cx q[1], q[2]; rz(0.1) q[2];" * 400 + "ccx q[0], q[1], q[2];" * toffolis
    circuit = read_text(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; {body}', "a.qasm")
    features = features_of(Task(align(circuit, circuit, Options()).problem, 1e-5))
    assert features.is_reversible_logic == is_logic

"""Each tactic proves the pairs that its method does, and the checker is not fooled by a changed proof."""

import random
from collections import Counter
from functools import cache

import pytest

from sopverify.budget import Budget
from sopverify.certify.draft import ProofDraft
from sopverify.certify.prover import TACTICS, prove
from sopverify.commands.check import check, question_for
from sopverify.problem.options import Options
from sopverify.proof import local, rotations
from sopverify.read.files import read_text
from tests.soak.cases import compiled, random_source
from tests.soak.judge import judge
from tests.soak.proofs import forged, proof_case, read


def circuits(a, b, qubits, **options):
    head = f'OPENQASM 3; include "stdgates.inc"; input float v; qubit[{qubits}] q; bit[2] c;'
    return read_text(head + a, "a"), read_text(head + b, "b"), Options(**options)


def steps_by(tactic, a, b, options):
    """How often each kind of step comes in a proof that checks, and its bound."""
    problem = question_for(a, b, options).problem
    draft = ProofDraft(problem, options.tolerance, Budget())
    assert TACTICS[tactic](draft, Budget())
    result = check(forged(problem, draft.steps), "proof", a, b, options)
    return Counter(step[0] for step in draft.steps), result.upper


def all_parities():
    """A T gate on each parity of four qubits, which together are the identity."""
    for mask in range(1, 16):
        *others, last = [f"q[{k}]" for k in range(4) if mask >> k & 1]
        gather = "".join(f"cx {other}, {last};" for other in others)
        yield f"{gather} t {last}; {gather}"


WIDE = f"ctrl(11) @ x {', '.join(f'q[{k}]' for k in range(12))};"
SEVEN = "ctrl(6) @ x q[0], q[1], q[2], q[3], q[4], q[5], q[6];"
INJECTED = "h q[1]; t q[1]; cx q[0], q[1]; c[0] = measure q[1]; if (c[0]) s q[0];"
SPARE = {"ancilla": ("q[1]",), "ignore_bits": ("c",)}
MEASURED = "c[0] = measure q[0]; c[1] = measure q[1];"


@pytest.mark.parametrize(
    ("tactic", "pair", "kinds"),
    [
        ("miter", circuits("", "".join(all_parities()), 4), "release"),
        ("miter", circuits("t q[0];", INJECTED, 2, **SPARE), "discard"),
        ("miter", circuits("", "h q[1]; t q[1];", 2, garbage=("q[1]",)), "drop"),
        ("miter", circuits("rx(2*v) q;", "h q; rz(v) q; p(v) q; h q;", 1), "sum"),
        ("miter", circuits("x q; y q;", "z q; gphase(-pi/2);", 1, exact_phase=True), "join"),
        ("rotations", circuits("cz q[0], q[1]; t q[0];", "t q[0]; cz q[1], q[0];", 2), "rotations"),
        ("the same gates", circuits(WIDE, WIDE, 12, zero=("q[0]",)), "open cancel"),
    ],
)
def test_an_exact_proof(tactic, pair, kinds):
    counts, upper = steps_by(tactic, *pair)
    assert upper == 0
    assert counts.keys() >= set(kinds.split())


@pytest.mark.parametrize(
    ("tactic", "pair", "kinds"),
    [
        ("miter", circuits("s q;", "rz(1.570796) q;", 1), "round"),
        ("matrices", circuits("t q[0];", INJECTED, 2, **SPARE), "part"),
        ("block cancellation", circuits(f"h q; {MEASURED}", f"h q; cp(1) q[0], q[1]; {MEASURED}", 2), "part"),
        ("block cancellation", circuits("x q; y q;", "z q; gphase(-pi/2);", 1, exact_phase=True), "part"),
        ("block cancellation", circuits(f"rx(1) q[6]; {SEVEN}", f"{SEVEN} rx(1) q[6];", 7), "move rewrite"),
        ("frame sweep", circuits("ccx q[0], q[1], q[2];", "ccx q[1], q[0], q[2];", 3), "expand rewrite"),
    ],
)
def test_a_proof_with_rounding(tactic, pair, kinds):
    counts, upper = steps_by(tactic, *pair)
    assert 0 < upper < 1e-6
    assert counts.keys() >= set(kinds.split())


@cache
def transpiled(seed, gates):
    rng = random.Random(seed)
    return read(compiled(rng, random_source(rng, gates, dynamic=False), level=1 + seed % 3))


@pytest.mark.parametrize("gates", ["any", "free"])
def test_what_qiskit_compiles_has_a_proof(gates):
    for seed in range(8):
        a, b, options = transpiled(seed, gates)
        problem = question_for(a, b, options).problem
        assert check(forged(problem, prove(problem, 1e-5, Budget()).steps), "proof", a, b, options)


def test_a_chain_of_blocks_and_then_paths():
    """The ends cancel only as matrices, and the middle is too wide for them."""
    ladder = [f"cx q[{k}], q[{k + 1}];" for k in range(11)]
    fan = [f"cx q[{k}], q[11];" for k in range(11)]
    ends = [
        "".join(f"{one} q[{k}]; cx q[{k}], q[{k + 1}];" for _ in range(8) for k in range(11))
        for one in ("rx(0.3)", "U(0.3, -pi/2, pi/2)")
    ]
    a, b = (
        f"{end} {''.join(middle)} t q[11]; {''.join(middle[::-1])} {end}"
        for end, middle in zip(ends, (ladder, fan), strict=True)
    )
    counts, _ = steps_by("block cancellation", *circuits(a, b, 12))
    assert counts["move"] > 100
    assert counts["gates"] > 0


def test_a_phase_before_a_measurement_in_the_middle_of_a_wide_circuit():
    layer = "".join(f"rx(0.3) q[{k}]; cx q[{k}], q[{k + 1}];" for k in range(11)) * 2
    a, b = (f"{layer} {phase} c[0] = measure q[3]; {layer}" for phase in ("rz(0.7) q[3];", ""))
    counts, upper = steps_by("block cancellation", *circuits(a, b, 12))
    assert upper < 1e-9
    assert counts["open"] == 1
    assert "gates" not in counts


def test_no_attack_succeeds():
    outcomes = [judge(proof_case(seed)) for seed in range(5)]
    assert not [outcome for outcome in outcomes if outcome.failed]
    assert sum(outcome.mutants for outcome in outcomes) > 100


@pytest.mark.parametrize(
    ("module", "name", "broken"),
    [(local, "_charge", lambda *_: None), (rotations, "_agree", lambda *_: True)],
)
def test_the_attacks_find_a_broken_checker(monkeypatch, module, name, broken):
    monkeypatch.setattr(module, name, broken)
    assert any(judge(proof_case(seed)).kind == "a false proof was accepted" for seed in range(30))

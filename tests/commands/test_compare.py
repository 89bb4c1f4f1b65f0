"""Whole comparisons that need a particular part of `decide`."""

import random

import pytest

from sopverify.budget import Budget, GaveUp
from sopverify.circuit.model import Layout
from sopverify.commands import compare as comparison
from sopverify.commands.compare import compare
from sopverify.decide import schedule
from sopverify.diagnose.term_witnesses import bell_witness, clifford_witness
from sopverify.errors import InputError
from sopverify.methods.method import Task
from sopverify.methods.pathsum import miter
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from sopverify.report.witness_files import write_witness
from tests.oracle import GATE_SETS, Op, distance, program, random_gate, random_program


def circuit(body):
    return read_text(f'OPENQASM 3.0;\ninclude "stdgates.inc";\n{body}')


def mutated(rng, source, gates):
    body = list(source.body)
    body.insert(rng.randint(0, len(body)), random_gate(rng, 2, gates))
    return source.with_body(body)


@pytest.mark.parametrize("gates", [name for name in GATE_SETS if name != "free"])
def test_every_finding_of_the_miter_encloses_the_distance(gates):
    decided = 0
    for seed in range(30):
        rng = random.Random(seed)
        a = random_program(rng, 2, 4 if gates == "any" else 8, gates=gates, dynamic=seed % 3 > 0, bits=1)
        b = mutated(rng, a, gates) if seed % 2 else a
        meaning = {"input": rng.choice(["any", "zero"]), "exact_phase": seed % 6 == 3}
        lower, upper = distance(a, b, **meaning)
        problem = align(read_text(a.qasm()), read_text(b.qasm()), Options(**meaning)).problem
        findings = list(miter.search(Task(problem, 1e-5), Budget(20)))
        assert all(f.lower <= upper + 1e-9 and f.upper >= lower - 1e-9 for f in findings), seed
        decided += any(finding.settles(1e-5) for finding in findings)
    assert decided >= 29


def test_small_roundings_add_up():
    turns = "qubit q; h q;" + "rz(0.0000000009) q; x q; rz(-0.0000000009) q; x q;\n" * 2000
    result = compare(circuit("qubit q; h q;"), circuit(turns), Options(tolerance=1e-6))
    assert result.verdict == "not_equivalent"
    assert result.lower <= 1.8e-6 <= result.upper * (1 + 1e-6)


def test_decimals_add_exactly():
    a, b = circuit("qubit q; rz(0.1) q; rz(0.2) q;"), circuit("qubit q; rz(0.3) q;")
    assert compare(a, b, Options(tolerance=0)).exact


def test_a_rounded_angle_is_not_exact():
    a, b = circuit("qubit q; t q;"), circuit("qubit q; p(0.7853981633974483) q;")
    assert compare(a, b, Options()) and not compare(a, b, Options()).exact
    assert compare(a, b, Options(tolerance=0)).verdict == "not_equivalent"


@pytest.mark.parametrize(
    ("second", "verdict"),
    [
        ("rz(a/2) q; x q; rz(-a/2) q; x q;", "equivalent"),
        ("rz(-a) q;", "not_equivalent"),
        ("rz(1.00000001*a) q;", "not_equivalent"),
        ("rz(a * (sin(a)*sin(a) + cos(a)*cos(a))) q;", "unknown"),
    ],
)
def test_free_parameters(second, verdict):
    header = "input float a; qubit q;"
    result = compare(circuit(f"{header} rz(a) q;"), circuit(header + second), Options())
    assert result.verdict == verdict
    assert verdict != "not_equivalent" or set(result.witness.parameters) == {"a"}


def test_auto_layout_finds_one_or_rules_out_all():
    a = circuit("qubit[3] q; h q[0]; cx q[0], q[1]; t q[1]; ry(0.4) q[2]; cx q[1], q[2];")
    moved = "qubit[3] q; h q[2]; cx q[2], q[0]; {} q[0]; ry(0.4) q[1]; cx q[0], q[1]; swap q[1], q[2];"
    found = compare(a, circuit(moved.format("t")), Options(layout="auto"))
    assert found and found.layout == Layout((2, 0, 1), (1, 0, 2))
    assert compare(a, circuit(moved.format("tdg")), Options(layout="auto")).verdict == "not_equivalent"
    without = compare(a, circuit(moved.format("t")), Options())
    assert without.verdict == "not_equivalent"
    assert "--layout auto" in without.hints[0]


def test_auto_layout_that_passes_gives_no_lower_bound_for_the_others():
    """Under the first layout tried they are 1/2 apart. Under another they are equal."""
    a = circuit("qubit[1] q; reset q[0];")
    b = circuit("qubit[3] q; h q[2]; cx q[2], q[1];")
    assert compare(a, b, Options(layout=Layout((1,), (0,)))).exact
    result = compare(a, b, Options(layout="auto", tolerance=0.55))
    assert (result.verdict, result.lower) == ("equivalent", 0)


@pytest.mark.parametrize("used", [0, 1])
def test_auto_layout_with_a_spare_qubit_has_a_phase_only_if_that_ends_clean(used):
    a, b = circuit("qubit[1] q; x q[0];"), circuit(f"qubit[2] q; x q[{used}];")
    with pytest.raises(InputError, match="--layout auto may discard"):
        compare(a, b, Options(layout="auto", exact_phase=True))
    assert compare(a, b, Options(layout="auto", exact_phase=True, clean_ancillas=True))


def test_reset_of_a_fresh_qubit_keeps_the_global_phase():
    a, b = circuit("qubit q; reset q; x q;"), circuit("qubit q; y q;")
    assert compare(a, b, Options(input="zero"))
    assert compare(a, b, Options(input="zero", exact_phase=True)).verdict == "not_equivalent"


def test_auto_layout_does_not_refute_on_one_layout_alone():
    """They are too wide to try every layout, and the miter alone rules out none in bulk."""
    a, b = circuit("qubit[9] q; cx q[0], q[1];"), circuit("qubit[9] q; cz q[0], q[1];")
    result = compare(a, b, Options(layout="auto", strategy="miter"))
    assert (result.verdict, result.lower) == ("unknown", 0)


def probability_in_qiskit(path, witness):
    """Runs a written witness by Qiskit's own loader and state vector."""
    from qiskit import qasm3
    from qiskit.quantum_info import Statevector

    loaded = qasm3.loads(path.read_text())
    measured = [loaded.find_bit(i.qubits[0]).index for i in loaded.data if i.name == "measure"]
    odds = Statevector(loaded.remove_final_measurements(inplace=False)).probabilities_dict(measured)
    if witness.outcome is None:
        return sum(p for bits, p in odds.items() if bits.count("1") % 2 == 0)
    return odds.get("".join(map(str, witness.outcome))[::-1], 0)


@pytest.mark.parametrize(("find", "gates"), [(clifford_witness, "clifford"), (bell_witness, "clifford+t")])
def test_witnesses_from_terms_show_their_probabilities(find, gates, tmp_path):
    for seed in range(4):
        rng = random.Random(seed)
        a = random_program(rng, 3, 10, gates=gates)
        b = program(3, [*a.body[:5], Op(rng.choice(["s", "x", "h"]), (seed % 3,)), *a.body[5:]])
        question = align(read_text(a.qasm()), read_text(b.qasm()), Options())
        witness = find(question.problem, Budget())
        paths = write_witness(question, witness, tmp_path / str(seed))
        stated = [witness.probability_a, witness.probability_b]
        assert [probability_in_qiskit(path, witness) for path in paths] == pytest.approx(stated, abs=1e-9)
        assert abs(stated[0] - stated[1]) > 0.4


def test_a_pair_that_agrees_from_zeros_is_told_the_option():
    a = circuit("qubit q; reset q; h q;")
    assert "--input zero" in compare(a, circuit("qubit q; h q;"), Options()).hints[0]
    assert not compare(a, circuit("qubit q; x q; h q;"), Options()).hints


def test_a_tiny_fidelity_is_not_taken_for_zero():
    """Both give all zeros, with probability 2^-27."""
    a, b = (circuit(f"qubit[54] q; bit[54] c; h q[{half}]; c = measure q;") for half in ("0:26", "27:53"))
    assert 0.999 < compare(a, b, Options(input="zero", strategy="miter")).lower <= 1 - 2**-27


def test_a_sum_too_hard_to_evaluate_is_bounded_by_its_paths():
    """Each s costs the overlap 1/√2, which the paths of the scrambled qubits are too few to make up."""
    rng = random.Random(1)
    scramble = "".join(
        "h q[{0}]; t q[{0}]; cx q[{0}], q[{1}];".format(*rng.sample(range(20), 2)) for _ in range(150)
    )
    a, b = circuit("qubit[220] q;"), circuit(f"qubit[220] q; {scramble} s q[20:219];")
    first = next(miter.search(Task(align(a, b, Options()).problem, 1e-5), Budget()))
    assert "at most" in first.reason
    assert first.lower > 0.99


@pytest.mark.parametrize("seed", range(4))
def test_a_rotation_that_commutes_far_is_pinned_to_its_line(seed, monkeypatch):
    """Cancellation refutes first. To it, any place along the wire is as good as another."""
    monkeypatch.setattr(schedule, "_GLANCE", 0)
    rng = random.Random(seed)
    lines = ["qubit[14] q;", "rz({}) q[0];"]
    for _ in range(12):
        others = ", ".join(f"q[{wire}]" for wire in rng.sample(range(1, 14), 2))
        lines += [f"ccx q[0], {others};", f"rz(0.{rng.randint(11, 99)}) q[{rng.randrange(1, 14)}];"]
    a, b = (circuit("\n".join(lines).format(angle)) for angle in ("0.31", "0.33"))
    result = compare(a, b, Options())
    assert 4 in result.suspects["b"]
    assert result.faults[0].is_pinned
    assert result.faults[0].description == "an extra rz(0.02) on q[0]"


@pytest.mark.parametrize("error", [GaveUp, KeyError])
def test_a_verdict_survives_a_failure_to_explain_it(error, monkeypatch):
    def fails(*_):
        raise error

    monkeypatch.setattr(comparison, "_add_explanations", fails)
    result = compare(circuit("qubit q; x q;"), circuit("qubit q; z q;"), Options())
    assert result.verdict == "not_equivalent"
    assert bool(result.warnings) == (error is KeyError)


def test_parameters_that_do_not_pair_up_get_a_warning():
    a, b = (circuit(f"input float {name}; qubit q; rz({name}) q;") for name in ("u", "u_0"))
    assert "only B has u_0" in compare(a, b, Options()).warnings[0]


def test_auto_layout_may_end_on_idle_qubits_when_the_tolerance_is_wide():
    """A leaves both qubits maximally mixed. That is 3/4 from two fresh qubits, and 7/8 with one kept."""
    a, b = circuit("qubit[2] q; measure q; h q; measure q;"), circuit("x $0;")
    assert compare(a, b, Options(layout="auto", tolerance=0.76))

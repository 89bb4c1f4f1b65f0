"""Loops on measurements, as a user meets them."""

import json

import pytest
from qiskit import QuantumCircuit

from benchmarks.generate import loops as generated
from sopverify.commands.compare import compare
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.read.files import read_file, read_text
from sopverify.read.qiskit_circuit import from_qiskit
from tests.cli.harness import SAMPLES, sopverify
from tests.soak.judge import judge
from tests.soak.loops import loop_case

HEAD = 'OPENQASM 3; include "stdgates.inc"; qubit[2] q; bit m; bit[2] c;\n'
TOSS = "reset q[1]; h q[1]; m = measure q[1];"
RESET = "m = measure q[0]; while (m) {{ {} q[0]; m = measure q[0]; }}"
IN_X_BASIS = "h q[0]; m = measure q[0]; h q[0];"


def result_of(a, b, **options):
    return compare(read_text(HEAD + a, "a"), read_text(HEAD + b, "b"), Options(timeout=600, **options))


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("reset q[0];", RESET.format("h")),
        ("reset q[0];", "while (true) { m = measure q[0]; if (!m) break; h q[0]; }"),
        (
            "reset q[0];",
            "def f(qubit r) { while (true) { bit b = measure r; if (!b) return; h r; } } f(q[0]);",
        ),
        ("reset q[0];", "def f(qubit r) -> bit { h r; return measure r; } while (f(q[0])) { }"),
        ("reset q[0];", "m = 1; while (m) { h q[0]; m = measure q[0]; if (m) continue; t q[0]; }"),
        ("reset q;", f"m = 1; while (m) {{ {RESET.format('h')} {TOSS} }}"),
        (
            "c[0] = measure q[1]; if (c[0]) reset q[0];",
            f"c[0] = measure q[1]; if (c[0]) {{ {RESET.format('x')} }}",
        ),
        # A variable counts the rounds that a flip counts too.
        (
            f"reset q[0]; m = 1; while (m) {{ x q[0]; {TOSS} }} c[0] = measure q[0];",
            f"reset q[0]; uint[8] n; m = 1; while (m) {{ n += 1; {TOSS} }} c[0] = n[0]; if (c[0]) x q[0];",
        ),
        (
            f"m = 1; for int k in [0:2] {{ if (!m) break; c[k % 2] = m; rx(k) q[0]; {TOSS} }}",
            f"m = 1; int k = 0; while (m && k < 3) {{ c[k % 2] = m; rx(k) q[0]; {TOSS} k += 1; }}",
        ),
        (f"{IN_X_BASIS} while (m) {{ {IN_X_BASIS} }}", "h q[0]; " + RESET.format("z") + " h q[0];"),
        (
            "c = measure q; U(c, 0.2 * c[1], 1) q[0];",
            "c = measure q; rz(1) q[0]; ry(c) q[0]; if (c[1]) rz(0.2) q[0];",
        ),
    ],
)
def test_equivalent_forms(a, b):
    assert result_of(a, b).verdict == "equivalent"


@pytest.mark.parametrize(
    ("a", "b", "distance"),
    [
        ("reset q[0];", RESET.format("z"), 1),
        (
            "reset q[0];",
            "h q[0]; m = measure q[0]; int n = 0; while (m && n < 2) { h q[0]; m = measure q[0]; n += 1; }",
            0.25,
        ),
        # An odd number of rounds has the chance 2/3.
        (f"m = 1; while (m) {{ {TOSS} }}", f"m = 1; while (m) {{ z q[0]; {TOSS} }}", 2 / 3),
        (f"{TOSS} while (m) {{ x q[0]; }}", f"{TOSS} if (m) {{ reset q; m = 0; }}", 0.5),
    ],
)
def test_the_distance_is_enclosed(a, b, distance):
    result = result_of(a, b)
    assert result.verdict == "not_equivalent"
    assert result.lower <= distance <= result.upper + 1e-9


def test_what_a_run_does_before_it_never_ends_is_not_seen():
    result = result_of(f"{TOSS} if (m) h q[0]; while (m) {{ }}", f"{TOSS} while (m) {{ x q[0]; }}")
    assert result.verdict == "equivalent"
    assert [note.never_ends for note in result.loops] == pytest.approx([0.5, 0.5], abs=1e-2)


def test_a_loop_with_no_way_out_is_read_with_a_warning():
    result = result_of(f"{TOSS} if (m) {{ while (true) {{ h q; }} }}", f"{TOSS} while (m) {{ }}")
    assert result.verdict == "equivalent"
    assert "no way out" in result.warnings[0]


def test_the_error_of_a_body_counts_in_every_round():
    loop = "m = 1; while (m) {{ rz({}) q[0]; reset q[1]; ry(2.9) q[1]; m = measure q[1]; }}"
    assert result_of(loop.format(0), loop.format(1e-8)).verdict == "equivalent"
    assert result_of(loop.format(0), loop.format(4e-6)).verdict == "not_equivalent"


def test_a_loop_that_cannot_be_summed_is_unknown():
    result = result_of("reset q[0];", RESET.format("rx(1e-15)"))
    assert (result.verdict, result.lower, result.upper) == ("unknown", 0, 1)
    assert "b:2" in result.reason


def test_a_loop_with_a_parameter_is_matched():
    loop = f"input float a; m = 1; while (m) {{{{ {{}} {TOSS} }}}}"
    assert result_of(loop.format("rx(a) q[0];"), loop.format("h q[0]; rz(a) q[0]; h q[0];")).exact


def test_a_growing_integer_with_no_width_is_warned_of():
    result = result_of("reset q[1];", f"int n = 0; m = 1; while (m) {{ n += 1; {TOSS} }}")
    assert result.verdict == "equivalent"
    assert "64 bits" in result.warnings[0]


def test_a_limit_on_the_tries_leaves_the_chance_of_failing_them_all():
    text = (SAMPLES / "until_success.qasm").read_text()
    limited = text.replace("while (failed != 0) {", "int n; while (failed != 0 && n < 10) { n += 1;")
    result = compare(read_file(SAMPLES / "rotation.qasm"), read_text(limited), Options(timeout=600))
    assert result.verdict == "not_equivalent"
    assert (result.loops[0].treatment, result.warnings) == ("summed", ())
    assert result.lower <= (3 / 8) ** 10 <= result.upper


def test_a_loop_is_never_skipped():
    circuit = read_file(SAMPLES / "until_success.qasm")
    with pytest.raises(ValueError, match="still has loops"):
        align(circuit, circuit, Options())


def test_qiskit_loops_with_a_break():
    looping, plain = QuantumCircuit(1, 1), QuantumCircuit(1, 1)
    plain.reset(0)
    with looping.while_loop((looping.clbits[0], 0)):
        looping.h(0)
        looping.measure(0, 0)
        with looping.if_test((looping.clbits[0], 0)):
            looping.break_loop()
        looping.x(0)
    looping.measure(0, 0)
    assert compare(from_qiskit(plain), from_qiskit(looping), Options(timeout=600))


@pytest.mark.parametrize(
    "draft",
    [
        lambda: generated.until_success(14, 3, "break"),
        lambda: generated.until_success(14, 2, "counted"),
        lambda: generated.active_reset(20, "faulty"),
        lambda: generated.compiled_loop(14, 1, "line"),
    ],
)
def test_wide_pairs(draft, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pair = draft().write(tmp_path, "", "")
    assert sopverify(*pair.arguments, "--json").json["verdict"] == pair.expected
    if "--layout" in pair.arguments:
        assert sopverify("equiv", "a.qasm", "b.qasm", "--layout", "auto").status == 0


def test_simulate_and_reduce_count_runs_that_never_end(tmp_path):
    path = tmp_path / "stuck.qasm"
    path.write_text(f"{HEAD}ry(pi / 3) q[0]; {RESET.format('z')}")
    answer = sopverify("simulate", path, "--to", "--", "--json").json
    assert answer["probability"] == pytest.approx(0.75, abs=answer["error_bound"])
    assert answer["loops"][0]["never_ends"] == pytest.approx(1)
    selected = sopverify("simulate", path, "--to", "00--", "--postselect", "m=0", "--json").json
    assert selected["probability"] == pytest.approx(1)
    reduced = sopverify("reduce", path, "--json").json
    assert reduced["outputs"][-1] == "never_ends[0]"
    assert reduced["fingerprint"] is None
    assert "never ends with a chance of up to" in sopverify("reduce", path).out


def test_a_term_and_a_batch_take_loops(tmp_path):
    term = tmp_path / "rotation.sop"
    term.write_text(sopverify("reduce", SAMPLES / "rotation.qasm").out)
    looping = SAMPLES / "until_success.qasm"
    assert sopverify("equiv", term, looping, "--ancilla", "coins", "--ignore-bits", "failed").status == 0
    manifest = tmp_path / "pairs.toml"
    paths = [json.dumps(str(path)) for path in (SAMPLES / "rotation.qasm", looping)]
    manifest.write_text("version = 1\n[[pair]]\na = {}\nb = {}\n".format(*paths))
    assert sopverify("batch", manifest).status == 0


def test_witness_files_run_the_loop(tmp_path):
    faulty = tmp_path / "faulty.qasm"
    faulty.write_text((SAMPLES / "until_success.qasm").read_text().replace("if (failed != 0) z data;", ""))
    witness = sopverify("equiv", SAMPLES / "rotation.qasm", faulty, "--witness", tmp_path, "--json").json[
        "witness"
    ]
    assert "while (" in (tmp_path / "b.qasm").read_text()
    assert abs(witness["probability_a"] - witness["probability_b"]) > 0.1


@pytest.mark.parametrize("seed", [1, 2, 3, 16, 17, 22, 27, 46])
def test_against_the_oracle(seed):
    outcome = judge(loop_case(seed), timeout=600)
    assert not outcome.failed, outcome.detail


def test_the_outcome_of_never_ending_does_not_change_how_qubits_are_matched():
    """B lacks $1, so that is an ancilla of A, whatever layout A carries."""
    loop = 'OPENQASM 3; include "stdgates.inc"; bit m; m = measure $0; while (m) { }'
    a, b = read_text(f"// i 0 1\n// o 0 1\n{loop} x $1;"), read_text(loop)
    result = compare(a, b, Options(timeout=600))
    assert result.verdict == "equivalent"
    assert any("B lacks qubits" in warning for warning in result.warnings)

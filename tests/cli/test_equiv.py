"""Each option of `equiv` changes what it does."""

import json
import time
from dataclasses import replace

import pytest

from sopverify import __version__
from sopverify.commands.compare import compare
from tests.cli.harness import SAMPLES, qasm, sopverify

MEASURED = "bit[1] c;\nc[0] = measure q[0];"


@pytest.mark.parametrize(
    ("a", "b", "option", "without", "with_it"),
    [
        ("h q[0];", "cx q[0], q[1]; h q[0];", "--input zero", 1, 0),
        (MEASURED, f"h q[1];\n{MEASURED}", "--observe bits", 1, 0),
        (
            "qubit[1] w; cx q[0], w[0]; cx w[0], q[1]; cx q[0], w[0];",
            "qubit[1] w; cx q[0], q[1];",
            "--ancilla w",
            1,
            0,
        ),
        ("h q[0];", "qubit[1] w; h q[0]; x w[0];", "--clean-ancillas", 0, 1),
        ("h q[0];", "bit[1] m; h q[0]; m[0] = 1;", "--ignore-bits m", 1, 0),
        ("rz(pi/2) q[0];", "s q[0];", "--exact-phase", 0, 1),
        ("rz(0.5) q[0];", "rz(0.501) q[0];", "--tolerance 0.01", 1, 0),
        ("rz(0.5) q[0];", "rz(0.5000001) q[0];", "--tolerance 0", 0, 1),
        ("h q[0]; cx q[0], q[1]; t q[1];", "h q[1]; cx q[1], q[0]; t q[0];", "--layout auto", 1, 0),
        ("h q[0];", "h q[0];", "--timeout 1e-9", 0, 3),
    ],
)
def test_option_changes_the_verdict(tmp_path, a, b, option, without, with_it):
    files = qasm(tmp_path / "a.qasm", a), qasm(tmp_path / "b.qasm", b)
    assert sopverify("equiv", *files).status == without
    assert sopverify("equiv", *files, *option.split()).status == with_it


def test_layout_file_is_used_and_reported():
    files = SAMPLES / "qft.qasm", SAMPLES / "qft_routed.qasm"
    layout = SAMPLES / "qft_routed.layout.json"
    assert sopverify("equiv", *files).status == 1
    ran = sopverify("equiv", *files, "--layout", layout, "--json")
    assert (ran.status, ran.json["layout"]) == (0, json.loads(layout.read_text()))


def test_strategies_agree_by_different_routes():
    files = SAMPLES / "clifford.qasm", SAMPLES / "clifford_optimised.qasm"
    miter, forms = (
        sopverify("equiv", *files, "--json", "--strategy", s).json for s in ("miter", "normal-form")
    )
    assert miter["verdict"] == forms["verdict"] == "equivalent"
    assert miter["reason"] != forms["reason"]


def test_trace_shows_steps():
    arguments = "equiv", SAMPLES / "toffoli.qasm", SAMPLES / "toffoli_clifford_t.qasm", "--strategy", "miter"
    assert "Trace" not in sopverify(*arguments).out
    assert "Trace" in sopverify(*arguments, "--trace").out
    assert any(stage["steps"] for stage in sopverify(*arguments, "--trace", "--json").json["stages"])


def test_json_of_a_refutation():
    ran = sopverify("equiv", SAMPLES / "qft.qasm", SAMPLES / "qft_buggy.qasm", "--json")
    record = ran.json
    assert (ran.status, ran.err) == (1, "")
    assert (record["schema"], record["verdict"], record["exact"]) == (1, "not_equivalent", False)
    assert 1e-5 < record["distance"]["lower"] <= record["distance"]["upper"] <= 1
    assert 14 in record["suspects"]["b"]
    assert record["seconds"] > 0


def test_report_gives_the_verdict_first_and_frames_the_fault():
    lines = sopverify("equiv", SAMPLES / "qft.qasm", SAMPLES / "qft_buggy.qasm").out.splitlines()
    assert lines[0].startswith("✘ Not equivalent")
    assert "    ▶ 14 │ rz(pi/8) q[0];" in lines


def test_witness_files_differ_as_reported(tmp_path):
    files = SAMPLES / "qft.qasm", SAMPLES / "qft_buggy.qasm"
    witness = sopverify("equiv", *files, "--witness", tmp_path / "w", "--json").json["witness"]
    assert witness["files"] == [str(tmp_path / "w" / name) for name in ("a.qasm", "b.qasm")]
    replay = sopverify("equiv", *witness["files"], "--input", "zero", "--observe", "bits", "--json").json
    assert replay["verdict"] == "not_equivalent"
    assert replay["distance"]["upper"] >= abs(witness["probability_a"] - witness["probability_b"]) - 1e-9


def test_no_witness_is_written_for_equal_circuits(tmp_path):
    assert (
        sopverify("equiv", SAMPLES / "qft.qasm", SAMPLES / "qft.qasm", "--witness", tmp_path / "w").status
        == 0
    )
    assert not (tmp_path / "w").exists()


def test_witness_never_overwrites_an_input(tmp_path):
    a, b = qasm(tmp_path / "a.qasm", "x q[0];"), qasm(tmp_path / "b.qasm", "x q[1];")
    before = a.read_text()
    ran = sopverify("equiv", a, b, "--witness", tmp_path)
    assert (ran.status, a.read_text()) == (2, before)
    assert "overwrite" in ran.err


def test_residual_is_written_in_the_format_of_its_suffix(tmp_path):
    files = qasm(tmp_path / "a.qasm", "h q[0]; t q[0];"), qasm(tmp_path / "b.qasm", "h q[0];")
    for name, options, start in (
        ("r.sop", (), "sop 1"),
        ("r.svg", (), "<"),
        ("r", ("--format", "zh-json"), "{"),
    ):
        assert sopverify("equiv", *files, "--residual", tmp_path / name, *options).status == 1
        assert (tmp_path / name).read_text("utf-8").startswith(start)


def test_bad_input_shows_the_place_the_line_and_the_remedy(tmp_path):
    bad = qasm(tmp_path / "bad.qasm", "h q[0]; swop q[0], q[1];")
    ran = sopverify("equiv", bad, bad)
    assert (ran.status, ran.out) == (2, "")
    assert ran.err.startswith(f"error: {bad}:4:9: ")
    assert "  4 │ h q[0]; swop q[0], q[1];\n    │         ^\n" in ran.err
    assert "swap" in ran.err.partition("help:")[2]
    error = sopverify("equiv", bad, bad, "--json").json["error"]
    assert (error["kind"], error["file"], error["line"], error["column"]) == ("input", str(bad), 4, 9)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("", "COMMAND"),
        ("equiv a.qasm", "B"),
        ("eqiuv a b", "Did you mean equiv?"),
        ("--verison", "Did you mean --version?"),
        ("equiv a b --timeout", "See 'sopverify equiv --help'."),
        ("equiv a b c", "See 'sopverify equiv --help'."),
        ("equiv a b --input one", "'zero'"),
        ("completion csh", "'zsh'"),
        ("equiv - -", "standard input"),
        ("equiv a b --tolerence 1e-3", "Did you mean --tolerance?"),
        ("equiv a b --tolerance nan", "tolerance"),
        ("equiv a b --timeout 0", "timeout"),
        ("equiv a b --format latex", "--residual"),
        ("equiv absent.qasm b", "absent.qasm"),
        ("equiv a b --layout absent.json", "absent.json"),
    ],
)
def test_bad_usage(arguments, said):
    ran = sopverify(*arguments.split())
    assert (ran.status, ran.out) == (2, "")
    assert said in ran.err
    assert sopverify(*arguments.split(), "--json").json["error"]["kind"] == "input"


@pytest.mark.parametrize(
    ("error", "status"),
    [(KeyError("x"), 4), (RecursionError(), 4), (EOFError(), 4), (BrokenPipeError(), 4), (MemoryError(), 3)],
)
def test_failure_inside_is_never_a_verdict(monkeypatch, error, status):
    def fail(*_):
        raise error

    monkeypatch.setattr("sopverify.commands.compare.compare", fail)
    ran = sopverify("equiv", SAMPLES / "qft.qasm", SAMPLES / "qft.qasm", "--json")
    assert ran.status == status
    assert ran.json["verdict"] == "unknown" if status == 3 else ran.json["error"]["kind"] == "internal"


def test_work_that_ignores_its_budget_is_interrupted(monkeypatch):
    monkeypatch.setattr("sopverify.read.files.read_source", lambda _: time.sleep(600))
    ran = sopverify("equiv", "a", "b", "--timeout", "0.05")
    assert ran.status == 3
    assert "0.05 s" in ran.out


@pytest.mark.parametrize(("error", "shown"), [(0.0, False), (1e-7, False), (0.002, True)])
def test_error_of_a_witness(monkeypatch, error, shown):
    def blurred(*arguments):
        result = compare(*arguments)
        return replace(result, witness=replace(result.witness, error=error))

    monkeypatch.setattr("sopverify.commands.compare.compare", blurred)
    arguments = "equiv", SAMPLES / "qft.qasm", SAMPLES / "qft_buggy.qasm"
    assert (f"in B, each within {error:g}" in sopverify(*arguments).out) == shown
    assert sopverify(*arguments, "--json").json["witness"]["error_bound"] == error


def test_version_and_help():
    assert sopverify("--version") == (0, f"sopverify {__version__}\n", "")
    for command in ("", "equiv", "reduce", "simulate", "batch", "completion"):
        ran = sopverify(*command.split(), "--help")
        assert ran.status == 0
        assert f"sopverify {command}" in ran.out.partition("Examples:")[2]
        assert max(map(len, ran.out.splitlines())) <= 80

"""Output that outlasts the time limit is dropped, and the verdict stands."""

import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import pytest

from sopverify.budget import GaveUp
from sopverify.cli.session import Session
from tests.cli.harness import PATIENCE, SAMPLES, sopverify

BUGGY = ("equiv", SAMPLES / "qft.qasm", SAMPLES / "qft_buggy.qasm")


def hang(*_):
    time.sleep(PATIENCE)
    pytest.fail("nothing interrupted this")


@pytest.fixture
def short_of_time(monkeypatch):
    """The verdict gets all the time that it needs, and each step after it only a moment."""
    limit = Session.time_limit

    def nearly_over(session, *grace):
        return limit(session, session.elapsed - session.options.timeout + 0.2) if grace else limit(session)

    monkeypatch.setattr(Session, "time_limit", nearly_over)


def test_slow_witness_leaves_no_file(monkeypatch, tmp_path, short_of_time):
    def write_half(question, witness, directory):
        Path(directory, "a.qasm").write_text("OPENQ")
        hang()

    monkeypatch.setattr("sopverify.report.witness_files.write_witness", write_half)
    ran = sopverify(*BUGGY, "--witness", tmp_path, "--json")
    assert (ran.status, ran.json["witness"]["files"], list(tmp_path.iterdir())) == (1, [], [])
    assert "No witness was written" in ran.json["warnings"][0]


def test_slow_residual_leaves_no_file(monkeypatch, tmp_path, short_of_time):
    monkeypatch.setattr(Path, "write_text", lambda path, *_: hang(path.touch()))
    ran = sopverify(*BUGGY, "--residual", tmp_path / "r.sop")
    assert (ran.status, list(tmp_path.iterdir())) == (1, [])
    assert "No residual was written" in ran.out


def test_module_broken_by_an_interrupted_import_is_no_crash(monkeypatch, tmp_path):
    def read(_):
        with suppress(GaveUp):
            import_module("slow_module")
        raise ImportError("cannot load module more than once per process")

    (tmp_path / "slow_module.py").write_text(f"import time\ntime.sleep({PATIENCE})")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("sopverify.read.files.read_source", read)
    assert sopverify(*BUGGY, "--timeout", "0.05").status == 3


@pytest.mark.parametrize(
    "arguments",
    [
        ("equiv", SAMPLES / "toffoli.qasm", SAMPLES / "toffoli_clifford_t.qasm", "--strategy", "miter"),
        ("simulate", SAMPLES / "toffoli_clifford_t.qasm", "--to", "000"),
    ],
)
def test_slow_trace_is_left_out(monkeypatch, short_of_time, arguments):
    monkeypatch.setattr("sopverify.report.stages._add_steps", hang)
    monkeypatch.setattr("sopverify.report.derivations.add_derivation", hang)
    ran = sopverify(*arguments, "--trace")
    assert ran.status == 0
    assert "The trace is left out" in ran.out

"""Nothing from a user's file, or its name, can give a command to a CI log."""

import json
import re
from pathlib import Path

import pytest

from sopverify import Term, compare
from sopverify.report.page import inert
from tests.cli.harness import qasm, sopverify, sopverify_process

COMMANDS = "##[error]a ###[group]b ##vso[task.complete]"


def obeyed(log):
    """The lines that GitHub's runner, or Azure's, would act on."""
    lines = re.split("[\r\n]", log)
    return [line for line in lines if line.lstrip().startswith("::") or re.search(r"##(vso)?\[|\x1b", line)]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in (COMMANDS, "::error::c"):
        qasm(Path("x", f"{name}.qasm"), "h q[0];")
        qasm(Path("y", f"{name}.qasm"), f"h q[0];\nt q[0]; // {COMMANDS} \x1b[2J")
    qasm(Path("bad.qasm"), f"::error::d {COMMANDS}")
    Path("term.sop").write_text(f'sop 1\nparam "{COMMANDS}"; exp(i*("{COMMANDS}"*x0)) |x0><x0|\n')


@pytest.mark.parametrize(
    "arguments",
    [
        ("equiv", f"x/{COMMANDS}.qasm", f"y/{COMMANDS}.qasm"),
        ("equiv", f"x/{COMMANDS}.qasm", "bad.qasm"),
        ("equiv", f"{COMMANDS}.qasm", "bad.qasm", "--json"),
        ("equiv", f"--{COMMANDS}"),
        ("reduce", "term.sop"),
        ("reduce", "term.sop", "--format", "zh-svg"),
    ],
)
def test_commands(arguments):
    ran = sopverify(*arguments)
    assert "error]a" in ran.out + ran.err
    assert not obeyed(ran.out + ran.err)


def test_every_report_of_a_batch_sent_to_the_log():
    reports = [word for name in ("junit", "markdown", "jsonl") for word in (f"--{name}", "/dev/stdout")]
    ran = sopverify_process("batch", "x", "y", "--jobs", 1, "--github", *reports)
    assert ran.status == 1
    assert {line.partition("=")[0] for line in obeyed(ran.out + ran.err)} == {"::error file"}


def test_the_report_of_the_library():
    report = str(compare(f"x/{COMMANDS}.qasm", f"y/{COMMANDS}.qasm"))
    assert "error]a" in report
    assert not obeyed(report)


def test_data_keeps_its_meaning():
    assert json.loads(inert(json.dumps(COMMANDS))) == COMMANDS
    assert Term.parse(sopverify("reduce", "term.sop").out).parameters == {COMMANDS}
    assert not obeyed(inert("a\n  :::error::b\n::::c"))

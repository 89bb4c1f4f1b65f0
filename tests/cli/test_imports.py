"""What a small comparison may not import. Imports are most of its time."""

import subprocess
import sys

import pytest

from tests.cli.harness import PATIENCE, environment, qasm

LISTING_MODULES = """
import os, sys
from sopverify.cli import main
leave = os._exit
os._exit = lambda status: (print(*sys.modules, file=sys.stderr, flush=True), leave(status))
main()
"""
LIBRARIES = {
    "click",
    "distributed",
    "mpmath",
    "numpy",
    "openqasm3",
    "oxidd",
    "psutil",
    "qiskit",
    "rich",
    "stim",
}
STANDARD = {
    "dataclasses",
    "fractions",
    "hashlib",
    "inspect",
    "json",
    "pathlib",
    "pickle",
    "threading",
    "traceback",
}
NEVER = "decide.children decide.one_circuit diagnose evidence.witness loops methods.frames problem.selection"
NOT_FOR_THE_RULES = "calculus fuse methods.blocks read.qasm.arguments"


def modules_of(*arguments):
    command = [sys.executable, "-c", LISTING_MODULES, *arguments]
    ran = subprocess.run(
        command, capture_output=True, text=True, env=environment(FORCE_COLOR="1"), timeout=PATIENCE
    )
    return ran.returncode, set(ran.stderr.split())


@pytest.mark.parametrize(
    ("a", "b", "method", "unused"),
    [
        ("cz q[0], q[1]; t q[0];", "t q[0]; h q[1]; cx q[0], q[1]; h q[1];", "pathsum", NOT_FOR_THE_RULES),
        (
            "rx(0.3) q[0]; ry(0.4) q[0];",
            "U(0.495095845220, -0.671289130010, 0.610035038798) q[0];",
            "blocks",
            "",
        ),
    ],
)
def test_a_small_equivalent_pair_imports_nothing_heavy(tmp_path, a, b, method, unused):
    status, modules = modules_of(
        "equiv", qasm(tmp_path / "a.qasm", a), qasm(tmp_path / "b.qasm", b), "--timeout", "99"
    )
    assert status == 0
    assert f"sopverify.methods.{method}" in modules
    assert not modules & (LIBRARIES | STANDARD)
    assert not modules & {f"sopverify.{name}" for name in f"{NEVER} {unused}".split()}

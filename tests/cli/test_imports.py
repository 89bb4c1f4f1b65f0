"""What a small comparison may not import. Imports are most of its time."""

import subprocess
import sys

from tests.cli.harness import PATIENCE, environment, qasm

LISTING_MODULES = """
import os, sys
from sopverify.cli import main
leave = os._exit
os._exit = lambda status: (print(*sys.modules, file=sys.stderr, flush=True), leave(status))
main()
"""
LIBRARIES = "click distributed mpmath numpy openqasm3 oxidd psutil qiskit rich stim"
STANDARD = "dataclasses hashlib inspect json pathlib pickle threading traceback"
OWN = "decide.children decide.one_circuit diagnose evidence.witness loops methods.frames problem.selection"
NEVER = {*LIBRARIES.split(), *STANDARD.split(), *(f"sopverify.{name}" for name in OWN.split())}


def modules_for(folder, a, b):
    """Those that are imported to prove two circuits equivalent, and to say so in colour."""
    files = qasm(folder / "a.qasm", a), qasm(folder / "b.qasm", b)
    command = [sys.executable, "-c", LISTING_MODULES, "equiv", *files, "--timeout", "99"]
    settings = environment(FORCE_COLOR="1", TERM="xterm")
    ran = subprocess.run(command, capture_output=True, text=True, env=settings, timeout=PATIENCE, check=True)
    return set(ran.stderr.split())


def test_a_pair_that_the_rules_prove(tmp_path):
    modules = modules_for(tmp_path, "cz q[0], q[1]; t q[0];", "rz(pi/4) q[0]; h q[1]; cx q[0], q[1]; h q[1];")
    assert "sopverify.methods.pathsum" in modules
    assert modules & NEVER == set()
    assert modules & {"decimal", "fractions", "random"} == set()
    assert modules & {f"sopverify.{name}" for name in ("calculus", "fuse", "read.qasm.arguments")} == set()


def test_a_pair_that_cancels_block_by_block(tmp_path):
    modules = modules_for(
        tmp_path, "rx(0.3) q[0]; ry(0.4) q[0];", "U(0.495095845220, -0.671289130010, 0.610035038798) q[0];"
    )
    assert "sopverify.methods.blocks" in modules
    assert modules & NEVER == set()

"""Small routed pairs are decided before NumPy could have been imported."""

import subprocess
import sys

SCRIPT = """
import sys
from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate
from sopverify.methods.blocks.search import search
from sopverify.methods.method import Task
from sopverify.problem.problem import Dilation, Problem

def side(gates):
    return Dilation(gates, [0] * len(gates), tuple(range(8)), (), tuple(range(8)), ())

def layer(by):
    return [gate("crx", k, k + 1, angles=[Angle.of(by + k)]) for k in range(7)]

a = [*layer(0.3), gate("ccx", 0, 1, 2), *layer(0.5), *layer(0.7)]
b = [*a[:7], gate("h", 2), gate("ccz", 2, 0, 1), gate("h", 2), *a[8:]]
tasks = [Task(Problem(side(a), side(gates)), 1e-5) for gates in (b, b[:12] + b[13:])]
right, wrong = (next(search(task, Budget())) for task in tasks)
print(right.proves(1e-5), wrong.refutes(1e-5), wrong.witness is not None, "numpy" in sys.modules)
"""


def test_a_proof_and_a_refutation_import_no_numpy():
    ran = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    assert ran.stdout.split() == ["True", "True", "True", "False"]

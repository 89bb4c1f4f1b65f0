"""Generated programs mean to us what they mean to Qiskit's importers and to Braket's simulator."""

import random
import re

import numpy as np
import pytest
from braket.default_simulator import StateVectorSimulator
from braket.ir.openqasm import Program
from qiskit import qasm2, qasm3

from sopverify.read import vendors
from sopverify.read.dialects import built_in
from sopverify.read.files import read_text
from sopverify.read.qiskit_circuit import from_qiskit
from tests.read.running import HEADERS, qiskit_unitary, same_channel, same_up_to_phase, unitary

WIDTH = 4
COMMON = ["h", "x", "y", "s", "t", "rx", "ry", "rz", "swap", "cz", "cswap"]
STANDARD = [*COMMON, "sdg", "sx", "p", "u2", "u3", "cx", "ch", "crz", "cp", "ccx"]
BRAKETS = [*COMMON, *vendors.BRAKET.renamed, *vendors.BRAKET.gates, "cphaseshift", "cv", "ecr", "iswap"]


def formula(rng, names, power="", functions=(), depth=2):
    """Brackets are often left out, so that precedence is tested too."""
    if not depth or rng.random() < 0.2:
        return rng.choice([*names, "pi", f"{rng.uniform(0.1, 2):.3f}", f"{rng.randint(11, 99)}.e-2"])
    first, second = (formula(rng, names, power, functions, depth - 1) for _ in range(2))
    forms = [f"{first} {symbol} {second}" for symbol in "+-*"] + [
        f"-({first})",
        f"({first}) / 1.5 * {second}",
    ]
    forms += [f"{function}({first})" for function in functions] + [f"-1.2{power}2 * {first}"] * bool(power)
    return rng.choice(forms)


def call(rng, shapes, qubits, angle, modifiers=()):
    """One gate on some of the qubits. `shapes` has the numbers of angles and qubits of each name."""
    name = rng.choice([name for name, (_, width) in shapes.items() if width <= len(qubits)])
    count, width = shapes[name]
    prefix = ""
    for modifier in rng.sample(modifiers, rng.randint(0, min(2, len(modifiers)))):
        if width + ("ctrl" in modifier) <= len(qubits):
            prefix, width = f"{prefix}{modifier} @ ", width + ("ctrl" in modifier)
    angles = f"({', '.join(angle() for _ in range(count))})" if count else ""
    return f"{prefix}{name}{angles} {', '.join(rng.sample(qubits, width))};"


def with_definitions(rng, names, angle, modifiers=()):
    """Two definitions, of which the second may call the first; and the shapes of all gates."""
    shapes = {name: built_in(name, -1, -1)[:2] for name in names}
    text = ""
    for name in ("first", "second"):
        body = [call(rng, shapes, ["u", "w"], angle, modifiers) for _ in "123"]
        # Qiskit's importer confuses the parameters of two gates that name them alike.
        text += re.sub(r"\b[km]\b", rf"\g<0>_{name}", f"gate {name}(k, m) u, w {{ {' '.join(body)} }}\n")
        shapes |= {name: (2, 2)}
    return text, shapes


def calls(rng, shapes, qubits, count, modifiers=(), names=(), **grammar):
    chosen = [{name: shapes[name] for name in ("first", "second")}, shapes, shapes]
    return "\n".join(
        call(rng, rng.choice(chosen), qubits, lambda: formula(rng, names, **grammar), modifiers)
        for _ in range(count)
    )


@pytest.mark.parametrize("seed", range(25))
def test_version_2_as_qiskit_reads_it(seed):
    rng, grammar = random.Random(seed), {"power": "^", "functions": ("sin", "cos")}
    definitions, shapes = with_definitions(rng, STANDARD, lambda: formula(rng, "km", **grammar))
    body = calls(rng, shapes, ["a[0]", "a[1]", "b[0]", "b[1]"], 8, **grammar)
    text = f"{HEADERS[2]}{definitions}qreg a[2]; qreg b[2]; cx a, b; {body} cy b[1], a;"
    theirs = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    assert np.allclose(unitary(read_text(text)), qiskit_unitary(theirs))


@pytest.mark.parametrize("seed", range(6))
def test_version_3_as_qiskit_reads_it(seed):
    rng, modifiers = random.Random(seed), ("inv", "ctrl", "negctrl", "pow(2)")
    # Its importer refuses a product of two parameters.
    definitions, shapes = with_definitions(
        rng, STANDARD, lambda: rng.choice(["k + m", "-m / 2", "2 * k - m"])
    )
    qubits = ["q[0]", "q[-1]", "r[0]"]
    standard = {name: shapes[name] for name in STANDARD}
    blocks = [call(rng, standard, qubits, lambda: formula(rng, ()), modifiers) for _ in range(4)]
    test = rng.choice(["c[0]", "!c[1]", "c == 2", "c[1] == false"])
    text = (
        f"{HEADERS[3]}{definitions}qubit[3] q; bit[2] c; let r = q[1:2]; h q; {blocks[0]}"
        f"{calls(rng, shapes, qubits, 2)}"
        f"c = measure q[{{2, 0}}]; if ({test}) {{ {blocks[1]} reset r[1]; }} else {{ {blocks[2]} }}"
        f"for int i in [0:{rng.randint(1, 2)}:3] {{ {blocks[3]} }}"
    )
    assert same_channel(read_text(text), from_qiskit(qasm3.loads(text)))


@pytest.mark.parametrize("seed", range(8))
def test_version_3_as_braket_runs_it(seed):
    """Its simulator errs on `ctrl`, `pow` and an early `return`, so these are left out."""
    rng, grammar = random.Random(seed), {"power": "**", "functions": ("sin", "arctan")}
    definitions, shapes = with_definitions(rng, BRAKETS, lambda: formula(rng, "km"), ("inv",))
    qubits = [f"q[{qubit}]" for qubit in range(WIDTH)]
    turned = [f"q[(i + {shift}) % {WIDTH}]" for shift in range(WIDTH)]
    text = f"""OPENQASM 3.0;
        {definitions}
        def twice(float value) -> float {{ return 2 * value; }}
        qubit[{WIDTH}] q;
        float f = twice({rng.uniform(0, 2):.3f});
        int[8] n = {rng.randint(0, 9)};
        array[float, 3] table = {{0.5, {formula(rng, ())}, -1.25}};
        h q; t q[1:2];
        {calls(rng, shapes, qubits, 4, ("inv",), ("f", "table[1]"), **grammar)}
        for int i in [{rng.randint(2, 4)}:-1:1] {{
            n += i;
            if (n % 3 == 0) {{ {calls(rng, shapes, turned, 1, (), ("f", "n"))} }}
            else {{ {calls(rng, shapes, turned, 1, (), ("i",))} }}
        }}
        #pragma braket result state_vector
    """
    theirs = StateVectorSimulator().run(Program(source=text), shots=0).resultTypes[0].value
    assert same_up_to_phase(unitary(read_text(text))[:, 0], np.asarray(theirs))

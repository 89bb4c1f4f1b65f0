"""A fault in a circuit that measures along the way is blamed on the lines around it."""

import random

import pytest
import stim

from sopverify.budget import Budget
from sopverify.commands.compare import compare
from sopverify.diagnose import first_bit
from sopverify.diagnose.leaks import locate_leaks
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from sopverify.read.formats.stim_circuit import read_stim

HEAD = 'OPENQASM 3.0; include "stdgates.inc"; qubit[4] q;'


def read(lines):
    """Entry k is on line k + 2."""
    return read_text("\n".join([HEAD, *lines]))


def injected(seed):
    draw, a, b = random.Random(seed), [], ["qubit magic; bit m;"]
    for _ in range(12):
        x, y = draw.sample(range(4), 2)
        plain = [f"h q[{x}];", f"cx q[{x}], q[{y}];"]
        a += [*plain, f"t q[{y}];"]
        b += [*plain, "reset magic;", "h magic;", "t magic;", f"cx q[{y}], magic;", "m = measure magic;"]
        b.append(f"if (m) s q[{y}];")
    return a, b


@pytest.mark.parametrize("seed, right, wrong", [(0, ") s", ") sdg"), (1, "h m", "x m"), (2, "(m)", "(!m)")])
def test_a_wrong_step_of_an_injection(seed, right, wrong):
    (a, b), options = injected(seed), Options(ignore_bits=("m",))
    assert not locate_leaks(align(read(a), read(b), options).problem, Budget())
    k = [k for k, line in enumerate(b) if right in line and k][6]
    b[k] = b[k].replace(right, wrong)
    for side, pair in (("b", (a, b)), ("a", (b, a))):
        lines = compare(*map(read, pair), options).suspects[side]
        assert k + 2 in lines
        assert len(lines) <= 5


def test_a_wrong_correction_of_a_teleportation():
    hop = ["reset e;", "h e[0];", "cx e[0], e[1];", "cx q[0], e[0];", "h q[0];", "m[0] = measure q[0];"]
    hop += ["m[1] = measure e[0];", "if (m[1]) x e[1];", "if (m[0]) z e[1];", "swap e[1], q[0];", "t q[0];"]
    a, b = ["t q[0];"] * 5, ["qubit[2] e; bit[2] m;", *hop * 5]
    options = Options(ignore_bits=("m",))
    assert not locate_leaks(align(read(a), read(b), options).problem, Budget())
    b[31] = b[31].replace(" z ", " y ")
    assert 33 in compare(read(a), read(b), options).suspects["b"]


def test_a_forgotten_correction_among_those_saved_for_the_end():
    b = ["qubit[6] e; bit[6] m;"]
    b += [line for k in range(6) for line in (f"cx q[0], e[{k}];", f"h e[{k}];", f"m[{k}] = measure e[{k}];")]
    b += [f"if (m[{k}]) z q[0];" for k in range(6) if k != 2]
    assert b[21] == "if (m[3]) z q[0];"
    assert {22, 23} <= set(compare(read([]), read(b), Options(ignore_bits=("m",))).suspects["b"])


def phase_estimation(bits):
    a, b = [f"qubit[{bits}] r; bit[{bits}] c;", "x q[1];"], [f"bit[{bits}] c;", "x q[1];"]
    for k in range(bits):
        for lines, qubit in ((a, f"r[{k}]"), (b, "q[0]")):
            lines += [f"h {qubit};", f"cp({181 << bits - 1 - k}*pi/{1 << bits - 1}) {qubit}, q[1];"]
        a += [f"cp(-pi/{1 << k - j}) r[{j}], r[{k}];" for j in range(k)] + [f"h r[{k}];"]
        b += [f"if (c[{j}]) p(-pi/{1 << k - j}) q[0];" for j in range(k)]
        b += ["h q[0];", f"c[{k}] = measure q[0];", "reset q[0];"]
    return [*a, "c = measure r;"], b


@pytest.mark.parametrize("bit", [0, 4, 7])
def test_a_forgotten_reset_in_phase_estimation(bit):
    (a, b), options = phase_estimation(10), Options(input="zero", observe="bits")
    del b[k := b.index(f"c[{bit}] = measure q[0];") + 1]
    assert k + 2 in compare(read(a), read(b), options).suspects["b"]


def test_tableaux_and_bisection_find_the_same_bit():
    draw, options, found = random.Random(0), Options(observe="bits"), set()
    gates = [
        "h q[{}];",
        "s q[{}];",
        "x q[{}];",
        "sx q[{}];",
        "cx q[{}], q[{}];",
        "cz q[{}], q[{}];",
        "reset q[{}];",
    ]
    for _ in range(40):
        a = ["bit[5] c;", "reset q[0:2];"]
        for bit in range(5):
            a += [draw.choice(gates).format(*draw.sample(range(4), 2)) for _ in range(4)]
            a.append(f"c[{bit}] = measure q[{draw.randrange(4)}];")
        b = list(a)
        b.insert(draw.randrange(2, len(a)), draw.choice(gates[:-1]).format(*draw.sample(range(4), 2)))
        problem = align(read(a), read(b), options).problem
        order = sorted(problem.classical)
        first = first_bit._first_by_tableaux(problem, order, Budget())
        assert first == first_bit._first_by_bisection(problem, order, options, Budget())
        found.add(first)
    assert len(found) >= 3


def test_a_dropped_gate_in_a_memory_experiment():
    lines = str(stim.Circuit.generated("surface_code:rotated_memory_z", distance=7, rounds=10).flattened())
    a = lines.split("\n")
    k = [k for k, line in enumerate(a) if line.startswith("CX")][21]
    turned = [f"{line}\nX 1 1" if line.startswith("H") else line for line in a]
    turned[k] = "CX " + turned[k].split(" ", 3)[3]
    b = "\n".join(turned)
    result = compare(read_stim(lines, "a"), read_stim(b, "b"), Options())
    assert b.split("\n").index(turned[k]) + 1 in result.suspects["b"]

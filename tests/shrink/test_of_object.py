import re
import time

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3, transpile
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

from sopverify import InputError, Verdict, compare
from sopverify.budget import OutOfTime
from sopverify.shrink import shrinker
from sopverify.testing import shrink
from tests.shrink.compilers import HEADER, cancels_t_across_h, random_circuit

HEADER_3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
PATTERN = "t q[0];\nh q[0];\ntdg q[0];\n"


def replacing(old, new):
    return lambda text: re.sub(old, new, text)


def without(name):
    def compile(circuit):
        circuit.data = [item for item in circuit.data if item.name != name]
        return circuit

    return compile


def test_two_thousand_gates_shrink_to_the_pattern_in_few_compilations():
    seen = []
    small = shrink(random_circuit(0, 2000, 20), lambda text: seen.append(text) or cancels_t_across_h(text))
    assert small == f"{HEADER}qreg q[1];\n{PATTERN}"
    assert len(set(seen)) == len(seen) < 300
    a, b = (Operator(QuantumCircuit.from_qasm_str(text)) for text in (small, cancels_t_across_h(small)))
    assert not a.equiv(b)


@pytest.mark.parametrize(
    ("body", "slip", "small"),
    [
        (
            "qubit[3] q; bit[3] c; bit d; c = measure q; // all\nif (c[1]) { x q[0]; sx q; } else { h q; }",
            replacing("sx", "x"),
            "qubit[1] q;\nsx q[0];\n",
        ),
        (
            "qubit[3] q; bit[2] c; h q[0]; c[1] = measure q[0]; if (c[1]) { x q[1]; rz(0.3) q[2]; h q[2]; }",
            replacing(r"(if .*)rz", r"\1rx"),
            "qubit[1] q;\nbit[1] c;\nc[0] = measure q[0];\nif (c[0]) { rz(pi) q[0]; }\n",
        ),
        (
            "gate unused a { x a; } gate g(t) a, b { cx a, b; ry(t/2) b; } qubit a; qubit b; g(0.3+1) a, b;",
            replacing("ry", "rx"),
            "qubit b;\nry(pi) b;\n",
        ),
        (
            "const int n = 3; qubit[n] data; for int i in [0:n-1] { h data[i]; sx data[i]; }",
            replacing("sx", "x"),
            "qubit[1] data;\nsx data[0];\n",
        ),
        (
            "qubit[2] q; si q[1];",
            lambda text: text + "z q[0];" * ("si q" in text or "sdg" in text),
            "qubit[1] q;\nsdg q[0];\n",
        ),
        ("h $2; cz $2, $7; x $4;", replacing("cz", "cx"), "cz $0, $1;\n"),
        (
            "qubit[6] q; ctrl(5) @ x q[0], q[1], q[2], q[3], q[4], q[5];",
            replacing(r"(ctrl\([345]\)) @ x", r"\1 @ y"),
            "qubit[4] q;\nctrl(3) @ x q[0], q[1], q[2], q[3];\n",
        ),
        (
            "qubit[2] q; U(0.123, 0.0123456, 2.5) q[1];",
            replacing(r"U\(([^,]*), 0\.01\d*", r"U(\1, 0"),
            "qubit[1] q;\nU(0, 0.01, 0) q[0];\n",
        ),
    ],
    ids=["branch", "condition", "definition", "loop", "dialect", "physical", "controls", "angles"],
)
def test_each_construct_is_opened_and_the_result_loads_in_qiskit(body, slip, small):
    assert shrink(HEADER_3 + body, slip) == HEADER_3 + small
    qasm3.loads(HEADER_3 + small)


def test_a_stretch_is_shrunk_where_the_whole_stays_undecided(monkeypatch):
    def only_short_ones(deadline, judge, circuit, *arguments):
        if len(circuit.operations) > 200:
            raise OutOfTime
        return judge(circuit, *arguments)

    monkeypatch.setattr(shrinker._POOL, "call", only_short_ones)
    assert shrink(random_circuit(1, 400, 20), cancels_t_across_h).endswith(f"[1];\n{PATTERN}")
    with pytest.raises(TimeoutError, match="neither this circuit nor a stretch"):
        shrink(random_circuit(1, 400, 20), str)


def test_a_gate_may_be_used_before_its_definition():
    text = f"{HEADER}gate outer a {{ inner a; }}\ngate inner a {{ s a; }}\nqreg q[2];\nh q[0];\nouter q[1];\n"
    assert shrink(text, replacing(r"\bs ", "z ")) == f"{HEADER}qreg q[1];\ns q[0];\n"


def test_gates_that_can_only_go_together():
    def even_x_only(text):
        assert text.count("x q") % 2 == 0
        return text.replace("\ns q", "\nz q")

    assert shrink(f"{HEADER}qreg q[1];\nx q[0];\ns q[0];\nx q[0];\n", even_x_only).endswith("[1];\ns q[0];\n")


@pytest.mark.parametrize(
    ("options", "declared"),
    [
        ({"ancilla": "anc"}, "qreg q[1];\nqreg anc[1];\n"),
        ({"zero": "a:anc[1]"}, "qreg q[1];\nqreg anc[2];\n"),
        ({"garbage": "b:anc[0]"}, "qreg q[3];\nqreg anc[3];\n"),
        ({"postselect": "c=0"}, "qreg q[1];\ncreg c[2];\n"),
        ({"layout": [range(6), range(6)]}, "qreg q[3];\nqreg anc[3];\n"),
    ],
)
def test_the_same_options_hold_for_the_small_circuit(options, declared):
    text = f"{HEADER}qreg q[3];\nqreg anc[3];\ncreg c[2];\nx anc[2];\nh q[2];\n{PATTERN}"
    small = shrink(text, cancels_t_across_h, **options)
    assert small == HEADER + declared + PATTERN
    assert compare(small, cancels_t_across_h(small), **options).verdict is Verdict.NOT_EQUIVALENT


def test_a_cut_that_only_loses_the_matching_of_qubits_is_not_the_fault():
    def mirrored(text):
        last = int(re.search(r"qreg q\[(\d+)", text)[1]) - 1
        head, body = cancels_t_across_h(text).split(f"qreg q[{last + 1}];")
        body = re.sub(r"q\[(\d+)\]", lambda index: f"q[{last - int(index[1])}]", body)
        swaps = "".join(f"swap q[{k}], q[{last - k}];" for k in range((last + 1) // 2))
        return f"{head}qreg q[{last + 1}];{swaps}{body}"

    readout = "h q[0];\nmeasure q[0] -> c[0];\nmeasure q[1] -> c[1];\n"
    assert PATTERN in shrink(f"{HEADER}qreg q[2];\ncreg c[2];\n{PATTERN}{readout}", mirrored)


def test_a_qiskit_circuit_under_a_routing_pipeline():
    circuit = QuantumCircuit.from_qasm_str(random_circuit(1, 40, 5) + "crz(0.37) q[4], q[0];")
    before, line = circuit.copy(), CouplingMap.from_line(5)

    def compile(candidate):
        return transpile(
            without("crz")(candidate), coupling_map=line, optimization_level=1, seed_transpiler=1
        )

    small = shrink(circuit, compile)
    assert (small.num_qubits, dict(small.count_ops())) == (2, {"crz": 1})
    assert circuit == before


def test_a_dynamic_qiskit_circuit_keeps_the_register_of_its_condition():
    q, c, idle = QuantumRegister(3, "q"), ClassicalRegister(2, "c"), ClassicalRegister(2, "idle")
    circuit = QuantumCircuit(q, c, idle)
    circuit.h(0)
    circuit.measure([0, 1], c)
    with circuit.if_test((c, 1)):
        circuit.x(2)
        circuit.h(1)
    small = shrink(circuit, without("if_else"))
    assert [item.name for item in small.data] == ["measure", "if_else"]
    assert (small.cregs, len(small.data[1].operation.blocks[0])) == ([c], 1)


def test_a_wide_gate_loses_controls():
    circuit = QuantumCircuit(6)
    circuit.mcx(list(range(5)), 5)
    assert shrink(circuit, without("mcx")).num_qubits == 4


def test_ctrl_c_gives_the_smallest_so_far():
    def impatient(text):
        if text.count(";") < 12:
            raise KeyboardInterrupt
        return cancels_t_across_h(text)

    with pytest.warns(UserWarning, match="stopped early"):
        small = shrink(random_circuit(2, 200, 4), impatient)
    assert 12 <= small.count(";") < 200
    assert compare(small, cancels_t_across_h(small)).verdict is Verdict.NOT_EQUIVALENT


def test_a_compiler_that_hangs_rejects_the_candidate():
    def hangs_without_x(text):
        time.sleep(0 if "x q" in text or "h q" not in text else 600)
        return text.replace("\nh q", "\nz q")

    small = shrink(f"{HEADER}qreg q[1];\nx q[0];\nh q[0];\n", hangs_without_x, candidate_timeout=0.5)
    assert small.endswith("x q[0];\nh q[0];\n")


def test_what_cannot_be_shrunk_is_refused():
    text = f"{HEADER}qreg q[1];\n{PATTERN}"
    with pytest.raises(InputError, match="not miscompiled"):
        shrink(text, str)
    with pytest.raises(ZeroDivisionError):
        shrink(text, lambda _: 1 / 0)
    with pytest.raises(TypeError, match="ancila"):
        shrink(text, str, ancila="q")
    with pytest.raises(TypeError, match="not int"):
        shrink(7, str)

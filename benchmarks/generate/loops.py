"""Circuits with loops that depend on measurements. Only sopverify reads these."""

import json
import random
from dataclasses import dataclass, field

from benchmarks.pair import Pair

_BASIS = ["rz", "sx", "x", "cz", "while_loop"]
_ROUND = "reset anc; h anc; ccx anc[0], anc[1], {0}; s {0}; ccx anc[0], anc[1], {0}; h anc; m = measure anc;"


@dataclass
class LoopDraft:
    a: list[str]
    b: list[str]
    qubits: int
    is_faulty: bool
    options: list[str] = field(default_factory=list)
    layout: dict | None = None

    def write(self, folder, name, family):
        (folder / "a.qasm").write_text("\n".join([*self.a, ""]))
        (folder / "b.qasm").write_text("\n".join([*self.b, ""]))
        arguments = ["equiv", "a.qasm", "b.qasm", *self.options]
        if self.layout:
            (folder / "layout.json").write_text(json.dumps(self.layout))
            arguments += ["--layout", "layout.json"]
        expected = "not_equivalent" if self.is_faulty else "equivalent"
        return Pair(name, family, expected, arguments, self.qubits, [len(self.a), len(self.b)])


def _header(qubits, *declarations):
    return ["OPENQASM 3.0;", 'include "stdgates.inc";', f"qubit[{qubits}] q;", *declarations]


def _gates(rng, qubits, count):
    """Pairs of a name and its qubits."""
    names = rng.choices(["h", "s", "t", "cx", "cx"], k=count)
    return [(name, rng.sample(range(qubits), 2 if name == "cx" else 1)) for name in names]


def until_success(qubits, gadgets, form="plain", fault=""):
    """Each gadget makes rz(arccos(3/5)). The faulty one does not undo the Z of a failed round."""
    rng = random.Random(f"{qubits} {gadgets}")
    a, b = _header(qubits), _header(qubits, "qubit[2] anc;", "bit[2] m;", "int[16] tries;")
    start, test, end = {
        "plain": ('m = "11";', "m != 0", ""),
        "break": ("", "true", "if (m == 0) break;"),
        "counted": ('m = "11"; tries = 0;', "m != 0 && tries < 1000", "tries += 1;"),
    }[form]
    for gadget in range(gadgets):
        between = [
            f"{name} {', '.join(f'q[{k}]' for k in on)};" for name, on in _gates(rng, qubits, 3 * qubits)
        ]
        target = f"q[{rng.randrange(qubits)}]"
        repair = "" if fault and gadget == gadgets // 2 else f"if (m != 0) z {target};"
        a += [*between, f"rz(arccos(0.6)) {target};"]
        b += [*between, f"{start} while ({test}) {{ {_ROUND.format(target)} {repair} {end} }}"]
    return LoopDraft(a, b, qubits + 2, bool(fault), ["--ancilla", "anc", "--ignore-bits", "m"])


def active_reset(qubits, fault=""):
    """Each qubit is turned and measured until it reads 0. The faulty loop keeps a 1 for ever."""
    rng = random.Random(qubits)
    b = _header(qubits, "bit m;")
    for k in range(qubits):
        turn = "t" if fault and k == qubits // 2 else rng.choice(["x", "h", "sx", "ry(0.7)"])
        b.append(f"m = measure q[{k}]; while (m) {{ {turn} q[{k}]; m = measure q[{k}]; }}")
    return LoopDraft([*_header(qubits, "bit m;"), "reset q;"], b, qubits, bool(fault))


def compiled_loop(qubits, level, device="full", fault=""):
    """Random gates before, in and after a loop on a coin, through Qiskit. A "line" needs routing."""
    from qiskit import QuantumCircuit, qasm3, transpile
    from qiskit.transpiler import CouplingMap

    def source(has_fault):
        rng, circuit, coin = random.Random(f"{qubits} {level}"), QuantumCircuit(qubits + 1, 1), qubits

        def add_gates_and_toss(count):
            for name, on in _gates(rng, qubits, count):
                getattr(circuit, name)(*on)
            circuit.reset(coin)
            circuit.h(coin)
            circuit.measure(coin, 0)

        add_gates_and_toss(2 * qubits)
        with circuit.while_loop((circuit.clbits[0], 1)):
            circuit.h(range(qubits))
            add_gates_and_toss(8 * qubits)
            if has_fault:
                circuit.rx(0.9, 0)
        add_gates_and_toss(2 * qubits)
        return circuit

    line = CouplingMap.from_line(qubits + 1) if device == "line" else None
    settings = {"optimization_level": level, "seed_transpiler": 1, "qubits_initially_zero": False}
    compiled = transpile(source(bool(fault)), basis_gates=_BASIS, coupling_map=line, **settings)
    placed = compiled.layout
    layout = placed and {"initial": placed.initial_index_layout(True), "final": placed.final_index_layout()}
    a, b = (qasm3.dumps(circuit).splitlines() for circuit in (source(False), compiled))
    return LoopDraft(a, b, qubits + 1, bool(fault), layout=layout)

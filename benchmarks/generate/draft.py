"""Circuits as lists of OpenQASM statements, and the files that each tool gets."""

import json
import random
import re
from dataclasses import dataclass, field

from benchmarks.pair import Pair

TOLERANCE = ("--tolerance", "1e-3")
APPROXIMATELY = {"check_approximate_equivalence": True, "approximate_checking_threshold": 1e-3}
"""QCEC's nearest question to that tolerance. Its distance is an average, so the claim is weaker."""

_QUBIT = re.compile(r"\bq\[(\d+)\]")


@dataclass
class Text:
    """An OpenQASM 2 circuit on the one quantum register q."""

    qubits: int
    statements: list[str]
    bit_registers: dict[str, int] = field(default_factory=dict)

    def __str__(self):
        registers = [f"creg {name}[{size}];" for name, size in self.bit_registers.items()]
        header = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{self.qubits}];", *registers]
        return "\n".join([*header, *self.statements, ""])

    def with_layout(self, initial, final):
        """As QCEC reads a layout. A qubit that is not in `final` is garbage."""
        return f"// i {' '.join(map(str, initial))}\n// o {' '.join(map(str, final))}\n{self}"


def gate(name, *qubits):
    return f"{name} {','.join(f'q[{qubit}]' for qubit in qubits)};"


def measure(qubit, bit):
    return f"measure q[{qubit}] -> {bit};"


@dataclass
class Draft:
    a: Text
    b: Text
    options: list[str] = field(default_factory=list)
    expected: str = "equivalent"
    layout: tuple[list[int], list[int]] | None = None
    """Where each qubit starts and ends in B: those of A, then the ancillas."""
    qcec: dict = field(default_factory=dict)
    for_qcec: dict[str, str] = field(default_factory=dict)
    """The text that QCEC gets in place of "a" or "b"."""
    is_clifford_unitary: bool = False

    def write(self, folder, name, family):
        (folder / "a.qasm").write_text(str(self.a))
        (folder / "b.qasm").write_text(str(self.b))
        arguments = ["equiv", "a.qasm", "b.qasm", *self.options]
        peers = {"scan": {}, "qcec": dict(self.qcec)}
        if self.layout:
            initial, final = (wires[: self.a.qubits] for wires in self.layout)
            (folder / "layout.json").write_text(json.dumps({"initial": initial, "final": final}))
            arguments += ["--layout", "layout.json"]
        for_qcec = {"b": self.b.with_layout(*self.layout)} if self.layout else self.for_qcec
        for side, text in for_qcec.items():
            (folder / f"{side}.mqt.qasm").write_text(text)
            peers["qcec"][side] = f"{side}.mqt.qasm"
        if not self.a.bit_registers and not self.b.bit_registers:
            peers["pyzx"] = self._write_for_pyzx(folder)
        if self.is_clifford_unitary:
            peers["stim"] = {}
            (folder / "a.stim").write_text(stim_text(self.a))
            (folder / "b.stim").write_text(stim_text(self.b))
        sizes = [len(self.a.statements), len(self.b.statements)]
        return Pair(name, family, self.expected, arguments, max(self.a.qubits, self.b.qubits), sizes, peers)

    def _write_for_pyzx(self, folder):
        """PyZX knows no layouts, so it gets A on B's wires, followed by the swaps that routing made."""
        if not self.layout:
            return {}
        wires, final = list(self.layout[0]), self.layout[1]
        statements = [_QUBIT.sub(lambda match: f"q[{wires[int(match[1])]}]", s) for s in self.a.statements]
        for qubit, goal in enumerate(final):
            if wires[qubit] != goal:
                statements.append(gate("swap", wires[qubit], goal))
                wires[wires.index(goal)], wires[qubit] = wires[qubit], goal
        (folder / "a.placed.qasm").write_text(str(Text(self.b.qubits, statements)))
        return {"a": "a.placed.qasm"}


def stim_text(circuit):
    """The first line sets the width."""
    body = _QUBIT.sub(r"\1", "\n".join(circuit.statements)).replace(",", " ").replace(";", "")
    return f"I {circuit.qubits - 1}\n{body.upper().replace('SDG', 'S_DAG')}\n"


def with_fault(draft, fault):
    """Drop one cx of B, or a cz if it has none, or put a small rotation after it.

    Either changes a unitary without ancillas, since the gates around the fault are invertible.
    """
    statements = draft.b.statements
    places = [place for place, statement in enumerate(statements) if statement.startswith("cx ")]
    places = places or [place for place, statement in enumerate(statements) if statement.startswith("cz ")]
    place = random.Random(len(statements)).choice(places[len(places) // 4 :])
    if fault == "dropped":
        del statements[place]
    else:
        statements.insert(place + 1, gate("rz(0.02)", _QUBIT.search(statements[place])[1]))
        draft.is_clifford_unitary = False
    # QCEC refutes soonest by simulation, which it does not use on an approximate question.
    draft.qcec = {key: value for key, value in draft.qcec.items() if key not in ("otherwise", *APPROXIMATELY)}
    draft.expected = "not_equivalent"
    return draft

"""Seeded pairs of small programs, with the options under which they are compared."""

import random

from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from tests.oracle import Op, Program, random_gate, random_program


def question_of(a, b, **options):
    texts = (side if isinstance(side, str) else side.qasm() for side in (a, b))
    return align(*map(read_text, texts), Options(**options))


def qasm(qubits, body, bits=0):
    declarations = f"qubit[{qubits}] q;" + (f" bit[{bits}] c;" if bits else "")
    return f'OPENQASM 3.0; include "stdgates.inc"; {declarations}\n' + "\n".join(body) + "\n"


def random_pair(seed, faults=("none", "gate", "nudge", "tiny")):
    rng = random.Random(seed)
    qubits = rng.randint(1, 3)
    gates = rng.choice(["clifford+t", "any"])
    kind = rng.choice(["unitary", "measured", "dynamic", "dynamic"])
    a = random_program(rng, qubits, rng.randint(2, 12), gates, dynamic=kind == "dynamic")
    options = {"input": rng.choice(["any", "any", "zero"])}
    if qubits > 1 and rng.random() < 0.3:
        a = Program((("q", qubits - 1), ("anc", 1)), a.cregs, a.body)
        options |= {"ancilla": ("anc",), "clean_ancillas": rng.random() < 0.3}
    elif kind == "unitary":
        options["exact_phase"] = rng.random() < 0.4
    body = list(a.body)
    fault = rng.choice(faults)
    if fault != "none":
        angle = {"nudge": 0.02, "tiny": rng.choice([3e-6, 1e-4])}.get(fault)
        turn = Op(rng.choice(["rz", "rx"]), (rng.randrange(qubits),), (angle,))
        body.insert(rng.randint(0, len(body)), turn if angle else random_gate(rng, qubits, gates))
    b = a.with_body(body)
    if kind == "measured":
        ends = tuple(Op("measure", (qubit,), bit=qubit) for qubit in range(qubits))
        a, b = (Program(side.qregs, (("c", qubits),), side.body + ends) for side in (a, b))
    if kind != "unitary" and not options.get("clean_ancillas"):
        options |= rng.choice([{}, {"observe": "bits"}, {"ignore_bits": ("c",)}])
    return (a, b, options) if rng.random() < 0.5 else (b, a, options)

"""Seeded pairs of small programs, with the options under which they are compared."""

import random

from sopverify.circuit.model import Layout
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from tests.oracle import Op, Program, program, random_gate, random_program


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


def fourier(qubits):
    body = []
    for low in range(qubits):
        body += [Op("h", (low,))]
        body += [Op("cp", (low, high), (f"pi/{2 ** (high - low)}",)) for high in range(low + 1, qubits)]
    return body


def routed(body, qubits, spare, rng):
    """The same gates on a wider device, with swaps written as CXs, and the layout."""
    place, result = list(range(qubits + spare)), []
    for op in body:
        result.append(Op(op.name, tuple(place[qubit] for qubit in op.qubits), op.angles))
        if rng.random() < 0.3:
            first = op.qubits[0]
            second = rng.choice([*op.qubits[1:], rng.choice([q for q in range(len(place)) if q != first])])
            pair = place[first], place[second]
            result += [Op("cx", pair), Op("cx", pair[::-1]), Op("cx", pair)]
            place[second], place[first] = pair
    return program(qubits + spare, result), Layout(tuple(range(qubits)), tuple(place[:qubits]))


def nudged(body, position, angle=0.02):
    return [*body[:position], Op("rz", body[position].qubits[-1:], (angle,)), *body[position:]]

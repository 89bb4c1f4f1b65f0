"""A small compiler that keeps nothing of a circuit but its Pauli rotations."""

import math

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate, inverse_gates
from sopverify.methods.frames.prove import search
from sopverify.methods.method import Rest, Task
from tests.methods.blocks.pairs import disguised, turn, unitary_problem

_TO_Z = {"x": ["h"], "y": ["sdg", "h"], "z": []}


def swept(problem, tolerance=1e-5):
    """The method's findings, and its rests."""
    found = list(search(Task(problem, tolerance), Budget()))
    return [f for f in found if not isinstance(f, Rest)], [f for f in found if isinstance(f, Rest)]


def upper_bound(problem, tolerance=1e-5):
    """The first that proves the pair, or else 1."""
    found = (f for f in search(Task(problem, tolerance), Budget()) if not isinstance(f, Rest))
    return next((finding.upper for finding in found if finding.proves(tolerance)), 1.0)


def first_rest(problem):
    return next(found for found in search(Task(problem, 1e-5), Budget()) if isinstance(found, Rest))


def random_rotations(rng, width, count, angles=None):
    """Each as (its letter on some wires, its angle)."""
    supports = [rng.sample(range(width), rng.randint(1, min(width, 4))) for _ in range(count)]
    return [
        ({wire: rng.choice("xyz") for wire in wires}, rng.choice(angles or [Angle.of(rng.uniform(-3, 3))]))
        for wires in supports
    ]


def _gathering(letters):
    *others, last = letters
    turns = [gate(name, wire) for wire, letter in letters.items() for name in _TO_Z[letter]]
    return turns + [gate("cx", wire, last) for wire in others], last


def as_ladders(rotations):
    gates = []
    for letters, angle in rotations:
        gathering, last = _gathering(letters)
        gates += [*gathering, gate("rz", last, angles=[angle]), *inverse_gates(gathering)]
    return gates


def as_network(rng, rotations, width):
    """No ladder is undone until the end, and Stim follows the frame. Idle rotations surround each cx."""
    import stim

    frame, gates = stim.Tableau(width), []
    for letters, angle in rotations:
        pauli = frame(stim.PauliString("".join(letters.get(wire, "i") for wire in range(width)).upper()))
        wires = pauli.pauli_indices()
        gathering, last = _gathering({wire: "ixyz"[pauli[wire]] for wire in rng.sample(wires, len(wires))})
        for one in gathering:
            name = "CX" if one.controls else one.name.upper().replace("SDG", "S_DAG")
            frame.append(stim.Tableau.from_named_gate(name), one.qubits)
            idle = [turn("rz", one.qubits[0], by=rng.uniform(-3, 3))] * len(one.controls)
            gates += [*idle, one, *inverse_gates(idle)]
        gates.append(gate("rz", last, angles=[angle * round(pauli.sign.real)]))
    for line in frame.inverse().to_circuit():
        gates += [gate(line.name.lower(), *(t.value for t in group)) for group in line.target_groups()]
    return gates


def compiled_pair(rng, rotations, width):
    """The rotations as ladders, against a routed network of them."""
    b, final = disguised(rng, as_network(rng, rotations, width), width)
    return unitary_problem(as_ladders(rotations), b, width, final)


def roughened(rng, gates, size):
    """Each rz is a little off in every direction, as after approximate synthesis."""
    return [
        part
        for one in gates
        for part in [
            one,
            *(turn(n, *one.qubits, by=rng.uniform(-size, size)) for n in ("rx", "rz") if one.name == "rz"),
        ]
    ]


EIGHTHS = [Angle.of_pi(k, 4) for k in (1, -1, 3)]


def fourier(width):
    gates = []
    for high in range(width):
        gates.append(gate("h", high))
        gates += [turn("cp", high, low, by=math.pi / 2 ** (low - high)) for low in range(high + 1, width)]
    return gates

"""Random problems whose sides are alike, and their true distances."""

import random

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import GATES, gate
from sopverify.circuit.matrices import matrix_of
from sopverify.circuit.model import Operation
from sopverify.methods.blocks.search import search
from sopverify.methods.method import Task
from sopverify.problem.problem import Dilation, Problem
from tests.oracle.diamond import channel_distance

_NAMES = ["h", "t", "sx", "rz", "rz", "ry", "u", "cx", "cx", "cx", "cz", "cp", "rzz", "iswap", "ccx", "crz"]


def cancelled(problem, tolerance=1e-5, trace=False):
    """The method's finding, and its rests."""
    finding, *rests = search(Task(problem, tolerance, trace), Budget())
    return finding, rests


def turn(name, *wires, by):
    return gate(name, *wires, angles=[Angle.of(by)])


def random_gates(rng, width, length):
    gates = []
    while len(gates) < length:
        shape = gate(rng.choice(_NAMES))
        entry = GATES[shape.name]
        if (count := entry.qubit_count + len(shape.controls)) <= width:
            angles = tuple(Angle.of(rng.uniform(-4, 4)) for _ in range(entry.angle_count))
            gates.append(shape._replace(qubits=tuple(rng.sample(range(width), count)), angles=angles))
    return gates


def disguised(rng, gates, width):
    """The same unitary, routed and with other gates; and the wire on which each wire ends."""
    place, result = list(range(width)), []
    for original in gates:
        if width > 1 and rng.random() < 0.25:
            x, y = rng.sample(range(width), 2)
            result += [gate("cx", place[x], place[y]), gate("cx", place[y], place[x])]
            result.append(gate("cx", place[x], place[y]))
            place[x], place[y] = place[y], place[x]
        result += _rewritten(original._replace(qubits=tuple(place[wire] for wire in original.qubits)))
    return result, place


def _rewritten(original):
    name, wires = "c" * len(original.controls) + original.name, original.qubits
    if name == "cx":
        return [gate("h", wires[1]), gate("cz", *wires[::-1]), gate("h", wires[1])]
    if name == "rzz":
        return [gate("cx", *wires), gate("rz", wires[1], angles=original.angles), gate("cx", *wires)]
    if name == "ccx":
        a, b, c = wires
        half = [gate("cx", b, c), gate("tdg", c), gate("cx", a, c), gate("t", c)]
        phases = [gate("t", b), gate("cx", a, b), gate("t", a), gate("tdg", b), gate("cx", a, b)]
        return [gate("h", c), *half, *half, gate("h", c), *phases]
    return [original]


def dilation(gates, width, inputs=None, outputs=None):
    inputs, outputs = (tuple(range(width) if wires is None else wires) for wires in (inputs, outputs))
    zeros, garbage = (tuple(w for w in range(width) if w not in wires) for wires in (inputs, outputs))
    names = {wire: f"q[{wire}]" for wire in range(width)}
    return Dilation(list(gates), list(range(1, len(gates) + 1)), inputs, zeros, outputs, garbage, names)


def unitary_problem(a, b, width, final=None, **options):
    return Problem(dilation(a, width), dilation(b, width, outputs=final), **options)


def random_problem(seed, kind):
    """`kind` is "unitary", "phase" or "lossy". B gets up to three changes, of any size."""
    rng = random.Random(seed)
    width = rng.randint(1, 4)
    a = random_gates(rng, width, rng.randint(0, 16))
    b, place = disguised(rng, a, width)
    for _ in range(rng.choice([0, 1, 1, 2, 3])):
        name = rng.choice(["rz", "ry", "p", *["rzz", "cp", "rxx"] * (width > 1), "gphase"])
        count = GATES[gate(name).name].qubit_count + len(gate(name).controls)
        change = turn(name, *rng.sample(range(width), count), by=rng.choice([1e-7, 3e-5, 2e-4, 0.02, 1, 3]))
        b.insert(rng.choice([0, len(b), rng.randint(0, len(b))]), change)
    everything = range(width)
    inputs = [w for w in everything if kind == "unitary" or rng.random() < 0.8]
    outputs = [w for w in everything if kind != "lossy" or rng.random() < 0.8]
    classical = frozenset(j for j in range(len(outputs)) if kind == "lossy" and rng.random() < 0.5)
    sides = dilation(a, width, inputs, outputs), dilation(b, width, inputs, [place[w] for w in outputs])
    return Problem(*sides, classical, kind == "phase")


def applied(gates, tensor, axis_of):
    for operation in gates:
        axes = [axis_of(wire) for wire in operation.qubits]
        count = len(axes)
        matrix = matrix_of(operation).reshape((2,) * 2 * count)
        tensor = np.moveaxis(
            np.tensordot(matrix, tensor, (range(count, 2 * count), axes)), range(count), axes
        )
    return tensor


def _isometry(side):
    """Axes: each output, the garbage, the input."""
    wires, count = side.wires, len(side.inputs)
    start = np.kron(np.eye(1 << count), np.eye(1 << len(side.zeros))[:, :1])
    tensor = applied(side.gates, start.reshape((2,) * len(wires) + (-1,)), wires.index)
    tensor = tensor.transpose([*map(wires.index, side.outputs + side.garbage), len(wires)])
    return tensor.reshape((2,) * len(side.outputs) + (-1, 1 << count))


def _channel(side, problem):
    classical = sorted(problem.classical)
    tensor = np.moveaxis(_isometry(side), classical, range(len(classical)))
    kraus = tensor.reshape(1 << len(classical), -1, *tensor.shape[-2:]).swapaxes(1, 2)
    if problem.exact_phase:
        rows, columns = kraus.shape[-2:]
        controlled = np.zeros((1, rows + 1, columns + 1), complex)
        controlled[0, 0, 0], controlled[0, 1:, 1:] = 1, kraus[0, 0]
        return {0: controlled}
    return dict(enumerate(kraus.astype(complex)))


def true_distance(problem):
    return channel_distance(_channel(problem.a, problem), _channel(problem.b, problem), rounds=12)


def witness_probability(witness, problem, side):
    """Runs the experiment. Classical outputs are dephased by copies."""
    side = side.bound(witness.parameters)
    wires = list(side.wires)
    references = list(range(-witness.references, 0))
    copies = [-100 - j for j in problem.classical]
    axes = wires + references + copies
    state = np.zeros((2,) * len(axes), complex)
    state[(0,) * len(axes)] = 1
    ins, outs = [*side.inputs, *references], [*side.outputs, *references]
    state = applied(witness.prepare, state, lambda k: axes.index(ins[k]))
    dephase = [Operation("x", (side.outputs[j], -100 - j), (), (1,)) for j in problem.classical]
    state = applied(side.gates + dephase, state, axes.index)
    state = applied(witness.analyse, state, lambda k: axes.index(outs[k]))
    index = [slice(None)] * len(axes)
    for k, value in zip(witness.measured, witness.outcome, strict=True):
        index[axes.index(outs[k])] = value
    return float(np.sum(np.abs(state[tuple(index)]) ** 2))

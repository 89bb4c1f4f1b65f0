"""Dense truth for dilations and path sums, from the oracle's gate matrices."""

import itertools

import numpy as np
from scipy.linalg import block_diag

from sopverify.methods.diagrams.phases import phase_at
from sopverify.problem.problem import Dilation
from tests.oracle.diamond import channel_distance
from tests.oracle.matrices import gate_matrix


def dilation(gates, inputs, zeros=0, garbage=None):
    """Zero wires follow the inputs, and are the garbage unless that is given."""
    wires = range(inputs + zeros)
    garbage = tuple(wires[inputs:] if garbage is None else garbage)
    outputs = tuple(wire for wire in wires if wire not in garbage)
    return Dilation(
        list(gates), [0] * len(gates), tuple(wires[:inputs]), tuple(wires[inputs:]), outputs, garbage
    )


def matrix_of(gate):
    if gate.name == "rccx":
        return block_diag(np.eye(4), gate_matrix("z", (), ()), gate_matrix("y", (), ()))
    return gate_matrix(gate.name, tuple(map(float, gate.angles)), gate.controls)


def apply(tensor, gates, axes):
    for gate in gates:
        matrix = matrix_of(gate)
        own = [axes[qubit] for qubit in gate.qubits]
        front = np.moveaxis(tensor, own, range(len(own)))
        tensor = np.moveaxis(
            (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape), range(len(own)), own
        )
    return tensor


def kraus(side):
    """Indexed by garbage, output and input."""
    axes = {wire: axis for axis, wire in enumerate(side.wires)}
    start = np.eye(2 ** len(axes), dtype=complex)[:, :: 2 ** len(side.zeros)]
    tensor = apply(start.reshape((2,) * len(axes) + (-1,)), side.gates, axes)
    ordered = tensor.transpose([*(axes[wire] for wire in side.garbage + side.outputs), len(axes)])
    return ordered.reshape(2 ** len(side.garbage), 2 ** len(side.outputs), -1)


def measured_kraus(side, classical):
    operators = kraus(side)
    for output in classical:
        bit = np.arange(operators.shape[1]) >> len(side.outputs) - 1 - output & 1
        operators = np.concatenate([operators * (bit == value)[:, None] for value in (0, 1)])
    return operators


def distance(problem):
    channels = [measured_kraus(side, problem.classical) for side in (problem.a, problem.b)]
    if problem.exact_phase:
        channels = [np.pad(operators, ((0, 0), (1, 0), (1, 0))) for operators in channels]
        for operators in channels:
            operators[0, 0, 0] = 1
    return channel_distance(*({(): operators} for operators in channels), 3)


def witness_probability(side, classical, witness):
    """The references must stay in |0> until the analysis."""
    start = np.zeros((2,) * len(side.inputs), dtype=complex)
    start.flat[0] = 1
    state = apply(start, witness.prepare, range(len(side.inputs))).reshape(-1)
    outputs = measured_kraus(side.bound(witness.parameters), classical) @ state
    width = len(side.outputs) + witness.references
    tensor = np.kron(outputs, np.eye(1, 2**witness.references)).T.reshape((2,) * width + (-1,))
    event = dict(zip(witness.measured, witness.outcome, strict=True))
    index = tuple(event.get(axis, slice(None)) for axis in range(width))
    return float(np.sum(np.abs(apply(tensor, witness.analyse, range(width))[index]) ** 2))


def term_kraus(term, outputs, garbage):
    """Adds up every path."""
    diagrams = term.diagrams
    operators = np.zeros((2 ** len(garbage), 2 ** len(outputs), 2 ** len(diagrams.inputs)), dtype=complex)
    variables = [*diagrams.inputs, *term.paths]
    for number, bits in enumerate(itertools.product((0, 1), repeat=len(variables))):
        point = frozenset(itertools.compress(variables, bits))
        index = [
            sum(diagrams.value(term.wires[wire].function, point) << k for k, wire in enumerate(wires[::-1]))
            for wires in (garbage, outputs)
        ]
        operators[(*index, number >> len(term.paths))] += np.exp(1j * phase_at(term, point).phase())
    return operators * 2 ** (term.scale / 2)


def choi(operators):
    flat = operators.reshape(len(operators), -1)
    return flat.T @ flat.conj()

"""Gates and their products in 40 digits."""

import numpy as np
from mpmath import mp

from sopverify.circuit.gates import FLIP, HADAMARD, PHASE, steps_of


def precise(gates, wires):
    """An array of mpmath numbers. The first wire is the highest bit. Call it under `mp.workdps(40)`."""
    size = 1 << len(wires)
    rows = np.array(mp.eye(size).tolist(), dtype=object)
    for kind, qubits, angle, _ in (step for one in gates for step in steps_of(one)):
        bits = [size >> 1 + wires.index(qubit) for qubit in qubits]
        every, old = sum(bits), rows.copy()
        for row in range(size):
            if kind == PHASE:
                rows[row] = old[row] * (mp.expj(angle.precise(mp)) if row & every == every else 1)
            elif kind == HADAMARD:
                rows[row] = (old[row & ~every] + old[row | every] * (-1 if row & every else 1)) / mp.sqrt(2)
            elif kind == FLIP:
                rows[row] = old[row ^ bits[-1] if (row | bits[-1]) & every == every else row]
            else:
                rows[row] = old[row ^ every if row & every in bits else row]
    return rows


def gap(matrix, exact):
    """The operator norm of the difference, which is small enough for doubles to measure."""
    return np.linalg.norm((exact - matrix.astype(object)).astype(complex), 2)

"""Dense matrices of gates, worked out from their steps."""

from __future__ import annotations

import cmath
import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import FLIP, GATES, HADAMARD, PHASE, Step, local_steps
from sopverify.circuit.model import Operation

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Array: TypeAlias = "NDArray[np.complex128]"

STEP_ROUNDING = 1e-14
"""A bound on the operator-norm error that one step adds to a state, or to a matrix of up to 128 rows.

In units of 2^-53, a phase is off by 36 for its angle and 4 for its exponential. Its product, or the sum and
the product of a Hadamard step, change each entry by a share of 3, which is 3·√rows < 34 in the norm. That
is under 74, or 8.3e-15. The matrix of a controlled gate is a direct sum of such.
"""


def apply_step(tensor: Array, step: Step) -> None:
    """Applies a step in place. The step's qubits are axes of `tensor`, each of length 2."""

    def part(*values: int) -> Array:
        index: list[Any] = [slice(None)] * tensor.ndim + [...]
        for axis, value in zip(step.qubits, values, strict=True):
            index[axis] = slice(value, value + 1)
        view: Array = tensor[tuple(index)]
        return view

    ones = (1,) * (len(step.qubits) - 1)
    if step.kind == PHASE:
        part(*(1,) * len(step.qubits))[...] *= cmath.exp(1j * step.angle.phase())
    elif step.kind == HADAMARD:
        low, high = part(0), part(1)
        low[...], high[...] = (low + high) * math.sqrt(0.5), (low - high) * math.sqrt(0.5)
    else:
        first, second = (part(*ones, 0), part(*ones, 1)) if step.kind == FLIP else (part(0, 1), part(1, 0))
        first[...], second[...] = second.copy(), first.copy()


def matrix_of(operation: Operation) -> Array:
    """The read-only matrix of a gate, controls included. Its first qubit is the highest bit of an index."""
    return _matrix(operation.name, operation.angles, operation.controls)


@lru_cache(maxsize=1 << 14)
def _matrix(name: str, angles: tuple[Angle, ...], controls: tuple[int, ...]) -> Array:
    import numpy as np

    width = GATES[name].qubit_count + len(controls)
    matrix = np.eye(1 << width, dtype=np.complex128)
    for step in local_steps(name, angles, controls):
        apply_step(matrix.reshape((2,) * width + (-1,)), step)
    matrix.flags.writeable = False
    return matrix

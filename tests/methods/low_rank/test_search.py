"""Matrix product states reach wide pairs that entangle little."""

import math
import random

from tests.oracle import Op, program
from tests.simulation.methods import (
    TOLERANCE,
    best_of,
    found,
    low_rank,
)
from tests.simulation.pairs import fourier, qasm, question_of, routed


def test_a_nudge_in_a_routed_fourier_transform_is_found():
    body = fourier(30)
    b, layout = routed([*body[:40], Op("rz", (1,), (0.02,)), *body[40:]], 30, 4, random.Random(0))
    assert TOLERANCE < found(low_rank, program(30, body), b, layout=layout).lower <= 0.01


def test_a_wrong_correction_in_a_semiclassical_fourier_transform_is_found():
    def semiclassical(wrong):
        for low in range(28):
            yield f"h q[{low}]; c[{low}] = measure q[{low}];"
            for high in range(low + 1, 28):
                yield f"if (c[{low}]) p({'-' * ((low, high) == wrong)}pi/{2 ** (high - low)}) q[{high}];"

    finding = found(low_rank, qasm(28, semiclassical(None), 28), qasm(28, semiclassical((20, 21)), 28))
    assert finding.lower > 0.99


def test_a_wide_entangled_state_is_proved_by_undoing_it():
    a = ["ry(1) q[0];", *(f"cx q[{k}], q[{k + 1}]; ry(0.3) q[{k}];" for k in range(49))]
    assert found(low_rank, qasm(50, a), qasm(50, ["cz q[0], q[9];", *a]), input="zero").proves(1e-9)
    near = found(low_rank, qasm(50, a), qasm(50, ["rx(1e-4) q[9];", *a]), input="zero")
    assert near.lower <= math.sin(5e-5) <= near.upper
    assert near.refutes(TOLERANCE)


def test_a_known_control_leaves_the_bounds_plain_floats():
    a, b = qasm(3, ["x q[0]; x q[1]; ccx q[0], q[1], q[2];"]), qasm(3, ["x q;"])
    finding = best_of(low_rank, question_of(a, b, input="zero").problem, 1e-5)
    assert finding.proves(1e-5) is True

"""One-qubit gates in plain numbers."""

import random

import numpy as np
import pytest

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import GATES
from sopverify.circuit.matrices import matrix_of
from sopverify.circuit.model import Operation
from sopverify.fuse.single import SINGLE_ROUNDING, as_array, euler_angles, single_of


@pytest.mark.parametrize("name", [name for name, entry in GATES.items() if entry.qubit_count == 1])
def test_plain_numbers_match_the_table(name):
    rng = random.Random(name)
    angles = tuple(Angle.of(rng.uniform(-9, 9)) for _ in range(GATES[name].angle_count))
    single = single_of(name, angles)
    assert np.linalg.norm(as_array(single) - matrix_of(Operation(name, (0,), angles))) < SINGLE_ROUNDING
    rebuilt = single_of("phased_u", tuple(map(Angle.of, euler_angles(single))))
    assert np.allclose(rebuilt, single, atol=1e-13, rtol=0)


@pytest.mark.parametrize("radians", [7, 127, 129, 10**15, 10**400], ids=lambda radians: len(str(radians)))
def test_large_angles_keep_their_sign_and_precision(radians):
    angles = (Angle(0, 3 * radians + 1, 3),)
    exact = matrix_of(Operation("rz", (0,), angles))
    assert np.linalg.norm(as_array(single_of("rz", angles)) - exact) < SINGLE_ROUNDING / 5

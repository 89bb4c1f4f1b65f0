"""One-qubit gates in plain numbers."""

import random

import numpy as np
import pytest
from mpmath import mp

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import GATES
from sopverify.circuit.model import Operation
from sopverify.fuse.single import SINGLE_ROUNDING, euler_angles, single_of
from sopverify.linalg.small import as_array
from tests.fuse.exact import gap, precise


@pytest.mark.parametrize("name", [name for name, entry in GATES.items() if entry.qubit_count == 1])
def test_a_gate_is_within_its_allowance(name):
    """The worst angles are the largest that are not reduced first."""
    rng = random.Random(name)
    for radians in [0, 7, *[126] * 10, 129, 10**15, 10**400]:
        count = GATES[name].angle_count
        angles = tuple(Angle(0, 999 * radians + rng.randrange(999), 999) for _ in range(count))
        single = single_of(name, angles)
        with mp.workdps(450 if radians > 129 else 40):
            assert gap(as_array(single), precise([Operation(name, (0,), angles)], [0])) < SINGLE_ROUNDING
        rebuilt = single_of("phased_u", tuple(map(Angle.of, euler_angles(single))))
        assert np.allclose(rebuilt, single, atol=1e-13, rtol=0)

"""State preparation makes the state that it is given."""

import numpy as np
import pytest

from sopverify.simulation.preparation import amplitudes_of, preparation
from tests.oracle import Op, program, unitary


@pytest.mark.parametrize(("qubits", "support"), [(1, 1), (1, 2), (3, 8), (4, 3), (5, 2), (5, 9), (5, 32)])
def test_prepares_the_state(qubits, support):
    rng = np.random.default_rng(support)
    state = np.zeros(2**qubits, dtype=complex)
    state[rng.choice(len(state), support, replace=False)] = rng.normal(size=(support, 2)) @ [1, 1j]
    gates = preparation(amplitudes_of(state), range(qubits))
    body = [Op(g.name, g.qubits, tuple(map(float, g.angles)), controls=g.controls) for g in gates]
    made = unitary(program(qubits, body))[:, 0]
    assert abs(np.vdot(made, state)) == pytest.approx(np.linalg.norm(state))

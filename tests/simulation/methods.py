from sopverify.methods.dense.dense import dense
from sopverify.methods.states.low_rank import low_rank
from sopverify.methods.states.observables import pauli_observable
from sopverify.simulation.states import sparse_state, state_vector

METHODS = [dense, state_vector, sparse_state, low_rank, pauli_observable]

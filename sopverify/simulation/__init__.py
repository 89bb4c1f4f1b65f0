"""Internal. Numerical methods with safe bounds, and the search for witnesses.

Each method is `method(problem, tolerance, budget) -> Finding`, for a problem with no free parameters. It
counts all rounding into its bounds, and returns what it has when it does not apply or its budget ends.

- `dense.dense`: both bounds, for pairs whose independent parts have up to 12 inputs each.
  `cost.is_dense_quick` guesses its cost.
- `states.sparse_state`: refutes circuits that keep a basis state sparse, such as arithmetic, at any width.
- `low_rank.low_rank`: refutes circuits that entangle little, routed or dynamic, at any width.
- `observables.pauli_observable`: refutes circuits that are shallow or nearly Clifford, at any width.
- `states.state_vector`: refutes any circuits of up to 25 qubits.

With no inputs, the three that simulate states can also prove. `search.find_witness` looks for the simplest
witness of a known difference, and `slips.locate_slip` for its lines. Every module here imports NumPy.
"""

"""Refutes pairs that are shallow or nearly Clifford, at any width, by the expectation of one Pauli product.

Start with `search`. It writes a circuit as rotations before a Clifford operator, and `propagator` pulls an
observable back through those.
"""

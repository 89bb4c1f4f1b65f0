"""The linear algebra that the methods share, and the bounds on its rounding. Start with `rounding`.

- `parity`: sets and vectors over GF(2), held in ints.
- `paulis` and `tableau`: Pauli products, and Clifford operators by what they do to those.
- `small`: unitaries on a few wires, as `plain` numbers or as `dense` arrays, by their size.
- `dense`: arrays, their products and their tensor factors.
- `checked`: factorisations, which LAPACK only proposes and plain products check.

Only the last two import NumPy.
"""

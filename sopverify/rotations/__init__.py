"""A circuit as rotations about Pauli products, followed by one Clifford operator. Start with `form`.

These rotations are the non-Clifford phases of the circuit's sum over paths, and compilers keep them. `stack`
holds them, and `circuits` writes gates as a form. Nothing here imports NumPy.
"""

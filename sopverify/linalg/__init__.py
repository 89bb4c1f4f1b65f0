"""Small linear algebra, for every method.

`dense` has small unitaries, and needs NumPy.
"""

"""Refutes pairs that entangle little, at any width, by matrix product states.

Start with `search`, which has the experiments. `chains` is the state.
"""

"""Decides pairs of few qubits by dense arrays. Start with `dense`."""

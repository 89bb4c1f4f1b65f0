"""Refutes any pair of up to 25 qubits by the state vectors of a few inputs. Start with `search`."""

"""Internal. Readers of the circuit objects of Cirq, tket and Stim. Start at `libraries.py`."""

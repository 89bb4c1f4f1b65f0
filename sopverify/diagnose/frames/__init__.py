"""Finds the gates at fault in a circuit that was resynthesised as a whole. Start with `locate`.

The frame sweep gives what the target has too much, as an operator at some cut. `follow` carries that along
the target to where it lies on one or two wires, and `pin` looks there for a gate that accounts for it.
"""

"""Decides pairs whose independent parts have up to 12 inputs each, by dense arrays. Start with `search`.

`subsystems` finds the parts. `arcs` measures those that are unitary, and `simulation.diamond` the others.
Under post-selection, `selected` compares small maps, and `windows` replaces small gadgets of wide ones.
"""

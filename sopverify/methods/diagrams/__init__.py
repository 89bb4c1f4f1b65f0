"""Sums over paths whose wires hold any Boolean function, as binary decision diagrams.

This decides one function built two ways. `lowering` runs a circuit through `rules` and `discards` until no
path variable is left, and `compare` then settles the pair. Where variables stay, `variants` undoes one
circuit on both sides and `probes` tries chosen inputs. Where a wire's function grows too large,
`stand_ins` puts off working it out. Start with `search`.

The diagrams are OxiDD's: they merge equal phases and solve (HH) at every gate, which a SAT solver, having no
canonical form, cannot. An 8-bit multiplier took 0.08 s to build with OxiDD 0.13, 0.06 s with CUDD through
dd 0.6 and 0.8 s with dd's pure Python, and only OxiDD has wheels for macOS and Windows as well as Linux. Its
diagrams with complement edges are avoided, because their exclusive or took exponential time on adders.
"""

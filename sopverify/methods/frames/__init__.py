"""The frame sweep: proves pairs that were resynthesised as a whole, and then again block by block.

The Pauli rotations of a circuit survive both. So one side, the *source*, is written as rotations and one
Clifford (`form`, on a `stack`). The other, the *target*, is cut into `pieces` on two wires. A `sweep` writes
each piece as rotations too, and those cancel the source's. Start with `prove.search`.

A bound rests on `form` (merging), `steps` (the error of each piece), `closing` (the ends agree) and
`leftover` (what a fault leaves). `planes`, `search` and `forcing` only propose.
"""

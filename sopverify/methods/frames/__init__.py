"""The frame sweep: proves pairs that were resynthesised as a whole, and then again block by block.

The Pauli rotations of a circuit survive both. So one side, the *source*, is written as rotations and one
Clifford (`sources`). The other, the *target*, is cut into `pieces` on two wires. A `sweep` writes each piece
as rotations too, and those cancel the source's. Start with `prove.search`, and then `pairing`.

An upper bound rests on `rotations.form` (merging), `steps` (the error of each piece) and `closing` (the ends
agree). After a fault, `leftover` and `several` find what is left, and `rests` hands that to the other
methods, on the few wires to which `cliffords` folds it. What stays wide, `echo` runs on a state vector.
`planes`, `search`, `forcing` and `repairs` only propose.
"""

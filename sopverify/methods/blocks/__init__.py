"""Internal. Cancels the stretches that two circuits share, however their small blocks were resynthesised.

`cancel.cancel` bounds the distance, names the faults and hands on what is left. `layouts.propose_layouts`
and `layouts.propose_final` guess how the qubits go together.

Each side is cut into `stretches` and fused into `blocks` with its routing undone (`fuse`). A `sweep`
chooses `moves` that multiply blocks into the `miter`, which stays a product of small dense factors. The
`middle` is what sweeps from the two ends leave: `closing` bounds its distance, `witness` shows it, `rest`
makes a problem of it, and `locate` finds its source lines.

Every step charges its operator-norm error, rounding included. Heuristics only choose among the steps.
"""

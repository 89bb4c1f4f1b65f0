"""Cancels what two circuits share, however their small blocks were resynthesised. Start with `search`.

Each side comes from `fuse` as blocks, with its routing undone. A `sweep` chooses `moves` that multiply
blocks into the `frontier`, which stays a product of small dense factors (`factor`). The `middle` is what
sweeps from the two ends leave, less what is `unobserved`. `closing` bounds its distance from those of its
`parts`, `witness` shows that, and `rest` makes a problem of it; both write their gates with `synthesis`.

Every step charges its operator-norm error, rounding included. Guesses, such as the `matching` of ancillas,
only choose among the steps.
"""

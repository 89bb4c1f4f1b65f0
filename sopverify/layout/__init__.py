"""`--layout auto`: finds a layout, or shows that none will do. Start with `search`.

`proposals` are guesses which the methods then check, chiefly from `by_blocks`, and from `by_rotations` with
its `likeness`. `sieve` proves a lower bound for the layouts that it rules out, and proposes the rest. It runs
`experiments`, which rest on `marginals`: what each output looks like by itself, from `clusters` or
`pullbacks`. `assignment` finds the best way to pair the outputs.
"""

"""The soundness campaign: random pairs through sopverify, judged by the dense oracle.

    python -m tests.soak --cases 50000 --jobs 2

`families` draws a pair with its options from a seed: `cases` a small one, using `rewrites`, `compilers` and
`mutations`, and `wide` a large one. `judge` runs sopverify on it and checks all that it claims, with
`each_method` and `witnesses`. `shrink` makes a failing pair small.
"""

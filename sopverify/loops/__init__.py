"""Loops that depend on measurements. No method ever sees one: this package takes them out first.

`sections` cuts two circuits of the same shape into loop-free pairs, whose distances bound theirs. `resolve`
replaces each loop of one circuit by loop-free operations with a proved error: the sum of its rounds
(`series`, `synthesis`), or the first few of them (`unroll`). Start at `resolve`; `tree` has the vocabulary.
"""

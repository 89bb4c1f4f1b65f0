"""The proof format and its checker. Start with `checker`; docs/proof-format.md specifies it.

A proof works on a `pair` of circuits, with steps that each add a bound to its error. Exact steps are in
`pair`, and those that multiply `matrices` in `local`. It ends by showing that what is left is one channel
twice: as Pauli `rotations` and a Clifford, or as a sum over `paths`.

Nothing here searches, and nothing here shares a gate definition, a matrix or a rule with the methods.
"""

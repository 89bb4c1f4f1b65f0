"""Turns two circuits and the options into one question about two channels. Start with `match.align`.

- `options` is what the user asks, and `wire_lists` reads the WIRES that options take.
- `roles`, `qubits` and `bits` say which ends of the two circuits go together.
- `purify` and `dilate` rewrite each circuit as gates alone, and `gadgets` does so for post-selection.
- `problem` is what the methods get, and `question` is the way back from it to the user's names.
"""

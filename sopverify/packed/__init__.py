"""The packed form of a term, which applies the paper's rules to large circuits. Start with `term`.

`rules` and `direction` reduce it, `canonical` gives its normal form, and `summation` evaluates it.
"""

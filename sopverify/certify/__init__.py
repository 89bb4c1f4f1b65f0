"""Finds the steps of a proof. Start with `prover`.

Each *tactic* runs a method on a `draft`, and turns what the method did into steps. The checker takes every
step as it is made, so nothing here has to be trusted.
"""

"""Finds the pairs of a batch, and checks them in workers, here or on a cluster. Start with `runner`."""

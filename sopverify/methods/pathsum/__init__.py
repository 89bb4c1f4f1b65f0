"""The paper's method: lower to sum-over-paths terms, and reduce. Start with `miter`."""

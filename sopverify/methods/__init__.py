"""The ways to prove bounds on a distance, one to a folder. Start with `pathsum`, the paper's method."""

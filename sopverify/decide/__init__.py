"""Runs the methods on a problem, and weighs their findings. Nothing else makes a verdict.

Start with `investigate`. `registry` lists the methods, `schedule` orders them, `runner` runs them,
`dossier` keeps the tightest bounds, and `verdict` reads the answer off those.
"""

"""Runs dilations on arrays, with every rounding counted. The methods share it; it decides nothing itself.

Start with `trials.tried`, which compares both sides on one input from `probes`.

- `fusion` turns a problem into `recipes`, which `ordering` and `widening` make cheaper to run.
- `branches` is the state of a run, and `outputs` sets two of them side by side.
- `diamond` bounds their distance. `events`, `preparation` and `ladders` make the witness.
- `experiments` repeats with more room what was too large.
"""

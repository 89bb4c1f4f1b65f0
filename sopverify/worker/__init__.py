"""Runs work in a clean process of our own, and holds it to a time limit.

The methods fork, which is safe only in a process that has no other threads, and a timer signal can interrupt
only a main thread. A user's program promises neither, so the library and `batch` hand their work to a worker.
Start with `process.py`; `serving.py` is the other end of its pipes.
"""

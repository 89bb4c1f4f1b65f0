"""Internal. Readers of the circuit formats that have a statement on each line: Stim, .qc, RevLib, Quipper.

`read/files.py` chooses among them, and `read/listing.py` gives them lines and errors.
"""

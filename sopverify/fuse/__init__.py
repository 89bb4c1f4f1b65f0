"""Cuts a dilation into blocks with small matrices, and undoes its routing. Start with `fuser.fuse`.

`blocks` says what comes out. On the way, `parameters` sets each free angle apart, `stretches` multiplies out
the runs of gates on two wires, and `fuser` joins those. `single` is arithmetic on one-qubit gates.
"""

"""Cuts a dilation into blocks with small matrices, and undoes its routing. Start with `fuser.fuse`.

`blocks` says what comes out. On the way, `parameters` sets each free angle apart, `stretches` finds the runs
of gates on two wires, `shapes` multiplies them out (or `bulk`, in a long circuit), and `fuser` joins them.
`single` has the matrices of gates. Only `bulk` and gates on more than three wires need NumPy.
"""

"""Pairs of up to hundreds of qubits whose distance is known by construction.

A is W₂·a·W₁ and B is W₂'·b·W₁', where (a, b) is a small pair and each W' is a recompiled copy of the wide
unitary W. Unitaries before and after, and idle qubits beside, leave the diamond distance as it is.
"""

import random
from dataclasses import replace

from tests.oracle import program, random_gate
from tests.oracle.program import map_operations
from tests.soak import rewrites
from tests.soak.cases import Case, random_source, rewritten, with_random_fault

WIDTHS = (4, 6, 6, 8, 8, 12, 12, 20, 20, 40, 100, 300)
QISKIT_SLACK = 1e-4
"""Qiskit may move a block by about this much when it resynthesises it."""
_EXACT_MOVES = (rewrites.decompose, rewrites.insert_identity, rewrites.commute)


def wide_case(seed):
    rng = random.Random(seed)
    gates = rng.choice(["clifford", "clifford+t", "clifford+t", "dyadic", "any", "any"])
    small = random_source(rng, gates, dynamic=rng.random() < 0.2)
    small = replace(small, qregs=(("q", small.qubit_count),))
    core = rewritten(rng, small, rng.choices(_EXACT_MOVES, k=2))
    core = with_random_fault(rng, replace(core, tolerance=rng.choice([1e-5, 1e-5, 1e-3, 0.05])), gates)
    identity = tuple(range(small.qubit_count))
    core = core.with_options(layout=(identity, identity))

    width = max(small.qubit_count, rng.choice(WIDTHS))
    places = rng.sample(range(width), small.qubit_count)
    recompile = rng.choice([_rewritten, _rewritten, _transpiled, _resynthesised])
    walls = [_wall(rng, width, gates) for _ in range(2)]
    copies = [recompile(rng, wall) for wall in walls]
    a, b = (
        replace(before, cregs=small.cregs, body=(*before.body, *_moved(middle.body, places), *after.body))
        for (before, after), middle in ((walls, core.a), (copies, core.b))
    )
    initial = list(range(width))
    if rng.random() < 0.5:
        rng.shuffle(initial)
        for _ in range(width // 2):
            b = rewrites.route(rng, b)
    b, final = rewrites.place(b, initial)
    return Case(
        a,
        b,
        {"layout": (tuple(initial), tuple(final))},
        core.tolerance,
        story=(*core.story, f"hidden in {width} qubits", recompile.__name__.lstrip("_")),
        core=core,
        slack=0.0 if recompile is _rewritten else QISKIT_SLACK,
    )


def _moved(body, places):
    return map_operations(body, lambda op: [op._replace(qubits=tuple(places[qubit] for qubit in op.qubits))])


def _wall(rng, width, gates):
    """Random gates, with stretches of Clifford gates for a compiler to resynthesise."""
    body = []
    for _ in range(rng.randint(1, 3)):
        for kind in (gates, "clifford"):
            body += [random_gate(rng, width, kind) for _ in range(rng.randint(1, 8 + min(width, 60)))]
    return program(width, body)


def _rewritten(rng, wall):
    for move in (*_EXACT_MOVES, rewrites.decompose):
        wall = move(rng, wall)
    return wall


def _transpiled(rng, wall, passes=()):
    from tests.soak.compilers import optimised  # Qiskit takes long to import.

    return optimised(rng, wall, rng.randint(1, 3), passes)


def _resynthesised(rng, wall):
    """Each Clifford stretch is built again from its tableau, which leaves no block as it was."""
    from qiskit.transpiler.passes import CollectCliffords

    return _transpiled(rng, wall, [CollectCliffords(max_block_width=16)])

"""The truth for small circuits, by dense arrays. It shares no code with sopverify.

    rng = random.Random(seed)
    a = random_program(rng, qubits=3, length=20, gates="clifford+t", dynamic=True)
    b = a.with_body([*a.body, Op("rz", (0,), ("pi/8",))])
    text = a.qasm()                               # or a.qasm(2), if a.fits_qasm2()
    lower, upper = distance(a, b, input="zero")   # encloses half the diamond norm

Programs
    Program(qregs, cregs, body): registers are (name, size) pairs, and qubits and bits are numbered through
        them. `program(qubits, body, bits=0)` makes one with the registers q and c.
    Op(name, qubits, angles=(), bit=-1, controls=()): a gate under Qiskit's name and with its phase, or
        "measure" or "reset". An angle is a float or OpenQASM text, such as "3*pi/4" or "2*theta".
        `controls` adds `ctrl @` (1) and `negctrl @` (0) on the first qubits.
    If(Condition(kind, bits, value), then, otherwise=()): the "number" in the bits (one bit or a whole
        register, least significant first), or their "parity", is compared with the value.
    If(Repeat(test, most=None), body): a loop. A run that never ends is an outcome of its own.
    random_program(rng, qubits, length, gates=, dynamic=False, bits=2): `gates` is "clifford",
        "clifford+t", "dyadic" (multiples of pi/16), "any" (decimal angles) or "free" (parameters).

Meaning
    unitary(program): the matrix, with qubit 0 as the most significant bit of an index.
    distribution(program): the probability of each tuple of bits, starting from all zeros.
    distance(a, b, **options): the options are those of `sopverify equiv`: input, observe, match, layout (a
        pair of initial and final), ancilla, zero, garbage, clean_ancillas, ignore_bits, postselect and
        exact_phase. It raises Refused
        where the command must end with status 2. The enclosure is within 1e-11 for unitaries, states and
        distributions; otherwise `rounds=` sets how long it is narrowed.
    chances(a, b, **options): each side's chance of success under post-selection.
    All four take `values={name: number}` for free parameters.
"""

from tests.oracle.diamond import Enclosure
from tests.oracle.generate import GATE_SETS, random_gate, random_program
from tests.oracle.meaning import chances, distance
from tests.oracle.program import Condition, If, Op, Program, Repeat, program
from tests.oracle.simulate import distribution, unitary
from tests.oracle.wires import Refused

__all__ = [
    "GATE_SETS",
    "Condition",
    "Enclosure",
    "If",
    "Op",
    "Program",
    "Refused",
    "Repeat",
    "chances",
    "distance",
    "distribution",
    "program",
    "random_gate",
    "random_program",
    "unitary",
]

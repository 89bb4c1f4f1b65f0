"""Circuits that compute Boolean functions in roundabout ways, and seeded pairs of them."""

from fractions import Fraction

from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import gate, inverse_gates
from sopverify.circuit.model import Operation
from sopverify.problem.problem import Problem
from tests.methods.diagrams.dense import dilation

ARITIES = {"h": 1, "x": 1, "s": 1, "t": 1, "z": 1, "sx": 1, "cx": 2, "cz": 2, "swap": 2, "ch": 2, "cp": 2}
ARITIES |= {"p": 1, "rz": 1, "ry": 1, "ccx": 3, "ccz": 3, "rccx": 3, "cswap": 3}
CLASSICAL = ("x", "cx", "cx", "ccx", "ccx", "rccx", "cswap", "swap", "t", "cz", "cp", "rz")
ANY = (*ARITIES, "h", "h", "h", "cx", "ccx")
THETA = Angle.parameter("theta")
ANGLES = (
    PI / 2,
    PI / 4,
    PI / -8,
    PI / 3,
    PI / 2**24,
    Angle.of(0.7),
    Angle.of(Fraction("0.7853981633974483")),
)


def controlled(name, *qubits, angles=()):
    return Operation(name, qubits, tuple(angles), (1,) * (len(qubits) - 1))


def phase(angle, *qubits):
    return controlled("p", *qubits, angles=[angle])


def random_gates(rng, width, length, names, angles=ANGLES):
    chosen = rng.choices([name for name in names if ARITIES[name] <= width], k=length)
    return [
        gate(name, *rng.sample(range(width), ARITIES[name]), angles=[rng.choice(angles)] * (name in ANGLED))
        for name in chosen
    ]


ANGLED = ("p", "cp", "rz", "ry")


def toffoli(a, b, c):
    """In Clifford+T."""
    ladder = [gate("cx", b, c), gate("tdg", c), gate("cx", a, c), gate("t", c)] * 2
    controls = [gate("t", a), gate("t", b), gate("cx", a, b), gate("tdg", b), gate("cx", a, b)]
    return [gate("h", c), *ladder, gate("h", c), *controls]


def decomposed(gates):
    """The same unitary in other gates."""
    result = []
    for original in gates:
        key, qubits = (original.name, len(original.controls)), original.qubits
        if key == ("x", 2):
            result += toffoli(*qubits)
        elif key == ("x", 1):
            turn = [gate("h", qubit) for qubit in qubits]
            result += [*turn, gate("cx", *qubits[::-1]), *turn]
        elif key == ("p", 1):
            half, flip = original.angles[0] / 2, gate("cx", *qubits)
            result += [phase(half, qubits[0]), phase(half, qubits[1]), flip, phase(-half, qubits[1]), flip]
        else:
            result.append(original)
    return result


def random_problem(rng):
    """B is A in other gates, often with a fault or with gates that the discards hide."""
    inputs, zeros = rng.choice([(3, 0), (3, 0), (2, 1), (3, 1), (2, 2), (1, 2), (0, 3)])
    width = inputs + zeros
    angles = (*ANGLES, THETA, THETA / 2) if rng.random() < 0.15 else ANGLES
    gates = random_gates(rng, width, rng.randrange(8), rng.choice([CLASSICAL, CLASSICAL, ANY]), angles)
    other = decomposed(gates)
    for _ in range(rng.choice([0, 1, 1, 2])):
        position = rng.choice([len(other), rng.randint(0, len(other))])
        other[position:position] = random_gates(rng, width, 1, rng.choice([CLASSICAL, ANY]), angles)
    garbage = rng.choice([(), range(inputs, width), rng.sample(range(width), rng.randrange(width))])
    classical = frozenset(j for j in range(width - len(garbage)) if rng.random() < 0.12)
    sides = [dilation(side, inputs, zeros, garbage) for side in (gates, other)]
    rng.shuffle(sides)
    exact_phase = not (garbage or classical) and rng.random() < 0.4
    return Problem(*sides, classical, exact_phase, ("theta",) if THETA in angles else ())


def and_ladder(controls, first_ancilla):
    """Relative-phase Toffolis that leave the AND of the controls on the last of the ancillas."""
    held = [controls[0], *range(first_ancilla, first_ancilla + len(controls) - 1)]
    return [gate("rccx", held[k], control, held[k + 1]) for k, control in enumerate(controls[1:])]


def ladder_mcx(count):
    """X on wire `count`, controlled by the wires before it, with `count` − 1 clean ancillas after it."""
    ladder = and_ladder(range(count), count + 1)
    return [*ladder, gate("cx", 2 * count - 1, count), *inverse_gates(ladder)]


def ripple_adder(bits):
    """Adds wires 0..bits−1 to the next `bits` wires, with one clean ancilla after them."""
    stages = list(zip([2 * bits, *range(bits - 1)], range(bits, 2 * bits), range(bits), strict=True))
    up = [(gate("cx", a, b), gate("cx", a, c), gate("ccx", c, b, a)) for c, b, a in stages]
    down = [(gate("ccx", c, b, a), gate("cx", a, c), gate("cx", c, b)) for c, b, a in reversed(stages)]
    return [part for stage in up + down for part in stage]


def qft(wires, finest=None):
    """Without its swaps, and without rotations below π/2^finest."""
    gates = []
    for high in reversed(range(len(wires))):
        gates.append(gate("h", wires[high]))
        lows = range(max(0, high - (finest or high)), high)
        gates += [phase(PI / 2 ** (high - low), wires[low], wires[high]) for low in lows]
    return gates


def fourier_adder(bits, finest=None):
    transform = qft(range(bits, 2 * bits), finest)
    pairs = [(low, high) for high in range(bits) for low in range(max(0, high - (finest or high)), high + 1)]
    rotations = [phase(PI / 2 ** (high - low), low, bits + high) for low, high in pairs]
    return [*transform, *rotations, *inverse_gates(transform)]

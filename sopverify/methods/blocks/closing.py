"""Bounds the distance of a middle, by dense matrices for each of its small tensor factors."""

from __future__ import annotations

import cmath
import math
from functools import reduce

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.angle import PHASE_ROUNDING
from sopverify.circuit.matrices import Array
from sopverify.fuse.single import adjoint, flattened, operator_norm, times
from sopverify.linalg import dense
from sopverify.linalg.checked import phases_of, widest_gap
from sopverify.linalg.dense import dagger, kron, norm
from sopverify.linalg.rounding import above, below
from sopverify.methods.blocks.factor import A, B
from sopverify.methods.blocks.middle import Middle, Segment
from sopverify.structs import NamedTuple, dataclass

_MAX_WIRES = 8
_MAX_WORK = 2e7
"""Blocks times matrix entries."""
_HASTY_WORK = 2e5
_MOST_DRIFT = 1e-8
"""No move takes its factors further than this from being unitary: a larger error is that of a split into
two unitaries. What remains is a few NEGLIGIBLE splits, and the rounding of some products of 64 rows."""
_BOUND_OPERATIONS = 32
"""More roundings than lie between the norms and a bound, with a function of libm counted as four."""
_LEAST_SPREAD = 1e-13
_KET_ZERO: Array = np.array([[1], [0]], dtype=np.complex128)


class Spread(NamedTuple):
    """Two input states of a part. B gives the second `angle` more phase than the first, relative to A."""

    angle: float
    states: tuple[Array, Array]


class Closed(NamedTuple):
    """On any input, B's output is within `angle` of e^{i·phase} times A's, but for what is not observed."""

    part: Segment
    angle: float
    phase: float = 0.0
    rounding: float = 0.0
    spread: Spread | None = None


@dataclass(frozen=True, eq=False)
class Closing:
    """A middle, with bounds on the distance of the whole problem."""

    middle: Middle
    closed: list[Closed]
    unclosed: list[Segment]
    """The parts that are too large, or that hold free parameters."""
    error: float
    """The middle's, and the rounding in the closed parts."""
    lower: float
    upper: float
    telling: list[Closed]
    """The parts whose spreads add up to the lower bound."""

    @property
    def size(self) -> int:
        return self.middle.part.block_count


def close(middle: Middle, exact_phase: bool, budget: Budget, is_hasty: bool = False) -> Closing:
    """A hasty closing leaves out the parts that would take longer than another sweep."""
    closed, unclosed = [], []
    budget.spend(middle.part.block_count + len(middle.moves) / 2)
    for part in middle.part.components():
        budget.spend(30)
        if not part.exits:
            closed.append(Closed(part, 0.0))
        elif not part.block_count and len(part.entries) == len(part.exits) == 1 and not any(part.zeros):
            closed.append(_close_wire(part))
        elif is_small(part, _HASTY_WORK if is_hasty else _MAX_WORK):
            closed.append(_close(part, budget))
        else:
            unclosed.append(part)
    error = _error(middle, closed)
    angle = math.inf if unclosed else math.fsum(one.angle for one in closed)
    telling, spread = _widest_spread(closed)
    lower = math.sin(spread / 2)
    if exact_phase and not unclosed:
        phase = _phase_gap(middle, closed)
        if phase is None:
            angle = math.inf
        else:
            if math.sin(phase / 2) - angle > lower:
                lower, telling = math.sin(phase / 2) - angle, []
            # Under one more control, the angles run from 0, or from phase − angle, to phase + angle.
            angle = max(angle, (angle + phase) / 2)
    upper = min(1.0, above(math.sin(min(angle, math.pi / 2)) + error, _BOUND_OPERATIONS))
    lower = max(0.0, below(lower, _BOUND_OPERATIONS) - error) if middle.is_faithful else 0.0
    return Closing(middle, closed, unclosed, error, lower, upper, telling)


def _error(middle: Middle, closed: list[Closed]) -> float:
    """Each error was charged as if the matrices around it had the norm 1.

    Their norms multiply to at most Π(1 + d) ≤ exp(Σd), where d is how far a step drifts from being unitary.
    """
    rounding = math.fsum(one.rounding for one in closed)
    drift = sum(min(move.error, _MOST_DRIFT) for move in middle.moves)
    drift += rounding + sum(side.error for side in middle.sides)
    return above((middle.error + rounding) * math.exp(2 * drift) + PHASE_ROUNDING, _BOUND_OPERATIONS)


def isometry(part: Segment, side: int, budget: Budget) -> Array:
    """From the entries to the exits, classical ones first, and then the garbage."""
    if side not in part.isometries:
        part.isometries[side] = _multiplied_out(part, side, budget)
    return part.isometries[side]


def _multiplied_out(part: Segment, side: int, budget: Budget) -> Array:
    wires = [link.wires[side] for link in part.entries] + part.zeros[side]
    starts = [link.gates[side] for link in part.entries] + [_KET_ZERO] * len(part.zeros[side])
    matrix = reduce(kron, starts)
    budget.spend((len(wires) + len(part.blocks[side])) * (10 + matrix.size / 100))
    for block in part.blocks[side]:
        matrix = dense.applied(block.matrix, [wires.index(wire) for wire in block.wires], matrix)
    exits = sorted(part.exits, key=lambda link: not link.is_classical)
    positions = [wires.index(link.wires[side]) for link in exits]
    for link, position in zip(exits, positions, strict=True):
        matrix = dense.applied(link.gates[side], [position], matrix)
    return dense.rows_led_by(positions, matrix)


def _width(part: Segment) -> int:
    return len(part.entries) + max(map(len, part.zeros))


def is_small(part: Segment, max_work: float = _MAX_WORK) -> bool:
    width = _width(part)
    if width > _MAX_WIRES or part.block_count * 4**width > max_work:
        return False
    return all(block.angle is None and not block.controls for side in part.blocks for block in side)


def _close(part: Segment, budget: Budget) -> Closed:
    a, b = isometry(part, A, budget), isometry(part, B, budget)
    rounding = _rounding(part)
    budget.spend(300 + len(a) * a.size / (150 if part.is_unitary else 300))
    if part.is_unitary:
        phase, spread, miss = _eigenphases(dagger(a) @ b)
        return Closed(part, _angle_of(norm(b - cmath.rect(1, phase) * a)), phase, rounding + miss, spread)
    values = 1 << sum(link.is_classical for link in part.exits)
    a, b = (_by_garbage(matrix, values, len(part.exits), max(len(a), len(b))) for matrix in (a, b))
    # A unitary on the garbage, chosen by the classical outputs, changes nothing. This one fits best.
    unseen = dense.nearest_unitary(np.einsum("cogi,cohi->cgh", b, a.conj()))
    difference = b - np.einsum("cgh,cohi->cogi", unseen, a)
    gap = norm(difference.reshape(-1, a.shape[-1]))
    return Closed(part, _angle_of(gap), dense.argument(unseen[0, 0, 0]), rounding)


def _rounding(part: Segment) -> float:
    """One product for each block, one for each end of each wire of each side, and at most 8 to compare them.

    Each is charged threefold. That also covers an eigenvalue's error as an arc, which is within π/2 of its
    chord, and the few ulps by which a sum of arcs or phases is off for each part.
    """
    width = _width(part)
    return (part.block_count + 4 * width + 8) * dense.rounding(1 << width)


def _close_wire(part: Segment) -> Closed:
    """`_close` in plain numbers, for a wire that no block touches. Most parts are such."""
    (start,), (end,) = part.entries, part.exits
    a, b = (times(flattened(end.gates[side]), flattened(start.gates[side])) for side in (A, B))
    spread = None
    if end.is_classical:
        ratio = times(b, adjoint(a))
        phase, second_phase = dense.argument(ratio[0]), dense.argument(ratio[3])
    else:
        ratio = times(adjoint(a), b)
        x, y, _, _ = dense.special_unitary_along(*ratio)
        x, y = (x, y) if x.real > 0 else (-x, -y)
        phase = second_phase = dense.argument(ratio[0] * x.conjugate() + ratio[1] * y.conjugate())
        spread = _spread_of_turn(x, y)
    top, bottom = cmath.rect(1, phase), cmath.rect(1, second_phase)
    difference = (b[0] - top * a[0], b[1] - top * a[1], b[2] - bottom * a[2], b[3] - bottom * a[3])
    return Closed(part, _angle_of(operator_norm(difference)), phase, _rounding(part), spread)


def _spread_of_turn(x: complex, y: complex) -> Spread | None:
    """For the unitary with determinant 1 whose first row is (x, y). Its eigenvalues are Re x ± i·sine."""
    sine = math.hypot(x.imag, abs(y))
    if sine < _LEAST_SPREAD / 2:
        return None
    u, v = (x.imag + sine + 0j, 1j * y.conjugate()) if x.imag > 0 else (y, 1j * (sine - x.imag))
    low, high = np.array([[-v.conjugate(), u.conjugate()], [u, v]]) / math.hypot(abs(u), abs(v))
    return Spread(2 * math.atan2(sine, x.real), (low, high))


def _by_garbage(matrix: Array, values: int, exit_count: int, rows: int) -> Array:
    """Axes for classical outputs, other outputs, garbage (padded to fill `rows`) and inputs."""
    tensor = matrix.reshape(values, (1 << exit_count) // values, -1, matrix.shape[1])
    missing = (rows - len(matrix)) >> exit_count
    return np.pad(tensor, ((0, 0), (0, 0), (0, missing), (0, 0))) if missing else tensor


def _angle_of(chord: float) -> float:
    return 2 * math.asin(min(1.0, chord / 2))


def _eigenphases(unitary: Array) -> tuple[float, Spread, float]:
    """The centre of the shortest arc that holds the eigenvalues, the two furthest apart, and their error."""
    phases, states, error = phases_of(unitary)
    start, width = widest_gap(phases)
    apart = np.remainder(phases - phases[:, None] + math.pi, math.tau) - math.pi
    low, high = divmod(int(np.abs(apart).argmax()), len(phases))
    if apart[low, high] < 0:
        low, high = high, low
    spread = Spread(abs(float(apart[low, high])), (states[:, low], states[:, high]))
    return start + width / 2 + math.pi, spread, 2 * error  # An arc is within π/2 of its chord.


def _widest_spread(closed: list[Closed]) -> tuple[list[Closed], float]:
    """Eigenphases of tensor factors add. A superposition shows most when they are π apart."""
    spreads = [(one.spread.angle, one) for one in closed if one.spread]
    chosen: list[Closed] = []
    total = 0.0
    for angle, one in sorted(spreads, key=lambda pair: -pair[0]):
        if angle > max(_LEAST_SPREAD, 1e-6 * total) and abs(total + angle - math.pi) < abs(total - math.pi):
            chosen.append(one)
            total += angle
    return chosen, math.fsum(one.spread.angle for one in chosen if one.spread)


def _phase_gap(middle: Middle, closed: list[Closed]) -> float | None:
    """The global phase between the sides, in [0, π]; None if it depends on parameters."""
    written = middle.sides[B].phase - middle.sides[A].phase
    if written.parameters:
        return None
    phases = [math.remainder(one.phase, math.tau) for one in closed]
    return abs(math.remainder(math.fsum([written.phase(), *phases]), math.tau))

"""Bounds the distance of a middle, by dense matrices for each of its small tensor factors."""

from __future__ import annotations

import math

from sopverify.budget import Budget
from sopverify.circuit.angle import PHASE_ROUNDING
from sopverify.linalg.rounding import above, below
from sopverify.methods.blocks.factor import A, B
from sopverify.methods.blocks.middle import Middle, Segment
from sopverify.methods.blocks.parts import LEAST_SPREAD, Closed, close_part, close_state, close_wire
from sopverify.structs import dataclass

_MAX_WIRES = 8
_MAX_WORK = 2e7
"""Blocks times matrix entries."""
_HASTY_WORK = 2e5
_MOST_DRIFT = 1e-8
"""No move takes its factors further than this from being unitary: a larger error is that of a split into
two unitaries. What remains is a few NEGLIGIBLE splits, and the rounding of some products of 64 rows."""
_BOUND_OPERATIONS = 32
"""More roundings than lie between the norms and a bound, with a function of libm counted as four."""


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
            closed.append(close_wire(part))
        elif not part.block_count and not part.entries and part.width == len(part.exits) == 1:
            closed.append(close_state(part))
        elif is_small(part, _HASTY_WORK if is_hasty else _MAX_WORK):
            closed.append(close_part(part, budget))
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


def is_small(part: Segment, max_work: float = _MAX_WORK) -> bool:
    if part.width > _MAX_WIRES or part.block_count * 4**part.width > max_work:
        return False
    return all(block.angle is None and not block.controls for side in part.blocks for block in side)


def _widest_spread(closed: list[Closed]) -> tuple[list[Closed], float]:
    """Eigenphases of tensor factors add. A superposition shows most when they are π apart."""
    spreads = [(one.spread.angle, one) for one in closed if one.spread]
    chosen: list[Closed] = []
    total = 0.0
    for angle, one in sorted(spreads, key=lambda pair: -pair[0]):
        if angle > max(LEAST_SPREAD, 1e-6 * total) and abs(total + angle - math.pi) < abs(total - math.pi):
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

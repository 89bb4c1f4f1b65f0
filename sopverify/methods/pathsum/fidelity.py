"""Bounds on the distance, from the fidelity F that a closed miter stands for."""

from __future__ import annotations

import math
from typing import Any

from sopverify.circuit.angle import PHASE_ROUNDING
from sopverify.evidence.finding import Finding
from sopverify.linalg.parity import dependencies, linear_part
from sopverify.linalg.rounding import ANY_SUM, above, below
from sopverify.lower.channels import Lowered
from sopverify.packed.copying import copy_of
from sopverify.packed.rounding import EIGHTH_TURNS
from sopverify.packed.rules import Reducer
from sopverify.problem.problem import Problem
from sopverify.structs import NamedTuple

_TO_FLOAT = 8
"""More roundings than lie between an exact deficit or an mpmath number and a bound. `**` counts as four."""


class Overlap(NamedTuple):
    """A closed miter. As a state on its ket it is G·G†, so 2^inputs·F is the trace of its square root."""

    problem: Problem
    closed: Lowered

    @property
    def error(self) -> float:
        """How far the rounding of angles moved the circuits. A turn by δ is δ/2 from a global phase."""
        return above(self.closed.reducer.term.rounded, ANY_SUM) * (1 if self.problem.exact_phase else 0.5)

    @property
    def ket_rank(self) -> int:
        rows = self.closed.reducer.term.rows
        parities = [linear_part(rows[row]) for row in self.closed.ket]
        return len(parities) - len(dependencies(enumerate(parities)))

    def most_root_twos(self) -> tuple[int, bool]:
        """A p with F ≤ √2^p whatever the phases are, and whether F is known to equal it.

        Take k variables, d of them discarded, a ket of rank r, and m = max(r, d). Each of the 2^k paths adds
        to one entry of G, and no entry gets more than 2^(k−m), so the Frobenius norm is at most 2^(k−m/2)
        times the scalar. The trace norm is at most √rank times that, and the rank at most 2^min(r, d).
        If r = k, the columns of G are orthogonal and equally long, and both steps are equalities.
        """
        term, rank = self.closed.reducer.term, self.ket_rank
        count, discarded = term.variables.bit_count(), term.discarded.bit_count()
        trace_norm = term.root_two_power + 2 * count - abs(rank - discarded)
        return trace_norm - 2 * len(self.problem.a.inputs), rank == count

    def copy(self) -> Overlap:
        term, ket = copy_of(self.closed.reducer.term, self.closed.ket)
        return Overlap(self.problem, Lowered(Reducer(term, self.closed.reducer.budget), ket, []).finish())


def bounds_without_summing(overlap: Overlap) -> Finding:
    """F is a power of √2 when the ket determines every variable. Otherwise such a power bounds it."""
    problem, term = overlap.problem, overlap.closed.reducer.term
    if term.is_zero:
        return _refutation(
            overlap, 1.0, "The miter reduces to 0, so the two outputs can be told apart for certain."
        )
    power, is_attained = overlap.most_root_twos()
    if power < 0:
        size = f"{'' if is_attained else 'at most '}1/√2^{-power}"
        reason = f"The miter reduces to an overlap of {size}, where equal circuits give 1."
        # A smaller F² would round away, and leave the claim that F is 0.
        return _refutation(overlap, 1 - 2.0 ** max(power, -53), reason)
    if not is_attained:
        return Finding()
    if power > 0:
        raise AssertionError("a fidelity above 1")
    upper = overlap.error
    if problem.exact_phase:
        phase = (term.phase + EIGHTH_TURNS[term.clifford.eighths % 8]).wrapped()
        if phase.parameters:
            return Finding()
        upper += abs(phase.phase()) + PHASE_ROUNDING if phase else 0.0
    return Finding("The miter reduces to the identity.", upper=min(1.0, upper))


def bounds_from_sum(overlap: Overlap) -> Finding:
    """Evaluates the sum, which takes exponential time at worst. The term is used up."""
    from sopverify.packed.amplitude import Amplitude
    from sopverify.packed.summation import value_of, weight_of

    problem, reducer = overlap.problem, overlap.closed.reducer
    term, inputs = reducer.term, len(problem.a.inputs)
    if term.phase.parameters or any(angle.parameters for angle in term.angles.values() if angle.atoms):
        return Finding()
    one, rank = Amplitude.of(), overlap.ket_rank
    for row in overlap.closed.ket:
        reducer.discard(term.remove_row(row))
    term.root_two_power -= 2 * inputs
    if problem.exact_phase:
        # The overlap of the two circuits under one more control.
        square = ((one + value_of(term, reducer.budget)) * Amplitude.of(-2)).squared_modulus()
        inputs += 1
    else:
        # G has rank 2^rank at most, so this is at least F², and it is F² when the rank is 0.
        square = weight_of(term, reducer.budget) * Amplitude.of(2 * rank)
    least, most = (one - square).real_range()
    reason = "The sum that the rules leave of the miter was evaluated."
    finding = _refutation(overlap, least, reason) if least > 0 else Finding(reason)
    if rank == 0 and (one - square).is_exactly_zero:
        finding.upper = min(1.0, overlap.error)
    elif rank == 0:
        # The diamond norm is at most 2^inputs times the trace norm of the Choi states.
        finding.upper = min(1.0, rounded_up(abs(most) ** 0.5 * 2**inputs) + overlap.error)
    return finding


def rounded_up(bound: Any) -> float:
    """A positive float that is not below an mpmath number, or 1 if that is less."""
    return min(1.0, max(above(float(min(bound, 1)), _TO_FLOAT), math.ulp(0.0)))


def _refutation(overlap: Overlap, deficit: Any, reason: str) -> Finding:
    """From a positive lower bound on 1 − F²."""
    problem = overlap.problem
    if problem.is_pure or deficit == 1:
        lower = deficit**0.5
    elif not problem.classical and not problem.a.garbage:
        lower = deficit  # Projecting on A's pure Choi state succeeds with probability 1, and with F².
    else:
        lower = deficit / (1 + (1 - deficit) ** 0.5)  # 1 − F
    safe = below(float(lower), _TO_FLOAT) - overlap.error
    return Finding(reason, lower=max(0.0, safe), differs=not overlap.error)

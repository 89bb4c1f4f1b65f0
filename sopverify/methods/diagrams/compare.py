"""Compares two channels that take basis states to basis states: |x> ↦ e^{iP(x)} |O(x)> !G(x).

Such a channel takes |x><x'| to e^{i(P(x) − P(x'))} |O(x)><O(x')| if G(x) = G(x'), and else to 0. So two are
equal exactly when their outputs agree, they keep the same pairs coherent, and their phases agree on those.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

from sopverify.circuit.angle import PHASE_ROUNDING, PI, Angle
from sopverify.evidence.finding import Finding
from sopverify.evidence.witness import Witness
from sopverify.linalg.rounding import ANY_SUM, above
from sopverify.methods.diagrams.diagrams import Bdd, Point
from sopverify.methods.diagrams.lowering import ReducedSide
from sopverify.methods.diagrams.phases import PhaseGap, neighbouring_pairs, phase_at
from sopverify.methods.diagrams.witnesses import basis_witness, pair_witness, with_error
from sopverify.problem.problem import Problem
from sopverify.structs import replace

Pair = tuple[Point, Point]

_OUTPUTS_SEARCHED = 8
_PAIRS_SEARCHED = 30


class Comparison:
    def __init__(
        self,
        problem: Problem,
        a: ReducedSide,
        b: ReducedSide,
        fixed: Mapping[int, int],
        values: Mapping[str, Angle],
    ) -> None:
        """With inputs in `fixed`, only the lower bound holds for the whole problem. It is for `values`."""
        self._a, self._b = a, b
        self._diagrams = diagrams = a.term.diagrams
        self._exact_phase = problem.exact_phase
        self._values = values
        self._fixed_ones = frozenset(diagrams.inputs[index] for index, bit in fixed.items() if bit)
        self._free = [variable for index, variable in enumerate(diagrams.inputs) if index not in fixed]

    def finding(self, tolerance: float) -> Finding:
        error = above(self._a.term.error + self._b.term.error, ANY_SUM)
        self._diagrams.spend(50 + 5 * len(self._a.term.wires))
        found = (
            self._compare_outputs() or self._compare_coherence() or self._compare_phases(tolerance + error)
        )
        if found.witness:
            found.witness = with_error(replace(found.witness, parameters=self._values), error)
        found.lower = max(0.0, found.lower - error)
        found.upper = min(1.0, found.upper + error)
        found.differs = found.lower > 0 or (found.differs and not error)
        return found

    def sure_event(self) -> Witness | None:
        """An event that is certain for A, on the fixed inputs with at most one more in superposition."""
        zero: Point = frozenset()
        if not self._free:
            return basis_witness(self._start(zero), self._end(zero), 1.0, 1.0)
        pair = (zero, frozenset(self._free[:1]))
        if not self._keeps(self._a, pair):
            return None
        return self._witness(pair, phase_at(self._a.term, pair[1]) - phase_at(self._a.term, zero), (1.0, 1.0))

    def _compare_outputs(self) -> Finding | None:
        outputs = zip(self._a.functions(self._a.outputs), self._b.functions(self._b.outputs), strict=True)
        unequal = [(first, second) for first, second in outputs if first != second]
        if not unequal:
            return None
        unequal.sort(key=lambda pair: pair[0].node_count() + pair[1].node_count())
        points = [self._diagrams.lightest(first ^ second) for first, second in unequal[:_OUTPUTS_SEARCHED]]
        point = min(points, key=len)
        witness = basis_witness(self._start(point), self._end(point), 1.0, 0.0)
        return Finding("The two sides take one basis state to different ones.", 1.0, witness=witness)

    def _compare_coherence(self) -> Finding | None:
        if self._leaks(self._a).keys() == self._leaks(self._b).keys():
            return None
        coherent_a, coherent_b = self._coherent(self._a), self._coherent(self._b)
        if coherent_a == coherent_b:
            return None
        first, second = self._closest_pair(coherent_a ^ coherent_b)
        in_a = self._keeps(self._a, (first, second))
        term = (self._a if in_a else self._b).term
        angle = phase_at(term, second) - phase_at(term, first)
        witness = self._witness((first, second), angle, (1.0, 0.5) if in_a else (0.5, 1.0))
        reason = "One side keeps a superposition of two basis states that the other leaks to its garbage."
        return Finding(reason, 0.5, witness=witness)

    def _compare_phases(self, threshold: float) -> Finding:
        gap = PhaseGap(self._a.term, self._b.term)
        spread, pairs = (0.0, []) if gap.is_zero else gap.spread(self._coherent(self._a))
        # Each set of coherent inputs may take a phase of its own, which centres its gaps on 0.
        found = Finding("Both sides reduce to one Boolean function, with the same phases.")
        found.upper = above(spread / 2, ANY_SUM)
        if pairs:
            pair = self._telling_pair(gap, pairs[:_PAIRS_SEARCHED], threshold)
            growth = gap.between(*pair).substitute(self._values)
            found.lower, found.differs = _distance_of(growth), _is_nonzero(growth)
            if found.lower or found.differs:
                found.witness = self._phase_witness(pair, growth)
        if found.upper > threshold or (found.differs and not threshold):
            found.reason = "Both sides reduce to one Boolean function, but with different phases."
        if self._exact_phase:
            self._count_global_phase(found, threshold)
        return found

    def _count_global_phase(self, found: Finding, threshold: float) -> None:
        offset = (phase_at(self._b.term, frozenset()) - phase_at(self._a.term, frozenset())).wrapped()
        if not offset:
            return
        value = offset.substitute(self._values)
        if found.lower <= threshold < _distance_of(value):
            found.reason, found.witness = "The circuits differ by a global phase.", None
        found.lower = max(found.lower, _distance_of(value))
        found.differs |= _is_nonzero(value)
        found.upper += math.inf if offset.parameters else abs(offset.phase()) + PHASE_ROUNDING

    def _telling_pair(self, gap: PhaseGap, pairs: list[Pair], threshold: float) -> Pair:
        """The pair whose phases differ most, or one nearly as good that differs in a single input."""

        def merit(pair: Pair) -> tuple[float, bool]:
            self._diagrams.spend(30)
            growth = gap.between(*pair).substitute(self._values)
            return _distance_of(growth), _is_nonzero(growth)

        best = max(pairs, key=merit)
        enough = max(threshold, merit(best)[0] / 2)
        simple = (pair for pair in neighbouring_pairs(best, self._free) if merit(pair)[0] > enough)
        return next((pair for pair in simple if self._keeps(self._a, pair)), best)

    def _phase_witness(self, pair: Pair, growth: Angle) -> Witness:
        """Measures at right angles to the mean of the two phases, where they differ most."""
        term = self._a.term
        angle = phase_at(term, pair[1]) - phase_at(term, pair[0]) + growth / 2 - PI / 2
        lead = math.sin((growth / 2).phase()) / 2
        return self._witness(pair, angle, (0.5 + lead, 0.5 - lead))

    def _leaks(self, channel: ReducedSide) -> dict[Bdd, None]:
        """The functions of the input that the garbage holds."""
        functions = channel.functions(channel.garbage)
        return dict.fromkeys(function for function in functions if not self._diagrams.is_constant(function))

    def _coherent(self, channel: ReducedSide) -> Bdd:
        """The relation G(x) = G(x') between the inputs and their twins."""
        relation = self._diagrams.true
        for function in sorted(self._leaks(channel), key=Bdd.node_count):
            self._diagrams.spend(5)
            relation &= function.equiv(self._diagrams.on_twins(function))
        return relation

    def _keeps(self, channel: ReducedSide, pair: Pair) -> bool:
        value = self._diagrams.value
        return all(value(function, pair[0]) == value(function, pair[1]) for function in self._leaks(channel))

    def _closest_pair(self, relation: Bdd) -> Pair:
        """A related pair that differs in a single input if there is one, since it makes a product state."""
        diagrams = self._diagrams
        same, one_apart = diagrams.true, diagrams.false
        for variable, twin in sorted(zip(diagrams.inputs, diagrams.twins, strict=True), reverse=True):
            apart = diagrams.variable(variable) ^ diagrams.variable(twin)
            same, one_apart = same & ~apart, apart.ite(same, one_apart)
        close = relation & one_apart
        return diagrams.split(diagrams.lightest(close if close.satisfiable() else relation))

    def _witness(self, pair: Pair, angle: Angle, probabilities: tuple[float, float]) -> Witness:
        starts, ends = (self._start(pair[0]), self._start(pair[1])), (self._end(pair[0]), self._end(pair[1]))
        return pair_witness(starts, ends, angle.substitute(self._values), probabilities)

    def _start(self, point: Point) -> tuple[int, ...]:
        return self._diagrams.input_bits(point | self._fixed_ones)

    def _end(self, point: Point) -> list[int]:
        return [self._diagrams.value(function, point) for function in self._a.functions(self._a.outputs)]


def _distance_of(angle: Angle) -> float:
    """A lower bound on the distance between |0> + |1> and |0> + e^{i·angle} |1>."""
    return 1.0 if angle.eighths() == 4 else max(0.0, abs(math.sin(angle.phase() / 2)) - PHASE_ROUNDING)


def _is_nonzero(angle: Angle) -> bool:
    """Whether the angle is surely no multiple of 2π. As π is irrational, a rational part cannot cancel."""
    return not angle.atoms and bool(angle.wrapped())

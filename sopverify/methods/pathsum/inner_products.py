"""The distance between two completely positive maps, from the inner products of their Choi matrices."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sopverify.budget import Budget
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.term import Term
from sopverify.circuit.angle import ZERO, Angle
from sopverify.circuit.intervals import enclose
from sopverify.evidence.finding import Finding
from sopverify.evidence.trace import Stage
from sopverify.linalg.rounding import below
from sopverify.lower.channels import Lowered
from sopverify.lower.wires import Wires
from sopverify.methods.pathsum.fidelity import rounded_up
from sopverify.packed.amplitude import NUMBERS, Amplitude
from sopverify.packed.convert import pack_into
from sopverify.packed.rules import Reducer
from sopverify.packed.summation import value_of, weight_of
from sopverify.packed.term import PackedTerm
from sopverify.problem.problem import Dilation
from sopverify.structs import NamedTuple


class Channel(NamedTuple):
    dilation: Dilation
    classical: frozenset[int]

    def bound(self, values: Mapping[str, Angle]) -> Channel:
        return Channel(self.dilation.bound(values), self.classical)


Operand = Channel | Term


class StillSymbolic(Exception):
    """A free parameter is left in a sum."""


def choi_distance(
    first: Operand,
    second: Operand,
    exact_phase: bool,
    budget: Budget,
    trace: bool = False,
    divides: bool = False,
) -> Finding:
    """Bounds on half the diamond norm of the difference, or on 1 if that is less.

    With `divides`, each map is first divided by its trace on a maximally mixed input.
    """
    inputs, outputs = _shape(first)
    stage = Stage("S∘t†", steps=[] if trace else None)
    try:
        across = _product(first, second, exact_phase, budget, stage)
        own = [_norm(side, exact_phase, budget) for side in (first, second)]
        traces = [trace_of(side, budget) for side in (first, second) if divides]
    except StillSymbolic:
        return Finding(stages=[stage])
    if exact_phase:
        # Each side is controlled by one more qubit, which adds an identity beside it.
        one, half = Amplitude.of(), Amplitude.of(-2)
        across, *own = (((one + value) * half).squared_modulus() for value in (across, *own))
        inputs += 1
    least_scale = most_scale = 1
    if traces:
        # Both maps are multiplied by the product of the traces, so that no exact number is divided.
        p, q = traces
        own, across = [own[0] * q * q, own[1] * p * p], across * p * q
        least_scale, most_scale = (p * p * q * q).real_range()
        if least_scale <= 0:
            return Finding(stages=[stage])
    square = own[0] + own[1] - across - across
    if square.is_exactly_zero:
        return Finding(
            "The squared distance, a sum of three closed terms, is exactly 0.", upper=0.0, stages=[stage]
        )
    least, most = square.real_range()
    least, most = least / most_scale, most / least_scale
    rank_bits = 1 if _is_pure(first) and _is_pure(second) else inputs + outputs
    # ‖Δ‖₂ ≤ ‖Δ‖₁ ≤ √rank·‖Δ‖₂ for the normalised Choi matrices, and ‖Δ‖₁ ≤ ‖Δ‖◇ ≤ 2^inputs·‖Δ‖₁.
    lower: Any = min(1, NUMBERS.sqrt(max(least, 0)) / 2)
    return Finding(
        "The squared distance was evaluated as a sum of three closed terms.",
        lower=below(float(lower), 2),
        upper=rounded_up(NUMBERS.sqrt(abs(most) * 2**rank_bits) * 2**inputs / 2),
        differs=bool(least > 0),
        stages=[stage],
    )


def trace_of(side: Operand, budget: Budget) -> Amplitude:
    """The trace of the output for a maximally mixed input. Raises StillSymbolic."""
    term = PackedTerm(keeps_phase=False)
    reducer = Reducer(term, budget)
    inputs = [term.new_row(1 << term.new_variable()) for _ in range(_shape(side)[0])]
    term.root_two_power -= len(inputs)
    for row in _attach(reducer, side, inputs, conjugate=False) + inputs:
        reducer.discard(term.remove_row(row))
    return _closed_value(reducer, [side], as_amplitude=False)


def scalar_value(scalar: Scalar) -> Amplitude:
    """A scalar without its power of √2, which a packed term keeps itself."""
    value = Amplitude.of_terms([(ZERO, scalar.rational)])
    for factor in scalar.factors:
        size, error = map(NUMBERS.convert, enclose(factor))
        value *= Amplitude(size, error, None)
    return value


def _shape(side: Operand) -> tuple[int, int]:
    if isinstance(side, Term):
        return side.input_count, side.output_count
    return len(side.dilation.inputs), len(side.dilation.outputs)


def _is_pure(side: Operand) -> bool:
    if isinstance(side, Term):
        return side.is_pure
    return not side.classical and len(side.dilation.garbage) == len(side.dilation.selected)


def _norm(side: Operand, as_amplitude: bool, budget: Budget) -> Amplitude:
    """A circuit that discards nothing is an isometry. A term may be anything."""
    if isinstance(side, Channel) and not (side.classical or side.dilation.garbage):
        return Amplitude.of()
    return _product(side, side, as_amplitude, budget, Stage("norm"))


def _product(first: Operand, second: Operand, as_amplitude: bool, budget: Budget, stage: Stage) -> Amplitude:
    """<A,B> for the normalised Choi matrices; or, for pure maps, the amplitude tr(A†B) / 2^inputs."""
    term = PackedTerm(keeps_phase=as_amplitude)
    reducer = Reducer(term, budget, stage)
    inputs = [term.new_row(1 << term.new_variable()) for _ in range(_shape(first)[0])]
    term.root_two_power -= 2 * len(inputs)
    bra, ket = (
        _attach(reducer, first, inputs, conjugate=True),
        _attach(reducer, second, inputs, conjugate=False),
    )
    for row in inputs:
        term.remove_row(row)
    for left, right in zip(bra, ket, strict=True):
        reducer.pay(8)
        reducer.require_zero(term.remove_row(left) ^ term.remove_row(right))
    return _closed_value(reducer, [first, second], as_amplitude)


def _closed_value(reducer: Reducer, sides: list[Operand], as_amplitude: bool) -> Amplitude:
    term, budget = reducer.term, reducer.budget
    Lowered(reducer, [], []).finish()
    scalars = [side.scalar for side in sides if isinstance(side, Term)]
    factors = [factor for scalar in scalars for factor in scalar.factors]
    if any(angle.parameters for angle in [term.phase, *term.angles.values(), *factors]):
        raise StillSymbolic
    value = value_of(term, budget) if as_amplitude else weight_of(term, budget)
    for scalar in scalars * (1 if as_amplitude else 2):
        value *= scalar_value(scalar)
    return value


def _attach(reducer: Reducer, side: Operand, inputs: list[int], conjugate: bool) -> list[int]:
    """Feeds the rows `inputs` to a map, and returns the rows of its outputs."""
    term = reducer.term
    if isinstance(side, Channel):
        dilation = side.dilation
        wires = Wires(reducer, dilation, [term.rows[row] for row in inputs], conjugate)
        for _ in wires.run(dilation.garbage, [dilation.outputs[j] for j in side.classical]):
            pass
        return wires.rows(dilation.outputs)
    ket, bra, discards = pack_into(term, side, reducer.budget, conjugate)
    for entry, row in zip(bra, inputs, strict=True):
        reducer.require_zero(term.remove_row(entry) ^ term.rows[row])
    for row in discards:
        reducer.discard(term.remove_row(row))
    return ket

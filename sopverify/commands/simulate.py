"""Amplitudes and probabilities, by reducing the closed term t_out† ∘ t ∘ t_in."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from time import monotonic

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.calculus.term import Term
from sopverify.circuit.angle import ZERO
from sopverify.circuit.gates import steps_of
from sopverify.circuit.model import MEASURE, Circuit
from sopverify.decide.one_circuit import Simulation
from sopverify.errors import InputError
from sopverify.evidence.chance import Chance
from sopverify.evidence.loop_note import LoopNote
from sopverify.evidence.trace import Stage
from sopverify.lower.channels import Lowered, lower_event
from sopverify.lower.operands import term_under
from sopverify.methods.pathsum.inner_products import scalar_value
from sopverify.packed.amplitude import NUMBERS, Amplitude
from sopverify.packed.convert import pack_into
from sopverify.packed.rules import Reducer
from sopverify.packed.summation import value_of, weight_of
from sopverify.packed.term import PackedTerm
from sopverify.problem.match import align_one
from sopverify.problem.options import Options
from sopverify.problem.problem import Dilation
from sopverify.problem.question import Question
from sopverify.problem.selection import never_succeeds
from sopverify.structs import dataclass

OPEN = "-"

_LARGEST_VALUE = 1e150  # Its square is still a float.
_MAX_DENSE_WIRES = 24
_AMPLITUDES_PER_WORK = 100


@dataclass
class _Value:
    number: Amplitude
    is_amplitude: bool


def simulate(
    source: Circuit | Term,
    start: str | None,
    end: str,
    options: Options,
    progress: Callable[[str], None] | None = None,
) -> Simulation:
    """`start` and `end` have a character for each input and output, the first for the first.

    None starts from all zeros. Under post-selection, the answer is the probability among the kept runs.
    Raises GaveUp when the time runs out.
    """
    started = monotonic()
    if source.parameters:
        raise InputError(
            f"the parameter {min(source.parameters)} has no value", "Replace each free parameter by a number."
        )
    if progress:
        progress("Reducing the closed term")
    reducer = Reducer(
        PackedTerm(), Budget(options.timeout), Stage("closed term", steps=[] if options.trace else None)
    )
    notes: tuple[LoopNote, ...] = ()
    budget, chance, formula = reducer.budget, None, None
    if isinstance(source, Circuit):
        options.refuse_if_strict(source.warnings)
        if source.has_loops:
            from sopverify.commands.looping import framing, loop_free, once_through

            # The flag of a run that never ends comes after these outputs, and so must be 0.
            inputs, outputs = _circuit_ends(align_one(once_through(source), framing(options)), start, end)
            (source, _, notes), options = loop_free(source, options, reducer.budget)
            question = align_one(source, options)
        else:
            question = align_one(source, options)
            inputs, outputs = _circuit_ends(question, start, end)
        value = _circuit_value(reducer, question, list(inputs.values()), list(outputs.values()))
        chance = question.chances[0] if question.chances else None
        if question.problem.postselects:
            all_open = [OPEN] * len(question.a.outputs)
            kept = _circuit_value(Reducer(PackedTerm(), budget), question, list(inputs.values()), all_open)
            value.number, formula, chance = _conditional(value.number, kept.number, source.name)
    else:
        term = term_under(source, options)
        start = "0" * term.input_count if start is None else start
        inputs = _assigned("--from", start, [f"input {k}" for k in range(term.input_count)], "01")
        outputs = _assigned("--to", end, [f"output {k}" for k in range(term.output_count)], "01" + OPEN)
        value = _term_value(reducer, term, start, end)
    if abs(value.number.value) + value.number.error > _LARGEST_VALUE:
        raise InputError("the value is too large to state", "Check the scalar in front of the term.")
    number = complex(value.number.value)
    underflow = 0.0 if value.number.is_exactly_zero else math.ulp(0.0)
    error = float(value.number.error) + abs(number) * 2.0**-52 + underflow
    return Simulation(
        inputs=inputs,
        outputs=outputs,
        probability=abs(number) ** 2 if value.is_amplitude else max(0.0, number.real),
        amplitude=number if value.is_amplitude else None,
        exact_value=formula or value.number.formula(),
        chance=chance,
        error=error * (1 + 2 * abs(number)),
        warnings=tuple(source.warnings) if isinstance(source, Circuit) else (),
        loops=notes,
        stages=[reducer.stage],
        seconds=monotonic() - started,
    )


def _conditional(joint: Amplitude, kept: Amplitude, name: str) -> tuple[Amplitude, str | None, Chance]:
    """One probability over another; a formula for that, if it is no sum of roots of unity; and the chance."""
    least, most = kept.real_range()
    if least <= 0:
        raise never_succeeds(f"{name} from this state", 0.0 if kept.is_exactly_zero else float(most))
    above, below = joint.formula(), kept.formula()
    chance = Chance(float(kept.value.real), float(least), below)
    if joint.is_exactly_zero:
        return joint, None, chance
    if (joint - kept).is_exactly_zero:
        return Amplitude.of(), None, chance
    if kept.exact and kept.exact.keys() == {ZERO}:
        return joint * Amplitude.of_terms([(ZERO, 1 / kept.exact[ZERO])]), None, chance
    ratio = joint.value.real / kept.value.real
    error = (joint.error + abs(ratio) * kept.error) / least
    return Amplitude(NUMBERS.mpc(ratio), error, None), above and below and f"({above}) / ({below})", chance


def _circuit_ends(question: Question, start: str | None, end: str) -> tuple[dict[str, str], dict[str, str]]:
    """`end` may give just the bits of a circuit that measures, or just the qubits; the rest is then open."""
    circuit, ports = question.a.circuit, question.a.outputs
    qubits = [circuit.qubit_name(port.position) for port in ports if port.kind == "qubit"]
    bits = [circuit.bit_name(port.position) for port in ports if port.kind == "bit"]
    measures = any(operation.name == MEASURE for operation in circuit.operations)
    if measures and len(end) == len(bits):
        end = OPEN * len(qubits) + end
    elif len(end) == len(qubits):
        if not any(operation.bit >= 0 for operation in circuit.operations):
            bits = []
        end += OPEN * len(bits)
    start = "0" * len(question.a.inputs) if start is None else start
    inputs = _assigned("--from", start, list(map(circuit.qubit_name, question.a.inputs)), "01")
    return inputs, _assigned("--to", end, qubits + bits, "01" + OPEN)


def _assigned(option: str, text: str, names: list[str], allowed: str) -> dict[str, str]:
    if set(text) - set(allowed):
        raise InputError(f"{option} {text}: unexpected character", f"Use only {', '.join(allowed)}.")
    if len(text) != len(names):
        listed = ", ".join(names if len(names) <= 8 else [*names[:4], "...", names[-1]])
        raise InputError(
            f"{option} has {len(text)} characters where {len(names)} are needed",
            f"Give one for each of {listed}, in that order." if names else f"Leave {option} empty.",
        )
    return dict(zip(names, text, strict=True))


def _circuit_value(reducer: Reducer, question: Question, start: list[str], end: list[str]) -> _Value:
    dilation = question.problem.a
    end = end + ["0"] * (len(dilation.outputs) - len(end))  # Bits that nothing writes.
    wanted = {wire: int(value) for wire, value in zip(dilation.outputs, end, strict=True) if value != OPEN}
    wanted.update(dilation.selected)
    circuit = question.a.circuit
    is_amplitude = len(wanted) == len(dilation.wires) and all(op.is_gate for op in circuit.operations)
    values, budget = list(map(int, start)), reducer.budget
    fits_densely = len(dilation.wires) <= _MAX_DENSE_WIRES
    if fits_densely:
        dense_work = 2 ** len(dilation.wires) * len(dilation.gates) / _AMPLITUDES_PER_WORK
        reducer.budget = budget.ending_early(0.5).share(2 * SECOND + dense_work)
    try:
        lower_event(reducer, dilation, values, wanted)
        number = (value_of if is_amplitude else weight_of)(reducer.term, reducer.budget)
    except GaveUp:
        if not fits_densely:
            raise
        number = _dense_value(dilation, values, wanted, is_amplitude, budget)
    if rounding := question.problem.rounding if question.chances else circuit.rounding:
        number += Amplitude(NUMBERS.mpc(0), NUMBERS.mpf(rounding), None)
    return _Value(number, is_amplitude)


def _term_value(reducer: Reducer, term: Term, start: str, end: str) -> _Value:
    packed = reducer.term
    ket, bra, discards = pack_into(packed, term, reducer.budget)
    for row, value in zip(bra + ket + discards, start + end + OPEN * len(discards), strict=True):
        if value == OPEN:
            reducer.discard(packed.remove_row(row))
        else:
            reducer.require_zero(packed.remove_row(row) ^ int(value))
    Lowered(reducer, [], []).finish()
    factor = scalar_value(term.scalar)
    if discards or OPEN in end:
        return _Value(weight_of(packed, reducer.budget) * factor * factor, False)
    return _Value(value_of(packed, reducer.budget) * factor, True)


def _dense_value(
    dilation: Dilation, start: list[int], wanted: Mapping[int, int], is_amplitude: bool, budget: Budget
) -> Amplitude:
    """By a state vector, for a narrow circuit whose sum does not reduce."""
    import numpy as np

    from sopverify.circuit.matrices import STEP_ROUNDING, apply_step

    axis_of = {wire: axis for axis, wire in enumerate(dilation.wires)}
    state = np.zeros((2,) * len(axis_of), dtype=np.complex128)
    state[(*start, *[0] * len(dilation.zeros))] = 1
    error = STEP_ROUNDING * math.log2(4 * state.size)
    for gate in dilation.gates:
        for step in steps_of(gate._replace(qubits=tuple(axis_of[wire] for wire in gate.qubits))):
            budget.spend(10 + state.size / _AMPLITUDES_PER_WORK)
            apply_step(state, step)
            error += STEP_ROUNDING
    part = state[tuple(wanted.get(wire, slice(None)) for wire in axis_of)]
    number = complex(part) if is_amplitude else float(np.sum(np.abs(part) ** 2))
    return Amplitude(NUMBERS.mpc(number), NUMBERS.mpf(3 * error), None)

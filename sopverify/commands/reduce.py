"""One circuit or term as a reduced term, and its fingerprint."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable
from contextlib import suppress
from time import monotonic

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.calculus.normal_form import normal_form as reduced
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.term import Term
from sopverify.circuit.angle import Angle
from sopverify.circuit.model import Circuit
from sopverify.decide.chances import chance_of
from sopverify.decide.one_circuit import Reduction
from sopverify.evidence.chance import Chance
from sopverify.evidence.trace import Stage
from sopverify.lower.channels import Lowered, lower_channel
from sopverify.lower.operands import lower_term, term_under
from sopverify.lower.terms import term_of
from sopverify.methods.pathsum.normal_forms import form_of
from sopverify.packed.convert import unpack
from sopverify.packed.rules import Reducer
from sopverify.packed.term import PackedTerm
from sopverify.problem.match import align_one
from sopverify.problem.options import Options
from sopverify.problem.question import Question
from sopverify.problem.selection import amplification, amplified
from sopverify.structs import replace

FINGERPRINT_VERSION = 1

_MAX_GATES_WITH_PHASE = 20_000
_MAX_CALCULUS_VARIABLES = 64
_CALCULUS_WORK = 10 * SECOND


def reduce(
    source: Circuit | Term, options: Options, progress: Callable[[str], None] | None = None
) -> Reduction:
    """Raises GaveUp when the time runs out before there is a term to show."""
    started = monotonic()
    budget = Budget(options.timeout)
    if progress:
        progress("Reducing the term")
    options.refuse_if_strict(source.warnings if isinstance(source, Circuit) else ())
    if isinstance(source, Circuit) and source.has_loops:
        from sopverify.commands.looping import loop_free

        (circuit, _, notes), options = loop_free(source, options, budget)
        question = align_one(circuit, options)
        reduction, distance = _reduce_circuit(question, options, budget), circuit.rounding
        if options.postselect:
            least = reduction.chance.least if reduction.chance else 0.0
            distance = amplified(distance, amplification(least, len(question.a.inputs)))
        reduction.loops = notes
        reduction.assumptions += (f"The term is within a distance of {1.06 * distance:.2g} of the circuit.",)
    elif isinstance(source, Circuit):
        reduction = _reduce_circuit(align_one(source, options), options, budget)
    else:
        stage = _stage("calculus", options)
        term = reduced(term_under(source, options), budget, stage)
        reduction = _reduction(term, _fingerprint_of_term(term, budget), [stage])
    options.refuse_if_strict(reduction.warnings)
    if options.trace:
        from sopverify.commands.derive import derive_reduction

        reduction.derivation = derive_reduction(source, reduction.term, options, budget)
    reduction.seconds = monotonic() - started
    return reduction


def _reduce_circuit(question: Question, options: Options, budget: Budget) -> Reduction:
    dilation, classical = question.problem.a, question.problem.classical
    circuit, warnings = question.a.circuit, list(question.a.circuit.warnings)
    chance = question.chances[0] if question.chances else None
    if dilation.selected and not (chance := chance_of(dilation, circuit.name, budget)):
        warnings.append("The term is not divided by its chance of success, which could not be worked out.")
    keeps_phase = len(dilation.gates) <= _MAX_GATES_WITH_PHASE
    reducer = Reducer(PackedTerm(keeps_phase), budget, _stage("packed form", options))
    lowered = lower_channel(reducer, dilation, classical)
    stages = [reducer.stage]
    fingerprint: str | None
    if reducer.term.is_clifford:
        fingerprint = _fingerprint(lowered)
        term = unpack(reducer.term, lowered.ket, lowered.bra)
        if len(term.variables) <= _MAX_CALCULUS_VARIABLES:
            term = reduced(term, budget)
    else:
        # Only the calculus can put a product in a ket, where a Toffoli gate reads as one.
        term = unpack(reducer.term, lowered.ket, lowered.bra)
        with suppress(GaveUp):
            stage = _stage("calculus", options)
            direct = term_of(dilation, classical, budget.ending_early(0.5).share(_CALCULUS_WORK), stage)
            if len(direct.variables) <= len(term.variables):
                term, stages, keeps_phase = direct, [stage], True
        fingerprint = _fingerprint_of_term(term, budget)
    if dilation.selected and chance:
        term = replace(term, scalar=term.scalar * _inverse_root(chance, term))
        fingerprint = _fingerprint_of_term(term, budget)
        if not (chance.exact or term.is_clifford):
            warnings.append("The term is divided by a chance of success that was rounded to 16 digits.")
    names = {"qubit": circuit.qubit_name, "bit": circuit.bit_name}
    phase_note = () if keeps_phase or term.discards else ("The global phase is left out, for speed.",)
    return replace(
        _reduction(term, None if circuit.rounding else fingerprint, stages),
        inputs=tuple(map(circuit.qubit_name, question.a.inputs)),
        outputs=tuple(names[port.kind](port.position) for port in question.a.outputs),
        assumptions=question.assumptions + phase_note,
        warnings=tuple(warnings),
        chance=chance,
    )


def _inverse_root(chance: Chance, term: Term) -> Scalar:
    """The factor on a term that divides its map by the chance. That of a Clifford term is a power of 2."""
    if term.is_clifford and chance.least:
        return Scalar(root_two=-round(math.log2(chance.value)))
    return Scalar.of((chance.exact or Angle.of(chance.value)).apply("sqrt")).inverse()


def _stage(name: str, options: Options) -> Stage:
    return Stage(name, steps=[] if options.trace else None)


def _reduction(term: Term, fingerprint: str | None, stages: list[Stage]) -> Reduction:
    return Reduction(term=term, clifford=fingerprint is not None, fingerprint=fingerprint, stages=stages)


def _fingerprint_of_term(term: Term, budget: Budget) -> str | None:
    if not term.is_clifford:
        return None
    lowered = lower_term(Reducer(PackedTerm(keeps_phase=False), budget), term)
    return _fingerprint(lowered, replace(term.scalar, root_two=0))


def _fingerprint(lowered: Lowered, factor: Scalar = Scalar()) -> str:  # noqa: B008
    """Users store fingerprints, so this text must never change without a new version.

    Outputs at the end that are always 0 are left out, as a bit that a circuit lacks counts as 0.
    """
    if lowered.reducer.term.is_zero:
        fields: list[object] = ["zero", len(lowered.bra), len(lowered.ket)]
    else:
        form = form_of(lowered)
        entries = list(form.entries)
        while len(entries) > len(lowered.bra) and not entries[-1]:
            entries.pop()
        fields = [len(lowered.bra), form.root_two_power, factor.rational, *factor.factors]
        for group in (entries, [form.discarded], form.quarters, form.neighbours):
            fields.append(",".join(f"{number:x}" for number in group))
    digest = hashlib.sha256(";".join(map(str, fields)).encode()).hexdigest()
    return f"v{FINGERPRINT_VERSION}-{digest}"

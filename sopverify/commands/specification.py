"""Compares a term with a circuit or another term, assuming nothing about either.

A term need not be unitary, or even a channel. It always is a completely positive map, so two are equal
exactly when ‖A − B‖² = <A,A> + <B,B> − 2·<A,B> is 0 for their Choi matrices: three closed sums.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

from sopverify.budget import SECOND, Budget
from sopverify.calculus.normal_form import normal_form, without_global_phase
from sopverify.calculus.polynomial import FALSE
from sopverify.calculus.term import Term
from sopverify.circuit.angle import UNDEFINED, Angle
from sopverify.circuit.model import Circuit
from sopverify.decide.attempt import Work
from sopverify.decide.chances import chance_of
from sopverify.decide.dossier import Dossier
from sopverify.decide.result import Result, Verdict
from sopverify.decide.runner import run
from sopverify.decide.schedule import Stint, rounds
from sopverify.decide.verdict import result_of
from sopverify.errors import InputError
from sopverify.evidence.chance import Chance
from sopverify.evidence.finding import Finding
from sopverify.evidence.trace import Stage
from sopverify.lower.operands import term_under
from sopverify.lower.terms import term_of
from sopverify.methods.pathsum.inner_products import Channel, Operand, choi_distance
from sopverify.problem.match import align_with_shape
from sopverify.problem.options import Options
from sopverify.problem.question import Question
from sopverify.problem.samples import sample_values
from sopverify.problem.selection import amplification_in, amplified
from sopverify.structs import replace

_FIRST_TRY = 2 * SECOND
"""Enough for most specifications, which then need no child process."""


def compare_with_term(
    a: Circuit | Term, b: Circuit | Term, options: Options, budget: Budget, progress: Callable[[str], None]
) -> Result:
    first, second, question = operands_of(a, b, options)
    if options.exact_phase and any(isinstance(side, Term) and side.discards for side in (first, second)):
        raise InputError("--exact-phase was given, but a term with discards has no phase", "Drop the option.")
    methods: dict[str, Work] = {}
    if options.strategy != "normal-form" or options.postselect:
        names = sorted({*a.parameters, *b.parameters})
        methods["Reducing S∘t†"] = partial(_by_inner_products, first, second, names, options)
    if options.strategy != "miter" and not options.postselect:
        methods["Reducing each term"] = partial(_by_normal_forms, first, second, options)
    dossier = Dossier(options.tolerance, question.problem.rounding if question else 0.0)
    if question and options.postselect:
        assert isinstance(first, Term)
        of_term, of_circuit = chance_of(first, "the term", budget), _chance_of_circuit(question, budget)
        dossier.chances = (of_term, of_circuit) if isinstance(a, Term) else (of_circuit, of_term)
        if question.problem.postselects:
            factor = amplification_in(question.problem, (of_circuit, of_circuit))
            dossier.rounding = amplified(dossier.rounding, factor)
    steps = chain((Stint(name, _FIRST_TRY, True) for name in methods), rounds(dict.fromkeys(methods, 1)))
    result = result_of(dossier.gather(run(steps, methods, budget, progress, may_fork=True), budget))
    result.assumptions = question.assumptions if question else ()
    result.warnings += question.warnings if question and isinstance(a, Circuit) else ()
    if result.verdict is Verdict.NOT_EQUIVALENT:
        result.no_witness_reason = "A term is not a circuit, so there is nothing to run."
    return result


def _chance_of_circuit(question: Question, budget: Budget) -> Chance | None:
    if question.chances:
        return question.chances[1]
    return chance_of(question.problem.b, question.b.circuit.name, budget)


def operands_of(
    a: Circuit | Term, b: Circuit | Term, options: Options
) -> tuple[Operand, Operand, Question | None]:
    if options.layout == "auto":
        raise InputError("--layout auto needs two circuits", "Give the layout in a file.")
    if isinstance(a, Term) and isinstance(b, Term):
        first, second = term_under(a, options), term_under(b, options)
        _check_shapes(first, second.input_count, second.output_count, "the second term")
        return first, second, None
    term, circuit = (a, b) if isinstance(a, Term) else (b, a)
    assert isinstance(term, Term) and isinstance(circuit, Circuit)
    if options.layout and circuit is a:
        raise InputError(
            "a layout places the qubits of the second file, which is a term", "Put the term first."
        )
    question = align_with_shape(term.input_count, term.output_count, circuit, options)
    term, dilation = term_under(term, options, has_circuit=True), question.problem.b
    # The ancillas that must end in |0> come last, and the term has no entries for them.
    clean = sum(port.kind == "zero" for port in question.a.outputs)
    _check_shapes(term, len(dilation.inputs), len(dilation.outputs) - clean, circuit.name)
    term = replace(term, ket=term.ket + (FALSE,) * clean)
    return term, Channel(dilation, question.problem.classical), question


def _check_shapes(term: Term, inputs: int, outputs: int, other: str) -> None:
    if (term.input_count, term.output_count) != (inputs, outputs):
        raise InputError(
            f"the term has {term.input_count} inputs and {term.output_count} outputs,"
            f" but {other} has {inputs} and {outputs}",
            "A circuit's outputs are its qubits and then its bits. "
            "--input zero, --observe bits, and the options that take WIRES leave some out.",
        )


def _by_inner_products(
    first: Operand, second: Operand, parameters: list[str], options: Options, budget: Budget
) -> Iterator[Finding]:
    divides = bool(options.postselect)
    yield choi_distance(first, second, options.exact_phase, budget, options.trace, divides)
    for values in sample_values(parameters):
        try:
            bound = [
                side.bound(values) if isinstance(side, Channel) else _bound(side, values)
                for side in (first, second)
            ]
            finding = choi_distance(bound[0], bound[1], options.exact_phase, budget, divides=divides)
        except UNDEFINED:
            continue
        listed = ", ".join(f"{name} = {value}" for name, value in values.items())
        yield Finding(f"They differ at {listed}.", lower=finding.lower, differs=finding.differs)


def _bound(term: Term, values: dict[str, Angle]) -> Term:
    factors = tuple(factor.substitute(values) for factor in term.scalar.factors)
    phase = {monomial: angle.substitute(values) for monomial, angle in term.phase.items()}
    return replace(term, phase=phase, scalar=replace(term.scalar, factors=factors))


def _by_normal_forms(first: Operand, second: Operand, options: Options, budget: Budget) -> Iterator[Finding]:
    forms, stages = [], []
    for name, side in (("A", first), ("B", second)):
        stages.append(Stage(f"normal form of {name}", steps=[] if options.trace else None))
        if isinstance(side, Channel):
            term = term_of(side.dilation, side.classical, budget, stages[-1])
            forms.append(term if options.exact_phase else without_global_phase(term))
        else:
            forms.append(normal_form(side, budget, stages[-1], keep_phase=options.exact_phase))
    if forms[0] == forms[1]:
        yield Finding("Both reduce to the same term.", upper=0.0, stages=stages)
    elif all(form.is_clifford and not form.parameters for form in forms):
        yield replace(choi_distance(forms[0], forms[1], options.exact_phase, budget), stages=stages)

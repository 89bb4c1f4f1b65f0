"""Redoes a small reduction with the paper's rules alone, so that a reader can follow it.

The verdict never rests on this. A derivation claims what its own last terms show, and no more.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from sopverify.budget import SECOND, Budget, GaveUp, OutOfTime, TooLarge
from sopverify.calculus.derivation import Chain, Derivation, Origin, names_with, size_of
from sopverify.calculus.naming import Names, numbered, order_of_appearance
from sopverify.calculus.normal_form import without_global_phase
from sopverify.calculus.polynomial import as_variable, variables_of
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.sums import Sum, relabelled
from sopverify.calculus.term import Term
from sopverify.circuit.model import Circuit
from sopverify.decide.result import Result, Verdict
from sopverify.lower.operands import term_under
from sopverify.lower.written import discarded_wires, written_term
from sopverify.problem.match import align_one
from sopverify.problem.options import Options
from sopverify.problem.problem import Dilation
from sopverify.problem.question import Question, Side
from sopverify.structs import NamedTuple, replace

MAX_SIZE = 2000
"""Of one side: its gates and wires or, for a term, its monomials."""
_WORK = 3 * SECOND
_MAX_STATEMENT = 80

_MITER_CAPTION = "joined at their inputs x, with t2's phase negated and its ket as the bra"
_CUT_SHORT = "The derivation is cut short here, as the rest would take too long to write out."
_OF_LOOPS = Derivation("There is no derivation: a loop has no term in the paper's calculus.")


class Written(NamedTuple):
    """One side of a question."""

    side: Side
    dilation: Dilation
    classical: frozenset[int]


Operand = Written | Sum


def sides_of(question: Question) -> tuple[Written, Written]:
    problem = question.problem
    return Written(question.a, problem.a, problem.classical), Written(
        question.b, problem.b, problem.classical
    )


def is_small(operand: Operand) -> bool:
    if isinstance(operand, Sum):
        return size_of(operand) + len(operand.variables) <= MAX_SIZE
    return len(operand.dilation.gates) + len(operand.dilation.wires) <= MAX_SIZE


def derive(
    a: Circuit | Term, b: Circuit | Term, result: Result, options: Options, budget: Budget
) -> Derivation:
    """`result` is that of comparing the two."""
    if _has_loops(a) or _has_loops(b):
        return _OF_LOOPS
    if result.question:
        return derive_pair(*sides_of(result.question), result.verdict, options, budget)
    if isinstance(a, Circuit) and isinstance(b, Circuit):
        return _none(OutOfTime())
    from sopverify.commands.specification import operands_of

    term, other, question = operands_of(a, b, options)
    second = sides_of(question)[1] if question else other
    assert isinstance(term, Sum) and isinstance(second, Written | Sum)
    first, second = (second, term) if isinstance(a, Circuit) else (term, second)
    return derive_pair(first, second, result.verdict, options, budget)


def derive_reduction(source: Circuit | Term, reported: Term, options: Options, budget: Budget) -> Derivation:
    """`reported` is the term that the report gives."""
    if _has_loops(source):
        return _OF_LOOPS
    if isinstance(source, Term):
        return _derive_one(term_under(source, options), reported, budget)
    if len(source.operations) > MAX_SIZE:
        return _none(TooLarge())
    return _derive_one(sides_of(align_one(source, options))[0], reported, budget)


def _has_loops(source: Circuit | Term) -> bool:
    return isinstance(source, Circuit) and source.has_loops


def derive_pair(a: Operand, b: Operand, verdict: Verdict, options: Options, budget: Budget) -> Derivation:
    """Two unitary circuits are reduced as t1∘t2†, and anything else as two terms."""
    budget = budget.share(_WORK)
    try:
        (first, second), input_count = _started({"t1": a, "t2": b}, budget)
    except GaveUp as error:
        return _none(error)
    names = names_with(input_count)
    if _is_unitary(a) and _is_unitary(b) and options.strategy != "normal-form":
        reduced = [Chain("t1∘t2†", _MITER_CAPTION, _miter(first.start, second.start))]
        chains = [first, second, *reduced]
    else:
        chains = reduced = [first, second]
    for chain in reduced:
        chain.reduce(names, budget)
    equal, why = _compared(reduced, names, options)
    return Derivation(f"{why} {_meaning(equal, verdict)}", tuple(chains), input_count, equal is not None)


def _derive_one(operand: Operand, reported: Sum, budget: Budget) -> Derivation:
    budget = budget.share(_WORK)
    try:
        (chain,), input_count = _started({"t": operand}, budget)
    except GaveUp as error:
        return _none(error)
    names = names_with(input_count)
    chain.reduce(names, budget)
    end, reported = chain.end, Sum.of(reported)
    if not chain.is_finished:
        why = _CUT_SHORT
    elif end.is_clifford:
        why = "No rule applies, and the term is Clifford, so this is its normal form."
    else:
        why = "The rules stop here. Outside the Clifford fragment, one map may have several such forms."
    renaming = _renaming(end, numbered(reported), names, Names(reported))
    if numbered(end) == reported:
        relation = f"It is the reduced term of this report{renaming}."
    elif without_global_phase(numbered(end)) == without_global_phase(reported):
        relation = f"But for the global phase, it is the reduced term of this report{renaming}."
    elif _shape(numbered(end)) == _shape(reported):
        relation = f"Divided by its norm, it is the reduced term of this report{renaming}."
    else:
        relation = "The reduced term of this report was reached by other steps."
    return Derivation(f"{why} {relation}", (chain,), input_count, chain.is_finished)


def _none(error: GaveUp) -> Derivation:
    cause = "the time ran out" if isinstance(error, OutOfTime) else "the terms are too large to write out"
    return Derivation(f"There is no derivation in the paper's rules: {cause}.")


def _started(operands: dict[str, Operand], budget: Budget) -> tuple[list[Chain], int]:
    """The terms, which share their inputs and nothing else, and the number of those inputs."""
    if not all(map(is_small, operands.values())):
        raise TooLarge
    input_count = max(
        len(set().union(*map(variables_of, one.bra))) if isinstance(one, Sum) else len(one.dilation.inputs)
        for one in operands.values()
    )
    chains, first_path = [], input_count
    for label, (name, operand) in zip(
        ["A, ", "B, "] if len(operands) > 1 else [""], operands.items(), strict=True
    ):
        if isinstance(operand, Sum):
            chain = Chain(name, f"{label}the given term", _with_paths_from(operand, first_path))
        else:
            term, origins = _of_circuit(operand, first_path, names_with(input_count), budget)
            chain = Chain(name, f"{label}{operand.side.circuit.name}, as its gates give it", term, origins)
        chains.append(chain)
        first_path = max(first_path, max(chain.start.variables, default=-1) + 1)
    return chains, input_count


def _with_paths_from(term: Sum, first_path: int) -> Sum:
    inputs = set().union(*map(variables_of, term.bra))
    paths = dict(zip(sorted(term.variables - inputs), count(first_path)))
    return relabelled(Sum.of(term), dict(zip(sorted(inputs), count())) | paths)


def _of_circuit(
    written: Written, first_path: int, names: Names, budget: Budget
) -> tuple[Sum, tuple[Origin, ...]]:
    side, dilation, classical = written
    term, births = written_term(dilation, classical, first_path, budget)
    circuit = side.circuit
    source = circuit.source.split("\n", max((birth.line for birth in births), default=0))

    def called(wire: int) -> str:
        return dilation.names.get(wire, "an ancilla")

    origins = [Origin(names.of(k), f"the input {circuit.qubit_name(q)}") for k, q in enumerate(side.inputs)]
    for index, wire, line, is_selection in births:
        statement = source[line - 1].strip()[:_MAX_STATEMENT] if 0 < line <= len(source) else ""
        cause = f"the post-selection of {called(wire)}" if is_selection else f"a Hadamard on {called(wire)}"
        origins.append(Origin(names.of(index), cause, line, statement))
    if side.outputs:
        origins.append(Origin("ket", ", ".join(_port_names(circuit, side))))
    if discarded := discarded_wires(dilation, classical):
        wires = ", ".join(dict.fromkeys(map(called, discarded)))
        origins.append(Origin("discards", f"what was measured, reset or left behind: {wires}"))
    return term, tuple(origins)


def _port_names(circuit: Circuit, side: Side) -> list[str]:
    name_of = {"qubit": circuit.qubit_name, "bit": circuit.bit_name}
    return [name_of[port.kind](port.position) if port.kind in name_of else "0" for port in side.outputs]


def _is_unitary(operand: Operand) -> bool:
    if isinstance(operand, Sum):
        return False
    return not (operand.classical or operand.dilation.garbage or operand.dilation.zeros)


def _miter(first: Sum, second: Sum) -> Sum:
    """t1∘t2† by substitution: the ket of t2† is its inputs, which are also the bra of t1."""
    phase = dict(first.phase)
    for monomial, angle in second.phase.items():
        phase[monomial] = phase[monomial] - angle if monomial in phase else -angle
    scalar, variables = first.scalar * second.scalar, first.variables | second.variables
    return Sum(ket=first.ket, bra=second.ket, phase=phase, scalar=scalar, variables=variables)


def _compared(chains: Sequence[Chain], names: Names, options: Options) -> tuple[bool | None, str]:
    """Whether the last terms show the maps equal, or different, or neither; and why."""
    ends = [chain.end for chain in chains]
    is_miter = len(ends) == 1
    first, second = map(numbered, [*ends, Sum.identity(ends[0].input_count)][:2])
    proviso = ""
    if options.postselect and first.scalar != second.scalar and _is_plain(first) and _is_plain(second):
        first, second = (replace(term, scalar=Scalar()) for term in (first, second))
        proviso = ", up to the scalars, which post-selection divides away"
    if not options.exact_phase and first.phase.get(()) != second.phase.get(()):
        first, second = without_global_phase(first), without_global_phase(second)
        proviso = proviso or ", up to a global phase"
    if first == second:
        if is_miter:
            return True, f"This is the identity{proviso}: each ket equals its bra, with weight 1."
        return True, f"t1 and t2 end as one term{_renaming(ends[1], ends[0], names, names)}{proviso}."
    if not all(chain.is_finished for chain in chains):
        return None, _CUT_SHORT
    found = "This is not the identity" if is_miter else "t1 and t2 end as different terms"
    if _is_plain(first) and _is_plain(second):
        if first.is_clifford and second.is_clifford:
            return False, f"{found}, and a Clifford map has only one normal form."
        if _has_no_paths(first) and _has_no_paths(second):
            return False, f"{found}, and with no paths left, a map can be written in only one way."
    return None, f"The rules stop here. {found}, but outside the Clifford fragment that decides nothing."


def _meaning(equal: bool | None, verdict: Verdict) -> str:
    if equal is None:
        if verdict is Verdict.UNKNOWN:
            return "No other method decided either."
        return "The verdict comes from another method, and not from these steps."
    if equal:
        return {
            Verdict.EQUIVALENT: "So A and B are equivalent.",
            Verdict.UNKNOWN: "So these terms are one map, though the methods did not prove the circuits so.",
            Verdict.NOT_EQUIVALENT: "That contradicts the verdict. Please report this fault.",
        }[verdict]
    return {
        Verdict.EQUIVALENT: "So A and B are not exactly equal; another method proved them close enough.",
        Verdict.UNKNOWN: "So A and B are not exactly equal; whether they are close enough is open.",
        Verdict.NOT_EQUIVALENT: "So A and B differ. The bound on their distance comes with the verdict.",
    }[verdict]


def _is_plain(term: Sum) -> bool:
    """Whether its numbers are what they seem: none is a function that might hide a zero."""
    atoms = (atom for angle in term.phase.values() for atom, _ in angle.atoms)
    return bool(term.scalar) and not term.scalar.factors and not any(atom.arguments for atom in atoms)


def _has_no_paths(term: Sum) -> bool:
    """Whether it is |f(x)⟩⟨x| with a phase. A function of bits has just one polynomial."""
    inputs = set(map(as_variable, term.bra))
    return term.is_pure and len(inputs) == len(term.bra) and inputs == term.variables


def _shape(term: Sum) -> Sum:
    return replace(without_global_phase(term), scalar=Scalar())


def _renaming(term: Sum, target: Sum, names: Names, target_names: Names) -> str:
    """The words for the renaming that takes a term to one that is numbered like it."""
    pairs = zip(
        map(names.of, order_of_appearance(term)),
        map(target_names.of, order_of_appearance(target)),
        strict=False,
    )
    changes = [f"{old} as {new}" for old, new in pairs if old != new]
    return f" (read {', '.join(changes)})" if changes else ""

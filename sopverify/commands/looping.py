"""The commands on circuits with loops: takes the loops out, and counts what that cost."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from sopverify.budget import SECOND, Budget, GaveUp, OutOfTime
from sopverify.circuit.model import END_WHILE, WHILE, Circuit, Original
from sopverify.commands.by_sections import BySections
from sopverify.decide.investigate import Progress
from sopverify.decide.result import Result, Verdict
from sopverify.errors import InputError
from sopverify.evidence.loop_note import LoopNote
from sopverify.loops.outcome import flag_name, with_outcome
from sopverify.loops.resolve import Resolved, Unsummable, resolved
from sopverify.problem.match import align, align_one
from sopverify.problem.options import Options
from sopverify.problem.question import Question, Side
from sopverify.problem.roles import roles_of
from sopverify.structs import replace

if TYPE_CHECKING:
    from sopverify.calculus.term import Term

Compare = Callable[[Circuit, Circuit, Options, Budget, Progress], Result]

_ROUGH_ACCURACIES = (0.15, 0.05, 1e-3)
"""A rough stand-in is far smaller than a close one, and is enough to refute most faults."""
_ROUGH_WORK = 4 * SECOND
_LAYOUT_WORK = 8 * SECOND
_FINEST = 1e-10
_OUT_OF_TIME = "The time ran out while the loops were summed."


def compare_with_loops(
    a: Circuit, b: Circuit, options: Options, budget: Budget, progress: Progress, compare: Compare
) -> Result:
    """`compare` takes circuits without loops. So may this, if they have branches to compare one by one."""
    has_loops = a.has_loops or b.has_loops
    if has_loops:
        _refuse_exact_phase(options)
    question = align(once_through(a), once_through(b), framing(options))
    sections = None
    progress("Comparing section by section")
    # The layout of a search that failed need not fit the options.
    with suppress(OutOfTime, InputError):
        if _loop_count(a) == _loop_count(b) and not (options.postselect or options.exact_phase):
            placed = _with_layout(question, options, budget)
            sections = BySections(a, b, placed, budget)
            if (distance := sections.distance()) is not None:
                question = align(question.a.circuit, question.b.circuit, placed)
                result = _result(Verdict.EQUIVALENT, "They agree section by section.", question, options)
                result.upper, result.exact = distance, distance == 0
                result.loops = _with_chances(sections.notes, question, options, budget)
                return result
    if has_loops:
        progress("Summing the loops")
        result = _by_stand_ins(question, options, budget, progress, compare)
    else:
        result = compare(a, b, options, budget, progress)
    if sections and not result:
        with suppress(GaveUp, MemoryError):
            result.faults = sections.faults() or result.faults
    return result


def compare_loops_with_term(
    a: Circuit | Term, b: Circuit | Term, options: Options, budget: Budget, progress: Progress
) -> Result:
    from sopverify.commands.specification import compare_with_term

    (circuit,) = (side for side in (a, b) if isinstance(side, Circuit))
    unknown = Result(verdict=Verdict.UNKNOWN, reason=_OUT_OF_TIME, tolerance=options.tolerance)
    try:
        # Which qubits are inputs depends on the term, so only named ancillas are taken to start in |0>.
        found, _ = loop_free(circuit, replace(options, layout="auto"), budget)
    except GaveUp as error:
        return replace(unknown, reason=error.sentence) if isinstance(error, Unsummable) else unknown
    if found.never_bit is not None:
        reason = "A loop may never end, and a term has no output that could say so."
        return replace(unknown, reason=reason, loops=found.notes)
    a, b = (found.circuit if side is circuit else side for side in (a, b))
    return replace(compare_with_term(a, b, options, budget, progress), loops=found.notes)


def loop_free(circuit: Circuit, options: Options, budget: Budget) -> tuple[Resolved, Options]:
    """A stand-in for one circuit, and its options. A last register may say "never ends". Raises GaveUp."""
    _refuse_exact_phase(options)
    found = _resolved(
        align_one(once_through(circuit), framing(options)), 0, options, _finest(options), budget
    )
    if found.never_bit is None:
        return found, options
    flagged = with_outcome(found, flag_name([circuit]))
    flag, *others = flagged.bit_registers
    return found._replace(circuit=replace(flagged, bit_registers=[*others, flag])), _ending(
        options, flag.name
    )


def _refuse_exact_phase(options: Options) -> None:
    if options.exact_phase:
        raise InputError(
            "--exact-phase was given, but a loop that depends on measurements has no global phase",
            "Drop the option.",
        )


def once_through(circuit: Circuit) -> Circuit:
    """Each body run once. It means nothing, but is matched like the circuit, and is routed like it."""
    kept = [k for k, operation in enumerate(circuit.operations) if operation.name not in (WHILE, END_WHILE)]
    return replace(
        circuit,
        operations=[circuit.operations[k] for k in kept],
        lines=[circuit.lines[k] for k in kept],
        has_loops=False,
        stands_for=Original(circuit, 0.0, 0),
    )


def _loop_count(circuit: Circuit) -> int:
    return sum(operation.name == WHILE for operation in circuit.operations)


def _original(side: Side) -> Circuit:
    return side.circuit.stands_for.circuit if side.circuit.stands_for else side.circuit


def _as_written(question: Question) -> Question:
    a, b = (side._replace(circuit=_original(side)) for side in (question.a, question.b))
    return replace(question, a=a, b=b)


def _result(verdict: Verdict, reason: str, question: Question, options: Options) -> Result:
    return Result(
        verdict=verdict,
        reason=reason,
        tolerance=options.tolerance,
        layout=question.layout,
        assumptions=question.assumptions,
        warnings=question.warnings,
        question=_as_written(question),
    )


def _with_layout(question: Question, options: Options, budget: Budget) -> Options:
    if options.layout != "auto":
        return options
    from sopverify.layout.search import LayoutSearch

    search = LayoutSearch(
        question.a.circuit, question.b.circuit, options, budget.share(_LAYOUT_WORK), lambda _: None
    )
    trial = search.run()
    return replace(options, layout=trial.question.layout)


def _resolved(question: Question, side: int, options: Options, accuracy: float, budget: Budget) -> Resolved:
    """Uses that some qubits start in |0>, if they do so under every layout that may be tried."""
    circuits = [_original(question.a), _original(question.b)]
    inputs: Sequence[int] = (question.a, question.b)[side].inputs
    if options.layout == "auto" and options.input == "any":
        inputs = roles_of(circuits[0], circuits[1], options)[side].inputs
    zeros = set(range(circuits[side].qubit_count)).difference(inputs)
    return resolved(circuits[side], zeros, accuracy, budget)


def framing(options: Options) -> Options:
    """Options that match the circuits in the same way, but ask nothing of what they do."""
    selected = tuple(text.rpartition("=")[0].strip() or text for text in options.postselect)
    return replace(options, ignore_bits=options.ignore_bits + selected, postselect=())


def _ending(options: Options, flag: str) -> Options:
    """A run that never ends has no bits, so post-selection does not keep it."""
    return replace(options, postselect=(*options.postselect, f"{flag}=0")) if options.postselect else options


def _finest(options: Options) -> float:
    """Post-selection magnifies errors."""
    return _FINEST if options.postselect else max(options.tolerance / 8, _FINEST)


def _with_chances(
    notes: Sequence[LoopNote], question: Question, options: Options, budget: Budget
) -> tuple[LoopNote, ...]:
    """Sums the loops of A that were not shown to end, only to report on them. B's do the same."""
    chances: dict[int, float | None] = {}
    if any(note.never_ends is None for note in notes):
        with suppress(GaveUp):
            found = _resolved(question, 0, options, _ROUGH_ACCURACIES[0], budget.share(_ROUGH_WORK))
            for note in found.notes:
                chances[note.line] = max(note.never_ends or 0.0, chances.get(note.line) or 0.0)
    return tuple(
        note._replace(never_ends=chances.get(in_a.line)) if note.never_ends is None else note
        for in_a, in_b in zip(notes[::2], notes[1::2], strict=True)
        for note in (in_a, in_b)
    )


def _by_stand_ins(
    question: Question, options: Options, budget: Budget, progress: Progress, compare: Compare
) -> Result:
    finest = _finest(options)
    result = _result(Verdict.UNKNOWN, _OUT_OF_TIME, question, options)
    lower, upper = 0.0, 1.0
    rough = [] if options.postselect else [accuracy for accuracy in _ROUGH_ACCURACIES if accuracy > finest]
    for accuracy in [*rough, finest]:
        try:
            sides = [_resolved(question, side, options, accuracy, budget) for side in (0, 1)]
        except Unsummable as obstacle:
            result.reason = obstacle.sentence
            result.hints = ("Bound the loop with a counter, or verify its body alone.",)
            break
        except GaveUp:
            break
        a, b, asked = _with_outcomes(sides, question, options)
        error = a.rounding + b.rounding
        is_last = error <= 2 * finest or accuracy == finest
        if is_last and (error < options.tolerance or not error):
            result = compare(a, b, asked, budget, progress)
        elif error < 0.3:
            # No proof can come of this, so the methods may stop once they know that no refutation will.
            loose = replace(asked, tolerance=min(0.99, options.tolerance + 1.5 * error))
            result = compare(a, b, loose, budget if is_last else budget.share(_ROUGH_WORK), progress)
            result.tolerance, result.hints = options.tolerance, ()
            if result.lower > options.tolerance and result.verdict is not Verdict.NOT_EQUIVALENT:
                result = compare(a, b, asked, budget, progress)
            elif result:
                result.verdict = Verdict.UNKNOWN
                result.reason = f"The loops could be taken out only with an error of {error:.2g}."
        else:
            result.reason = "Too many runs go on beyond the rounds that could be unrolled."
        lower, upper = max(lower, result.lower), min(upper, result.upper)
        result.loops = sides[0].notes + sides[1].notes
        if result.question and all(side.never_bit is None for side in sides):
            result.question = _as_written(result.question)
        if result.witness and result.question:
            off = result.witness.error + result.question.problem.rounding
            result.witness = replace(result.witness, error=off)
        if is_last or result.verdict is not Verdict.UNKNOWN:
            break
    if result.verdict is Verdict.UNKNOWN:
        result.lower, result.upper = lower, upper
    return result


def _with_outcomes(
    sides: Sequence[Resolved], question: Question, options: Options
) -> tuple[Circuit, Circuit, Options]:
    a, b = (side.circuit for side in sides)
    if all(side.never_bit is None for side in sides):
        return a, b, options
    # Only a layout may widen B. Without one, a further qubit would get a partner, and change the question.
    width = 1 + max(question.layout.final, default=-1)
    if options.layout == "auto":
        width = a.qubit_count + b.qubit_count
    name = flag_name([a, b])
    return with_outcome(sides[0], name), with_outcome(sides[1], name, width), _ending(options, name)

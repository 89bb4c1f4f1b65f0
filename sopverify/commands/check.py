"""From two circuits and a proof to the bound that it proves. No method runs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, Any

from sopverify.budget import Budget
from sopverify.circuit.angle import UNDEFINED
from sopverify.circuit.model import Circuit, Layout
from sopverify.decide.result import Result, Verdict
from sopverify.errors import InputError
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.problem.question import Question
from sopverify.problem.results import check_results
from sopverify.problem.spellings import with_shared_parameters
from sopverify.proof.checker import Checker, check_header, digest_of
from sopverify.proof.fields import Rejected, indices, listed, require
from sopverify.proof.file import values_in
from sopverify.read import limits
from sopverify.structs import replace

if TYPE_CHECKING:
    from sopverify.calculus.term import Term

_REMEDY = "Write a new one with 'sopverify equiv A B --proof FILE', and give both commands the same options."


def question_for(a: Circuit | Term, b: Circuit | Term, options: Options, layout: Any = None) -> Question:
    """What a proof must answer, matched as `compare` matches. Raises Rejected where there are no proofs.

    `layout` is that of the proof's header, and counts only under `--layout auto`. There None stands for a
    layout that came with a circuit.
    """
    if not (isinstance(a, Circuit) and isinstance(b, Circuit)):
        raise Rejected("there are no proofs for terms and diagrams")
    require(not (a.has_loops or b.has_loops), "there are no proofs for loops that depend on measurements")
    require(not options.postselect, "there are no proofs for post-selection")
    if options.layout == "auto":
        # As in the search. Left as "auto", the option would change which file a name of wires is for.
        is_carried = layout is None and (a.layout or b.layout)
        placed = None if is_carried else _layout_of(layout)
        options = replace(options, layout=placed, match=options.match or "position")
    b, notes, warnings = with_shared_parameters(a, b)
    question = align(a, b, options)
    if question.problem.is_pure and not options.exact_phase:
        notes = ("Global phase is ignored.", *notes)
    warnings = (*question.warnings, *warnings, *check_results(question), *a.warnings, *b.warnings)
    return replace(
        question, assumptions=question.assumptions + notes, warnings=tuple(dict.fromkeys(warnings))
    )


@contextmanager
def opened(path: str) -> Iterator[IO[bytes]]:
    """A proof file, or standard input for "-"."""
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot read the proof: {error.strerror}", "Check the path.", path) from error


def check(file: IO[bytes], name: str, a: Circuit | Term, b: Circuit | Term, options: Options) -> Result:
    """The verdict "equivalent". Raises InputError, with the first line of the proof that does not hold."""
    budget, values, line, step = Budget(options.timeout), values_in(file), 1, None
    try:
        header = next(values)
        check_header(header)
        question = question_for(a, b, options, header.get("layout"))
        options.refuse_if_strict(question.warnings)
        is_ours = header.get("question") == digest_of(question.problem)
        require(is_ours, "it is for other circuits, another layout or other options")
        checker, line = Checker(question.problem), 2
        for step in values:
            budget.spend(0)
            checker.take(step)
            line, step = line + 1, None
        upper = checker.bound(options.tolerance)
    except InputError:
        raise
    except (Rejected, *UNDEFINED) as error:
        cause = str(error) if isinstance(error, Rejected) else "a number has no value"
        raise InputError(
            f"the proof is rejected: {_step_words(step, line)}{cause}", _REMEDY, name, line
        ) from None
    return Result(
        verdict=Verdict.EQUIVALENT,
        reason=f"The proof holds: each of its {line - 2:,} steps was checked.",
        tolerance=options.tolerance,
        exact=upper == 0,
        upper=upper,
        layout=question.layout,
        assumptions=question.assumptions,
        warnings=question.warnings,
        question=question,
    )


def _layout_of(value: Any) -> Layout:
    require(value is not None, "it has no layout for --layout auto")
    initial, final = map(indices, listed(value, 2))
    is_layout = len(initial) == len(final) and max(initial + final, default=0) < limits.QUBITS.most
    require(is_layout, "its layout is damaged")
    return Layout(tuple(initial), tuple(final))


def _step_words(step: Any, line: int) -> str:
    if step is None:
        return ""
    is_named = isinstance(step, list) and step and isinstance(step[0], str) and step[0].isalpha()
    return f"step {line - 1}{f' ({step[0][:20]})' if is_named else ''} does not hold: "

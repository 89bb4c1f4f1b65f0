"""From the verdict "equivalent" to a proof that `check` accepts."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from sopverify.budget import Budget, GaveUp
from sopverify.circuit.model import Circuit
from sopverify.commands.check import question_for
from sopverify.decide.result import Result
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.problem.question import Question
from sopverify.proof.checker import digest_of
from sopverify.proof.fields import Rejected, require
from sopverify.proof.file import FORMAT, MAX_BYTES, MAX_LINE_BYTES, VERSION, lines_of

if TYPE_CHECKING:
    from sopverify.calculus.term import Term


def add_proof(result: Result, a: Circuit | Term, b: Circuit | Term, options: Options, budget: Budget) -> None:
    """Gives the result its proof, or a warning that says why there is none. The verdict stands."""
    try:
        result.proof = _proof_of(result, a, b, options, budget)
        return
    except Rejected as error:
        reason = str(error)
    except GaveUp:
        reason = "the time ran out before one was found. Raise the timeout"
    except MemoryError:
        reason = "there is too little memory"
    except Exception as error:
        reason = f"there was an internal fault. Please report it: {error!r}"
    result.warnings += (f"No proof was written: {reason}.",)


def _ports(question: Question) -> object:
    return [(side.inputs, side.outputs) for side in (question.a, question.b)]


def _proof_of(
    result: Result, a: Circuit | Term, b: Circuit | Term, options: Options, budget: Budget
) -> bytes:
    from sopverify.certify.prover import prove

    layout = [list(wires) for wires in result.layout] if result.layout else None
    is_carried = any(isinstance(side, Circuit) and side.layout for side in (a, b))
    if is_carried and options.layout in (None, "auto"):
        # A carried layout can say more than its lists do: which outputs are garbage.
        with suppress(InputError):
            carried = question_for(a, b, options)
            is_decided = options.layout is None or _ports(carried) == _ports(result.question or carried)
            layout = None if is_decided and carried.layout == result.layout else layout
    question = question_for(a, b, options, layout)
    # The last stage decided, or else left the rest that was decided.
    stages = [stage for stage in reversed(result.stages) if not stage.name.endswith("on the rest")]
    clues = [name for stage in stages for name in (*stage.rules, stage.name)]
    draft = prove(question.problem, options.tolerance, budget, clues)
    if draft is None:
        raise Rejected("the method that decided this pair gives none, and no other reaches the tolerance")
    header = {"format": FORMAT, "version": VERSION, "question": digest_of(question.problem), "layout": layout}
    lines = list(lines_of([header, *draft.steps]))
    require(
        max(map(len, lines)) <= MAX_LINE_BYTES and sum(map(len, lines)) <= MAX_BYTES, "it would be too large"
    )
    return b"".join(lines)

"""Says, in a worker, whether a compiler's output is proved to differ from its input."""

from __future__ import annotations

from contextlib import suppress
from time import monotonic

from sopverify.api.work import Operand, read
from sopverify.budget import GaveUp
from sopverify.calculus.term import Term
from sopverify.circuit.model import Circuit, Layout
from sopverify.decide.result import Result, Verdict
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.structs import NamedTuple, replace
from sopverify.worker.alarm import Alarm

_LAYOUT_SECONDS = 2.0


class Compiled(NamedTuple):
    output: Operand
    layout: Layout | None = None
    """One that the compiler wrote beside its output."""
    name: str = "<compiled>"


class Judgement(NamedTuple):
    verdict: Verdict
    distance: float = 0.0
    """A lower bound."""
    suspects: frozenset[int] = frozenset()
    warnings: tuple[str, ...] = ()
    is_match_doubtful: bool = False
    """Whether matching the wires gave a warning."""
    assumes_routing: bool = False
    """Whether qubits were taken to move, by a layout that the compiler did not give."""
    is_only_permuted: bool = False
    """Whether another layout makes them equivalent. It is asked only where routing is assumed."""


def judge(circuit: Circuit, compiled: Compiled, options: Options, assumes_routing: bool) -> Judgement:
    from sopverify.commands.compare import compare

    output = _read(compiled)
    result = compare(circuit, output, replace(options, layout=compiled.layout or options.layout))
    is_told = compiled.layout or (isinstance(output, Circuit) and output.layout and not options.layout)
    assumes_routing |= not is_told and options.layout != "auto" and _moves_qubits(result)
    is_only_permuted = False
    if assumes_routing and result.verdict is Verdict.NOT_EQUIVALENT:
        search = replace(options, layout="auto", timeout=_LAYOUT_SECONDS, diagnose=False)
        with suppress(GaveUp, InputError), Alarm(monotonic() + _LAYOUT_SECONDS):
            is_only_permuted = bool(compare(circuit, output, search))
    return Judgement(
        result.verdict,
        result.lower,
        frozenset(result.suspects["a"]),
        result.warnings,
        bool(result.question and result.question.warnings),
        assumes_routing,
        is_only_permuted,
    )


def shows_the_fault(candidate: Judgement, original: Judgement) -> bool:
    """A cut can also make a right compilation differ, as when it takes a measurement that matched a qubit."""
    return (
        candidate.verdict is Verdict.NOT_EQUIVALENT
        and candidate.is_match_doubtful <= original.is_match_doubtful
        and candidate.is_only_permuted <= original.is_only_permuted
    )


def _read(compiled: Compiled) -> Circuit | Term:
    """Under its name, since the file that holds it is gone by the time that anyone reads a message."""
    try:
        output = read(compiled.output)
    except InputError as error:
        raise InputError(error.cause, error.remedy, compiled.name, *error.args[3:]) from None
    return replace(output, name=compiled.name) if isinstance(output, Circuit) else output


def _moves_qubits(result: Result) -> bool:
    return any(list(end) != list(range(len(end))) for end in result.layout or ())

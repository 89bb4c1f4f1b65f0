"""The library's functions as a worker runs them, under the same timer as the commands."""

from __future__ import annotations

import gc
from contextlib import suppress
from importlib import import_module
from io import BytesIO
from time import monotonic
from typing import TYPE_CHECKING, TypeAlias

from sopverify.api.arguments import options_within
from sopverify.api.results import Result, detach, keep_circuits
from sopverify.budget import Budget, GaveUp
from sopverify.circuit.model import Circuit
from sopverify.decide.one_circuit import Reduction, Simulation
from sopverify.problem.options import Options
from sopverify.report.failures import undecided
from sopverify.report.stages import drop_trace, has_trace
from sopverify.structs import NamedTuple
from sopverify.worker.alarm import GRACE_FOR_FILES, GRACE_FOR_TRACE, GRACE_FOR_WORK, Alarm

if TYPE_CHECKING:
    from sopverify.calculus.term import Term


_USUAL = (
    "decide.children",
    "diagnose.basis_inputs",
    "diagnose.blocks.locate",
    "diagnose.first_bit",
    "diagnose.frames.locate",
    "diagnose.hints",
    "diagnose.slips",
    "diagnose.suspects",
    "diagnose.witness_search",
    "diagnose.witnesses",
    "methods.blocks.witness",
    "methods.dense.search",
    "methods.observables.search",
    "methods.pathsum.miter",
    "methods.states.search",
    "packed.convert",
    "report.witness_files",
)


class Unread(NamedTuple):
    """A file, or OpenQASM text under that name."""

    name: str
    text: str | None = None


Operand: TypeAlias = "Unread | Circuit | Term"


def read(operand: Operand) -> Circuit | Term:
    if not isinstance(operand, Unread):
        return operand
    from sopverify.read.files import read_source, read_text

    return read_source(operand.name) if operand.text is None else read_text(operand.text, operand.name)


def import_the_verifier() -> None:
    for module in ("sopverify.read.files", "sopverify.commands.compare"):
        import_module(module)


def warm_up() -> None:
    from sopverify.worker.serving import after_next_call

    import_the_verifier()
    after_next_call(_import_the_usual)


def _import_the_usual() -> None:
    """Else some later call would wait for each of these, and every forked child would import it anew."""
    for module in _USUAL:
        import_module(f"sopverify.{module}")
    gc.collect()
    gc.freeze()


def compare(deadline: float, a: Operand, b: Operand, options: Options) -> Result:
    from sopverify.commands.compare import compare as decide

    started, found = monotonic(), None
    try:
        with Alarm(deadline + GRACE_FOR_WORK):
            found = decide(read(a), read(b), _until(deadline, options))
    except (GaveUp, MemoryError) as error:
        found = undecided(error, options) if found is None else found
    result = Result(**vars(found))
    result.seconds = monotonic() - started
    if result.witness:
        with suppress(GaveUp, MemoryError), Alarm(deadline + GRACE_FOR_FILES):
            keep_circuits(result)
    if has_trace(result):
        with suppress(GaveUp, MemoryError), Alarm(deadline + GRACE_FOR_TRACE):
            return detach(result)
        drop_trace(result)
        result.warnings += ("The trace is left out: the budget ran out first. Raise the timeout.",)
    return detach(result)


def check(deadline: float, proof: bytes | str, a: Operand, b: Operand, options: Options) -> Result:
    from sopverify.commands.check import check as check_proof
    from sopverify.commands.check import opened

    started, name = monotonic(), "<proof>" if isinstance(proof, bytes) else proof
    with (
        Alarm(deadline + GRACE_FOR_WORK),
        BytesIO(proof) if isinstance(proof, bytes) else opened(proof) as file,
    ):
        result = Result(**vars(check_proof(file, name, read(a), read(b), _until(deadline, options))))
    result.seconds = monotonic() - started
    return detach(result)


def reduce(deadline: float, source: Operand, options: Options) -> Reduction:
    from sopverify.commands.reduce import reduce as reduce_source

    with Alarm(deadline + GRACE_FOR_WORK):
        return reduce_source(read(source), _until(deadline, options))


def simulate(deadline: float, source: Operand, start: str | None, end: str, options: Options) -> Simulation:
    from sopverify.commands.simulate import simulate as simulate_source

    with Alarm(deadline + GRACE_FOR_WORK):
        return simulate_source(read(source), start, end, _until(deadline, options))


def _until(deadline: float, options: Options) -> Options:
    """The monotonic clock is the same in every process of a machine."""
    return options_within(options, Budget(deadline - monotonic()))

"""Checks one pair in a worker, within its limits."""

from __future__ import annotations

from time import monotonic
from typing import TYPE_CHECKING

from sopverify.api.arguments import options_within
from sopverify.api.work import Unread, import_the_verifier, read
from sopverify.batch.pair import BatchPair, Entry
from sopverify.budget import Budget, GaveUp
from sopverify.errors import InputError
from sopverify.report.batch.outcome import Outcome
from sopverify.report.failures import undecided
from sopverify.structs import replace
from sopverify.worker.process import Worker, WorkerDied

if TYPE_CHECKING:
    from sopverify.calculus.term import Term
    from sopverify.circuit.model import Circuit

_GRACE_SECONDS = 0.9
"""Work that keeps to its own deadline gets this long to say what it knows."""


def new_worker() -> Worker:
    return Worker(import_the_verifier)


def check_in(worker: Worker, pair: BatchPair) -> Outcome:
    started, options = monotonic(), pair.options
    try:
        return worker.call(_check, pair, seconds=options.timeout + _GRACE_SECONDS, memory_mb=pair.memory_mb)
    except (GaveUp, MemoryError) as error:
        outcome = Outcome.of_result(undecided(error, options))
    except WorkerDied as error:
        outcome = Outcome.of_crash(error.with_traceback(None))
    return replace(outcome, seconds=monotonic() - started)


def _check(pair: BatchPair) -> Outcome:
    from sopverify.commands.compare import compare
    from sopverify.read.layout import read_layout

    started, options, budget = monotonic(), pair.options, Budget(pair.options.timeout)
    try:
        if pair.layout_file:
            options = replace(options, layout=read_layout(pair.layout_file))
        a, b = _read(pair.a, pair.entry), _read(pair.b, pair.entry)
        result = compare(a, b, options_within(options, budget))
        result.seconds = monotonic() - started
        outcome = Outcome.of_result(result)
    except InputError as error:
        outcome = Outcome.of_input_error(error)
    except (GaveUp, MemoryError):
        raise
    except Exception as error:
        outcome = Outcome.of_crash(error)
    return replace(outcome, seconds=monotonic() - started)


def _read(path: str, entry: Entry | None) -> Circuit | Term:
    if entry is None:
        return read(Unread(path))
    from sopverify.read.decoding import read_bytes
    from sopverify.read.qiskit_qpy import from_qpy_list

    return from_qpy_list(read_bytes(path), path, *entry)

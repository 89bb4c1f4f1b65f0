"""Compiles and judges the candidates of a search, within the time limits, and keeps the smallest."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from time import monotonic
from typing import Generic, Literal, NamedTuple, Protocol, TypeVar

from sopverify.api.work import import_the_verifier
from sopverify.budget import Budget, GaveUp, OutOfTime
from sopverify.circuit.model import Circuit
from sopverify.decide.result import Verdict
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.shrink.judge import Compiled, Judgement, judge, shows_the_fault
from sopverify.shrink.pins import pins
from sopverify.shrink.search import Search
from sopverify.shrink.sketch import Medium, Sketch
from sopverify.worker.pool import Pool
from sopverify.worker.process import WorkerDied

Written = TypeVar("Written")

DEFAULT_TIMEOUT = 600.0
_LEAST_PATIENCE = 3.0
_PATIENCE_FACTOR = 5
"""A candidate may take this many times what the whole circuit took, and at least so many seconds."""
_POOL = Pool(import_the_verifier)


class Subject(Protocol[Written]):
    """A circuit and its compiler. Reading and compiling raise InputError where they fail."""

    original: Written

    def read(self, written: Written) -> Circuit: ...

    def compiled(self, written: Written, seconds: float) -> Compiled: ...

    def medium(self, written: Written, circuit: Circuit) -> Medium[Written]: ...

    def flattened(self, circuit: Circuit) -> Written | None:
        """The circuit written out gate by gate, where its medium cannot get at them."""


class Failure(NamedTuple, Generic[Written]):
    """A circuit that is proved miscompiled."""

    written: Written
    circuit: Circuit
    judgement: Judgement


class Shrinker(Generic[Written]):
    first: Failure[Written]
    smallest: Failure[Written]

    def __init__(self, subject: Subject[Written], options: Options, patience: float | None = None) -> None:
        """`options.timeout` is for all the work; `patience` for each compilation and check of a candidate."""
        if patience is not None and not patience > 0:
            raise InputError(f"the candidate timeout is {patience}", "Give a positive number of seconds.")
        self.compilations = self.unsettled = 0
        """`unsettled` counts the candidates that did not compile, or that were not decided."""
        self.ending: Literal["finished", "timeout", "interrupted"] = "finished"
        self._subject, self._options, self._patience = subject, options, patience
        self._budget = Budget(options.timeout)
        self._rejected: set[int] = set()
        self._took = {"compiling": 0.0, "judging": 0.0}
        self._report: Callable[[], None] = lambda: None

    def run(self, report: Callable[[], None] = lambda: None) -> None:
        """Calls `report` after each compilation. Raises InputError or GaveUp if it cannot start."""
        self._report = report
        self.first = self.smallest = self._original()
        try:
            report()
            self._search(self.first.judgement.suspects)
            flat = self._subject.flattened(self.smallest.circuit)
            if flat is not None and self._fails(flat):
                self._search(frozenset())
        except OutOfTime:
            self.ending = "timeout"
        except KeyboardInterrupt:
            self.ending = "interrupted"

    def _original(self) -> Failure[Written]:
        written = self._subject.original
        circuit, started = self._subject.read(written), monotonic()
        self.compilations += 1
        try:
            compiled = self._subject.compiled(written, self._seconds(math.inf))
        except InputError:
            self._budget.spend(0)  # A compiler that the time limit stopped has not failed.
            raise
        self._took["compiling"] = monotonic() - started
        started = monotonic()
        judgement = self._judged(circuit, compiled, self._options, math.inf, assumes_routing=False)
        self._took["judging"] = monotonic() - started
        if judgement.verdict is Verdict.EQUIVALENT:
            remedy = "There is nothing to shrink. Check the compiler and the options."
            raise InputError(
                "this circuit is not miscompiled: the output is equivalent", remedy, circuit.name
            )
        if judgement.verdict is Verdict.UNKNOWN:
            raise GaveUp(f"the compiler's output is not proved to differ. {judgement.reason.rstrip('.')}")
        return Failure(written, circuit, judgement)

    def _search(self, suspects: frozenset[int]) -> None:
        written, circuit, _ = self.smallest
        medium = self._subject.medium(written, circuit)

        def fails(sketch: Sketch) -> bool:
            try:
                candidate = medium.written(sketch)
            except InputError:
                return False
            return self._fails(candidate)

        Search(medium, fails, pins(circuit, self._options)).run(suspects)

    def _fails(self, written: Written) -> bool:
        self._budget.spend(0)
        try:
            circuit = self._subject.read(written)
        except InputError:
            return False
        key = hash((circuit.source, *circuit.qubit_registers, *circuit.bit_registers, circuit.qubit_count))
        if key in self._rejected or not circuit.qubit_count:
            return False
        judgement = self._tried(written, circuit)
        if is_failure := judgement is not None and shows_the_fault(judgement, self.first.judgement):
            assert judgement
            self.smallest = Failure(written, circuit, judgement)
        else:
            self._budget.spend(0)
            self._rejected.add(key)
            self.unsettled += judgement is None or judgement.verdict is Verdict.UNKNOWN
        self._report()
        return is_failure

    def _tried(self, written: Written, circuit: Circuit) -> Judgement | None:
        compiling, judging = (
            self._patience or max(_LEAST_PATIENCE, _PATIENCE_FACTOR * took) for took in self._took.values()
        )
        options = replace(self._options, diagnose=False, strict=False)
        self.compilations += 1
        try:
            compiled = self._subject.compiled(written, self._seconds(compiling))
            return self._judged(circuit, compiled, options, judging, self.first.judgement.assumes_routing)
        except (InputError, GaveUp, MemoryError, WorkerDied):
            return None

    def _judged(
        self, circuit: Circuit, compiled: Compiled, options: Options, seconds: float, assumes_routing: bool
    ) -> Judgement:
        options = replace(options, timeout=self._seconds(seconds))
        return _POOL.call(monotonic() + options.timeout, judge, circuit, compiled, options, assumes_routing)

    def _seconds(self, wanted: float) -> float:
        if not (remaining := self._budget.remaining()):
            raise OutOfTime
        return min(wanted, remaining)

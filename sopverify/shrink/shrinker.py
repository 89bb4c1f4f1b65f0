"""Compiles and judges the candidates of a search, within the time limits, and keeps the smallest."""

from __future__ import annotations

import math
from collections.abc import Callable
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
from sopverify.structs import replace
from sopverify.worker.pool import Pool
from sopverify.worker.process import WorkerDied

Written = TypeVar("Written")

DEFAULT_TIMEOUT = 600.0
_LEAST_PATIENCE = 3.0
_PATIENCE_FACTOR = 5
"""A candidate may take this many times what a larger circuit took, and at least so many seconds."""
_FIRST_LOOK = 5.0
"""The seconds for which the whole circuit is judged, before stretches of it are."""
_UNDECIDED = "The whole circuit was left undecided. The small one comes from a stretch that is miscompiled."
_POOL = Pool(import_the_verifier)


class Subject(Protocol[Written]):
    """A circuit and its compiler. Reading and compiling raise InputError where they fail."""

    original: Written

    def read(self, written: Written) -> Circuit: ...

    def compiled(self, written: Written, seconds: float) -> Compiled: ...

    def medium(self, written: Written, circuit: Circuit) -> Medium[Written]: ...

    def flattened(self, circuit: Circuit) -> Written | None:
        """The circuit written out in plain gates, if it is not yet."""


class Compilation(NamedTuple, Generic[Written]):
    """A circuit, and what came of compiling it."""

    written: Written
    circuit: Circuit
    judgement: Judgement
    compiling_seconds: float
    judging_seconds: float

    @property
    def is_failure(self) -> bool:
        return self.judgement.verdict is Verdict.NOT_EQUIVALENT


class Shrinker(Generic[Written]):
    first: Compilation[Written]
    smallest: Compilation[Written]
    """Proved miscompiled whenever `report` is called, and once `run` has returned."""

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
        self._report: Callable[[], None] = lambda: None

    @property
    def warnings(self) -> list[str]:
        return [*self.first.judgement.warnings, *[_UNDECIDED] * (not self.first.is_failure)]

    def run(self, report: Callable[[], None] = lambda: None) -> None:
        """Calls `report` after each compilation. Raises InputError or GaveUp if it cannot start."""
        self._report = report
        self._judge_whole(min(_FIRST_LOOK, self._options.timeout / 2))
        try:
            search = self._search()
            # Many faults far apart can leave the whole undecided, while a stretch with one is easy.
            search.narrow(self.first.judgement.suspects)
            if not self.smallest.is_failure:
                self._judge_whole(math.inf)
            if not self.smallest.is_failure:
                raise GaveUp("neither this circuit nor a stretch of it is proved to be miscompiled")
            search.run()
            flat = self._subject.flattened(self.smallest.circuit)
            if flat is not None and self._fails(flat):
                self._search().run()
        except (OutOfTime, KeyboardInterrupt) as stop:
            if not self.smallest.is_failure:
                raise
            self.ending = "timeout" if isinstance(stop, OutOfTime) else "interrupted"

    def _judge_whole(self, seconds: float) -> None:
        written = self._subject.original
        circuit = self._subject.read(written)
        try:
            self.first = self.smallest = self._trial(written, circuit, self._options, math.inf, seconds)
        except InputError:
            self._budget.spend(0)  # A compiler that the time limit stopped has not failed.
            raise
        if self.first.judgement.verdict is Verdict.EQUIVALENT:
            cause = "this circuit is not miscompiled: the output is equivalent"
            raise InputError(
                cause, "There is nothing to shrink. Check the command and options.", circuit.name
            )
        if self.first.is_failure:
            self._report()

    def _search(self) -> Search:
        medium = self._subject.medium(self.smallest.written, self.smallest.circuit)

        def fails(sketch: Sketch) -> bool:
            try:
                candidate = medium.written(sketch)
            except InputError:
                return False
            return self._fails(candidate)

        return Search(medium, fails, pins(self.smallest.circuit, self._options))

    def _fails(self, written: Written) -> bool:
        self._budget.spend(0)
        try:
            circuit = self._subject.read(written)
        except InputError:
            return False
        key = hash((circuit.source, *circuit.qubit_registers, *circuit.bit_registers, circuit.qubit_count))
        if key in self._rejected:
            return False
        trial = self._candidate_trial(written, circuit)
        if trial and shows_the_fault(trial.judgement, self.first.judgement):
            self.smallest = trial
        else:
            self._budget.spend(0)
            self._rejected.add(key)
            self.unsettled += trial is None or trial.judgement.verdict is Verdict.UNKNOWN
        if self.smallest.is_failure:
            self._report()
        return self.smallest is trial

    def _candidate_trial(self, written: Written, circuit: Circuit) -> Compilation[Written] | None:
        compiling, judging = (
            self._patience or max(_LEAST_PATIENCE, _PATIENCE_FACTOR * took)
            for took in (
                self.first.compiling_seconds,
                self.smallest.judging_seconds * self.smallest.is_failure,
            )
        )
        options = replace(self._options, diagnose=False, strict=False)
        try:
            return self._trial(written, circuit, options, compiling, judging)
        except (InputError, GaveUp, WorkerDied):
            return None

    def _trial(
        self, written: Written, circuit: Circuit, options: Options, compiling: float, judging: float
    ) -> Compilation[Written]:
        self.compilations += 1
        started = monotonic()
        compiled = self._subject.compiled(written, self._seconds(compiling))
        midway, options = monotonic(), replace(options, timeout=self._seconds(judging))
        assumes_routing = written is not self._subject.original and self.first.judgement.assumes_routing
        try:
            judgement = _POOL.call(
                midway + options.timeout, judge, circuit, compiled, options, assumes_routing
            )
        except (GaveUp, MemoryError):
            judgement = Judgement(Verdict.UNKNOWN)
        return Compilation(written, circuit, judgement, midway - started, monotonic() - midway)

    def _seconds(self, wanted: float) -> float:
        if not (remaining := self._budget.remaining()):
            raise OutOfTime
        return min(wanted, remaining)

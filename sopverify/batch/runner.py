"""Runs the pairs of a batch side by side."""

from __future__ import annotations

import queue
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import TYPE_CHECKING

from sopverify.batch.check import check_in, new_worker
from sopverify.batch.compiler import Compiler
from sopverify.batch.pair import BatchPair
from sopverify.errors import InputError
from sopverify.report.batch.outcome import Outcome
from sopverify.report.destination import save_bytes
from sopverify.structs import replace
from sopverify.worker.process import Worker

if TYPE_CHECKING:
    from sopverify.batch.cluster import Cluster

_TICK_SECONDS = 0.1


class Runner:
    """Compiles on this machine, and checks here or on a cluster. Leaving `with` stops all of its work."""

    def __init__(
        self,
        jobs: int,
        compiler: Compiler | None = None,
        scheduler: str | None = None,
        proofs: str | None = None,
    ) -> None:
        """`proofs` is the directory for them, if they are wanted."""
        self._proofs = proofs
        self._jobs = jobs
        self._compiler = compiler
        self._scheduler = scheduler
        self._cluster: Cluster | None = None
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        self._running: dict[str, None] = {}
        self._compiled_lists: dict[str, Future[BatchPair]] = {}

    def __enter__(self) -> Runner:
        with ExitStack() as stack:
            self._scratch = stack.enter_context(
                TemporaryDirectory(prefix="sopverify-", ignore_cleanup_errors=True)
            )
            if self._scheduler:
                from sopverify.batch.cluster import Cluster

                self._cluster = Cluster(self._scheduler)
                stack.callback(self._cluster.close)
            for _ in range(self._jobs):
                worker = new_worker()
                stack.callback(worker.close)
                self._idle.put(worker)
            self._threads = ThreadPoolExecutor(self._cluster.capacity if self._cluster else self._jobs)
            stack.callback(self._threads.shutdown, wait=False, cancel_futures=True)
            self._stop = stack.pop_all().close
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    @property
    def running(self) -> list[str]:
        return list(self._running)

    def outcomes(self, pairs: Sequence[BatchPair]) -> Iterator[Outcome | None]:
        """Each outcome as it comes, and None whenever a moment passes without one."""
        finished: queue.SimpleQueue[Outcome] = queue.SimpleQueue()
        for pair in pairs:
            self._threads.submit(lambda pair: finished.put(self._outcome(pair)), pair)
        remaining = len(pairs)
        while remaining:
            try:
                outcome = finished.get(timeout=_TICK_SECONDS)
                remaining -= 1
            except queue.Empty:
                outcome = None
            yield outcome

    def _outcome(self, pair: BatchPair) -> Outcome:
        self._running[pair.name] = None
        compiler = None if pair.b else self._compiler
        try:
            if pair.problem:
                raise pair.problem
            if self._proofs is not None:
                pair = replace(pair, options=replace(pair.options, proof=True))
            outcome = self._compile_and_check(compiler, pair) if compiler else self._check(pair)
            if self._proofs is not None and outcome.proof:
                save_bytes(path := _proof_path(self._proofs, pair.name), outcome.proof)
                outcome = replace(outcome, proof=None, details=outcome.details | {"proof": path})
        except InputError as error:
            outcome = Outcome.of_input_error(error)
        except BaseException as error:
            outcome = Outcome.of_crash(error)
        del self._running[pair.name]
        return replace(
            outcome, name=pair.name, a=pair.a, b=compiler.output_name(pair) if compiler else pair.b
        )

    def _compile_and_check(self, compiler: Compiler, pair: BatchPair) -> Outcome:
        compiled = self._compile_list(compiler, pair) if pair.entry else None
        with TemporaryDirectory(dir=self._scratch, ignore_cleanup_errors=True) as folder:
            compiled = compiled or self._compile(compiler, pair, folder)
            return self._check(compiled).renamed({compiled.b: compiler.output_name(pair)})

    def _compile(self, compiler: Compiler, pair: BatchPair, folder: str) -> BatchPair:
        """`folder` is new, so that old output can never stand in for a failed compilation."""
        with self._worker() as worker:
            return compiler.compiled(worker, pair, Path(folder))

    def _compile_list(self, compiler: Compiler, pair: BatchPair) -> BatchPair:
        """The first entry of a list to get here compiles it for all."""
        mine: Future[BatchPair] = Future()
        shared = self._compiled_lists.setdefault(pair.file_name, mine)
        if shared is mine:
            try:
                mine.set_result(self._compile(compiler, pair, mkdtemp(dir=self._scratch)))
            except BaseException as error:
                mine.set_exception(error)
        return replace(shared.result(), name=pair.name, entry=pair.entry)

    def _check(self, pair: BatchPair) -> Outcome:
        if self._cluster:
            return self._cluster.check(pair)
        with self._worker() as worker:
            return check_in(worker, pair)

    @contextmanager
    def _worker(self) -> Iterator[Worker]:
        worker = self._idle.get()
        try:
            yield worker
        finally:
            self._idle.put(worker)


def _proof_path(directory: str, name: str) -> str:
    """Inside the directory, and different for each name, even one with ".." or a leading slash."""
    parts = f"{name}.proof".replace("%", "%25").split("/")
    return str(Path(directory, *(f"%{part}" if part in ("", ".", "..") else part for part in parts)))

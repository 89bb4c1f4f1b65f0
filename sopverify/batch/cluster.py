"""Checks pairs on a Dask cluster. Each task carries its files, so no disk is shared."""

from __future__ import annotations

import os
import threading
from importlib import import_module
from tempfile import TemporaryDirectory
from time import monotonic

from sopverify import __version__
from sopverify.batch.check import check_in, new_worker
from sopverify.batch.copies import place_under, unpack, with_includes
from sopverify.batch.pair import BatchPair
from sopverify.errors import InputError
from sopverify.report.batch.outcome import Outcome
from sopverify.structs import replace

_CONNECT_SECONDS = 10
_POLL_SECONDS = 1.0
_PATIENCE_SECONDS = 300
"""How long a cluster may have no workers. One that scales on demand starts with none."""
_FEWEST_IN_FLIGHT = 16

_this_thread = threading.local()


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            distributed = import_module("distributed")
        except ImportError:
            remedy = "Install sopverify with its 'dask' extra, or run: pip install distributed"
            raise InputError("--scheduler needs Dask, which is not installed", remedy) from None
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            remedy = "Give the address of a running scheduler, such as tcp://HOST:8786."
            raise InputError(f"cannot reach the Dask scheduler: {error}", remedy) from None
        self._last_seen_workers = monotonic()

    @property
    def capacity(self) -> int:
        """How many pairs to have under way, so that no worker waits."""
        return max(_FEWEST_IN_FLIGHT, 2 * int(sum(self._client.nthreads().values())))

    def check(self, pair: BatchPair) -> Outcome:
        """Dask gives the task of a worker that dies to another, and raises if it kills several."""
        future = self._client.submit(PackedPair(pair), pure=False)
        while True:
            try:
                outcome: Outcome = future.result(timeout=_POLL_SECONDS)
            except TimeoutError:
                if self._client.nthreads():
                    self._last_seen_workers = monotonic()
                elif monotonic() - self._last_seen_workers > _PATIENCE_SECONDS:
                    raise InputError(
                        f"the Dask cluster has had no workers for {_PATIENCE_SECONDS} s"
                    ) from None
            else:
                return outcome

    def close(self) -> None:
        self._client.close()


class PackedPair:
    """A pair with the content of its files. Calling it, on any machine, checks it."""

    def __init__(self, pair: BatchPair) -> None:
        self.pair = pair
        self.paths = {path: os.path.abspath(path) for path in (pair.a, pair.b, pair.layout_file) if path}
        self.files = with_includes(self.paths)
        self.version = __version__

    def __call__(self) -> Outcome:
        if self.version != __version__:
            raise InputError(f"a Dask worker has sopverify {__version__}", f"Install {self.version} there.")
        if not hasattr(_this_thread, "worker"):
            _this_thread.worker = new_worker()
        with TemporaryDirectory(prefix="sopverify-") as root:
            unpack(self.files, root)
            copies = {path: str(place_under(root, absolute)) for path, absolute in self.paths.items()}
            pair = self.pair
            copied = replace(
                pair, a=copies[pair.a], b=copies[pair.b], layout_file=copies.get(pair.layout_file, "")
            )
            outcome = check_in(_this_thread.worker, copied)
        return outcome.renamed({copy: path for path, copy in copies.items()} | {root: ""})

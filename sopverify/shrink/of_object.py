"""A circuit and the function that compiles it: the shrinker as the library offers it."""

from __future__ import annotations

import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from time import monotonic
from typing import TYPE_CHECKING, Any, overload

from sopverify.api.functions import Source, layout_from, load, options_from
from sopverify.budget import GaveUp
from sopverify.circuit.model import Circuit
from sopverify.errors import InputError
from sopverify.problem.options import SETTINGS
from sopverify.read.files import read_text
from sopverify.report.failures import exhaustion
from sopverify.shrink.in_qasm import InQasm, flattened
from sopverify.shrink.judge import Compiled
from sopverify.shrink.shrinker import DEFAULT_TIMEOUT, Shrinker
from sopverify.shrink.sketch import Medium
from sopverify.worker.alarm import Alarm

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


@overload
def shrink(circuit: str | os.PathLike[str], compile: Callable[[str], Source], **options: Any) -> str: ...
@overload
def shrink(
    circuit: QuantumCircuit, compile: Callable[[QuantumCircuit], Source], **options: Any
) -> QuantumCircuit: ...
def shrink(circuit: Any, compile: Callable[[Any], Source], **options: Any) -> Any:
    """A small circuit that `compile` still provably miscompiles.

    `circuit` is a QuantumCircuit, or else OpenQASM as text or a path. `compile` gets candidates of that kind
    (text for a path) and returns anything that `compare` takes. If it raises, the candidate is rejected.
    The options are those of `sopverify shrink`. On a timeout or Ctrl-C this warns, and returns the smallest
    so far. Raises InputError if `circuit` is not miscompiled, and TimeoutError if that stays unknown.
    """
    patience = options.pop("candidate_timeout", None)
    if unknown := options.keys() - SETTINGS.keys():
        raise TypeError(f"shrink() got an unexpected keyword argument {min(unknown)!r}")
    layout = layout_from(options.pop("layout", None))
    settings = options_from({"timeout": DEFAULT_TIMEOUT, "postselect": (), "layout": layout} | options)
    shrinker = Shrinker(_OfObject(circuit, compile), settings, patience)
    try:
        shrinker.run()
    except GaveUp as error:
        raise TimeoutError(exhaustion(error, settings.timeout)) from None
    if shrinker.ending != "finished":
        warnings.warn(
            f"shrinking stopped early ({shrinker.ending}): a smaller circuit may exist", stacklevel=2
        )
    return shrinker.smallest.written


class _OfObject:
    def __init__(self, circuit: Any, compile: Callable[[Any], Source]) -> None:
        self._compile, self._name, self.original = compile, "<text>", circuit
        self._is_text = isinstance(circuit, str | os.PathLike)
        if self._is_text:
            loaded = load(circuit)
            if not isinstance(loaded, Circuit) or ";" not in loaded.source:
                raise InputError("this is not OpenQASM", "Use the command: sopverify shrink.", str(circuit))
            self._name, self.original = loaded.name, loaded.source
        elif not isinstance(circuit, getattr(sys.modules.get("qiskit"), "QuantumCircuit", ())):
            raise TypeError(
                f"expected a QuantumCircuit, OpenQASM text or a path, not {type(circuit).__name__}"
            )

    def read(self, written: Any) -> Circuit:
        if self._is_text:
            return read_text(written, self._name)
        from sopverify.read.qiskit_circuit import from_qiskit

        return from_qiskit(written)

    def compiled(self, written: Any, seconds: float) -> Compiled:
        try:
            with _interrupted_after(seconds):
                # A compiler may change what it is given.
                output = self._compile(written if self._is_text else written.copy())
            return Compiled(load(output))
        except Exception as error:
            if written is self.original:
                raise
            raise InputError(f"the compiler failed: {error}") from error

    def medium(self, written: Any, circuit: Circuit) -> Medium[Any]:
        if self._is_text:
            return InQasm(circuit)
        from sopverify.shrink.in_qiskit import InQiskit

        return InQiskit(written)

    def flattened(self, circuit: Circuit) -> str | None:
        return flattened(circuit) if self._is_text else None


def _interrupted_after(seconds: float) -> AbstractContextManager[None]:
    """Only the main thread takes signals, and the program may be using the one timer itself."""
    is_main = threading.current_thread() is threading.main_thread()
    is_free = hasattr(signal, "getitimer") and not any(signal.getitimer(signal.ITIMER_REAL))
    return Alarm(monotonic() + seconds) if is_main and is_free else nullcontext()

"""The commands as functions."""

from __future__ import annotations

import operator
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from time import monotonic
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypeVar

from sopverify.api import work
from sopverify.api.results import Result
from sopverify.budget import Budget, GaveUp
from sopverify.calculus.term import Term
from sopverify.circuit.model import Circuit, Layout
from sopverify.decide.one_circuit import Reduction, Simulation
from sopverify.errors import InputError
from sopverify.problem.options import DEFAULT_TIMEOUT, DEFAULT_TOLERANCE, SETTINGS, WIRE_LISTS, Options
from sopverify.read.layout import read_layout
from sopverify.read.objects.libraries import lined_up, read_object
from sopverify.report import failures
from sopverify.structs import replace
from sopverify.worker.pool import Pool

if TYPE_CHECKING:
    import cirq
    import pytket
    import stim
    from pytket.predicates import CompilationUnit
    from qiskit import QuantumCircuit

CircuitObject: TypeAlias = (
    "QuantumCircuit | cirq.AbstractCircuit | pytket.Circuit | CompilationUnit | stim.Circuit"
)
Source: TypeAlias = "str | os.PathLike[str] | CircuitObject | Circuit | Term"
LayoutSource: TypeAlias = (
    "Layout | Sequence[Sequence[Any]] | dict[str, Sequence[Any]] | str | os.PathLike[str]"
)
Wires: TypeAlias = "str | Iterable[str]"
Selection: TypeAlias = "str | Iterable[str] | Mapping[str, int]"
T = TypeVar("T")

_POOL = Pool(work.warm_up)
_OWN_STREAM = re.compile(r"-|/dev/stdin|/dev/fd/.*|/proc/self/.*")
"""Paths that would mean something else in another process."""


def load(source: Source) -> Circuit | Term:
    """Reads a path, OpenQASM text or a circuit object once, for the other functions to use many times.

    A string that holds a semicolon or a line break, and names no file, is text. Raises InputError.
    """
    return work.read(_operand(source, "<text>", Budget()))


def compare(
    a: Source,
    b: Source,
    *,
    input: Literal["any", "zero"] = "any",
    observe: Literal["all", "bits", "basis"] = "all",
    match: Literal["position", "names"] | None = None,
    layout: LayoutSource | None = None,
    ancilla: Wires = (),
    zero: Wires = (),
    garbage: Wires = (),
    clean_ancillas: bool = False,
    ignore_bits: Wires = (),
    postselect: Selection = (),
    strict: bool = False,
    exact_phase: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    timeout: float = DEFAULT_TIMEOUT,
    strategy: Literal["auto", "miter", "normal-form"] = "auto",
    trace: bool = False,
    witness: bool = False,
    proof: bool = False,
) -> Result:
    """Decides whether two circuits do the same thing. The options are those of `sopverify equiv`.

    `layout` is a Layout, "auto", or the path of a layout file. A transpiled Qiskit circuit brings its own,
    and so does a CompilationUnit of tket. For a circuit of Cirq or tket, its entries may be qubits of `b`.
    `postselect` is like "m=0", a list of those, or {"m": 0}.
    With `proof`, "equivalent" comes with a proof for `check`, or with a warning that says why not.
    Raises InputError for bad input. Running out of time is no error: the verdict is then "unknown".
    """
    options = options_from(locals() | {"layout": None})
    started, budget = monotonic(), Budget(timeout)
    try:
        a, b, layout = lined_up(a, b, layout, budget)
        options = replace(options, layout=layout_from(layout))
        operands = _operand(a, "<text A>", budget), _operand(b, "<text B>", budget)
        return _run(work.compare, budget, *operands, options)
    except (GaveUp, MemoryError) as error:
        result = Result(**vars(failures.undecided(error, options)))
        result.seconds = monotonic() - started
        return result


def check(proof: bytes | str | os.PathLike[str], a: Source, b: Source, **options: Any) -> Result:
    """Confirms a proof, given as `Result.proof` or as a path. It returns "equivalent", or raises.

    The options state the question, as they do for `compare`.
    Raises InputError if the proof does not hold, and TimeoutError for work beyond the budget.
    """
    if unknown := options.keys() - SETTINGS.keys():
        raise TypeError(f"check() got an unexpected keyword argument {min(unknown)!r}")
    asked = options_from({"postselect": (), **options, "layout": None})
    if not isinstance(proof, bytes) and _OWN_STREAM.fullmatch(proof := os.fspath(proof)):
        from sopverify.read.decoding import read_bytes

        proof = read_bytes(proof)
    with _time_limit(asked.timeout) as budget:
        a, b, layout = lined_up(a, b, options.get("layout"), budget)
        operands = _operand(a, "<text A>", budget), _operand(b, "<text B>", budget)
        return _run(work.check, budget, proof, *operands, replace(asked, layout=layout_from(layout)))


def reduce(
    source: Source,
    *,
    input: Literal["any", "zero"] = "any",
    observe: Literal["all", "bits", "basis"] = "all",
    ancilla: Wires = (),
    zero: Wires = (),
    garbage: Wires = (),
    ignore_bits: Wires = (),
    postselect: Selection = (),
    strict: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
) -> Reduction:
    """The circuit as a reduced term. The options are those of `sopverify reduce`.

    Public in the result: `term`, `clifford`, `fingerprint`, `inputs`, `outputs`, `success`, `assumptions`
    and `warnings`.
    Raises InputError for bad input, and TimeoutError for work beyond the budget.
    """
    options = options_from(locals())
    with _time_limit(timeout) as budget:
        return _run(work.reduce, budget, _operand(source, "<text>", budget), options)


def simulate(
    source: Source,
    start: str | None,
    end: str,
    *,
    postselect: Selection = (),
    strict: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
) -> Simulation:
    """The amplitude or probability of going from basis state `start` to `end`, as `sopverify simulate`.

    The first character is the first qubit, and "-" leaves an output open. None starts from all zeros.
    Public in the result: `amplitude`, `probability`, `exact_value`, `error`, `inputs`, `outputs`, `success`
    and `warnings`.
    Raises InputError for bad input, and TimeoutError for work beyond the budget.
    """
    options = options_from(locals())
    with _time_limit(timeout) as budget:
        return _run(work.simulate, budget, _operand(source, "<text>", budget), start, end, options)


graph_state = Term.graph_state


def _run(function: Callable[..., T], budget: Budget, *arguments: object) -> T:
    return _POOL.call(budget.deadline, function, budget.deadline, *arguments)


def _operand(source: Any, text_name: str, budget: Budget) -> work.Operand:
    """Files and text are left to the worker, whose timer can interrupt the reading."""
    if isinstance(source, Circuit | Term):
        return source
    if isinstance(source, str) and (";" in source or "\n" in source) and not os.path.isfile(source):
        return work.Unread(text_name, source)
    if isinstance(source, str | os.PathLike):
        file = work.Unread(os.fspath(source))
        return work.read(file) if _OWN_STREAM.fullmatch(file.name) else file
    # Whoever holds a Qiskit circuit has imported Qiskit, so nobody else waits for that import.
    if "qiskit" in sys.modules and isinstance(source, sys.modules["qiskit"].QuantumCircuit):
        from sopverify.read.qiskit_circuit import from_qiskit

        return from_qiskit(source, budget=budget)
    if circuit := read_object(source, text_name.replace("text", "circuit"), budget):
        return circuit
    raise TypeError(
        "expected a path, OpenQASM text, a QuantumCircuit or a Term, or a circuit of Cirq, tket or Stim, "
        f"not {type(source).__name__}"
    )


def options_from(arguments: Mapping[str, Any]) -> Options:
    """From those of a function's arguments that are named as options."""
    given = {field.name: arguments[field.name] for field in fields(Options) if field.name in arguments}
    if isinstance(given["postselect"], Mapping):
        given["postselect"] = [f"{wires}={operator.index(n)}" for wires, n in given["postselect"].items()]
    for name in given.keys() & WIRE_LISTS:
        given[name] = (given[name],) if isinstance(given[name], str) else tuple(given[name])
    return Options(**given)


def layout_from(layout: Any) -> Layout | Literal["auto"] | None:
    if layout is None:
        return None
    if isinstance(layout, str | os.PathLike):
        return "auto" if layout == "auto" else read_layout(os.fspath(layout))
    try:
        ends = Layout(**layout) if isinstance(layout, dict) else Layout(*layout)
        return Layout(*(tuple(map(operator.index, wires)) for wires in ends))
    except TypeError:
        remedy = 'Give Layout(initial, final), two lists of qubit numbers; or "auto"; or a path.'
        raise InputError("this is not a layout", remedy) from None


@contextmanager
def _time_limit(timeout: float) -> Iterator[Budget]:
    try:
        yield Budget(timeout)
    except GaveUp as error:
        raise TimeoutError(failures.exhaustion(error, timeout)) from None

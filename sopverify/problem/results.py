"""Braket's result types. Two programs that ask different things of one state do not do the same."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import zip_longest

from sopverify.circuit.model import Circuit, ResultType
from sopverify.errors import InputError
from sopverify.problem.question import Question

_Meaning = tuple[str, list[tuple[str, list[int]]]]


def check_results(question: Question) -> tuple[str, ...]:
    """Raises InputError if both circuits have result types, and these differ. Returns warnings."""
    a, b = question.a.circuit, question.b.circuit
    if not (a.results and b.results):
        advice = "the other file has no result types, so these are ignored; remove them to compare states"
        return tuple(f"{c.name}:{c.results[0].line}: {advice}" for c in (a, b) if c.results)
    ports = zip(question.a.outputs, question.b.outputs, strict=True)
    in_b = {x.position: y.position for x, y in ports if x.kind == y.kind == "qubit"}
    # Those that no output pairs, as when only bits are observed, keep their position.
    in_b = {qubit: qubit for qubit in range(a.qubit_count) if qubit not in in_b.values()} | in_b
    for first, second in zip_longest(a.results, b.results):
        if not (first and second) or _meaning(first, a, in_b) != _meaning(second, b, None):
            circuit, line = (b, second.line) if second else (a, first.line)
            raise InputError(
                "the two programs ask for different results, and only their circuits can be compared",
                "Give both the same result types, in one order, or remove these pragmas.",
                circuit.name,
                line,
            )
    return ()


def _meaning(result: ResultType, circuit: Circuit, renumbered: Mapping[int, int] | None) -> _Meaning:
    """A factor that names no qubits is for all of them. The order of the factors is immaterial."""
    factors = [(text, list(qubits or range(circuit.qubit_count))) for text, qubits in result.factors]
    if renumbered is not None:
        factors = [(text, [renumbered.get(qubit, -1) for qubit in qubits]) for text, qubits in factors]
    return result.kind, sorted(factors)

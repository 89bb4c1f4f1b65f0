"""The rules for discarded wires. Each applies a unitary to the garbage alone, which keeps the channel."""

from __future__ import annotations

from collections.abc import Sequence

from sopverify.evidence.trace import Stage
from sopverify.methods.diagrams.pathsum import Formula, PathSum
from sopverify.methods.diagrams.rules import slope_along


def simplify_garbage(term: PathSum, garbage: Sequence[int], stage: Stage) -> None:
    keepers = {path: wire for wire in garbage if (path := term.bare_path(term.wires[wire])) is not None}
    _clear_copies(term, set(garbage), keepers, stage)
    _drop_phases(term, keepers, stage)
    for path in list(keepers):
        if term.holders[path] == {keepers[path]} and term.bare_path(term.wires[keepers[path]]) == path:
            _turn_back(term, path, keepers[path], stage)


def _is_discarded(term: PathSum, formula: Formula, keepers: dict[int, int]) -> bool:
    """Whether the formula can be worked out from the garbage wires that are bare variables."""
    return formula.paths <= keepers.keys() and not term.diagrams.reads_inputs(formula.function)


def _clear_copies(term: PathSum, garbage: set[int], keepers: dict[int, int], stage: Stage) -> None:
    """(⊕ with discard): !{D, Q ⊕ f(D)} = !{D, Q}."""
    for path, keeper in keepers.items():
        for wire in sorted(term.holders[path] & garbage - {keeper}):
            term.diagrams.spend(8)
            formula = term.wires[wire]
            change = term.formula(term.diagrams.derivative(formula.function, path), formula.paths)
            if _is_discarded(term, change, keepers):
                stage.record("⊕ with discard", term.name(path))
                term.set_wire(wire, term.cofactor(formula, path, 0))


def _drop_phases(term: PathSum, keepers: dict[int, int], stage: Stage) -> None:
    """(phase with discard): e^{iθ·f(D)} !D = !D."""
    for path in keepers:
        term.diagrams.spend(8)
        for unit, _, formula in term.summands_with(path):
            if _is_discarded(term, formula, keepers):
                stage.record("phase with discard", term.name(path))
                term.take((unit, formula.function))


def _turn_back(term: PathSum, path: int, wire: int, stage: Stage) -> None:
    """(H with discard): Σ_y e^{iy(θ + πQ) + iR} !{y} = √2 e^{iR} !{Q}, when no other wire holds y."""
    slope = slope_along(term, path)
    if slope is not None:
        stage.record("H with discard", term.name(path))
        term.set_wire(wire, slope.sign)
        term.remove_path(path)
        term.scale += 1

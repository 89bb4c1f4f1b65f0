"""The probability of a witness's event, from a closed path sum."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sopverify.circuit.angle import PHASE_ROUNDING
from sopverify.circuit.gates import renumbered
from sopverify.evidence.witness import Witness
from sopverify.linalg.rounding import LIBM, UNIT, above, dot_error
from sopverify.methods.diagrams.diagrams import Bdd
from sopverify.methods.diagrams.lowering import Lowering, ReducedSide
from sopverify.methods.diagrams.pathsum import Formula, PathSum, TooManyPaths
from sopverify.methods.diagrams.rules import settle
from sopverify.methods.diagrams.units import HALF_TURN, TURNS
from sopverify.problem.problem import Dilation
from sopverify.structs import NamedTuple, replace

_MAX_ENUMERATED = 14
_SUMMAND_ROUNDING = PHASE_ROUNDING + LIBM + dot_error(1)
"""What a summand adds to the error of a path: its angle, its exponential and a product. A sum adds less."""


class Probability(NamedTuple):
    value: float
    at_most: float


def probability(lowering: Lowering, side: Dilation, witness: Witness) -> Probability:
    """The witness names an outcome and has no references. Raises TooManyPaths if the sum stays large."""
    assert witness.outcome is not None
    prepare = renumbered(witness.prepare, side.inputs)
    analyse = renumbered(witness.analyse, side.outputs)
    experiment = replace(side, gates=[*prepare, *side.gates, *analyse])
    term = lowering.isometry(experiment, dict.fromkeys(range(len(side.inputs)), 0))
    for output, bit in zip(witness.measured, witness.outcome, strict=True):
        wire = side.outputs[output]
        if term.wires[wire].function == term.diagrams.constant(1 - bit):
            return Probability(0.0, term.error**2)
        _project(term, wire, side.wires.index(wire), bit)
        settle(term, lowering.stage)
    lowering.finish(ReducedSide(term, (), side.wires))
    logarithms = [np.full(2, float(term.scale))]
    logarithms += [np.log2(np.maximum(_weight(term, paths), 1e-300)) for paths in _components(term)]
    value, at_most = map(math.fsum, zip(*logarithms, strict=True))
    # Each logarithm has an error relative to its size, and its weight one of a few operations.
    at_most += (LIBM + 2 * UNIT) * math.fsum(abs(pair[1]) + 4 for pair in logarithms)
    value, at_most = (2.0 ** min(logarithm, 0) for logarithm in (value, at_most))
    return Probability(value, above((math.sqrt(at_most) + term.error) ** 2, 16))


def _project(term: PathSum, wire: int, place: int, bit: int) -> None:
    """<b|Q> = ½ Σ_y e^{iπ·y(Q ⊕ b)}."""
    mismatch = term.parity(term.wires[wire], Formula(term.diagrams.constant(bit)))
    term.set_wire(wire, Formula(term.diagrams.false))
    term.add_phase(TURNS, HALF_TURN, term.product([term.literal(term.new_path(place)), mismatch]))
    term.scale -= 2


def _components(term: PathSum) -> Iterator[list[int]]:
    """The groups of path variables that no summand and no wire joins. The sum is a product over them."""
    left = set(term.paths)
    while left:
        group = [left.pop()]
        for path in group:
            joined = term.neighbours(path).union(*[term.wires[wire].paths for wire in term.holders[path]])
            group += joined & left
            left -= joined
            if len(group) > _MAX_ENUMERATED:
                raise TooManyPaths("too many path variables to enumerate")
        yield group


def _weight(term: PathSum, paths: list[int]) -> tuple[float, float]:
    """Σ |amplitude|² over the values of the wires, for one group: as computed, and at most."""
    term.diagrams.budget.spend(50)
    numbers = np.arange(1 << len(paths))
    bits = {path: (numbers >> index & 1).astype(bool) for index, path in enumerate(paths)}

    def table(function: Bdd, known: dict[Bdd, NDArray[np.bool_]]) -> NDArray[np.bool_]:
        variable, children = function.node_var(), function.cofactors()
        if variable is None or children is None:
            return np.full(len(numbers), function.valid())
        if function not in known:
            known[function] = np.where(bits[variable], table(children[0], known), table(children[1], known))
        return known[function]

    summands = dict.fromkeys(summand for path in paths for summand in term.summands_with(path))
    factors = np.ones(len(numbers), dtype=complex)
    for unit, multiple, formula in summands:
        term.diagrams.budget.spend(30 + formula.function.node_count() * (5 + len(numbers) / 500))
        factors[table(formula.function, {})] *= np.exp(1j * term.units.angle(unit, multiple).phase())
    labels = np.zeros_like(numbers)
    for wire in set().union(*[term.holders[path] for path in paths]):
        term.diagrams.budget.spend(50 + len(numbers) / 10)
        _, labels = np.unique(2 * labels + table(term.wires[wire].function, {}), return_inverse=True)
    sizes = np.hypot(np.bincount(labels, factors.real), np.bincount(labels, factors.imag))
    counts = np.bincount(labels)
    slack = counts * (len(summands) + counts) * _SUMMAND_ROUNDING
    return math.fsum(sizes**2), math.fsum((sizes + slack) ** 2)

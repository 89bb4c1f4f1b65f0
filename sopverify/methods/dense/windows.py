"""Replaces each small post-selected gadget that acts as a unitary by that unitary, however wide the circuit.

One round of a repeat-until-success circuit is such a gadget. Each is divided by its own chance, so its error
is relative, and the errors add up without being magnified by the chance of the whole.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from sopverify.budget import Budget, DoesNotApply
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate, renumbered
from sopverify.circuit.matrices import Array
from sopverify.circuit.model import Operation
from sopverify.evidence.chance import Chance
from sopverify.fuse.single import euler_angles
from sopverify.linalg.dense import frobenius, nearest_unitary
from sopverify.linalg.rounding import above, below, dot_error
from sopverify.linalg.small import as_plain
from sopverify.methods.dense.selected import kept_runs
from sopverify.methods.method import Rest, Task
from sopverify.problem.gadgets import Impossible, replace_selection
from sopverify.problem.problem import Dilation
from sopverify.structs import NamedTuple, replace

_MAX_WIRES = 10
_MAX_DATA_WIRES = 3
_MAX_ERROR = 0.01
"""Up to this total, Π(1 + δ) − 1 ≤ 1.01·Σδ, and the factors below hold."""
_SYNTHESIS_WORK = 20_000


class ReplacedSide(NamedTuple):
    dilation: Dilation
    chance: Chance
    error: float
    """The sum of the gadgets' errors δ in the operator norm."""


class _Unitary(NamedTuple):
    gates: Sequence[Operation]
    chance: float
    error: float


def search(task: Task, budget: Budget) -> Iterator[Rest]:
    a, b = (as_channel(side, budget) for side in (task.problem.a, task.problem.b))
    # The product of the gadgets is within Δ = 1.01·Σδ of an isometry, and so its norm is within Δ of 1.
    # Divided by that, it is within e = 2Δ/(1 − Δ), and a probability is within e·(2 + e) < 5·Σδ.
    chances = a.chance.value, b.chance.value
    yield Rest(
        "replacing the post-selected gadgets",
        replace(task.problem, a=a.dilation, b=b.dilation),
        5 * (a.error + b.error),
        lambda witness: replace(witness, chances=chances, error=witness.error + 3 * (a.error + b.error)),
    )


def as_channel(dilation: Dilation, budget: Budget) -> ReplacedSide:
    """Raises DoesNotApply unless all of the selection is in such gadgets, or in Clifford ones."""
    budget.spend(50 * len(dilation.gates))
    try:
        dilation, halvings = replace_selection(dilation)
    except Impossible:
        raise DoesNotApply("no run is kept") from None
    chance, error, count = math.ldexp(1, -halvings), 0.0, len(dilation.selected)
    known: dict[object, _Unitary] = {}
    while dilation.selected:
        ancillas, window = _window(dilation, budget)
        data = sorted({wire for index in window for wire in dilation.gates[index].qubits} - ancillas.keys())
        numbers = {wire: number for number, wire in enumerate([*data, *ancillas])}
        key = renumbered((dilation.gates[k] for k in window), numbers), len(data), tuple(ancillas.values())
        if key not in known:
            known[key] = _as_unitary(*key, budget)
        unitary = known[key]
        chance, error = chance * unitary.chance, above(error + unitary.error)
        dilation = _spliced(dilation, window, renumbered(unitary.gates, data), ancillas)
    if error > _MAX_ERROR:
        raise DoesNotApply("a gadget is no unitary")
    return ReplacedSide(dilation, Chance(chance, below(chance * (1 - 3 * error), 3 * count + 3)), error)


def _window(dilation: Dilation, budget: Budget) -> tuple[dict[int, int], list[int]]:
    """Selected zero wires with their values; and every gate on them, with all that lies between those."""
    selected, gates = dict(dilation.selected), dilation.gates
    wires, ancillas = {dilation.selected[0][0]}, set[int]()
    while wires & selected.keys() != ancillas:
        budget.spend(3 * len(gates))
        ancillas = wires & selected.keys()
        own = [index for index, one in enumerate(gates) if not ancillas.isdisjoint(one.qubits)]
        span = range(own[0], own[-1] + 1) if own else range(0)
        window = sorted(_reached(gates, span, ancillas) & _reached(gates, span[::-1], ancillas))
        wires = ancillas.union(*(gates[index].qubits for index in window))
        if len(wires) > _MAX_WIRES:
            raise DoesNotApply("a gadget is too wide")
    if len(wires - ancillas) > _MAX_DATA_WIRES or not ancillas.issubset(dilation.zeros):
        raise DoesNotApply("a gadget is too wide, or selects a wire that takes input")
    return {wire: selected[wire] for wire in sorted(ancillas)}, window


def _reached(gates: Sequence[Operation], order: range, start: set[int]) -> set[int]:
    """The gates that the wires `start` can affect, in this order of time."""
    wires, reached = set(start), set()
    for index in order:
        if not wires.isdisjoint(gates[index].qubits):
            wires.update(gates[index].qubits)
            reached.add(index)
    return reached


def _spliced(
    dilation: Dilation, window: list[int], unitary: Sequence[Operation], ancillas: dict[int, int]
) -> Dilation:
    """The gates among those of the window go before it, unless it can affect them."""
    span = range(window[0], window[-1] + 1) if window else range(0)
    later = _reached(dilation.gates, span, set(ancillas))
    before = [index for index in range(span.stop) if index not in later]
    after = [*sorted(later.difference(window)), *range(span.stop, len(dilation.gates))]
    line = dilation.lines[window[-1]] if window else 0
    return replace(
        dilation,
        gates=[*(dilation.gates[k] for k in before), *unitary, *(dilation.gates[k] for k in after)],
        lines=[
            *(dilation.lines[k] for k in before),
            *[line] * len(unitary),
            *(dilation.lines[k] for k in after),
        ],
        zeros=tuple(wire for wire in dilation.zeros if wire not in ancillas),
        garbage=tuple(wire for wire in dilation.garbage if wire not in ancillas),
        selected=tuple(entry for entry in dilation.selected if entry[0] not in ancillas),
    )


def _as_unitary(gates: Sequence[Operation], width: int, values: Sequence[int], budget: Budget) -> _Unitary:
    """For a gadget on the wires 0, 1, ..., with its ancillas last. The gates are proposed, then checked."""
    data, selected = tuple(range(width)), tuple(enumerate(values, width))
    ancillas, size = tuple(wire for wire, _ in selected), 1 << width
    runs = kept_runs(Dilation(list(gates), [], data, ancillas, data, ancillas, selected=selected), budget)
    if not runs.norm_range[0]:
        raise DoesNotApply("no run is kept")
    matrix = runs.divided().reshape(size, size)
    if frobenius(matrix - (nearest := nearest_unitary(matrix))) > _MAX_ERROR:
        raise DoesNotApply("a gadget is no unitary")
    proposal = _synthesised(nearest, width, budget)
    check = kept_runs(Dilation(proposal, [], data, (), data, ()), budget)
    found = check.vector.reshape(size, size) * math.sqrt(size)
    gap = frobenius(matrix - found * np.exp(1j * np.angle(np.vdot(found, matrix))))
    # Both matrices have the Frobenius norm √size, and each entry has been through a few products.
    rounding = runs.error / math.sqrt(runs.chance) + check.error + dot_error(8)
    return _Unitary(proposal, runs.chance, above(gap + math.sqrt(size) * rounding, 6))


def _synthesised(unitary: Array, width: int, budget: Budget) -> list[Operation]:
    if width < 2:
        return [gate("u", 0, angles=map(Angle.of, euler_angles(as_plain(unitary))[:3]))] if width else []
    from sopverify.read.refusal import Refusal
    from sopverify.read.unitaries import decomposed

    budget.spend(_SYNTHESIS_WORK * width)
    with suppress(Refusal):
        return decomposed(unitary, width)
    raise DoesNotApply("a gadget could not be written as gates")

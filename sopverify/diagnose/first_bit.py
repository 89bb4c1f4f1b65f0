"""Finds the first measured bit that gives two circuits away. The fault lies in what leads up to it.

The bits are taken in the order in which B settles them. Nothing here bears on a bound.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from sopverify.budget import Budget, DoesNotApply
from sopverify.decide.investigate import investigate
from sopverify.evidence.finding import Fault
from sopverify.linalg.parity import highest
from sopverify.linalg.paulis import Pauli
from sopverify.linalg.tableau import Tableau
from sopverify.lower.program import Programs
from sopverify.problem.options import Options
from sopverify.problem.problem import Dilation, Problem
from sopverify.structs import replace

_MAX_LINES = 30
_SHORT_GAP = 8
_BITS_PER_WORK = 2000
"""A product of Pauli masks takes a unit of work more for each so many wires."""


def locate_first_bit(problem: Problem, options: Options, budget: Budget) -> tuple[Fault, ...]:
    """Nothing, unless a circuit measures along the way and the bits alone differ."""
    if not problem.classical:
        return ()
    budget.spend(problem.gate_count / 2)
    settled = [_last_changes(side) for side in (problem.a, problem.b)]
    order = sorted(problem.classical, key=lambda j: (settled[1].get(problem.b.outputs[j], -1), j))
    try:
        first = _first_by_tableaux(problem, order, budget)
    except DoesNotApply:
        first = _first_by_bisection(problem, order, options, budget)
    if first is None:
        return ()
    lines_a, lines_b = (_latest_lines(side, side.outputs[first]) for side in (problem.a, problem.b))
    name = problem.b.names.get(problem.b.outputs[first], "a bit")
    return (Fault(lines_a, lines_b, (name,), f"the first outcome that differs is this one of {name}"),)


def _last_changes(side: Dilation) -> dict[int, int]:
    """For each wire, the position of the last gate that has it as more than a control."""
    return {wire: k for k, gate in enumerate(side.gates) for wire in gate.qubits[len(gate.controls) :]}


def _first_by_tableaux(problem: Problem, order: Sequence[int], budget: Budget) -> int | None:
    """One pass over Clifford circuits."""
    in_a, in_b = (_laws(side, order, budget) for side in (problem.a, problem.b))
    return next((j for j, law_a, law_b in zip(order, in_a, in_b, strict=True) if law_a != law_b), None)


def _laws(side: Dilation, order: Sequence[int], budget: Budget) -> Iterator[tuple[int, Pauli] | None]:
    """What each bit is, given the earlier ones: None for a fair coin.

    Else it is a parity of earlier coins, as a mask, times the outcome of a Pauli product on the inputs.
    """
    undo, width = _inverse_tableau(side, budget), len(side.inputs)
    coins: dict[int, tuple[int, Pauli]] = {}
    for place, output in enumerate(order):
        parity, pauli = 1 << place, undo.of_z(side.outputs[output])
        # X or Y on a wire that starts in |0> gives a random outcome, unless an earlier bit has the same.
        while (pivot := highest(pauli.x)) in coins:
            budget.spend(2 + len(side.wires) / _BITS_PER_WORK)
            parity, pauli = parity ^ coins[pivot][0], pauli.times(coins[pivot][1])
        if pivot >= width:
            coins[pivot] = parity, pauli
            yield None
        else:
            yield parity, pauli._replace(z=pauli.z & (1 << width) - 1)


def _inverse_tableau(side: Dilation, budget: Budget) -> Tableau:
    """U†·P·U, with input i at position i."""
    programs = Programs(conjugate=True, noise=0.0)
    backward = [program.backward_clifford_steps for program in programs.of(side.gates)]
    if None in backward:
        raise DoesNotApply
    budget.spend(len(side.gates) * (2 + len(side.wires) / _BITS_PER_WORK))
    undo = Tableau({wire: position for position, wire in enumerate(side.wires)})
    undo.prepend(
        (steps and steps[::-1], gate.qubits) for steps, gate in zip(backward, side.gates, strict=True)
    )
    return undo


def _first_by_bisection(
    problem: Problem, order: Sequence[int], options: Options, budget: Budget
) -> int | None:
    """Asks the methods about ever more of the bits. Few bits need few gates, so it starts with those."""
    agreeing, differing = 0, len(order) + 1
    while differing - agreeing > 1:
        count = min(2 * agreeing + 1, (agreeing + differing) // 2)
        budget.spend(2 * problem.gate_count)
        a, b = (_for_outputs(side, order[:count]) for side in (problem.a, problem.b))
        of_bits = replace(problem, a=a, b=b, classical=frozenset(range(count)))
        dossier = investigate(of_bits, replace(options, trace=False), budget)
        if not dossier.is_settled:
            return None
        agreeing, differing = (agreeing, count) if dossier.is_refuted else (count, differing)
    return order[agreeing] if agreeing < len(order) else None


def _for_outputs(side: Dilation, outputs: Sequence[int]) -> Dilation:
    """The gates that bear on these measured outputs, with all else discarded."""
    wires = tuple(side.outputs[j] for j in outputs)
    kept = list(_past(side, wires))[::-1]
    gates = [side.gates[k] for k in kept]
    used = {*wires, *side.inputs, *(wire for gate in gates for wire in gate.qubits)}
    zeros = tuple(wire for wire in side.zeros if wire in used)
    garbage = tuple(wire for wire in side.inputs + zeros if wire not in wires)
    return replace(
        side, gates=gates, lines=[side.lines[k] for k in kept], zeros=zeros, outputs=wires, garbage=garbage
    )


def _past(side: Dilation, measured: Iterable[int]) -> Iterator[int]:
    """The positions of the gates that can bear on the outcomes of these wires, the last first."""
    read, changed = set(measured), set[int]()
    for position in range(len(side.gates) - 1, -1, -1):
        gate = side.gates[position]
        targets = gate.qubits[len(gate.controls) :]
        # A control keeps its value, and its phase matters only if a later gate changes it.
        if not read.isdisjoint(targets) or not changed.isdisjoint(gate.qubits):
            read.update(gate.qubits)
            changed.update(targets)
            yield position


def _latest_lines(side: Dilation, wire: int) -> tuple[int, ...]:
    """The lines that lead up to a bit. A gate that is missing leads nowhere, so short gaps count too."""
    written, lines, later = set(side.lines) - {0}, dict[int, None](), 0
    for line in filter(None, (side.lines[position] for position in _past(side, [wire]))):
        gap = range(later - 1, line, -1) if later - line <= _SHORT_GAP else ()
        lines |= dict.fromkeys([*filter(written.__contains__, gap), line])
        later = line
        if len(lines) >= _MAX_LINES:
            break
    return tuple(sorted(islice(lines, _MAX_LINES)))

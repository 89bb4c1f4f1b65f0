"""Finds a gadget whose discarded qubits stay entangled with the rest, which is how a wrong correction looks.

Injection and teleportation measure a few qubits and correct the others. When that is done right, what is
thrown away ends in one state, whatever the input. Nothing here bears on a bound.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from sopverify.budget import Budget
from sopverify.circuit.gates import renumbered
from sopverify.circuit.matrices import matrix_of
from sopverify.circuit.model import Operation
from sopverify.evidence.finding import Fault
from sopverify.problem.problem import Dilation, Problem
from sopverify.structs import NamedTuple

_MAX_WIRES = 5
_MAX_SPAN = 100
"""In gates, from the first on a gadget's ancilla to the last."""
_FEW = 5
"""A circuit with more leaks than this probably means to have them."""
_NOTICEABLE = 1e-4


class _Gadget(NamedTuple):
    """On wires 0, 1, ..., so that equal gadgets are judged once."""

    gates: tuple[Operation, ...]
    is_fresh: tuple[bool, ...]
    is_discarded: tuple[bool, ...]


def locate_leaks(problem: Problem, budget: Budget) -> tuple[Fault, ...]:
    """Those of one circuit, if the other discards nothing and most gadgets are tight."""
    if bool(problem.a.garbage) == bool(problem.b.garbage) or problem.parameters:
        return ()
    side = problem.a if problem.a.garbage else problem.b
    leaks: list[tuple[int, list[int]]] = []
    tight_count = 0
    for wire, positions, gadget in _gadgets(side, budget):
        if not _leaks(gadget):
            tight_count += 1
        elif not leaks or positions[0] > leaks[-1][1][-1]:
            leaks.append((wire, positions))
        if len(leaks) > _FEW:
            return ()
    if len(leaks) > max(1, tight_count):
        return ()
    faults = []
    for wire, positions in leaks:
        lines, name = (
            tuple(sorted({side.lines[k] for k in positions} - {0})),
            side.names.get(wire, "an ancilla"),
        )
        description = (
            f"{name} is discarded while it still bears on other qubits, so a correction may be wrong"
        )
        lines_a, lines_b = (lines, ()) if side is problem.a else ((), lines)
        faults.append(Fault(lines_a, lines_b, (name,), description))
    return tuple(faults)


class _Lives:
    """For each wire, the positions of some of the gates on it."""

    def __init__(self, side: Dilation) -> None:
        self.first: dict[int, int] = {}
        self.last: dict[int, int] = {}
        self.last_change: dict[int, int] = {}
        self.reached = dict.fromkeys(side.inputs, -1)
        """The first gate through which an input can bear on it."""
        for position, gate in enumerate(side.gates):
            is_reached = not self.reached.keys().isdisjoint(gate.qubits)
            for place, wire in enumerate(gate.qubits):
                self.first.setdefault(wire, position)
                self.last[wire] = position
                if place >= len(gate.controls):
                    self.last_change[wire] = position
                if is_reached:
                    self.reached.setdefault(wire, position)


def _gadgets(side: Dilation, budget: Budget) -> Iterator[tuple[int, list[int], _Gadget]]:
    """For each short-lived ancilla, the gates that it can bear on while it lives, if those are narrow."""
    budget.spend(2 * len(side.gates))
    lives, zeros, garbage = _Lives(side), set(side.zeros), set(side.garbage)
    for ancilla, start in lives.first.items():
        if ancilla not in zeros or ancilla not in garbage or lives.last[ancilla] - start > _MAX_SPAN:
            continue
        joined, positions, end = {ancilla: start}, [], lives.last[ancilla]
        for position in range(start, min(start + _MAX_SPAN + 1, len(side.gates))):
            if position > end or len(joined) > _MAX_WIRES:
                break
            if not joined.keys().isdisjoint(wires := side.gates[position].qubits):
                positions.append(position)
                joined |= {wire: position for wire in wires if wire not in joined}
                # The corrections for the gadget's other outcomes are part of it.
                end = max(
                    lives.last[w] for w in joined if w in garbage and lives.last_change.get(w, -1) <= end
                )
        budget.spend(20 + position - start + 5 * len(positions))
        fresh = {wire for wire, since in joined.items() if wire in zeros and lives.first[wire] == since}
        # A resource state that was prepared elsewhere is no arbitrary input, and would seem to leak.
        is_whole = all(lives.reached.get(w, end) < joined[w] for w in garbage.intersection(joined) - fresh)
        if len(joined) <= _MAX_WIRES and positions[-1] == end and is_whole:
            gates = renumbered([side.gates[k] for k in positions], {wire: k for k, wire in enumerate(joined)})
            is_discarded = tuple(wire in garbage and lives.last[wire] <= end for wire in joined)
            yield ancilla, positions, _Gadget(tuple(gates), tuple(w in fresh for w in joined), is_discarded)


@lru_cache(maxsize=1024)
def _leaks(gadget: _Gadget) -> bool:
    """Whether its isometry is no product of one state on the discarded wires and a map to the others."""
    import numpy as np

    width = len(gadget.is_fresh)
    columns = tuple(0 if is_fresh else slice(None) for is_fresh in gadget.is_fresh)
    isometry = np.eye(1 << width, dtype=complex).reshape((2,) * 2 * width)[(..., *columns)]
    for gate in gadget.gates:
        front = range(len(gate.qubits))
        led = np.moveaxis(isometry, gate.qubits, front)
        moved = (matrix_of(gate) @ led.reshape(1 << len(front), -1)).reshape(led.shape)
        isometry = np.moveaxis(moved, front, gate.qubits)
    discarded = [wire for wire, is_discarded in enumerate(gadget.is_discarded) if is_discarded]
    rows = np.moveaxis(isometry, discarded, range(len(discarded))).reshape(1 << len(discarded), -1)
    weights = np.linalg.svd(rows, compute_uv=False)
    return bool(weights[1:].sum() > _NOTICEABLE * weights[0])

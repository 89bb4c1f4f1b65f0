"""Finds a wrong Clifford gate in circuits that share no structure. Nothing here bears on a bound.

If B is right but for a Clifford F, the miter is F seen from the inputs. F changes the Paulis by members of
a space of at most four dimensions. Followed along B, that space narrows to F's qubits where F stands.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sopverify.budget import Budget
from sopverify.circuit.gates import renumbered
from sopverify.evidence.finding import Fault
from sopverify.linalg.paulis import Pauli
from sopverify.methods.observables.rotations import RotationForm, form_of
from sopverify.problem.problem import Dilation, Problem
from sopverify.problem.undoing import undone_after

_MAX_QUBITS = 2
_MAX_LINES = 30


class _Narrowing(NamedTuple):
    """The space lies on these wires just before, or just after, the gate of this line."""

    wires: tuple[int, ...]
    line: int


def locate_slip(problem: Problem, budget: Budget) -> tuple[Fault, ...]:
    """For unitaries with no free parameters. Nothing, unless one narrow Clifford explains the difference."""
    form = form_of(undone_after(problem, True, budget).problem.b, budget)
    form.cancel_around()
    space = _changes(form)
    if not space:
        return ()
    found = [list(_narrowings(side, space, budget)) for side in (problem.a, problem.b)]
    if not any(found):
        return ()
    least = min(len(one.wires) for narrowings in found for one in narrowings)
    in_a, in_b = ([one for one in narrowings if len(one.wires) == least] for narrowings in found)
    side, first = (problem.b, in_b[0]) if in_b else (problem.a, in_a[0])
    names = tuple(side.names.get(wire, "an ancilla") for wire in first.wires)
    description = f"a Clifford gate on {', '.join(names)} is missing or wrong"
    return (Fault(_lines(in_a), _lines(in_b), names, description, is_pinned=True),)


def _changes(form: RotationForm) -> list[Pauli]:
    """A basis of the P·C†PC, signs aside; for a C that is itself a Pauli, C. Nothing if there are many."""
    basis: dict[int, Pauli] = {}
    x = z = 0
    for wire in range(form.width):
        for pauli in (Pauli(x=1 << wire), Pauli(z=1 << wire)):
            image = form.before_clifford(pauli)
            if image.power == 2:
                x, z = x | pauli.z, z | pauli.x
            change = pauli.times(image)
            while (leading := (change.x | change.z << form.width).bit_length()) in basis:
                change = change.times(basis[leading])
            if leading:
                basis[leading] = change
            if len(basis) > 2 * _MAX_QUBITS:
                return []
    return list(basis.values()) or [Pauli(x, z)] * bool(x | z)


def _narrowings(side: Dilation, space: Sequence[Pauli], budget: Budget) -> Iterator[_Narrowing]:
    """One for each gate that meets the space while it is narrow."""
    number = {wire: position for position, wire in enumerate(side.inputs)}
    form = RotationForm(len(number), 0, budget)

    def holding(wires: Sequence[int]) -> set[int]:
        return {wire for wire in wires if form.ends_on(space, wire)}

    everywhere = range(form.width)
    support = holding(everywhere)
    for gate, line in zip(renumbered(side.gates, number), side.lines, strict=True):
        before, rotations = support, form.rotation_count
        form.append((gate,))
        # Two rotations that merge to a Clifford one act on all the wires of their axis.
        changed = everywhere if form.rotation_count < rotations else gate.qubits
        if support.isdisjoint(changed):
            continue
        support = support.difference(changed) | holding(changed)
        wires = min(support, before, key=len)
        if len(wires) <= _MAX_QUBITS:
            yield _Narrowing(tuple(side.inputs[wire] for wire in sorted(wires)), line)


def _lines(narrowings: Sequence[_Narrowing]) -> tuple[int, ...]:
    return tuple(sorted({one.line for one in narrowings} - {0}))[:_MAX_LINES]

"""Finds a wrong Clifford gate in circuits that share no structure. Nothing here bears on a bound.

If B is right but for a Clifford F, the miter is F seen from the inputs. F changes the Paulis by members of
a space of at most four dimensions. Followed along B, that space narrows to F's qubits where F stands.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sopverify.budget import Budget
from sopverify.evidence.finding import Fault
from sopverify.linalg.paulis import Pauli
from sopverify.problem.problem import Dilation, Problem
from sopverify.problem.undoing import undone_after
from sopverify.rotations.circuits import append, cancel_around, written_out
from sopverify.rotations.form import Form, identity_on

_MAX_QUBITS = 2
_MAX_LINES = 30


class _Narrowing(NamedTuple):
    """The space lies on these wires just before, or just after, the gate of this line."""

    wires: tuple[int, ...]
    line: int


def locate_slip(problem: Problem, budget: Budget) -> tuple[Fault, ...]:
    """For unitaries with no free parameters. Nothing, unless one narrow Clifford explains the difference."""
    miter = undone_after(problem, True, budget).problem.b
    form = written_out(miter, 0, budget)
    cancel_around(form, miter.outputs, 0, budget)
    budget.spend(10 * len(miter.outputs))
    space = _changes(form, miter.outputs)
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


def _changes(form: Form, outputs: Sequence[int]) -> list[Pauli]:
    """A basis of the P·C†PC, signs aside; for a C that is itself a Pauli, C. Nothing if there are many."""
    basis: dict[int, Pauli] = {}
    x = z = 0
    for position, wire in enumerate(outputs):
        for pauli, image in (
            (Pauli(x=1 << position), form.undo.of_x(wire)),
            (Pauli(z=1 << position), form.undo.of_z(wire)),
        ):
            if image.power == 2:
                x, z = x | pauli.z, z | pauli.x
            change = pauli.times(image)
            while (leading := (change.x | change.z << len(outputs)).bit_length()) in basis:
                change = change.times(basis[leading])
            if leading:
                basis[leading] = change
            if len(basis) > 2 * _MAX_QUBITS:
                return []
    return list(basis.values()) or [Pauli(x, z)] * bool(x | z)


def _narrowings(side: Dilation, space: Sequence[Pauli], budget: Budget) -> Iterator[_Narrowing]:
    """One for each gate that meets the space while it is narrow."""
    form = Form(identity_on(side))

    def holding(wires: Sequence[int]) -> set[int]:
        images = ((wire, of(wire)) for wire in wires for of in (form.undo.of_x, form.undo.of_z))
        return {wire for wire, image in images if any(map(image.anticommutes, space))}

    everywhere = side.inputs
    support = holding(everywhere)
    for gate, line in zip(side.gates, side.lines, strict=True):
        before, rotations = support, len(form.stack)
        append(form, gate, None, budget)
        # Two rotations that merge to a Clifford one act on all the wires of their axis.
        changed = everywhere if len(form.stack) < rotations else gate.qubits
        if support.isdisjoint(changed):
            continue
        support = support.difference(changed) | holding(changed)
        wires = min(support, before, key=len)
        if len(wires) <= _MAX_QUBITS:
            yield _Narrowing(tuple(sorted(wires)), line)


def _lines(narrowings: Sequence[_Narrowing]) -> tuple[int, ...]:
    return tuple(sorted({one.line for one in narrowings} - {0}))[:_MAX_LINES]

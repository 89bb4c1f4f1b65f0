"""Finds a wrong Clifford gate in circuits that share no structure. Nothing here bears on a bound.

If B is right but for a Clifford F, the miter is F seen from the inputs. F changes the Paulis by members of
a space of at most four dimensions. Followed along B, that space narrows to F's qubits where F stands.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from sopverify.budget import Budget
from sopverify.evidence.finding import Fault
from sopverify.linalg.paulis import Pauli
from sopverify.linalg.tableau import CX, CZ, QUARTERS, CliffordStep, H, Tableau
from sopverify.lower.program import Programs
from sopverify.problem.problem import Dilation, Problem
from sopverify.problem.undoing import undone_after
from sopverify.rotations.circuits import append, cancel_around, written_out
from sopverify.rotations.form import Form, identity_on
from sopverify.structs import NamedTuple

_MAX_QUBITS = 2
_MAX_LINES = 30


class _Narrowing(NamedTuple):
    """The space lies on these wires just before, or just after, the gate of this line."""

    wires: tuple[int, ...]
    line: int
    fills_them: bool
    """Whether it has every Pauli on each of the wires. That of a swap does, and that of a cx does not."""


def locate_slip(problem: Problem, budget: Budget) -> tuple[Fault, ...]:
    """For unitaries with no free parameters. Nothing, unless one narrow Clifford explains the difference."""
    found = _in_cliffords(problem, budget) or _among_rotations(problem, budget)
    if not any(found):
        return ()
    least = min(len(one.wires) for narrowings in found for one in narrowings)
    in_a, in_b = ([one for one in narrowings if len(one.wires) == least] for narrowings in found)
    side, first = (problem.b, in_b[0]) if in_b else (problem.a, in_a[0])
    names = tuple(side.names.get(wire, "an ancilla") for wire in first.wires)
    description = f"a Clifford gate on {', '.join(names)} is missing or wrong"
    # A layout that was left out shows as a swap at one end.
    if least == 2 and any(one.fills_them for run in (in_a, in_b) for one in run[:1] + run[-1:]):
        description += ", perhaps a swap"
    return (Fault(_lines(in_a), _lines(in_b), names, description, is_pinned=True),)


def _in_cliffords(problem: Problem, budget: Budget) -> list[list[_Narrowing]]:
    """The same search from the outputs, many times quicker. Empty if there is any other gate."""
    budget.spend(problem.gate_count / 2)
    programs, sides = Programs(conjugate=False, noise=0.0), (problem.a, problem.b)
    steps = [[program.backward_clifford_steps for program in programs.of(side.gates)] for side in sides]
    if any(None in of_side for of_side in steps):
        return []
    budget.spend(problem.gate_count * 3)
    images = []
    for side, of_side in zip(sides, steps, strict=True):
        tableau = Tableau({wire: position for position, wire in enumerate(side.outputs)})
        tableau.prepend(zip(reversed(of_side), (gate.qubits for gate in reversed(side.gates)), strict=True))
        images.append(_images(tableau, side.inputs))
    space = _changes(images[0], images[1])
    return [list(_narrowings_back(*pair, space)) if space else [] for pair in zip(sides, steps, strict=True)]


def _among_rotations(problem: Problem, budget: Budget) -> list[list[_Narrowing]]:
    miter = undone_after(problem, True, budget).problem.b
    form = written_out(miter, 0, budget)
    cancel_around(form, miter.outputs, 0, budget)
    budget.spend(10 * len(miter.outputs))
    space = _changes(_images(identity_on(miter), miter.inputs), _images(form.undo, miter.outputs))
    return [list(_narrowings(side, space, budget)) for side in (problem.a, problem.b) if space]


def _images(tableau: Tableau, wires: Sequence[int]) -> list[Pauli]:
    return [of(wire) for wire in wires for of in (tableau.of_x, tableau.of_z)]


def _changes(paulis: Sequence[Pauli], images: Sequence[Pauli]) -> list[Pauli]:
    """A basis of the P·C†PC, signs aside; for a C that is itself a Pauli, C. Nothing if there are many.

    Of `paulis`, each even entry anticommutes with the next alone.
    """
    basis: dict[int, Pauli] = {}
    flipping = Pauli()
    for k, image in enumerate(images):
        if image.power != paulis[k].power:
            flipping = flipping.times(paulis[k ^ 1])
        change = paulis[k].times(image)
        while (leading := (change.x | change.z << len(paulis)).bit_length()) in basis:
            change = change.times(basis[leading])
        if leading:
            basis[leading] = change
        if len(basis) > 2 * _MAX_QUBITS:
            return []
    return list(basis.values()) or [flipping] * bool(flipping.x | flipping.z)


def _narrowings_back(
    side: Dilation, steps: Sequence[Sequence[CliffordStep] | None], space: Sequence[Pauli]
) -> Iterator[_Narrowing]:
    """For a space at the outputs. Bit k of a wire's `x` and `z` belongs to member k of the space."""
    x, z = (
        {
            wire: sum((pauli[part] >> j & 1) << k for k, pauli in enumerate(space))
            for j, wire in enumerate(side.outputs)
        }
        for part in (0, 1)
    )
    support = {wire for wire in x if x[wire] | z[wire]}

    def fill(wires: set[int]) -> bool:
        return all(_are_independent(x[wire], z[wire]) for wire in wires)

    for of_gate, gate, line in zip(reversed(steps), reversed(side.gates), reversed(side.lines), strict=True):
        wires = gate.qubits
        if support.isdisjoint(wires):
            continue
        after = set(support) if len(support) <= _MAX_QUBITS else support
        fills_after = after is not support and fill(after)
        # Signs aside, each step is its own inverse.
        for kind, first, second in of_gate or ():
            a = wires[first]
            if kind == CX:
                x[wires[second]] ^= x[a]
                z[a] ^= z[wires[second]]
            elif kind == H:
                x[a], z[a] = z[a], x[a]
            elif kind == QUARTERS and second & 1:
                z[a] ^= x[a]
            elif kind == CZ:
                z[wires[second]] ^= x[a]
                z[a] ^= x[wires[second]]
        for wire in wires:
            (support.add if x[wire] | z[wire] else support.discard)(wire)
        if len(narrower := min(support, after, key=len)) <= _MAX_QUBITS:
            fills = fill(support) if narrower is support else fills_after
            yield _Narrowing(tuple(sorted(narrower)), line, fills)


def _narrowings(side: Dilation, space: Sequence[Pauli], budget: Budget) -> Iterator[_Narrowing]:
    """One for each gate that meets the space while it is narrow."""
    form = Form(identity_on(side))

    def crossed(image: Pauli) -> int:
        return sum(image.anticommutes(member) << k for k, member in enumerate(space))

    def holding(wires: Iterable[int]) -> dict[int, bool]:
        """Those that the space lies on, and whether it fills each."""
        masks = ((wire, crossed(form.undo.of_x(wire)), crossed(form.undo.of_z(wire))) for wire in wires)
        return {wire: _are_independent(x, z) for wire, x, z in masks if x | z}

    everywhere = side.inputs
    support = holding(everywhere)
    for gate, line in zip(side.gates, side.lines, strict=True):
        before, rotations = support, len(form.stack)
        append(form, gate, None, budget)
        # Two rotations that merge to a Clifford one act on all the wires of their axis.
        changed = everywhere if len(form.stack) < rotations else gate.qubits
        if support.keys().isdisjoint(changed):
            continue
        support = {wire: fills for wire, fills in support.items() if wire not in changed} | holding(changed)
        wires = min(support, before, key=len)
        if len(wires) <= _MAX_QUBITS:
            yield _Narrowing(tuple(sorted(wires)), line, all(wires.values()))


def _are_independent(first: int, second: int) -> bool:
    return len({0, first, second}) == 3


def _lines(narrowings: Sequence[_Narrowing]) -> tuple[int, ...]:
    return tuple(sorted({one.line for one in narrowings} - {0}))[:_MAX_LINES]

"""Hands a middle on as a problem of its own, with a way to bring its witnesses back."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate, inverse_gates, renumbered
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.linalg.rounding import above
from sopverify.methods.blocks.closing import Closing
from sopverify.methods.blocks.factor import A, B
from sopverify.methods.blocks.middle import Link, Middle
from sopverify.methods.blocks.sweep import WIDE_SLACK
from sopverify.methods.blocks.synthesis import GateList
from sopverify.methods.method import Rest, Task
from sopverify.problem.problem import Dilation, Problem
from sopverify.problem.samples import bindings
from sopverify.structs import replace

_WORTHWHILE = 0.8
"""A rest is handed on if it has at most this share of the blocks."""


def rests_of(closings: Sequence[Closing], task: Task, budget: Budget) -> Iterator[Rest]:
    """The smallest rest that could still prove equivalence, and the smallest that keeps lower bounds."""
    by_size = sorted(closings, key=lambda closing: closing.size)
    provable = [one for one in by_size if one.middle.error < task.tolerance][:1]
    faithful = [one for one in by_size if one.middle.is_faithful and one.middle.error < WIDE_SLACK][:1]
    for closing in by_size:
        if closing in provable + faithful and closing.size <= _WORTHWHILE * closing.middle.whole_size:
            rest = _rest_of(closing, task)
            budget.spend(5 * rest.problem.gate_count + 100 * len(rest.problem.a.wires))
            if rest.problem.a.wires and rest.problem.gate_count < task.problem.gate_count:
                yield rest


def lifted(middle: Middle, whole: Problem, entries: list[int], exits: list[int], witness: Witness) -> Witness:
    """A witness for the whole, from one whose inputs and outputs are these wires of A in a faithful middle.

    Raises ValueError if no sample gives the cancelled angles a value.
    """
    side = middle.sides[A]
    values = next((values for values, _ in bindings(whole)), None) if whole.parameters else {}
    if values is None:
        raise ValueError("the free parameters have no values at which every angle is defined")
    values.update(witness.parameters)
    prefix, suffix = GateList(side.source), GateList(side.source)
    prefix.write_pieces(piece for block in middle.prefix(A) for piece in block.pieces)
    suffix.write_pieces(piece for block in middle.suffix(A) for piece in block.pieces)
    suffix.write_pieces(piece for wire in middle.wires_with_suffix for piece in side.tails[wire].pieces)
    input_at = {wire: index for index, wire in enumerate(side.source.inputs)}
    output_at = {wire: index for index, wire in enumerate(side.outputs)}
    references = range(witness.references)
    inputs = [input_at[wire] for wire in entries] + [len(input_at) + k for k in references]
    outputs = [output_at[wire] for wire in exits] + [len(output_at) + k for k in references]
    analyse = renumbered(witness.analyse, outputs)
    measured = tuple(outputs[index] for index in witness.measured)
    # Only the suffix after the wires that the witness looks at has to be undone.
    seen = {qubit for operation in analyse for qubit in operation.qubits}.union(measured)
    undo_prefix = _undoing(renumbered(prefix.gates, input_at), values)
    return replace(
        witness,
        kind="prepared" if undo_prefix else witness.kind,
        prepare=(*renumbered(witness.prepare, inputs), *undo_prefix),
        analyse=(*_undoing(_future_of(seen, renumbered(suffix.gates, output_at)), values), *analyse),
        measured=measured,
        parameters=values,
    )


def _rest_of(closing: Closing, task: Task) -> Rest:
    """The problem of the parts that matter. The others are a global phase, within an error."""
    middle, original = closing.middle, task.problem
    harmless = max(task.tolerance / 10, middle.error) / max(1, len(closing.closed))
    dropped = [one for one in closing.closed if one.angle <= harmless]
    parts = closing.unclosed + [one.part for one in closing.closed if one.angle > harmless]
    error = closing.error + sum(one.angle for one in dropped)
    phase = math.fsum(math.remainder(one.phase, math.tau) for one in dropped)
    entries = [link for part in parts for link in part.entries]
    exits = [link for part in parts for link in part.exits]
    dilations = []
    for side in (A, B):
        writer = GateList(middle.sides[side].source, phase=middle.sides[side].phase)
        _write_links(writer, entries, side)
        writer.write_pieces(piece for part in parts for block in part.blocks[side] for piece in block.pieces)
        _write_links(writer, exits, side)
        if original.exact_phase:
            writer.gates.append(gate("gphase", angles=[writer.phase + Angle.of(phase if side == B else 0)]))
            writer.lines.append(0)
        error += writer.error
        dilations.append(
            Dilation(
                writer.gates,
                writer.lines,
                tuple(link.wires[side] for link in entries),
                tuple(wire for part in parts for wire in part.zeros[side]),
                tuple(link.wires[side] for link in exits),
                tuple(wire for part in parts for wire in part.garbage[side]),
                writer.source.names,
            )
        )
    classical = frozenset(index for index, link in enumerate(exits) if link.is_classical)
    angles = (angle for side in dilations for operation in side.gates for angle in operation.angles)
    used = {name for angle in angles for name in angle.parameters} if original.parameters else set()
    parameters = tuple(name for name in original.parameters if name in used)
    problem = Problem(dilations[A], dilations[B], classical, original.exact_phase, parameters)
    lift = partial(lifted, middle, original, list(problem.a.inputs), list(problem.a.outputs))
    error = above(error, len(dropped) + 2)
    return Rest("block cancellation", problem, error, lift if middle.is_faithful else None)


def _write_links(writer: GateList, links: Iterable[Link], side: int) -> None:
    for link in links:
        writer.write_single(link.wires[side], link.gates[side])


def _future_of(wires: set[int], gates: Iterable[Operation]) -> list[Operation]:
    reached, cone = set(wires), []
    for operation in gates:
        if not reached.isdisjoint(operation.qubits):
            reached.update(operation.qubits)
            cone.append(operation)
    return cone


def _undoing(gates: Sequence[Operation], values: Mapping[str, Angle]) -> list[Operation]:
    if values:
        gates = [
            one._replace(angles=tuple(angle.substitute(values) for angle in one.angles)) for one in gates
        ]
    return inverse_gates(gates)

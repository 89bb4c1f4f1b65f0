"""Hands a middle on as a problem of its own, with a way to bring its witnesses back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate, inverse_gates, renumbered
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.fuse.single import flattened
from sopverify.methods.blocks.factor import A, B
from sopverify.methods.blocks.middle import Link, Middle, Part
from sopverify.methods.blocks.synthesis import Writer
from sopverify.problem.problem import Dilation, Problem


@dataclass(frozen=True)
class Surroundings:
    """The cancelled gates of A, on the numbers of the original inputs and outputs."""

    prefix: tuple[Operation, ...] = field(repr=False)
    suffix: tuple[Operation, ...] = field(repr=False)
    input_at: Mapping[int, int]
    output_at: Mapping[int, int]
    """The input that starts on each wire of A, and the output that ends on it."""
    values: Mapping[str, Angle]
    """For the parameters that only cancelled gates use."""

    def lift(self, witness: Witness, entries: Sequence[int], exits: Sequence[int]) -> Witness:
        """A witness for the whole, from one whose inputs and outputs are these wires of A."""
        references = range(witness.references)
        inputs = [self.input_at[wire] for wire in entries] + [len(self.input_at) + k for k in references]
        outputs = [self.output_at[wire] for wire in exits] + [len(self.output_at) + k for k in references]
        values = {**self.values, **witness.parameters}
        prepare = renumbered(witness.prepare, inputs)
        analyse = renumbered(witness.analyse, outputs)
        measured = tuple(outputs[index] for index in witness.measured)
        # Only the suffix after the wires that the witness looks at has to be undone.
        seen = {qubit for operation in analyse for qubit in operation.qubits}.union(measured)
        undo_prefix = _undoing(self.prefix, values)
        return replace(
            witness,
            kind="prepared" if undo_prefix else witness.kind,
            prepare=(*prepare, *undo_prefix),
            analyse=(*_undoing(_future_of(seen, self.suffix), values), *analyse),
            measured=measured,
            parameters=values,
        )


@dataclass(frozen=True)
class Rest:
    """The original distance is at most this problem's plus `error`."""

    problem: Problem
    error: float
    surroundings: Surroundings | None
    """None where something irreversible was cancelled."""

    @property
    def keeps_lower_bounds(self) -> bool:
        """Whether the original distance is also at least this problem's minus `error`."""
        return self.surroundings is not None

    def lift(self, witness: Witness) -> Witness:
        """The witness for the original problem. Its probabilities are off by at most `error`."""
        if self.surroundings is None:
            raise ValueError("a rest that keeps no lower bounds has no witness to lift")
        return self.surroundings.lift(witness, self.problem.a.inputs, self.problem.a.outputs)


def surroundings_of(middle: Middle, values: Mapping[str, Angle]) -> Surroundings:
    """The middle must be faithful."""
    side = middle.sides[A]
    prefix, suffix = Writer(side.source), Writer(side.source)
    prefix.write_pieces(piece for block in middle.prefix(A) for piece in block.pieces)
    suffix.write_pieces(piece for block in middle.suffix(A) for piece in block.pieces)
    suffix.write_pieces(piece for wire in middle.wires_with_suffix for piece in side.tails[wire].pieces)
    input_at = {wire: index for index, wire in enumerate(side.source.inputs)}
    output_at = {wire: index for index, wire in enumerate(side.outputs)}
    gates = renumbered(prefix.gates, input_at), renumbered(suffix.gates, output_at)
    return Surroundings(*gates, input_at, output_at, values)


def rest_of(
    middle: Middle,
    parts: Sequence[Part],
    error: float,
    phase: float,
    original: Problem,
    values: Mapping[str, Angle] | None,
) -> Rest:
    """The problem of some parts. The other parts are a global `phase`, within `error`.

    Without `values` at which the cancelled gates mean something, no witness can be brought back.
    """
    entries = [link for part in parts for link in part.entries]
    exits = [link for part in parts for link in part.exits]
    dilations = []
    for side in (A, B):
        writer = Writer(middle.sides[side].source, phase=middle.sides[side].phase)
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
    return Rest(
        problem, error, surroundings_of(middle, values) if middle.is_faithful and values is not None else None
    )


def _write_links(writer: Writer, links: Iterable[Link], side: int) -> None:
    for link in links:
        writer.write_single(link.wires[side], flattened(link.gates[side]))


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
